"""The mean time in a state, in continuous time and under steps, where it is a plain number."""

import math
from fractions import Fraction
from itertools import product

import numpy as np

from modelc.analysis.diff.values import Values
from modelc.analysis.display.text import readable, units
from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.model import Law, Model, Transition
from modelc.compiler.ir.transitions import TransitionGroup
from modelc.compiler.ir.walk import expressions
from modelc.runtimes.numerics import laws

_MOST_STEPS = 2**22


def format_span(model: Model, span: Fraction) -> str:
    """A step or an interval, in hours where that is plainer than a part of a day."""
    unit, hours = model.time.unit, span * model.time.seconds / 3600
    if unit == "day" and hours.denominator == 1 and 100 % span.denominator:
        unit, span = "hour", hours
    return duration(span, unit)


def duration(time: float | Fraction, unit: str) -> str:
    return f"{readable(float(time))} {unit if time == 1 else units(unit)}"


def mean_stays(values: Values, group: TransitionGroup) -> list[tuple[float, float]]:
    """Each pair of means that its sources and the other machines' states give, if all are known.

    They allow for every way out of a source in its own machine.
    """
    machine, step = group.machine, float(values.model.time.step)
    found = []
    for state in group.sources:
        exits = [each for each in machine.transitions if state in each.sources]
        if any(to.state == state for each in exits for to in each.to):
            return []
        read = values.reader.leaves(*expressions([(each.value, each.when) for each in exits]))
        others = [x for x in values.model.machines if x is not machine and sy.Own(x.name) in read]
        for states in product(*(other.living for other in others)):
            own = {x.name: at for x, at in zip(others, states, strict=True)}
            found.append(_means(values, exits, {machine.name: state} | own, step))
    return sorted({each for each in found if each}) if all(found) else []


def number(values: Values, expr: sy.Expr, own: dict[str, int]) -> float | None:
    value = values.inline(values.within(expr, own))
    return float(value) if value.is_comparable else None


def _means(
    values: Values, exits: list[Transition], own: dict[str, int], step: float
) -> tuple[float, float] | None:
    if any(number(values, each.when, own) != 1 for each in exits):
        return None
    if len(exits) == 1 and isinstance(law := exits[0].value, Law):
        known = [x for each in law.arguments if (x := number(values, each, own)) is not None]
        if len(known) < len(law.arguments) or not laws.is_valid(law.name, *known):
            return None
        stepped = _stepped(law.name, known, step, values.model.time.nearest)
        return (laws.moments(law.name, *known)[0], stepped) if stepped else None
    total = 0.0
    for each in exits:
        value = number(values, each.value, own) if each.kind in ("rate", "proba") else None
        if value is None:
            return None
        if each.kind == "proba" and value >= 1:
            return 0.0, step
        total += value if each.kind == "rate" else -math.log1p(-value)
    return (1 / total, step / -math.expm1(-total * step)) if total > 0 else None


def _stepped(law: str, arguments: list[float], step: float, nearest: bool) -> float | None:
    """A stay lasts one step, and one more for each step that it outlasts."""
    if law == "fixed" or arguments[0] == 0 == arguments[-1]:
        return step * laws.fixed_steps(arguments[0], step, nearest)
    count = 1024
    while count <= _MOST_STEPS:
        times = step * (np.arange(1.0, count) + (0.5 if nearest else 0.0))
        left = laws.survival(law, times, *arguments)
        if left[-1] < 1e-12:
            return step * (1 + float(left.sum()))
        count *= 8
    return None
