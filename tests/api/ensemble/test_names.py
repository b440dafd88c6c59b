"""A name that `check` accepts can be used by every command."""

import re

import pytest

import modelc

SPEC = """\
modelc: 1
time: {{duration: 2}}
levels:
  town: {{count: 2, state_machines: {{alert: {{states: ["{place_state}", high]}}}}}}
state_machines:
  health:
    states: ["{state}", I]
    transitions: [{{name: "{transition}", from: I, to: "{state}", rate: 1}}]
    productions: [{{name: "{production}", to: I, rate: 1}}]
parameters: {{g: 1}}
initial: {{I: 5}}
movements: [{{name: "{movement}", rate: 0.1}}]
events: [{{name: "{event}", at: 1, add: {{count: 1, health: I}}}}]
outputs: {{"{output}": I}}
summaries: {{"{summary}": max(I)}}
scenarios: {{"{scenario}": {{g: 2}}}}
"""
KINDS = sorted(set(re.findall(r'"{(\w+)}"', SPEC)))


def spec(folder, **names):
    (folder / "m.yaml").write_text(SPEC.format(**{kind: f"a_{kind}" for kind in KINDS} | names))
    return "m.yaml"


@pytest.mark.parametrize("kind", KINDS)
def test_a_line_break_is_refused(command, folder, kind):
    said = command("check", spec(folder, **{kind: r"a\nb"}), status=2).stderr
    assert said.count("error E") == 1
    assert r"E303: the name `a\nb` holds a line break" in said


@pytest.mark.parametrize("escape", [r"\r", r"\t", r"\0", r"\e", r"\x7f", r"\N", r"\L", r"\ud800"])
def test_so_is_any_control_character(command, folder, escape):
    assert "E303" in command("check", spec(folder, state=f"S{escape}"), status=2).stderr


def test_a_stored_sweep_may_have_brackets_in_its_names(sir_with):
    model = modelc.load(sir_with(("  peak:", "  peak (all):")))
    sweep = model.sweep(vary={"beta": [0.3]}, seed=1, output="a.csv")
    assert "peak (all)" in sweep.measures
