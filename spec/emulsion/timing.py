"""`time_info`."""

from dataclasses import dataclass
from datetime import datetime

from dateutil import parser as dates

from modelc.spec import schema
from modelc.spec.diagnostics import Position
from modelc.spec.document import Text
from modelc.spec.emulsion.blocks import Block, refuse
from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions import expression
from modelc.spec.emulsion.trees import call, join, number, written
from modelc.spec.syntax import Broken, Date, Formula, Name, Node, walk


@dataclass(frozen=True)
class Clock:
    unit: Text
    step: Node
    duration: Node
    start: Formula | None
    at: Position


def read_clock(context: Context, section: Block) -> Clock:
    origin = section.text("origin")
    clock = Clock(
        section.needed("time_unit"),
        _span(context, section, "delta_t"),
        _span(context, section, "total_duration"),
        _start(context, origin) if origin else None,
        section.at,
    )
    section.finish()
    return clock


def read_time(clock: Clock, period: Node | None) -> schema.Time:
    """A run takes whole steps, and the `period` of its outputs is a number of them."""
    steps = call("ceil", clock.duration.at, join("/", clock.duration, clock.step))
    return schema.Time(
        position=clock.at,
        unit=clock.unit,
        step=written(clock.step),
        duration=written(join("*", steps, clock.step)),
        every=None if period is None else written(join("*", period, clock.step)),
        start=clock.start,
    )


def _span(context: Context, section: Block, key: str) -> Node:
    tree = expression(context, section.needed(key)).tree
    for node in walk(tree):
        if isinstance(node, Name):
            refuse(context.report, f"`{node.text}` in `{key}`", node.at, "write a number")
        if isinstance(node, Name | Broken):
            return number(1, tree.at)
    return tree


def _start(context: Context, origin: Text) -> Formula | None:
    """None for a date with no year. EMULSION takes this year, which would make runs vary."""
    try:
        one, other = (dates.parse(origin, default=datetime(year, 1, 1)) for year in (2000, 2004))
    except (ValueError, OverflowError):
        hint = "write it like `January 1` or `January 1, 2024`"
        context.report.error("E309", f"`{origin}` is not a date", origin.at, hint)
        return None
    return written(Date(one.replace(tzinfo=None), origin.at)) if one == other else None
