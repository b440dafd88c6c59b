"""SEIRS across solvers and paradigms: the triangular table of similarity indices.

python examples/seirs_similarity.py [RUNS]
"""

import sys
import warnings
from itertools import combinations, product

import modelc
from modelc.analysis.display.findings import triangle

SOLVERS = [f"seirs@ode:{method}" for method in ("tsit5", "rk4", "qss1", "qss2", "qss3")]
WELL_MIXED = ["seirs@compartment", "seirs@hybrid", "seirs@ibm"]
LATTICE = ["seirs_lattice@ibm"]
RUNS = 1000


def summarise(comparison: modelc.Comparison) -> None:
    groups = {
        "among the solvers": combinations(SOLVERS, 2),
        "among the well-mixed stochastic models": combinations(WELL_MIXED, 2),
        "between those and the solvers": product(WELL_MIXED, SOLVERS),
        "between the lattice and all the others": product(LATTICE, SOLVERS + WELL_MIXED),
    }
    print(f"{'':42}{'lowest':>10}{'highest':>10}   pairs that differ")
    for name, couples in groups.items():
        pairs = [comparison[couple] for couple in couples]
        indices = [pair.similarity for pair in pairs]
        differ = f"{sum(not pair.same for pair in pairs)} of {len(pairs)}"
        print(f"{name:42}{min(indices):10.6f}{max(indices):10.6f}   {differ}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", modelc.ModelWarning)
    runs = sys.argv[1] if len(sys.argv) > 1 else RUNS
    comparison = modelc.compare(*SOLVERS, *WELL_MIXED, *LATTICE, runs=runs, seed=1, causes=False)
    print(f"Similarity of the mean results, with {runs} runs of each stochastic model.")
    print("1 is identical and 0 is disjoint; * marks a pair that differs.\n")
    print(triangle(comparison.labels, comparison.pairs), end="\n\n")
    summarise(comparison)
    print("\nFor the cause of a difference: modelc compare seirs@ode seirs@compartment")
