"""What a file means, seen through the deterministic steps where a number tells."""

import math
from datetime import datetime

import numpy as np
import pytest

import modelc
from modelc.compiler.resolve import resolve
from modelc.spec.read import read_spec

CULL = "      - {from: Lame, to: Culled, proba: 0.2}\n"


def means(path, **parameters):
    result = modelc.load(path).run("compartment:mean", parameters=parameters)
    return {"time": result.time, **{name: result[name][0] for name in result}}


def test_descriptions_and_the_clock_are_kept(flock):
    model = resolve(read_spec(flock()))
    assert (model.name, model.desc) == ("flock", "Foot rot in a flock.")
    assert model.source == "author: A. Shepherd"
    lame, contact = model.machine("feet").states[0], model.parameters["contact"]
    assert (lame.desc, lame.colour) == ("Limping: has foot rot", "red")
    assert (contact.desc, contact.source) == ("contacts a week", "a guess")
    assert (model.time.unit, model.time.duration) == ("week", 6)
    assert model.time.start == datetime(2024, 3, 1)


@pytest.mark.parametrize("kind", ["compartment", "hybrid", "IBM"])
def test_the_aggregation_type_is_the_default_paradigm(flock, kind):
    assert resolve(read_spec(flock(("hybrid", kind)))).paradigm == kind.lower()


def test_machines_act_in_the_order_of_processes(flock):
    assert [each.name for each in resolve(read_spec(flock())).machines] == ["age", "feet"]


def test_a_machine_that_is_no_process_never_acts(flock):
    model = resolve(read_spec(flock(("    - feet: by_feet\n", ""))))
    assert model.machine("feet").transitions == ()
    assert [each.code for each in model.warnings] == ["W801"]


def test_a_run_takes_whole_steps_and_the_period_counts_them(flock):
    changes = ("delta_t: 1", "delta_t: 2"), ("2 * 3", "11"), ("period: 1", "period: 3")
    time = resolve(read_spec(flock(*changes))).time
    assert (time.step, time.duration, time.every) == (2, 12, 6)


def test_one_step(flock):
    found = means(flock(), lambing=0.1)
    # The lambs are made first, but join last, so they neither dilute the lame nor catch it.
    caught = 900 * -math.expm1(-0.5 * 100 / 1000)
    assert found["Lamb"][1] == pytest.approx(100 + 90 - 20)
    assert found["Lame"][1] == pytest.approx(80 + caught)
    assert found["total_flock"][1] == pytest.approx(1070)
    assert found["spread"][0] == pytest.approx(0.05)


def test_a_production_s_target_wins_over_its_prototype(flock):
    found = means(flock(("born here, age: Lamb", "born here, age: Ewe")), lambing=0.1)
    assert found["Ewe"][1] == pytest.approx(900)


def test_an_autoremove_column_does_not_accumulate(flock):
    found = means(flock(), contact=0)
    assert not found["Culled"].any()
    assert found["Culled_so_far"][:3] == pytest.approx([0, 20, 36])


def test_cond_reads_the_individual_and_the_time(flock):
    found = means(flock(("rate: spread}", "proba: 0.1, cond: is_Ewe * (time >= 2)}")))
    assert found["Sound"][:4] == pytest.approx([900, 900, 810, 729])


@pytest.mark.parametrize("step", [1, 2])
def test_the_probas_out_of_a_state_add_up(flock, step):
    cure = "      - {from: Lame, to: Sound, proba: 0.3}\n"
    never = "      - {from: Lame, to: Sound, proba: 0.1, cond: is_Ewe}\n"
    path = flock((CULL, CULL + cure + never), ("delta_t: 1", f"delta_t: {step}"))
    found = means(path, contact=0)
    assert found["Culled_so_far"][1] == pytest.approx(100 * (1 - 0.8**step))
    assert found["Sound"][1] == pytest.approx(900 + 100 * (1 - 0.7**step))


def test_an_amount_loses_its_fraction(flock):
    assert means(flock(("amount: 100", "amount: 7.7")))["Lame"][0] == 7


@pytest.mark.parametrize("age", [", age: random", ""])
def test_with_no_default_each_individual_draws_a_state(flock, age):
    model = modelc.load(flock((", age: Ewe", age)))
    ewes = model.run("compartment", runs=2000, seed=1)["Ewe"][:, 0]
    assert ewes.mean() == pytest.approx(450, abs=1.5)
    assert ewes.std() == pytest.approx(15, abs=1)


def test_a_parameter_called_n_does_not_hide_the_population(flock):
    found = means(flock(("  lambing: {", "  N: {value: 3}\n  lambing: {")))
    assert found["total_flock"][0] == 1000


def extra(*names):
    return "[spread, total_flock]", f"[{', '.join(names)}]"


def more_parameters(**values):
    lines = "".join(f"  {name}: {{value: '{value}'}}\n" for name, value in values.items())
    return "parameters:\n", "parameters:\n" + lines


FUNCTIONS = {
    "IfThenElse(AND(1 < 2, Not(0), OR(0, 3)), 4, 5)": 4,
    "(2 > 1) & ~(contact > 1)": 1,
    "DIV(0, 0) + DIV(3, 2)": 1.5,
    "GreaterThan(2, 2) + 2 * StrictGreaterThan(2, 2) + 4 * LessThan(2, 2) + 8 * Eq(1, 2)": 5,
    "MIN(3, 2, 4) + 10 * MAX(1, 5)": 52,
    "round(2.5) + 10 * round(3.5) + 100 * Mod(7, 4)": 342,
    "asin(0.3) + 10 * acos(0.3) + sinh(1)": math.asin(0.3) + 10 * math.acos(0.3) + math.sinh(1),
    "total_Lame_Lamb + total_Sound_Lamb + total_Culled_Ewe + total_Ewe_Sound": 1000,
    # EMULSION 1.2.1 gave the values below.
    "float(time > 1) + 2 * float(time < 1) + 10 * bool(0.4) + 100 * AND(0.4)": 112,
    "ROUND(25 * 0.3) + 10 * ROUND(2.5) + 100 * ROUND(contact + time) + 1000 * int(-1.6)": -972,
    "PROPORTION(25, 1, 0.3, 0.7) + 100 * PROPORTION(25, 2, 0.3, 0.7)": 1807,
    "PROPORTION(10, 1, 1/3, 1/3, 1/3) + 10 * PROPORTION(10, 2, 1/3, 1/3, 1/3)": 34,
    "PROPORTION(total_Lame / 4, 1, 0.3, 0.7)": 7,
    "3 * contact // 0.4 * 7": 21,
    "Piecewise((1, contact > 1), (2 * (contact + 1), contact > 0), (4, True))": 3,
    "clip(contact, 0.7, 2) + where(contact, 10, 20) + fmod(-7, 4)": 7.7,
    "total_duration + 10 * index_Culled": 36,
}


def test_functions_and_counts(flock):
    values = {f"f{index}": text for index, text in enumerate(FUNCTIONS)}
    found = means(flock(more_parameters(**values), extra(*values)))
    assert [found[name][0] for name in values] == pytest.approx([*FUNCTIONS.values()])


def test_a_value_may_be_a_mapping_of_tests(flock):
    tests = "{and: [time > 1, {or: [time < 3, time > 4]}]}"
    value = f"  x: {{value: {{if: {tests}, then: 5, else: {{or: [time]}}}}}}\n"
    found = means(flock(("parameters:\n", "parameters:\n" + value), extra("x")))
    assert found["x"].tolist() == [0, 1, 5, 1, 1, 5, 5]


def test_a_count_may_be_of_one_s_own_state_or_of_the_others(flock):
    rate = "proba: total_Lame_other_age / 1000 + total_my_age / 9000 * (index_my_age - 1)"
    assert means(flock(("rate: spread", rate)))["Sound"][1] == pytest.approx(900 * 0.8)


def test_proportions_divide_the_first_individuals_without_a_draw(flock):
    line = "prototype: [bought, ewe], proportions: [0.3, 0.2], amount: 25"
    found = means(flock(("prototype: ewe, amount: 900", line)))
    assert (found["Lame"][0], found["Sound"][0]) == (107, 18)


def test_a_negative_rate_counts_as_nothing(flock):
    path = flock(("rate: lambing", "rate: 0.1 * (3 - time)"), ("0.2", "0.1 * (time - 5)"))
    with pytest.warns(modelc.ModelWarning, match="W804"):
        found = means(path, contact=0)
    assert found["Lamb"] == pytest.approx([100, 280, 370, 370, 370, 370, 360])


@pytest.mark.parametrize(
    ("rate", "codes"),
    [
        ("0.1 * (1 - total_flock / 50)", ["W804"]),
        ("sin(time)", ["W804"]),
        ("lambing - contact", ["W804"]),
        ("random_normal(1, 1)", ["W804"]),
        ("MAX(0, 1 - total_flock / 50)", []),
        ("(1 - contact) * exp(-time) * (1 + cos(time))", []),
        ("1 - total_Lame / total_flock", []),
        ("1 - (is_Ewe * 0.9 + (1 - is_Ewe) * 0.3)", []),
    ],
)
def test_only_a_rate_that_may_be_negative_gets_the_warning(flock, rate, codes):
    model = resolve(read_spec(flock(("rate: spread", f"rate: '{rate}'"))))
    assert [each.code for each in model.warnings] == codes


def test_a_rate_that_tests_a_state_outside_its_grouping_gets_a_warning(flock):
    path = flock(("rate: spread", "rate: spread * is_Ewe"), ("[feet, age]", "[feet]"))
    assert [each.code for each in resolve(read_spec(path)).warnings] == ["W805"]


def test_a_calendar_counts_whole_steps_and_wraps(flock):
    events = "{wet: {begin: March 9, end: March 15}, dry: {begin: March 22, end: March 2}}"
    calendar = f"delta_t: 1, calendars: {{year: {{period: {{days: 30}}, events: {events}}}}}"
    found = means(
        flock(("delta_t: 1", calendar), extra("wet", "end_wet", "dry", "duration_of_wet"))
    )
    assert found["wet"].tolist() == [0, 1, 1, 0, 0, 1, 1]
    assert found["end_wet"].tolist() == [0, 0, 1, 0, 0, 0, 1]
    assert found["dry"].tolist() == [1, 0, 0, 1, 1, 0, 0]
    assert found["duration_of_wet"][0] == 1


def test_escape_is_open_only_while_the_duration_runs(flock):
    exits = CULL.replace("}", ", escape: yes}") + "      - {from: Lame, to: Sound, proba: 0.5}\n"
    found = means(flock((CULL, exits), ("fillcolor: red", "duration: 3")), contact=0)
    assert found["Lame"][:5] == pytest.approx([100, 80, 64, 32, 16])
    assert found["Culled_so_far"][-1] == pytest.approx(36)


def test_each_group_gives_an_amount_at_each_step(flock):
    changes = ("rate: spread", "amount: 2.6 + 3 * is_Ewe"), ("proba: 0.2", "amount-all-but: 40")
    found = means(flock(*changes, ("delta_t: 1", "delta_t: 2")))
    assert found["Sound"][:3] == pytest.approx([900, 895, 890])
    assert found["Culled_so_far"][:3] == pytest.approx([0, 60, 60])


def herds(flock, tmp_path, select, rows, *changes):
    """A valley of three flocks, whose sizes come from a table."""
    (tmp_path / "data").mkdir(exist_ok=True)
    (tmp_path / "data" / "flocks.csv").write_text("size\n" + "\n".join(map(str, rows)))
    ops = "max", "std", "ptp", "median", "percentile20"
    stats = ", ".join(f"{{name: v_{op}, collect: size, operator: {op}}}" for op in ops)
    valley = f"{{aggregation_type: metapopulation, contains: [flock], aggregate_vars: [{stats}]}}"
    return flock(
        ("levels:\n", f"levels:\n  valley: {valley}\n"),
        ("prototypes:\n", f"prototypes:\n  flock: [listed: {{file: flocks.csv, {select}}}]\n"),
        ("conditions:\n", "conditions:\n  valley: [{prototype: listed, amount: 3}]\n"),
        ("amount: 900", "amount: size"),
        *changes,
    )


@pytest.mark.parametrize(
    ("select", "rows", "sizes"),
    [
        ("select: ordered_cycle(size), exclude_values: [7]", [30, 7, 10], [10, 30, 10]),
        ("select: ordered, filter: size > 4 * contact", range(20), [3, 4, 5]),
    ],
)
def test_populations_take_a_table_s_rows_in_turn(flock, tmp_path, select, rows, sizes):
    others = {"v_ptp": np.ptp(sizes), "v_median": np.median(sizes)}
    others["v_percentile20"] = np.percentile(sizes, 20)
    found = means(herds(flock, tmp_path, select, rows, extra("v_max", "v_std", *others)))
    assert [found[name][0, 0] for name in others] == pytest.approx([*others.values()])
    assert found["Ewe"][0].tolist() == sizes
    assert found["v_max"][0].tolist() == [max(sizes)] * 3
    assert found["v_std"][0] == pytest.approx([np.std(sizes)] * 3)


@pytest.mark.parametrize("replace", ["replace", "noreplace"])
def test_populations_draw_a_table_s_rows(flock, tmp_path, replace):
    path = herds(flock, tmp_path, f"select: random_{replace}(size)", [10, 20, 70])
    sizes = modelc.load(path).run("compartment", runs=600, seed=1)["Ewe"][:, 0]
    assert np.mean(sizes[:, 0] == 70) == pytest.approx(0.7, abs=0.07)
    alike = np.mean(sizes[:, 0] == sizes[:, 1])
    assert alike == (pytest.approx(0.54, abs=0.07) if replace == "replace" else 0)


def test_an_edit_of_a_table_reaches_the_run(flock, tmp_path):
    for size in (5, 6):
        path = herds(flock, tmp_path, "select: ordered_cycle", [size])
        assert means(path)["Ewe"][0].tolist() == [size] * 3


def test_a_prototype_s_variables_follow_on_enter_and_a_clone_runs_none(flock):
    entering = "on_enter: [{set_var: sore, value: sore + 1}, {set_var: seen, value: 1}]"
    sums = ", ".join(
        f"{{name: all_{x}, collect: {x}, operator: sum}}" for x in ("sore", "seen", "x")
    )
    path = flock(
        ("fillcolor: red", entering),
        ("contains: [sheep]", f"contains: [sheep], aggregate_vars: [{sums}]"),
        (
            "feet: Lame, age: Lamb",
            "feet: Lame, age: Lamb, sore: contact - 5, end_with: [x: 2 * sore + time]",
        ),
        ("to: Culled, proba: 0.2", "to: Culled, proba: 1, on_cross: [{clone: newborn, amount: 2}]"),
        extra("all_sore", "all_seen", "all_x"),
    )
    found = modelc.load(path).run(seed=1, parameters={"contact": 0})
    assert found["Lame"][0, :3].tolist() == [100, 200, 400]
    totals = [found[f"all_{x}"][0, :2].tolist() for x in ("sore", "seen", "x")]
    assert totals == [[-500, -1000], [100, 200], [-1000, -2000]]


def test_a_parameter_hides_a_variable_of_its_name(flock):
    action = "proba: 0.2, on_cross: [{set_var: contact, value: 3}]"
    path = flock(("feet: default", "feet: default, contact: 3"), ("proba: 0.2", action))
    model = resolve(read_spec(path))
    assert [each.code for each in model.warnings] == ["W803", "W803"]
    assert model.variables == ()


def test_an_output_s_name_may_be_any_text(flock):
    path = flock(more_parameters(**{"lame (%)": "total_Lame / 10"}), extra("lame (%)"))
    assert means(path)["lame (%)"][0] == 10


def test_a_parameter_that_holds_a_draw_can_be_set(flock):
    changes = ("fillcolor: red", "duration: stay"), ("proba: 0.2", "proba: 1")
    path = flock(more_parameters(stay="random_uniform(1, 3)"), *changes)
    assert means(path, contact=0)["Lame"][:4] == pytest.approx([100, 75, 25, 0])
    assert means(path, contact=0, stay=2)["Lame"][:3] == pytest.approx([100, 100, 0])
