"""The flags of `modelc run` that scripts written for EMULSION use."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import modelc
from modelc.ensemble.files import data_folder

FLOCK = Path(__file__).parents[2] / "spec/emulsion/flock.yaml"


def rows(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("method", ["compartment", "compartment:gillespie", "ibm"])
def test_start_id_gives_those_runs_of_the_seed(method):
    model, reached = modelc.load("sir"), []
    whole = model.run(method, runs=140, seed=3)
    part = model.run(method, runs=70, seed=3, start_id=70, threads=2, progress=reached.append)
    assert np.array_equal(part["I"], whole["I"][70:])
    assert np.array_equal(part.summary["peak"], whole.summary["peak"][70:])
    assert part.run_ids == range(70, 140)
    assert part.to_pandas()["run"].unique().tolist() == list(range(70, 140))
    assert part.to_xarray()["I"].sel(run=99).values.tolist() == whole["I"][99].tolist()
    assert 0 <= min(reached) <= max(reached) <= 70


def test_one_run_is_repeated_alone_with_its_events():
    model = modelc.load("sir")
    whole = model.run("ibm", runs=4, seed=3, events=True)
    alone = model.run("ibm", seed=3, start_id=3, events=True)
    assert set(alone.events["run"]) == {3}
    assert np.array_equal(alone.events["time"], whole.events["time"][whole.events["run"] == 3])
    assert np.array_equal(alone.events.offspring(3), whole.events.offspring(3))


def test_commands_share_an_ensemble(command):
    command("run", "sir", "--seed", "1", "-r", "5", "-o", "all.csv")
    done = command(
        *("run", "sir", "--seed", "1", "-r", "2", "--start-id", "3", "--silent", "--quiet"),
        *("-o", "part.csv", "--plot", "part.png"),
    )
    assert rows("part.csv") == [row for row in rows("all.csv") if int(row["run"]) >= 3]
    assert "2 runs from run 3" in done.stdout
    record = json.loads(Path("part.csv.json").read_text())
    assert (record["start_id"], record["runs"], record["complete"]) == (3, 2, True)


def test_time_counts_steps(command):
    command("run", "sir", "-t", "7", "--step", "0.1", "--every", "0.1", "--output-dir", "out")
    assert [row["step"] for row in rows("out/counts.csv")] == list("01234567")
    assert modelc.load("sir").run(steps=6, step=2).time[-1] == 12


def test_delta_t_is_a_parameter_of_an_emulsion_file(command):
    Path("edited.yaml").write_text(FLOCK.read_text("utf-8").replace("delta_t: 1", "delta_t: 4"))
    command("run", "edited.yaml", "--seed", "1", "--output-dir", "edited")
    command("run", str(FLOCK), "--seed", "1", "--output-dir", "set", "-p", "delta_t=4")
    assert rows("set/counts.csv") == rows("edited/counts.csv")
    assert [row["step"] for row in rows("set/counts.csv")] == list("012")
    assert "no parameter `delta_t`" in command("run", "sir", "-p", "delta_t=4", status=2).stderr


def test_counts_of_one_population(command):
    command("run", str(FLOCK), "-r", "9", "--output-dir", "a/b")  # replaced, as by EMULSION
    flags = ("-r", "2", "-t", "3", "--seed", "1", "--start-id", "5", "--param", "contact=0.9")
    command("run", str(FLOCK), *flags, "--output-dir", "a/b")
    found = rows("a/b/counts.csv")
    header = "simu_id Lamb Ewe Lame Sound Culled step level agent_id spread total_flock"
    assert list(found[0]) == header.split()
    assert ",".join(found[0].values()) == "5,100,900,100,900,0,0,flock,1,0.09,1000"
    assert [(r["simu_id"], r["agent_id"], r["step"]) for r in found] == [
        (run, agent, step) for run, agent in ("51", "62") for step in "0123"
    ]
    same = modelc.load(FLOCK).run(runs=7, seed=1, steps=3, parameters={"contact": 0.9})
    assert [int(row["Lame"]) for row in found] == same["Lame"][5:].ravel().tolist()
    assert {row["Culled"] for row in found} == {"0"}
    assert sorted(each.name for each in Path("a/b").iterdir()) == ["counts.csv", "counts.csv.json"]


def test_counts_of_several_populations_end_where_each_run_stopped(command, sir_with):
    spec = sir_with(
        ("summaries:\n", "summaries:\n  stopped_at: final(time)\n"),
        more="levels: {pen: {count: 2}}\nstop: all.R > 100\n",
    )
    command("run", spec, "-r", "3", "--seed", "1", "--output-dir", ".")
    found = rows("counts.csv")
    assert list(found[0])[:8] == [
        "simu_id",
        "S",
        "I",
        "R",
        "step",
        "level",
        "agent_id",
        "population_id",
    ]
    assert {(r["simu_id"], r["level"], r["agent_id"], r["population_id"]) for r in found} == {
        (str(run), "pen", str(2 * run + pen + 1), str(pen)) for run in range(3) for pen in range(2)
    }
    for run in "012":
        recovered = np.reshape([int(r["R"]) for r in found if r["simu_id"] == run], (-1, 2)).sum(1)
        assert recovered[-2] <= 100 < recovered[-1]


def test_populations_may_have_numbers_of_their_own(command, sir_with):
    numbered = ("\nsummaries:", "  population_id: 100 + place_number\nsummaries:")
    command(
        "run",
        sir_with(numbered, more="levels: {pen: {count: 2}}\n"),
        "-t",
        "0",
        "--output-dir",
        ".",
    )
    header = Path("counts.csv").read_text().split()[0].split(",")
    assert header[header.index("agent_id") + 1] == "population_id"
    assert [row["population_id"] for row in rows("counts.csv")] == ["101", "102"]


def test_a_failed_run_leaves_the_old_counts(command):
    command("run", "sir", "--output-dir", "out")
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    command("run", "sir", "--output-dir", "out", "-p", "beta=-1", status=2)
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_tables_are_looked_for_where_emulsion_looks(folder):
    text = FLOCK.read_bytes()
    assert data_folder(FLOCK, text, None) is None
    Path("data").mkdir()
    assert data_folder(FLOCK, text, None) == folder / "data"
    assert data_folder(FLOCK, text, "other") == folder / "other"


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (("-t", "2.5"), "the number of steps must be a whole number"),
        (("-t", "5", "--duration", "5"), "both a duration and a number of steps"),
        (("--start-id", "-1"), "the first run's number must be a whole number"),
        (("--start-id", "1e30"), "must be at most"),
        (("--input-dir", "data"), "only for EMULSION's files"),
        (("--output-dir", "taken"), "`taken` is a file"),
        (("--output-dir", ".", "-o", "counts.csv"), "named twice"),
    ],
)
def test_refusals(command, flags, said):
    Path("taken").write_text("mine")
    assert said in command("run", "sir", *flags, status=2).stderr
    assert [path.name for path in Path().iterdir()] == ["taken"]


def test_equations_take_delta_t_too(command):
    assert "R0" in command("equations", str(FLOCK), "-p", "delta_t=2").stdout
