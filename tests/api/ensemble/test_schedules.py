"""The entries of a schedule, and the dated moves, that a run does not use in full."""

import re
from datetime import datetime, timedelta

import pytest

import modelc

SPEC = """\
modelc: 1
time: {start: 2024-01-03, duration: %s}
parameters:
  k: %s
state_machines:
  health:
    states: [S, I]
    transitions: [{from: S, to: I, rate: k}]
initial: {S: 1000}
"""
PULSE = "{by: time, values: {0: 0, 1: 0.2, 6: 0}}"


@pytest.fixture
def load(tmp_path):
    def load(parameter, duration="14"):
        (tmp_path / "k.csv").write_text("time,k\n0,0\n1,0.2\n2,0.2\n6,0\n7,0\n")
        (tmp_path / "a.yaml").write_text(SPEC % (duration, parameter))
        return modelc.load(tmp_path / "a.yaml")

    return load


def unread(model, method="compartment", **options):
    [verdict] = model.check(method, ignore="N506", **options).methods.values()
    return [x.message.partition(" at ")[2] for x in verdict.diagnostics if x.code == "W123"]


@pytest.mark.parametrize(
    "parameter",
    [
        PULSE,
        "{by: time, file: k.csv}",
        "{by: [health, time], values: {S: {0: 0, 1: 0.2, 6: 0}, I: 0}}",
    ],
)
def test_a_pulse_between_two_steps(load, parameter):
    model = load(parameter)
    assert unread(model, step=7) == ["time 1 (2024-01-04)"]
    assert unread(model, step=2) == unread(model, "ode", step=7) == []
    assert unread(model, step=7, parameters={"k": 0.1}) == []


def test_a_run_warns_where_it_misses_the_pulse(load):
    with pytest.warns(modelc.ModelWarning, match="W123: no step of 7 days reads `k` at time 1"):
        assert load(PULSE).run("compartment:mean", step=7, ignore="N506")["S"][0, -1] == 1000


def test_the_steps_may_read_the_time_at_their_end(load):
    late = "{by: time, values: {0: 0, 10: 1}}"
    assert unread(load(late), step=7) == ["time 10 (2024-01-13)"]
    assert unread(load(late, "14, clocks: first"), step=7) == []


def test_a_line_is_read_on_either_side_of_its_point(load):
    model = load("{by: time, values: {0: 0, 2: 1, 4: 0, 14: 0}, interpolate: linear}")
    assert (unread(model, step=4), unread(model, step=3)) == (["time 2 (2024-01-05)"], [])


@pytest.mark.parametrize(
    ("axis", "keys", "field", "hours"),
    [
        ("hour", range(24), lambda now: now.hour, (1, 2, 5, 9)),
        ("weekday", range(1, 8), datetime.isoweekday, (24, 48, 84)),
        ("month", range(1, 13), lambda now: now.month, (24 * 20, 24 * 45, 24 * 90)),
        ("season", range(1, 5), lambda now: (now.month - 3) % 12 // 3 + 1, (24 * 60, 24 * 180)),
    ],
)
def test_a_cycle_against_the_calendar(load, axis, keys, field, hours):
    model = load(f"{{by: {axis}, values: {list(keys)}}}", "360")
    for step in hours:
        times = (datetime(2024, 1, 3) + timedelta(hours=n * step) for n in range(360 * 24 // step))
        missed = sorted(set(keys) - set(map(field, times)))
        said = "".join(unread(model, step=f"{step} hours"))
        expected = missed[:3] + [len(missed) - 3] * (len(missed) > 3)
        assert [int(each) for each in re.findall(r"\d+", said.replace(":00", ""))] == expected


@pytest.fixture(scope="module")
def sales(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sales")
    (folder / "m.csv").write_text("time,from,to,count\n3,1,2,700\n4,2,2,1\n5,1,2,700\n7,1,2,1\n")
    text = (SPEC % (9, 0)).replace("{S: 1000}", "{S: size}").replace("  k:", "  size: 1000\n  k:")
    moves = "levels: {herd: {count: 2}}\nmovements: [{file: m.csv, shortfall: cap}]\n"
    (folder / "a.yaml").write_text(text + moves)
    return modelc.load(folder / "a.yaml")


def said(call, code, **options):
    with pytest.warns(modelc.ModelWarning) as caught:
        found = call("compartment:mean", **options)
    return found, [
        str(x.message).partition(f"{code}: ")[2].split("\n")[0]
        for x in caught
        if code in str(x.message)
    ]


def test_moves_that_miss_the_run(sales):
    assert "none fall within" in said(sales.run, "W119", duration=2)[1][0]
    assert said(sales.run, "W119", duration=3)[1] == []


def test_the_capped_moves_are_named(sales, tmp_path):
    for output in (None, tmp_path / "runs.csv"):
        result, [message] = said(sales.run, "W502", output=output)
        assert re.match(r"row 4 of `m.csv` moves 700 .* time 5, .* 300, .*; row 5 fell", message)
        assert [note.message for note in result.notes if note.code == "W502"] == [message]
    assert said(sales.run, "W502", parameters={"size": 1401})[1] == []
    [message] = said(sales.sweep, "W502", vary={"size": [2000, 1400]})[1]
    assert message.startswith("parameter set 1 (size=1400") and ": row 5 of" in message
