"""Draws the spec of a seed, holds it to the laws, and shrinks it if it breaks one."""

from contextlib import suppress
from functools import cache

from hypothesis import HealthCheck, Phase, given, seed, settings

from differential.laws import FURTHER_LAWS, LAWS, Trial
from differential.strategy import cases

# Hypothesis tries the simplest spec first, and then a random one. Its later ones are often near
# copies of those, and each would cost many compilations, so every seed stops at two.
_SETTINGS = settings(
    max_examples=2, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)


def _explore(number, visit, *phases):
    chosen = settings(_SETTINGS, phases=[Phase.generate, *phases], report_multiple_bugs=False)
    seed(number)(chosen(given(cases())(lambda case: visit(case))))()


def case_of(number):
    drawn = []
    _explore(number, drawn.append)
    return drawn[-1]


def laws_of(number):
    further = list(FURTHER_LAWS.items())
    return LAWS | dict([further[number % len(further)]])


def broken(law, case, folder):
    """The error with which a spec breaks a law, or None."""
    try:
        law(Trial(case, folder))
    except Exception as error:  # a crash, or a refusal of a valid spec, is a fault too
        return error
    return None


def shrink(number, law, folder):
    """The shortest spec that hypothesis finds to break the law as this seed's does, and how."""
    attempt = cache(lambda case: broken(law, case, folder))
    failures = {(first := case_of(number)): attempt(first)}

    def visit(case):
        if type(error := attempt(case)) is type(failures[first]):
            failures[case] = error
            raise AssertionError

    with suppress(AssertionError):
        _explore(number, visit, Phase.shrink)
    return min(failures.items(), key=lambda item: len(repr(item[0])))
