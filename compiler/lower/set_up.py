"""The module's `set_up`: the constants, worked out with numpy before anything is compiled."""

import itertools
from dataclasses import replace
from typing import Any

from modelc.compiler.ir.model import Initial, Parameter
from modelc.compiler.ir.symbols import STEP, Draw, Expr, Named, Other, Own, Place, SumOver
from modelc.compiler.ir.terms import Local, call
from modelc.compiler.ir.walk import expressions, rebuilt
from modelc.compiler.lower.arithmetic import for_floats
from modelc.compiler.lower.context import LoweringContext, cite
from modelc.compiler.lower.plan import SetUp, Statement


def is_constant(ctx: LoweringContext, parameter: Parameter) -> bool:
    return ctx.reader.definition(Named(parameter.name)) is None


def is_settable(ctx: LoweringContext, parameter: Parameter) -> bool:
    return is_constant(ctx, parameter) and not (parameter.hidden or parameter.shapes)


def settable(ctx: LoweringContext) -> tuple[str, ...]:
    names = []
    for parameter in ctx.model.parameters.values():
        if is_settable(ctx, parameter):
            names.append(parameter.name)
            tabled = parameter.times or any(map(ctx.symbols.is_level, parameter.by))
            by = () if tabled else parameter.by
            states = [[state.name for state in ctx.model.machine(name).states] for name in by]
            entries = itertools.product(*states) if by else ()
            names += (".".join((parameter.name, *entry)) for entry in entries)
    return tuple(names)


def drawn_parameters(ctx: LoweringContext) -> set[Expr]:
    drawn: set[Expr] = set()
    for parameter in ctx.model.parameters.values():
        if any(each.has(Draw) or each.atoms(Named) & drawn for each in expressions(parameter)):
            drawn.add(Named(parameter.name))
    return drawn


def lower_set_up(ctx: LoweringContext) -> SetUp:
    """Call this last: it hands the kernel each constant that all else has used."""
    model, symbols, drawn = ctx.model, ctx.symbols, drawn_parameters(ctx)
    statements = [
        _given(ctx, parameter, Named(parameter.name) in drawn)
        for parameter in model.parameters.values()
        if is_constant(ctx, parameter)
    ]
    starts = [_start(ctx, initial) for initial in model.initial]
    for name in sorted(ctx.reader.changing):
        symbols.keep(name)
    kept = [(_home(ctx, name), (field, Named(name))) for name, field in symbols.kept.items()]
    for value, field in ctx.blocks.hoisted.items():
        kept.append(("places" if ctx.reader.leaves(value) else "p", (field, value)))
    keeps = [(home, Statement("", "setup.keep", (f"{home!r}", pair))) for home, pair in kept]
    statements += (Statement("", "", (check,)) for check in ctx.blocks.checks)
    statements += (each for each in ctx.statements if each.function == "setup.uncertain")
    statements += (each for home, each in keeps if home == "p")
    later = [*starts, *(each for each in ctx.statements if each.function != "setup.uncertain")]
    later += (each for home, each in keeps if home != "p")

    used: set[Expr] = set()

    def converted(argument: Any) -> Any:
        if isinstance(argument, dict):
            return {key: converted(each) for key, each in argument.items()}
        if isinstance(argument, list | tuple):
            return type(argument)(map(converted, argument))
        if isinstance(argument, str):
            return argument
        expr = ctx.reader.expand(argument)
        used.update(expr.atoms(Own, Place, Named))
        used.update(leaf for leaf in ctx.reader.leaves(expr) if isinstance(leaf, Other))
        return _in_set_up(ctx, for_floats(expr, missing=True))

    def lowered(statements: list[Statement]) -> tuple[Statement, ...]:
        return tuple(replace(each, arguments=converted(each.arguments)) for each in statements)

    rest = lowered(later)
    only_in_p = _out_of_reach(ctx, used)
    constants = lowered(statements)
    functions = {Own: "setup.states", Place: "setup.place", Other: "setup.destination"}
    indices = (each for each in used if not isinstance(each, Named))
    axes = (
        Statement(_axis_name(ctx, each), functions[type(each)], (repr(each.name),))
        for each in sorted(indices, key=lambda each: (functions[type(each)], each.name))
    )
    levels = tuple(
        f"({each.name!r}, {symbols.level(each.name)!r}, data[{each.labels!r}], data[{each.of!r}])"
        for each in model.levels
    )
    places = [Statement("", "setup.levels", levels)] if levels else []
    return SetUp((*places, *axes, *constants), rest, only_in_p)


def _out_of_reach(ctx: LoweringContext, used: set[Expr]) -> tuple[str, ...]:
    """The constants that none of these symbols is, or is worked out from."""
    parameters = ctx.model.parameters
    reached = [each.name for each in used if isinstance(each, Named)]
    for name in reached:
        sources = (ctx.reader.expand(each) for each in expressions(parameters[name]))
        reached += {named.name for each in sources for named in each.atoms(Named)} - {*reached}
    return tuple(
        name
        for name, parameter in parameters.items()
        if is_settable(ctx, parameter) and not parameter.times and name not in reached
    )


def _home(ctx: LoweringContext, name: str) -> str:
    if name in ctx.reader.changing:
        return "places"
    return "tables" if any(map(ctx.symbols.is_level, ctx.model.parameters[name].by)) else "p"


def _axis_name(ctx: LoweringContext, index: Expr) -> str:
    text = f"to {index.name}" if isinstance(index, Other) else index.name
    return ctx.symbols.names.of(index, text)


def _given(ctx: LoweringContext, parameter: Parameter, drawn: bool) -> Statement:
    name, symbols = parameter.name, ctx.symbols
    comment = ", ".join(filter(None, (parameter.desc, parameter.unit)))
    value: Any = f"data[{parameter.table!r}]" if parameter.table else list(parameter.entries)
    if parameter.times:
        arguments = repr(name), repr(symbols.series(name)), f"data[{parameter.times!r}]", value
        options = f"linear={parameter.linear}", f"by={parameter.by!r}"
        return Statement("", "setup.series", (*arguments, *options), comment)
    if parameter.value is not None:
        value = parameter.value

    def from_setup(expr: Expr) -> Expr:
        expr = rebuilt(expr, from_setup)
        if not isinstance(expr, Draw):
            return expr
        law, serial, *arguments = expr.args
        site = ctx.site(name, parameter.at)
        return call("setup.draw", str(site), repr(law.name), str(serial), *arguments)

    if drawn:
        value = [from_setup(each) for each in value] if parameter.by else from_setup(value)
    flags = ("drawn=True",) if drawn else ()
    arguments = (repr(name), value, *map(repr, parameter.by), *flags)  # type: ignore[assignment]
    return Statement(symbols.parameter(name), "setup.given", arguments, comment)


def _start(ctx: LoweringContext, initial: Initial) -> Statement:
    states, names = [], []
    for machine, branches in zip(ctx.model.machines, initial.newcomer.states, strict=True):
        title = f"the first individuals' {machine.name}"
        shares = ctx.shares([branch.share for branch in branches], title, initial.at)
        keys = (ctx.symbols.state(machine.name, branch.state) for branch in branches)
        states.append(dict(zip(keys, shares, strict=True)))
        names += [machine.states[branches[0].state].name] if len(branches) == 1 else []
    label = f"the initial count of {' and '.join(names)}" if names else "the initial count"
    site = ctx.site(label, initial.at, initial.count)
    flags = ["random=True"] if ctx.draws_states(initial) else []
    flags += [f"pool={initial.pool}"] if flags and initial.pool else []
    flags += [f"nodes=data[{initial.nodes!r}]"] if initial.nodes else []
    arguments = (str(site), initial.count, *states, *flags)
    return Statement("", "setup.start", arguments, cite(initial.at, "initial"))


def _in_set_up(ctx: LoweringContext, expr: Expr) -> Expr:
    symbols = ctx.symbols

    def summed(part: Expr) -> Expr:
        part = rebuilt(part, summed)
        if not isinstance(part, SumOver):
            return part
        axis = symbols.other_axis(part.args[1].name, 0)
        term = part.args[0].xreplace({Other(part.args[1].name): Local(axis.name)})
        over = part.args[1].name
        values = f"setup.running({over!r})" if symbols.is_level(over) else axis.values
        return SumOver(term, Local(f"{axis.name} in {values}"))

    expr = summed(symbols.state_tests(expr))
    names = {STEP: "setup.step"}
    names |= {named: symbols.parameter(named.name) for named in expr.atoms(Named)}
    names |= {index: _axis_name(ctx, index) for index in expr.atoms(Own, Place, Other)}
    return expr.xreplace({old: Local(new) for old, new in names.items()})
