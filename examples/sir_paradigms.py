"""SIR in every paradigm, with and without demography: panels, diagrams, diffs and a table of times.

After the S1 appendix of Picault et al. 2019, PLoS Comput Biol 15(9) e1007342.

python examples/sir_paradigms.py [FOLDER]
"""

import sys
import time
import warnings
from pathlib import Path

import modelc
from modelc.analysis.display.text import table

RUNS = 500
PARADIGMS = ("ode", "compartment", "hybrid", "ibm", "compartment:gillespie")
# EMULSION's seconds for 500 runs as the appendix gives them, on its authors' computer.
PUBLISHED = {
    "sir": {"compartment": 84, "hybrid": 130, "ibm": 167},
    "sir_demography": {"compartment": 120, "hybrid": 191, "ibm": 387},
}


def pictures(model: modelc.Model, folder: Path) -> None:
    model.diagram(folder / f"{model.name}_diagram.png")
    report = model.report(folder / f"{model.name}.html", PARADIGMS, RUNS, seed=1, causes=False)
    report.plot(folder / f"{model.name}_panels.png")


def diffs(closed: modelc.Model, renewed: modelc.Model) -> str:
    """One file serves every paradigm, so what differs is each one's reading of it."""
    found = [modelc.diff(closed, renewed)]
    others = (each for each in PARADIGMS if each != "compartment")
    found += (modelc.diff(closed, paradigms=["compartment", other]) for other in others)
    return "\n\n\n".join(map(str, found))


def seconds(model: modelc.Model, paradigm: str) -> float:
    began = time.perf_counter()
    model.run(paradigm, RUNS, seed=1, threads=1)
    return time.perf_counter() - began


def times(models: list[modelc.Model]) -> str:
    rows = [["model", "paradigm", "runs", "here", "EMULSION, as published"]]
    for model in models:
        for paradigm in PARADIGMS:
            best = min(seconds(model, paradigm) for _ in range(5))
            published = PUBLISHED[model.name].get(paradigm)
            runs = 1 if paradigm == "ode" else RUNS
            theirs = f"{published} s" if published else "-"
            rows.append([model.name, paradigm, str(runs), f"{1000 * best:.1f} ms", theirs])
    return (
        f"{table(rows, '<<>>>')}\n\nHere: the best of 5 calls on one thread, once compiled, with "
        "no file written.\nThe published times are from another computer."
    )


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    models = [modelc.load(name) for name in PUBLISHED]
    for model in models:
        print(f"Running {model.name}. The first time includes compiling.", flush=True)
        pictures(model, folder)
    for name, text in (("diffs", diffs(*models)), ("times", times(models))):
        (folder / f"{name}.txt").write_text(f"{text}\n", "utf-8")
        print(f"\n{text}\n")
    print(f"The panels, diagrams, reports, diffs and times are in {folder}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", modelc.ModelWarning)  # the reports list them
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "build/sir_paradigms"))
