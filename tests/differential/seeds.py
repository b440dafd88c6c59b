"""The spec and the laws that belong to a seed."""

from hypothesis import HealthCheck, given, seed, settings

from differential.laws import FURTHER_LAWS, LAWS
from differential.strategy import cases


def case_of(number):
    drawn = []

    # Hypothesis tries the simplest spec first, and then a random one. Its later ones are often
    # near copies of those, and each would cost many compilations, so every seed stops at two.
    @seed(number)
    @settings(max_examples=2, deadline=None, database=None, suppress_health_check=list(HealthCheck))
    @given(cases())
    def keep(case):
        drawn.append(case)

    keep()
    return drawn[-1]


def laws_of(number):
    further = list(FURTHER_LAWS.items())
    return LAWS | dict([further[number % len(further)]])
