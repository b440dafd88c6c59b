"""What a run reports: its columns, when it stops, and its summaries."""

from collections.abc import Iterator

from modelc.compiler.ir.model import Output
from modelc.compiler.ir.symbols import Crossed, Total
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.values import UNKNOWN, Value
from modelc.compiler.resolve.expressions import measures
from modelc.compiler.resolve.expressions.build import build, condition
from modelc.compiler.resolve.expressions.locality import same_everywhere
from modelc.spec.diagnostics import SpecError, mistake
from modelc.spec.language import schema
from modelc.spec.text.document import Text

_OUTPUT = Scope("an output", Reads.PLACE | Reads.TOTALS | Reads.CROSSINGS)
_STOP = Scope("`stop`", Reads.PLACE | Reads.TOTALS)
_WHOLE = "it sees all places together: add up over them with `all.places(…)`"
_SUMMARY = Scope("a summary", Reads.TRACKERS)


def state_columns(context: Context) -> Iterator[Output]:
    for machine, given in context.spec.state_machines.items():
        states = context.names.machines[machine]
        for index, name in enumerate(given.states):
            count = measures.in_state(context, states, index, _OUTPUT, name.at).expr
            yield Output(context.names.label(states, index), count, name.at, (str(machine), index))


def read_outputs(context: Context, states: tuple[Output, ...]) -> Iterator[Output]:
    taken = {"run", "time", *context.places.levels, *(column.name for column in states)}
    for name, given in context.spec.outputs.items():
        if name in taken:
            message = f"there is already a column `{name}`"
            context.report.error("E303", message, name.at, "rename it")
        value = UNKNOWN
        with context.report.catching():
            value = _output(context, name, given)
        if name not in taken:
            context.results[name] = value
        yield Output(str(name), value.expr, given.value.at if given.value else name.at)


def _output(context: Context, name: Text, given: schema.Output) -> Value:
    if [given.value, given.count, given.total].count(None) == 2:
        if given.value is not None:
            return build(context, given.value.tree, _OUTPUT)
        if given.count is not None:
            return Value(Crossed(context.names.crossing(given.count, given.count.at)))
        if given.total is not None:
            return Value(Total(context.names.crossing(given.total, given.total.at)))
    hint = "give it an expression, `{count: TRANSITION}` or `{total: TRANSITION}`"
    message = f"the output `{name}` must be one thing"
    raise SpecError(()) if given.flawed else mistake("E206", message, name.at, hint)


def read_stop(context: Context) -> Output | None:
    stop = context.spec.stop
    if stop is None:
        return None
    test = condition(context, stop, _STOP)
    return Output(stop.text, same_everywhere(context, test, "`stop`", stop.at, _WHOLE), stop.at)


def read_summaries(context: Context) -> Iterator[Output]:
    for name, formula in context.spec.summaries.items():
        if name == "run":
            context.report.error("E303", "there is already a column `run`", name.at, "rename it")
        known = len(context.trackers)
        value = build(context, formula.tree, _SUMMARY)
        for expr in (value.expr, *(each.value for each in list(context.trackers.values())[known:])):
            same_everywhere(context, expr, "a summary", formula.at, _WHOLE)
        context.results.setdefault(name, value)
        yield Output(str(name), value.expr, formula.at)
