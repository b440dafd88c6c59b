"""Faults known from other simulators. Most are tested beside the code that rules them out."""

import html
import re
from pathlib import Path

import pytest
import sympy as sp
from oversized import spec

import modelc
from modelc.compiler.pipeline import load_model

TESTS = Path(__file__).parent
LIST = TESTS.parents[1] / "shared" / "pitfalls.md"

# A word from each row of the list, in its order, and the tests that hold the row.
HELD_BY = {
    "1e-3": "numbers_are_exact",
    "`NO`": "states_are_kept_as_typed a_table_gives_places_and_parameters a_time_is_not_base_60",
    "twice": "a_repeated_key_gives_both_lines",
    "min(a, b)": "a_comma_that_cuts_an_expression_asks_for_quotes",
    "0,5": "a_mistake_is_marked_with_a_hint one_mistake_gives_one_error",
    "lambda": "names_are_the_modellers_own names_units_and_rates",
    "k10": "arithmetic the_order_of_parameters_changes_no_value",
    "!!python": "a_mistake_is_marked_with_a_hint text_stays_text no_tag_is_run",
    "b: a": "a_cycle_is_shown",
    "-7 % 3": "numbers_are_exact arithmetic",
    "else 0": "a_branch_that_may_not_be_taken_may_be_undefined arithmetic",
    "per week": "names_units_and_rates a_mismatch_of_dimensions_is_an_error",
    "betta": "a_bad_request_is_named a_misspelt_name_in_data_gets_a_suggestion",
    "size=200": "derived_parameters_follow",
    "Two exits": "fast_exits_compete",
    "Half": "rate_and_proba_are_per_unit_of_time each_way_of_leaving_has_its_law",
    "empty": "nobody_or_no_rate_holds_to_the_end",
    "NaN": "a_bad_value_is_named",
    "seasonal": "survival_follows_the_integral_of_the_rate",
    "pulse": "survival_follows_the_integral_of_the_rate",
    "threads": "a_run_depends_only_on_its_number",
    "day 30": "scenarios_agree_until_they_differ",
    "billion": "eight_billion_at_one_in_a_trillion",
    "10%": "a_tenth_of_five_is_a_half",
    "Places": "the_order_of_places_does_not_matter",
    "dated": "a_move_of_too_many_names_its_row a_capped_move_takes_those_present_and_warns "
    "dated_moves",
    "Self-loops": "an_edge_list_keeps_labels_and_isolated_nodes layouts_of_an_edge_list",
    "explodes": "an_explosion_stops_at_a_stated_limit an_ode_that_overflows_fails",
    "stale": "a_changed_spec_or_table_is_never_stale a_change_to_modelc_is_never_stale",
    "killed": "processes_can_build_at_once_after_one_was_killed processes_that_build_at_once "
    "a_cache_that_cannot_be_written_is_done_without damage_is_mended a_corrupt_cache_is_rebuilt",
    "Ctrl-C": "ctrl_c_stops_one_long_kernel ctrl_c_keeps_the_finished_runs_apart_from_the_old_file",
    "disk": "a_failed_run_leaves_the_old_file_whole a_disk_that_fills_leaves_the_old_file_whole",
    "CPU": "workers_need_no_files_of_the_modellers another_cpu_compiles_for_itself",
    "=1+1": "labels_read_back_as_typed_and_are_never_formulas text_stays_text "
    "labels_stay_text_in_a_report",
}


def test_the_named_tests_exist():
    sources = "".join(path.read_text("utf-8") for path in TESTS.rglob("test_*.py"))
    named = set(" ".join(HELD_BY.values()).split())
    assert named - set(re.findall(r"^def test_(\w+)", sources, re.MULTILINE)) == set()


@pytest.mark.skipif(not LIST.exists(), reason="the list of pitfalls is not beside this clone")
def test_every_row_has_tests():
    rows = re.findall(r"^\| (?!Input |Case )(.*)", LIST.read_text("utf-8"), re.MULTILINE)
    assert [row for word, row in zip(HELD_BY, rows, strict=True) if word not in row] == []


@pytest.fixture
def written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(text, table=""):
        (tmp_path / "table.csv").write_text(table, "utf-8")
        (tmp_path / "model.yaml").write_text(text, "utf-8")
        return tmp_path / "model.yaml"

    return write


def test_a_time_is_not_base_60(written):
    path = written(spec(parameters=["x:\n    by: hour\n    values:\n      0: 2\n      1:10: 3"]))
    assert load_model(path).parameters["x"].value.has(sp.Integer(70))  # minutes, and not hours
    with pytest.raises(modelc.SpecError, match="`:` is not expected"):
        load_model(written(spec(parameters=["x: 1:10"])))


def test_the_order_of_parameters_changes_no_value(written):
    parameters = ["k1: 10 * k", "k10: k1 + 3 * k", "total: k10 - k1 / k"]
    one, other = (
        load_model(written(spec("rate: total", order))).parameters
        for order in (parameters, parameters[::-1])
    )
    assert {name: each.value for name, each in one.items()} == {
        name: each.value for name, each in other.items()
    }
    assert str(one["total"].value) == "k10 - k1/k"


def test_no_tag_is_run(written):
    path = written(spec(desc="!!python/object/apply:os.mkdir [made]"))
    with pytest.raises(modelc.SpecError, match="E105"):
        modelc.load(path)
    assert not Path("made").exists()


EDGES = "{network: {file: table.csv, nodes: [adult, child]}}"


@pytest.mark.parametrize(
    ("sections", "table"),
    [
        ({"initial": "{adlut: 9}"}, ""),
        ({"parameters": ["x: {by: age, file: table.csv}"]}, "age,x\nchild,1\nadlut,2\n"),
        ({"contacts": EDGES, "initial": "{S: 2}"}, "from,to\nchild,adlut\n"),
    ],
    ids=["initial", "table", "edges"],
)
def test_a_misspelt_name_in_data_gets_a_suggestion(written, sections, table):
    path = written(spec(machines=["age: {states: [child, adult]}"], **sections), table)
    with pytest.raises(modelc.SpecError, match="did you mean `adult`"):
        modelc.load(path)


@pytest.mark.filterwarnings("ignore::modelc.ModelWarning")
def test_labels_stay_text_in_a_report(written):
    """The library's `herds` with other labels, which needs no new kernel."""
    models, label = TESTS.parent / "models", '<b>=1+1 "x"'
    for name in ("herds.csv", "moves.csv"):
        text = (models / name).read_text("utf-8")
        Path(name).write_text(text.replace("alder", '"<b>=1+1 ""x"""'), "utf-8")
    model = modelc.load(written((models / "herds.yaml").read_text("utf-8")))
    asked = {"runs": 2, "seed": 1, "causes": False, "only": [label]}
    page = model.report(paradigms=["compartment"], **asked).html
    assert "<b>=1" not in page
    assert label in html.unescape(page)
