"""Remakes the references: `python remake.py PATH/TO/emulsion [MODEL…]`, with EMULSION 1.2.1."""

import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

HERE = Path(__file__).resolve().parent
RUNS = 400
STEPS = 10  # about so many are kept


def remake(emulsion, model):
    with tempfile.TemporaryDirectory() as folder:
        options = ["--runs", str(RUNS), "--seed", "1", "--quiet", "--input-dir", HERE / "data"]
        command = [emulsion, "run", model, *options, "--output-dir", folder]
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        counts = pd.read_csv(Path(folder, "counts.csv"))
    if "aggregation_type: IBM" in model.read_text("utf-8"):  # which counts nobody at step 0
        states = counts.columns[1 : counts.columns.get_loc("step")]
        counts[states] = counts[states].where(counts["step"] > 0)
    counts = counts.drop(columns=["level", "agent_id", "population_id"], errors="ignore")
    totals = counts.groupby(["simu_id", "step"]).sum(min_count=1)  # over the populations
    rows = totals.rename_axis(columns="column").stack().groupby(["step", "column"], sort=False)
    table = rows.agg(mean="mean", sd="std", runs="count").reset_index()
    # An odd stride, so that the steps kept do not fall in with a cycle of two or four.
    stride = counts["step"].max() // STEPS | 1
    table = table[(table["step"] % stride == 0) | (table["step"] == 1)]
    table = table[table["runs"] > 0]
    table.to_csv(model.with_suffix(".csv"), index=False, float_format="%.6g")


if __name__ == "__main__":
    for path in [HERE / f"{name}.yaml" for name in sys.argv[2:]] or sorted(HERE.glob("*.yaml")):
        remake(sys.argv[1], path)
