"""Models of ours in EMULSION's format, for what its public ones lack, held to EMULSION's results.

`own/remake.py` makes the references.
"""

from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from sampling import apart

import modelc
from modelc.cli import cli

OWN = Path(__file__).with_name("own")
RUNS = 4000
# For each model, a change that the comparison must notice: 3% to 10%, as 400 runs of it allow.
CHANGES = {
    "burrow": "breeding=0.53",
    "campaign": "transmission=0.1545",
    "clinic": "contact=1.05",
    "farmgate": "tip_off=0.56",
    "hatchery": "spawning=0.265",
    "kennels": "recovery=0.022",
    "lambing": "mating=0.53",
    "marsh": "shedding=0.103",
    "mastitis": "cure=0.33",
    "parlour": "contact=1.03",
    "school": "recovery=0.318",
    "valley": "recovery=0.22",
}


def each(values):
    return [pytest.param(name, marks=pytest.mark.xdist_group(f"own-{name}")) for name in values]


def disagreements(name, folder, *options):
    arguments = ["run", OWN / f"{name}.yaml", "-r", RUNS, "--seed", 1, "--input-dir", OWN / "data"]
    done = CliRunner().invoke(cli, [*map(str, arguments), "--output-dir", str(folder), *options])
    assert done.exit_code == 0, done.output
    counts, reference = pd.read_csv(folder / "counts.csv"), pd.read_csv(OWN / f"{name}.csv")
    counts = counts.drop(columns=["level", "agent_id", "population_id"], errors="ignore")
    totals = counts.groupby(["step", "simu_id"]).sum(min_count=1)
    assert {*totals.columns} == {*reference["column"]}
    rows = [
        ((step, column), totals.loc[step][column].dropna(), mean, sd, runs)
        for step, column, mean, sd, runs in reference.itertuples(index=False)
    ]
    # A run that has stopped has no rows, so the share of those that go on is a result too.
    going = reference.groupby("step")["runs"].max()
    for step, share in (going / going[0]).items():
        ours = totals.loc[0].index.isin(totals.loc[step].index)
        rows.append(((step, "going on"), ours, share, (share * (1 - share)) ** 0.5, going[0]))
    return apart(rows)


def test_each_model_is_compared():
    assert {path.stem for path in OWN.glob("*.yaml")} == {*CHANGES}


@pytest.mark.parametrize("name", each(CHANGES))
@pytest.mark.thorough
def test_agrees_with_emulsion(name, tmp_path):
    assert disagreements(name, tmp_path) == []


@pytest.mark.parametrize("name", each(CHANGES))
@pytest.mark.thorough
def test_the_comparison_fails_with_a_changed_parameter(name, tmp_path):
    assert disagreements(name, tmp_path, "-p", CHANGES[name])


@pytest.mark.filterwarnings("ignore::modelc.ModelWarning")
@pytest.mark.parametrize("name", CHANGES)
def test_generates_for_individuals_too(name, tmp_path):
    model = modelc.load(OWN / f"{name}.yaml", OWN / "data")
    for paradigm in ("hybrid", "ibm"):
        path = model.build(paradigm, tmp_path / f"{paradigm}.py")
        compile(path.read_text("utf-8"), path, "exec")
