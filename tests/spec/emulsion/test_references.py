"""EMULSION's public models, held to what EMULSION computes from them."""

import csv

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.stats import norm

import modelc
from modelc.cli import cli

RUNS = 10_000
FALSE_ALARM = 1e-3  # for one comparison, over all its rows
PARADIGMS = ["compartment", "hybrid", "ibm"]
FILES = [f"{kind}_SIR{demo}" for demo in ("", "_demo") for kind in ("compart", "hybrid", "IBM")]


def reference(sample, name):
    """EMULSION's individual-based runs have a fault, so those files are held to the hybrid's."""
    with (sample / "reference" / f"{name.replace('IBM', 'hybrid')}.csv").open() as file:
        return list(csv.DictReader(file))


def disagreements(result, rows):
    """The rows whose mean or sd is further from ours than the two samples' errors allow."""
    limit = norm.isf(FALSE_ALARM / (2 * 2 * len(rows)))  # two tails, two statistics a row
    found = []
    for row in rows:
        column = row["column"]
        if column == "total_population" and "total_herd" in result.columns:
            column = "total_herd"
        values = result[column][:, int(row["step"])].astype(float)
        mean, sd, runs = float(row["mean"]), float(row["sd"]), int(row["runs"])
        variance, weight = values.var(ddof=1), 1 / runs + 1 / len(values)
        # Outbreaks die out or take off, so the normal law's error for a variance does not hold.
        fourth = np.mean((values - values.mean()) ** 4)
        gaps = {
            "mean": (mean - values.mean(), variance),
            "sd": (sd**2 - variance, max(fourth - variance**2, 0) + 2 * variance**2 / runs),
        }
        for statistic, (gap, spread) in gaps.items():
            if not abs(gap) <= limit * np.sqrt(spread * weight) + 1e-9:
                found.append((row["step"], column, statistic))
    return found


@pytest.mark.parametrize("paradigm", PARADIGMS)
@pytest.mark.parametrize("name", FILES)
def test_agrees_with_emulsion(sample, name, paradigm):
    result = modelc.load(sample / "features" / f"{name}.yaml").run(paradigm, RUNS, seed=1)
    assert disagreements(result, reference(sample, name)) == []


@pytest.mark.parametrize("name", ["compart_SEIRS", "compart_SIR_JA_demo", "hybrid_SIR_JA_demo"])
def test_other_models_within_reach_agree_too(sample, name):
    result = modelc.load(sample / "features" / f"{name}.yaml").run("compartment", RUNS, seed=1)
    assert disagreements(result, reference(sample, name)) == []


@pytest.mark.parametrize(
    ("name", "change"),
    [("compart_SIR", {"transmission_I": 0.55}), ("compart_SIR_demo", {"birth": 0.015})],
)
def test_the_comparison_fails_with_a_changed_parameter(sample, name, change):
    model = modelc.load(sample / "features" / f"{name}.yaml")
    found = disagreements(model.run(runs=RUNS, seed=1, parameters=change), reference(sample, name))
    assert {statistic for *_, statistic in found} == {"mean", "sd"}


@pytest.mark.parametrize("paradigm", [None, "ode"])
@pytest.mark.parametrize("name", FILES)
def test_runs_from_the_command_line(sample, name, paradigm):
    arguments = ["run", str(sample / "features" / f"{name}.yaml"), "--seed", "1"]
    result = CliRunner().invoke(cli, arguments + (["--paradigm", paradigm] if paradigm else []))
    assert result.exit_code == 0, result.output
    own = {"compart": "compartment", "hybrid": "hybrid", "IBM": "ibm"}[name.partition("_")[0]]
    assert f"{name}, {paradigm or own}" in result.output
    assert "percentage_prevalence" in result.output
