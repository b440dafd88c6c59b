"""EMULSION's public models, held to what EMULSION computes from them.

Builds are slow, so each file runs under the plainest paradigm that can express it, where the three
files of one model share a kernel, and a few under the others. `MODELC_EXHAUSTIVE=1` runs them all.
`make test` leaves those few, and the `FURTHER` models, to `make test-thorough`.
"""

import csv
import os
import re
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.stats import norm

import modelc
from modelc.cli import cli
from modelc.compiler.methods.registry import find_method
from modelc.compiler.methods.support import check_support
from modelc.compiler.passes.prune import prune
from modelc.compiler.resolve import resolve
from modelc.runtimes.engine.script import ModelWarning
from modelc.spec.read import read_spec

RUNS = 2000
# One run of this reference dies out, which is so rare that it takes many of ours to show one.
MORE_RUNS = {"SIR_JA_demo_random": 40_000}
FALSE_ALARM = 1e-3  # for one comparison, over all its rows
KINDS = {"compart": "compartment", "hybrid": "hybrid", "IBM": "ibm"}
OF_COUNTS = (
    *("SIR", "SEIRS", "SIRS_periodic_risk", "SIR_demo", "SIR_cumul_inc", "SIR_struct", "duration"),
    *(f"SIR_JA_{each}" for each in ("demo", "demo_random", "demo_prototypes", "struct", "metapop")),
)
OF_INDIVIDUALS = ("SIR_age_demo", "SIR_aggreg", "gest")
FILES = [
    *(f"{kind}_{model}" for model in OF_COUNTS for kind in KINDS),
    *(f"{kind}_{model}" for model in OF_INDIVIDUALS for kind in ("hybrid", "IBM")),
    "hybrid_SIR_metapop_params",
]
FURTHER = (
    *("SIR_struct", "SIR_JA_demo_random", "SIR_JA_demo_prototypes", "SIR_age_demo", "SIR_aggreg"),
    "SIR_metapop_params",
)
CHOSEN = [
    ("IBM_SIR_JA_struct", "ibm"),
    ("IBM_SIR_aggreg", "ibm"),
    ("hybrid_duration", "hybrid"),
    ("hybrid_SIR_JA_demo_prototypes", "hybrid"),
    ("hybrid_SIR_JA_metapop", "hybrid"),
    ("hybrid_SIR_JA_struct", "ode"),
    ("hybrid_SIR_cumul_inc", "ode"),
]


def model_of(name):
    return name.partition("_")[2]


def able(name):
    return ["hybrid", "ibm"] if model_of(name) in OF_INDIVIDUALS else [*KINDS.values(), "ode"]


def cases(stochastic):
    pairs = [(name, able(name)[0]) for name in FILES] + CHOSEN
    if os.environ.get("MODELC_EXHAUSTIVE"):
        pairs = [(name, paradigm) for name in FILES for paradigm in able(name)]
    return [case(name, each) for name, each in pairs if (each != "ode") == stochastic]


def case(name, paradigm):
    further = model_of(name) in FURTHER or paradigm != able(name)[0]
    marks = [pytest.mark.xdist_group(model_of(name) + paradigm), *[pytest.mark.thorough] * further]
    return pytest.param(name, paradigm, marks=marks)


def run(sample, name, paradigm, runs=RUNS, **options):
    """Under `IBM` births come a step sooner, so a file that has some runs in its reference's order.

    `test_own.py` holds the order of `IBM` to EMULSION's.
    """
    with warnings.catch_warnings(), tempfile.TemporaryDirectory() as folder:
        warnings.simplefilter("ignore", ModelWarning)
        path = sample / "features" / f"{name}.yaml"
        if name.startswith("IBM") and "productions:" in (text := path.read_text("utf-8")):
            path = Path(folder, path.name)
            path.write_text(re.sub(r"(aggregation_type: *'?)IBM", r"\1hybrid", text), "utf-8")
        model = modelc.load(path, sample / "features" / "data")
        return model.run(paradigm, runs, seed=1, **options)


def reference(sample, name):
    """Where EMULSION has a fault, the file is held to the hybrid one: see the sample's README."""
    if name.startswith("IBM") or name.endswith("prototypes"):
        name = f"hybrid_{model_of(name)}"
    with (sample / "reference" / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def column(result, name):
    """Summed over the populations. Two of the IBM files give fewer columns, or other names."""
    if name == "total_population" and "total_herd" in result.columns:
        name = "total_herd"
    if name in ("max_age_A_I", "total_G_Male") and name not in result.columns:
        return None
    values = result[name].astype(float)
    return np.nansum(values, axis=2) if values.ndim == 3 else values


def disagreements(result, rows):
    """The rows whose mean or sd is further from ours than the two samples' errors allow."""
    limit = norm.isf(FALSE_ALARM / (2 * 2 * len(rows)))  # two tails, two statistics a row
    columns = {name: column(result, name) for name in {row["column"] for row in rows}}
    found = []
    for row in (row for row in rows if columns[row["column"]] is not None):
        values, runs = columns[row["column"]][:, int(row["step"])], int(row["runs"])
        exists = np.isfinite(values)
        if runs < 2:
            found += [(row["step"], row["column"], "runs")] if exists.mean() > 0.15 else []
            continue
        values, mean, sd = values[exists], float(row["mean"]), float(row["sd"])
        variance, weight = values.var(ddof=1), 1 / runs + 1 / len(values)
        # Outbreaks die out or take off, so the normal law's error for a variance does not hold.
        gaps = {"mean": (mean, values), "sd": (sd**2, (values - values.mean()) ** 2)}
        for statistic, (theirs, terms) in gaps.items():
            spread = terms.var() + (2 * variance**2 / runs if statistic == "sd" else 0)
            # Where few runs stand apart, one more or fewer of them is within sampling error.
            rare = np.ptp(terms) / runs
            allowed = limit * np.sqrt(spread * weight) + rare + 1e-5 * abs(theirs) + 1e-9
            if not abs(theirs - terms.mean()) <= allowed:
                found.append((row["step"], row["column"], statistic))
    return found


def test_no_runnable_file_is_left_out(sample):
    found = {path.stem for path in (sample / "features").glob("*.yaml")}
    assert {name for name in found if not name.endswith("_data")} == set(FILES)


@pytest.mark.parametrize(("name", "paradigm"), cases(stochastic=True))
def test_agrees_with_emulsion(sample, name, paradigm):
    result = run(sample, name, paradigm, MORE_RUNS.get(model_of(name), RUNS))
    assert disagreements(result, reference(sample, name)) == []


@pytest.mark.parametrize(("name", "paradigm"), cases(stochastic=False))
def test_the_ode_is_the_limit_of_short_steps(sample, name, paradigm):
    """Many stages make a duration nearly as sharp as it is under steps."""
    ode = run(sample, name, paradigm, 1, stages=300)
    steps = run(sample, name, "compartment:mean", 1, step=0.05, every=1)
    for key in (key for key in ("S", "I", "R", "J", "A") if key in ode.columns):
        ours, limit = column(ode, key), column(steps, key)
        assert np.abs(ours - limit).mean() < 0.05 * limit.max(), key


@pytest.mark.parametrize("name", FILES)
def test_only_individual_variables_keep_a_paradigm_from_a_file(sample, name):
    model, found = prune(resolve(read_spec(sample / "features" / f"{name}.yaml"))), []
    assert model.paradigm == KINDS[name.partition("_")[0]]
    for paradigm in (*KINDS.values(), "ode"):
        try:
            check_support(model, find_method(paradigm))
            found.append(paradigm)
        except modelc.SpecError:
            continue
    assert found == able(name)


@pytest.mark.parametrize(
    ("name", "change"),
    [("compart_SIR", {"transmission_I": 0.56}), ("compart_SIR_demo", {"birth": 0.015})],
)
def test_the_comparison_fails_with_a_changed_parameter(sample, name, change):
    found = disagreements(run(sample, name, None, parameters=change), reference(sample, name))
    assert {statistic for *_, statistic in found} == {"mean", "sd"}


def test_runs_from_the_command_line(sample):
    arguments = ["run", str(sample / "features" / "hybrid_gest.yaml"), "--seed", "1"]
    result = CliRunner().invoke(cli, arguments)
    assert result.exit_code == 0, result.output
    assert "hybrid_gest, hybrid" in result.output
    assert "total_G_Female" in result.output
