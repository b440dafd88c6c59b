"""What a module says of itself: the arguments of its `Blueprint` and of its `Program`."""

from collections.abc import Sequence
from typing import Any

from modelc.compiler.ir.model import Model
from modelc.compiler.ir.symbols import Expr, Measured, Named
from modelc.compiler.lower.context import LoweringContext
from modelc.compiler.lower.plan import SetUp
from modelc.compiler.lower.set_up import drawn_parameters, is_settable, settable
from modelc.runtimes.base.program import Note, Site
from modelc.spec.diagnostics import Diagnostic


def describe_set_up(
    ctx: LoweringContext,
    set_up: SetUp,
    approximations: Sequence[Diagnostic],
    measures: Sequence[str],
) -> dict[str, Any]:
    """Ask last, when lowering has met every site. `measures` are those that the kernel keeps."""
    model, method, symbols = ctx.model, ctx.method, ctx.symbols
    time, drawn = model.time, bool(drawn_parameters(ctx))
    every = None if time.every is None else float(time.every)
    return {
        "unit": time.unit,
        "spans": (float(time.step), float(time.duration), every),
        "machines": _states(model),
        "removed": tuple(
            (m, s)
            for m, machine in enumerate(model.machines)
            for s, state in enumerate(machine.states)
            if state.remove
        ),
        "summaries": len(model.summaries),
        "sites": list(ctx.sites),
        "reads": {
            site: found for site, exprs in ctx.site_reads.items() if (found := _reads(ctx, exprs))
        },
        "notes": [_note(each) for each in approximations],
        "stepped": method.stepped,
        "one_by_one": method.one_by_one,
        "random_parameters": drawn,
        "only_in_p": () if drawn else set_up.only_in_p,
        "tallies": len(ctx.tallies),
        "kinds_of_contact": len(model.nearby),
        "sums": [
            (
                symbols.measure(each.name),
                each.over,
                len(model.machine(each.by).states) if each.by else 0,
            )
            for each in map(model.measures.__getitem__, measures)
            if each.over
        ],
        "rows_level": model.rows_level,
    }


def describe_program(ctx: LoweringContext, lanes: int) -> dict[str, Any]:
    model, method, symbols, time = ctx.model, ctx.method, ctx.symbols, ctx.model.time
    computed = (
        each for each in model.parameters.values() if not (is_settable(ctx, each) or each.hidden)
    )
    return {
        "name": model.name,
        "paradigm": method.name,
        "unit": time.unit,
        "unit_seconds": float(time.seconds),
        "start": time.start.isoformat() if time.start else None,
        "deterministic": not method.random and not drawn_parameters(ctx),
        "lanes": lanes,
        "states": _states(model),
        "summaries": tuple(each.name for each in model.summaries),
        "settable": settable(ctx),
        "computed": (*(each.name for each in computed), *model.inlined),
        "by_place": tuple(
            each.name
            for each in model.parameters.values()
            if is_settable(ctx, each) and any(map(symbols.is_level, each.by))
        ),
        "scenarios": {name: dict(values) for name, values in model.scenarios.items()},
        **({"ignored": model.ignored} if model.ignored else {}),
    }


def _states(model: Model) -> dict[str, tuple[str, ...]]:
    return {each.name: tuple(state.name for state in each.states) for each in model.machines}


def _reads(ctx: LoweringContext, exprs: list[Expr]) -> tuple[str | tuple[str, str], ...]:
    found: list[str | tuple[str, str]] = []
    for symbol in ctx.named_in(exprs):
        if isinstance(symbol, Measured) and not ctx.model.measures[symbol.name].over:
            found.append((symbol.name, ctx.symbols.measure(symbol.name)))
        elif isinstance(symbol, Named):
            changing = symbol.name in ctx.reader.changing
            found.append((symbol.name, ctx.symbols.kept[symbol.name]) if changing else symbol.name)
    return tuple(found)


def _note(diagnostic: Diagnostic) -> Note:
    at = diagnostic.at
    site = Site("", at.file, at.line, at.column) if at else None
    return Note(diagnostic.code, diagnostic.severity, diagnostic.message, site, diagnostic.hint)
