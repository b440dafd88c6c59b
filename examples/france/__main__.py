"""Runs the experiments, prints our figures beside the article's, and draws curves and maps.

python -m examples.france [FOLDER] [--runs N] [--national-runs N]
"""

import argparse
import warnings
from pathlib import Path

import modelc
from examples.france import experiments, figures, report


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m examples.france", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("build", "france"))
    parser.add_argument("--runs", type=int, default=200, help="of a département alone")
    parser.add_argument("--national-runs", type=int, default=2, help="of the whole country")
    arguments = parser.parse_args()
    if min(arguments.runs, arguments.national_runs) < 2:
        parser.error("a spread needs at least 2 runs")
    warnings.simplefilter("ignore", modelc.ModelWarning)  # the report lists them instead
    study = experiments.run(arguments.runs, arguments.national_runs)
    print(report.write(study))
    for path in figures.draw(study, arguments.folder):
        print(f"Drew {path}")


if __name__ == "__main__":
    main()
