"""The article's experiments, each under three methods."""

import sys
from typing import Any, NamedTuple, TypeAlias

import modelc

METHODS = ("rounding", "mean", "binomial")
VAL_DE_MARNE, LOIRET = "94", "45"
LOCKDOWN = (46, 101)  # the days of 17 March and 11 May

ByMethod: TypeAlias = dict[str, modelc.Result]


class Study(NamedTuple):
    val_de_marne: ByMethod
    loiret: dict[int, ByMethod]  # by the number contagious on day 0
    france: ByMethod
    lockdown: ByMethod


def run(runs: int, national_runs: int) -> Study:
    model = modelc.load("france")

    def each_method(count: int, seed: int, **options: Any) -> ByMethod:
        return {name: model.run(f"compartment:{name}", count, seed, **options) for name in METHODS}

    def alone(code: str, cases: int, **options: Any) -> ByMethod:
        parameters = {"contagious": cases}
        return each_method(
            runs, cases, scenario="isolated", only=code, parameters=parameters, **options
        )

    print("Val-de-Marne and Loiret", file=sys.stderr)
    val_de_marne = alone(VAL_DE_MARNE, 180)
    loiret = {cases: alone(LOIRET, cases, every=1 if cases == 2 else 720) for cases in range(1, 21)}
    print("France", file=sys.stderr)
    france = each_method(national_runs, 1)
    return Study(val_de_marne, loiret, france, each_method(national_runs, 2, scenario="lockdown"))
