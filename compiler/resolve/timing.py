"""The `time` section."""

from dataclasses import replace
from datetime import datetime
from fractions import Fraction

from modelc.compiler.ir.model import Time
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.values import DURATION, UNKNOWN
from modelc.compiler.resolve.expressions.build import quantity
from modelc.spec.diagnostics import Report, suggest
from modelc.spec.language import schema
from modelc.spec.language.syntax import Broken, Date, Formula, names_in
from modelc.spec.language.units import SECONDS, time_unit
from modelc.spec.text.document import Text

_ONE = Fraction(1)


def read_calendar(given: schema.Time, report: Report) -> Time:
    """The unit and the start, which every expression needs. `read_spans` adds the rest."""
    unit = time_unit(given.unit or "day")
    if given.unit and unit is None:
        hint = suggest(given.unit, SECONDS, "units of time")
        report.error("E307", f"unknown unit of time `{given.unit}`", given.unit.at, hint)
    unit, start = unit or "day", None
    if given.start is not None:
        tree = given.start.tree
        start = tree.value if isinstance(tree, Date) else datetime(2000, 1, 1)
        if not isinstance(tree, Date | Broken):
            report.error("E309", "`start` must be a date", tree.at, "write it like 2024-03-01")
    first = _chosen(given.clocks, "clocks", ("last", "first"), report)
    nearest = _chosen(given.rounding, "rounding", ("up", "nearest"), report)
    last = _chosen(given.births, "births", ("at_once", "last"), report)
    alone = _chosen(given.turns, "turns", ("machines", "individuals"), report)
    if given.turns and alone and not (first and last):
        message = "`turns: individuals` needs `clocks: first` and `births: last`"
        report.error("E206", message, given.turns.at, "add them under `time`")
    order = first, nearest, last, alone
    return Time(unit, SECONDS[unit], _ONE, _ONE, None, start, given.position, *order)


def _chosen(word: Text | None, key: str, choices: tuple[str, str], report: Report) -> bool:
    """Whether it is the second choice. The first is the default."""
    if word and word not in choices:
        report.error("E302", f"unknown `{key}` `{word}`", word.at, suggest(word, choices))
    return word == choices[1]


def read_spans(context: Context) -> Time:
    given = context.spec.time
    if given.turns and context.time.by_individual and context.spec.contacts:
        message = "`turns: individuals` cannot go with `contacts`"
        hint = "on a lattice, `update: in_turn` has individuals act one after another"
        context.report.error("E206", message, given.turns.at, hint)
    return replace(
        context.time,
        step=_span(context, "step", given.step) or _ONE,
        duration=_span(context, "duration", given.duration) or _ONE,
        every=_span(context, "every", given.every),
    )


def _span(context: Context, key: str, formula: Formula | None) -> Fraction | None:
    if formula is None:
        return None
    hint = "write a number, or a span such as `6 hours`"
    if not any(context.names.defines(name.parts[0]) for name in names_in(formula.tree)):
        span = quantity(context, formula, Scope(f"`{key}`", Reads.CONSTANTS), DURATION)
        if span.has(UNKNOWN.expr):
            return None
        if span.is_Rational and float(span) > 0:
            return Fraction(span.p, span.q)
    context.report.error("E311", f"`{key}` must be a plain span above 0", formula.at, hint)
    return None
