"""Values that replace those of the spec: from the command line, and from scenarios."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

from modelc.compiler.overrides import in_model_units
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.values import UNKNOWN
from modelc.compiler.resolve.expressions.build import build
from modelc.compiler.resolve.places import place_data
from modelc.compiler.resolve.tables.values import axis_of
from modelc.spec.diagnostics import Diagnostic, Position, mistake, suggest
from modelc.spec.encoding import plain
from modelc.spec.language import syntax
from modelc.spec.language.parser import formula
from modelc.spec.language.syntax import Formula
from modelc.spec.text.document import Text

_SOURCE = "<parameters>"  # stands for a file. Each override is one of its lines


def read_overrides(context: Context, overrides: Mapping[str, str]) -> dict[str, Formula]:
    formulas = {}
    for line, (name, text) in enumerate(overrides.items(), 1):
        with context.report.catching():
            _check_name(context, name, Position(_SOURCE, line, 1, len(name)))
            at = Position(_SOURCE, line, len(name) + 2, len(text))
            formulas[name] = formula(Text(plain(text), at), context.report)
    return formulas


def quote_override(diagnostic: Diagnostic, overrides: Mapping[str, str]) -> Diagnostic:
    """Attaches an override's text to a diagnostic about it, since no file has that line."""
    if diagnostic.at is None or diagnostic.at.file != _SOURCE:
        return diagnostic
    return replace(diagnostic, excerpt="=".join(list(overrides.items())[diagnostic.at.line - 1]))


def read_scenarios(context: Context) -> dict[str, dict[str, float | str]]:
    # A scenario is only checked here, so what it builds goes to a copy.
    trial = replace(context, measures=dict(context.measures), parameters=dict(context.parameters))
    scenarios: dict[str, dict[str, float | str]] = {}
    for scenario, values in context.spec.scenarios.items():
        settings = scenarios[str(scenario)] = {}
        for name, given in values.items():
            with context.report.catching():
                _check_name(context, name, name.at)
                settings[str(name)] = _setting(trial, name, given)
    return scenarios


def _setting(context: Context, name: str, given: Formula) -> float | str:
    head, _, entry = name.partition(".")
    for used in syntax.names_in(given.tree):
        if used.parts[0] == head:
            hint = "a scenario replaces the value: give the factor a parameter of its own"
            raise mistake("E304", f"`{head}` depends on itself", used.at, hint)
    scope = Scope("a parameter", Reads.ANY_INPUT, parameter=head, pending=True)
    value = build(context, given.tree, scope)
    context.declared[head].stored(value, head, given.at)
    parameter = context.parameters.get(head)
    bare = all(
        isinstance(node, syntax.Number | syntax.Unary | syntax.Chain)
        for node in syntax.walk(given.tree)
    )
    if bare and value.expr != 0 and (written := context.own_units.get(head)):
        context.report.add(in_model_units(head, written, context.time.unit, given.at))
    if parameter is not None and not parameter.shapes and bare and value.expr.is_Rational:
        current = UNKNOWN.expr if parameter.value is None else parameter.value
        if parameter.entries if entry else not context.inputs(current):
            return float(value.expr)
    return syntax.show(given.tree)


def _check_name(context: Context, name: str, at: Position) -> None:
    """Checks that it names a parameter, or an entry such as `susceptibility.child`."""
    known = list(map(str, context.spec.parameters))
    head = name.partition(".")[0]
    if head != name and head in known:
        by, machines = context.spec.parameters[Text(head, at)].by, context.names.machines
        if any(axis in context.places.levels for axis in by):
            if context.places.loaded:  # until then, it is checked as the parameter is read
                axes = [axis for axis in by if axis in machines or axis in context.places.levels]
                place_data.entry([axis_of(context, axis) for axis in axes], name, at)
            return
        if by and all(axis in machines for axis in by):
            entries = product(*(machines[axis].names for axis in by))
            known = [".".join((head, *entry)) for entry in entries]
    if name not in known:
        raise context.names.unknown("parameter", name, at, suggest(name, known, "parameters"))
