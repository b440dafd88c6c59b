"""A seeded sample of what `make fuzz` does, and proof that its laws can fail."""

import pytest
import yaml
from sampling import all_but

from differential.case import Case
from differential.laws import LAWS, Trial
from differential.seeds import case_of, laws_of
from differential.shrink import shrink

DECAY = """
modelc: 1
time: {duration: 6, step: 0.5, every: 1}
parameters: {size: 40, alarm: 0.5, pace: 0.5}
state_machines:
  health:
    states: [H0, H1]
    transitions: [{from: H0, to: H1, rate: pace}]
initial: {H0: size}
outputs: {alive: N}
"""


@pytest.mark.parametrize("seed", all_but([0], range(6)))
def test_the_methods_agree(seed, tmp_path):
    trial = Trial(case_of(seed), tmp_path)
    assert any([law(trial) for law in laws_of(seed).values()])  # noqa: C419 (every law must run)


@pytest.mark.parametrize(
    ("law", "method"),
    [
        ("binomial = ibm:step", "compartment:binomial"),
        ("binomial -> mean", "compartment:binomial"),
        ("mean -> ode", "compartment:mean"),
        ("gillespie -> ode", "compartment:gillespie"),
    ],
)
def test_a_rate_that_is_3_percent_off_is_found(law, method, tmp_path):
    class Biased(Trial):
        def run(self, name, *arguments, parameters=(), **options):
            parameters = dict(parameters, pace=0.515 if name == method else 0.5)
            return super().run(name, *arguments, parameters=parameters, **options)

    assert LAWS[law](Trial(Case(DECAY), tmp_path))
    with pytest.raises(AssertionError, match="the mean of H0"):
        LAWS[law](Biased(Case(DECAY), tmp_path))


def test_individuals_who_appear_uncounted_are_found(tmp_path):
    case = Case(DECAY.replace("{H0: size}", "{H0: size + 1}"))
    with pytest.raises(AssertionError, match="gained"):
        Trial(case, tmp_path).run("compartment:mean")


def test_a_failure_shrinks_to_a_small_spec(tmp_path):
    def never_moves(trial):
        assert "movements" not in trial.case.text

    drawn = map(case_of, range(50))
    case = next(each for each in drawn if "movements" in each.text and "events" in each.text)
    small, _ = shrink(case, never_moves, AssertionError(), tmp_path)
    assert len(yaml.safe_load(small.text)["movements"]) == 1
    assert not any(key in small.text for key in ("events", "transitions", "productions"))
