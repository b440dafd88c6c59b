"""Results with an axis of places, from Python, the command line and a generated module."""

import io
import json
import re
import runpy
from pathlib import Path

import numpy as np
import pandas
import pytest
from real_runs import BINOMIAL, SPECS, load, runner

import modelc

pytestmark = [
    pytest.mark.xdist_group("linked" + BINOMIAL),
    pytest.mark.filterwarnings("ignore::modelc.ModelWarning"),
]

LINKED = str(SPECS / "linked.yaml")
COUNTIES = ["north", "south", "north", "south", "north", "west"]
PAGE = (Path(__file__).parents[3] / "docs/places.md").read_text("utf-8")
EXAMPLES = re.findall(r"```yaml\n(modelc: 1\n.*?)```", PAGE, re.DOTALL)


def run(**options):
    return runner("linked", BINOMIAL)(2, options=options)


def read(text):
    return pandas.read_csv(io.StringIO(text))


def test_columns_have_an_axis_of_places_in_the_tables_order():
    result = run()
    assert result["I"].shape == (2, 9, 6)
    assert result.places == tuple("abcdef")
    assert {name: list(labels) for name, labels in result.levels.items()} == {
        "county": COUNTIES,
        "herd": list("abcdef"),
    }
    assert list(result["I"][0, 0]) == [900, 0, 0, 300, 0, 0]


def test_the_csv_the_frame_and_the_dataset_agree(command):
    result = run()
    table = read(command("run", LINKED, "-r", "2", "--seed", "1", "-o", "-").stdout)
    assert list(table)[:5] == ["run", "time", "county", "herd", "S"]
    frame = result.to_pandas().astype({"county": str, "herd": str})
    pandas.testing.assert_frame_equal(table, frame, check_dtype=False)
    cell = table.query("run == 1 and time == 3 and herd == 'd'").iloc[0]
    point = result.to_xarray().sel(run=1, time=3, herd="d")
    assert (cell.county, cell.I) == (point.county, point.I) == ("south", result["I"][1, 3, 3])


def test_rows_for_an_outer_level_add_counts_and_work_ratios_out_again():
    herds, counties, whole = run(), run(level="county"), run(level="all")
    assert (counties.places, list(counties.levels)) == (("north", "south", "west"), ["county"])
    assert (whole.places, whole.levels) == ((), {})
    inside = np.equal.outer(COUNTIES, counties.places)
    for name in ("S", "I", "R", "old", "cases", "traded"):
        np.testing.assert_array_equal(counties[name], herds[name] @ inside)
        np.testing.assert_array_equal(whole[name], herds[name].sum(axis=2))
    for result in (counties, whole):
        np.testing.assert_allclose(
            result["prevalence"], result["I"] / (result["young"] + result["old"])
        )
        np.testing.assert_array_equal(result["around"], result["I"])
        np.testing.assert_array_equal(result.summary["all_cases"], herds.summary["all_cases"])
    np.testing.assert_array_equal(run(level="herd")["I"], herds["I"])


def test_only_takes_places_of_any_level_and_keeps_the_axis():
    assert run(only=["f", "county=south"]).places == ("b", "d", "f")
    assert run(only="e")["I"].shape == (2, 9, 1)
    assert run(only=["e", "f"], level="county").places == ("north", "west")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((LINKED, "--only", "nort"), "did you mean `north`?"),
        ((LINKED, "--level", "conty"), "did you mean `county`?"),
        (("sir", "--only", "a"), "has no places"),
        (("sir", "--level", "herd"), "there are no levels"),
    ],
)
def test_unknown_places_and_levels_are_refused(command, arguments, message):
    assert message in command("run", *arguments, status=2).stderr


def test_entries_by_place_are_set_with_no_new_build():
    closed = {"coupling.north.south": 0, "beta.a": 9}
    result = runner("linked", BINOMIAL)(options={"duration": 1}, well={"b": 7}, **closed)
    assert result["S"][0, 0, 1] == 7
    assert result["S"][0, 1, 0] < 1500
    assert result.parameters["coupling"][:2] == [[0, 0, 0], [0.1, 0, 0.2]]
    assert result._simulation.overrides == {}
    with pytest.raises(modelc.RunError, match="did you mean `south`"):
        runner("linked", BINOMIAL)(**{"coupling.north.sout": 0})


def test_an_empty_choice_of_places_is_not_taken_for_all():
    with pytest.raises(modelc.RunError, match="names no place"):
        run(only=[])


def test_the_command_totals_counts_alone_and_records_its_places(command):
    files = ("-o", "rows.csv", "--plot", "rows.png")
    shown = command("run", LINKED, "--only", "south", "--only", "a", *files).stdout
    totals, averages, _, places = (
        re.findall(r"^  (\w+)", part, re.M) for part in shown.split("\n\n")[1:5]
    )
    assert totals == ["S", "I", "R", "young", "old", "cases", "traded"]
    assert (averages, places) == (["prevalence", "around"], ["a", "b", "d"])
    assert json.loads(Path("rows.csv.json").read_text())["only"] == ["south", "a"]
    assert Path("rows.png").read_bytes().startswith(b"\x89PNG")


def test_a_generated_module_has_places_too(capfd):
    module = runpy.run_path(str(load("linked").build(BINOMIAL, "linked.py")))
    arrays, result = module["run"](2, 1, only="south"), run(only="south")
    assert (list(arrays["herd"]), list(arrays["county"])) == (["b", "d"], ["south"] * 2)
    np.testing.assert_array_equal(arrays["I"], result["I"])
    module["script"].main(module["PROGRAM"], ["-r", "2", "--seed", "1", "--only", "south"])
    table = read(capfd.readouterr().out)
    assert list(table.herd[:3]) == ["b", "d", "b"]
    np.testing.assert_array_equal(table.I, result["I"].ravel())


@pytest.mark.parametrize("index", range(len(EXAMPLES)))
def test_the_manuals_examples_run(index):
    for name, text in re.findall(r"`(\w+\.csv)`:\n\n```csv\n(.*?)```", PAGE, re.DOTALL):
        Path(name).write_text(text, "utf-8")
    Path("example.yaml").write_text(EXAMPLES[index], "utf-8")
    result = modelc.load("example.yaml").run(runs=5, seed=1)
    assert np.count_nonzero(result["I"].max(axis=(0, 1))) > 1
