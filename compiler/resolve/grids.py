"""Parameters with `by` and `values`: a grid of formulas over states, times or the calendar."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import sympy as sp

from modelc.compiler.ir import model
from modelc.compiler.ir.symbols import TIME, Expr, If, In, Less
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.names import States
from modelc.compiler.resolve.common.readers import OPTIONS, pick
from modelc.compiler.resolve.common.units import require
from modelc.compiler.resolve.common.values import DURATION, PENDING, UNKNOWN
from modelc.compiler.resolve.expressions import clock
from modelc.compiler.resolve.expressions.build import build
from modelc.compiler.resolve.tables import coverage
from modelc.compiler.resolve.tables.values import read_data
from modelc.runtimes.base import limits
from modelc.spec.diagnostics import Position, SpecError, mistake, suggest, too_large
from modelc.spec.language import schema
from modelc.spec.language.fields import Cells
from modelc.spec.language.parser import parse
from modelc.spec.language.syntax import Broken, Formula, Number
from modelc.spec.text.document import Text

# A formula, or pairs of a key and an inner grid. A key is a state's index, or a starting time.
Grid: TypeAlias = Formula | tuple[tuple[Expr, "Grid"], ...]

CLOCKS = ("time", "hour", *clock.CYCLES)


def check_keys(context: Context, name: str, given: schema.Parameter) -> None:
    ways = [key for key in ("value", "values", "file") if getattr(given, key) is not None]
    if len(ways) != 1 or (ways == ["value"]) == bool(given.by):
        hint = "give a `value`, or `by` with `values`, or `by` with a `file`"
        message = f"`{name}` has {'keys that do not go together' if ways else 'no value'}"
        raise SpecError(()) if given.flawed else mistake("E206", message, given.position, hint)
    machines, levels = context.names.machines, context.places.levels
    clocks = ("time",) if given.file is not None else CLOCKS
    size = 1
    for axis in given.by:
        if axis not in machines and axis not in clocks and axis not in levels:
            hint = suggest(axis, [*machines, *levels, *clocks], "choices for `by` here")
            raise context.names.unknown("machine", axis, axis.at, hint)
        if given.by.count(axis) > (2 if axis in machines or axis in levels else 1):
            raise mistake("E206", f"`{axis}` comes too often in `by`", axis.at, "remove one")
        size *= len(machines[axis].names) if axis in machines else 1
    if size > (most := limits.ENTRIES.most):
        raise too_large(f"`{name}` has more than {most:,} entries", given.position, limits.ENTRIES)
    if not size:
        raise SpecError(())
    for key in ("column", *OPTIONS):
        word = getattr(given, key)
        needs = "`by: time`" if key == "interpolate" else "a `file`"
        if word and not ("time" in given.by if key == "interpolate" else given.file is not None):
            raise mistake("E206", f"`{key}` needs {needs}", given.key_at(key), "remove it")
        if key in OPTIONS:
            pick(word, key)


def read_grid(
    context: Context,
    parameter: model.Parameter,
    given: schema.Parameter,
    overrides: Mapping[str, Formula],
) -> tuple[tuple[Text, ...], Grid]:
    """Returns a parameter's axes and its grid. An override of the whole fills every entry."""
    machines, axes = context.names.machines, given.by
    cells: Cells | None = given.value or given.values
    if parameter.name in overrides:
        cells, axes = overrides[parameter.name], tuple(axis for axis in axes if axis in machines)
    elif given.file is not None:
        table = read_data(context, parameter, given).table
        cells = _cells(context.tables.pop(str(table)), given.file.at)
    assert cells is not None
    at = given.position

    def read(cells: Cells, axes: Sequence[Text], path: str) -> Grid:
        if not axes:
            if isinstance(cells, Formula):
                return overrides.get(path, cells)
            hint = "`values` nests once for each name in `by`"
            raise mistake("E312", f"`{path}` must be one value", at, hint)
        states = machines.get(axes[0])
        if states is None:
            starts = schedule(context, cells, axes[0], path, given)
            return tuple((start, read(part, axes[1:], path)) for start, part in starts)
        return tuple(
            (index, read(part, axes[1:], f"{path}.{states.names[index]}"))
            for index, part in enumerate(_by_state(context, cells, states, path, at))
        )

    return axes, read(cells, axes, parameter.name)


def _cells(array: np.ndarray, at: Position) -> Cells:
    if array.ndim:
        return tuple(_cells(part, at) for part in array)
    return _number(Fraction(repr(float(array))), at)


def _number(value: Fraction, at: Position) -> Formula:
    return Formula(Number(value, at), str(value))


def _by_state(
    context: Context, cells: Cells, states: States, path: str, at: Position
) -> list[Cells]:
    every, zero = range(len(states.names)), _number(Fraction(0), at)
    if isinstance(cells, Formula):
        return [cells for _ in every]
    if isinstance(cells, tuple):
        if len(cells) not in (len(every), len(states.living)):
            message = f"`{path}` has {len(cells)} values for {len(states.living)} states"
            hint = suggest("", states.names, f"states of `{states.machine}`")
            raise mistake("E312", message, at, hint)
        listed = every if len(cells) == len(every) else states.living
        return [cells[listed.index(index)] if index in listed else zero for index in every]
    found: dict[int, Cells] = {}
    rest: Cells | None = None
    for key, part in cells.items():
        if key == "rest" and key not in states.names:
            rest = part
            continue
        with context.report.catching():
            found[context.names.index(states, key, key.at)] = part
            continue
        rest = Formula(Broken(key.at), "")  # the misspelt state is not missing as well
    missing = [f"`{states.names[index]}`" for index in states.living if index not in found]
    if missing and rest is None:
        message = f"`{path}` has no value for {', '.join(missing)}"
        at = next(iter(cells)).at if cells else at
        raise mistake("E312", message, at, "give each state one, or add `rest: …`")
    return [found.get(index, zero if rest is None else rest) for index in every]


def schedule(
    context: Context, cells: Cells, axis: Text, path: str, given: schema.Parameter
) -> list[tuple[Expr, Cells]]:
    """The values along a time or calendar axis, sorted, each with the time at which it starts."""
    if isinstance(cells, Formula):
        return [(sp.S.Zero, cells)]
    at = given.position
    if isinstance(cells, tuple):
        size = 24 if axis == "hour" else len(clock.CYCLES.get(axis, ()))
        if len(cells) != size or not size:
            hint = f"write `{{{axis}: value, …}}`" + f", or list all {size}" * bool(size)
            raise mistake("E312", f"`{path}` does not say when its values hold", at, hint)
        first = 0 if axis == "hour" else 1
        cells = {Text(str(n), at): part for n, part in enumerate(cells, first)}
    starts: dict[Expr, Cells] = {}
    for key, part in cells.items():
        start = _time(context, key) if axis == "time" else _in_cycle(key, axis)
        if start in starts:
            raise mistake("E312", f"`{path}` has two values from `{key}`", key.at, "keep one")
        starts[start] = part
    if not starts:
        raise mistake("E312", f"`{path}` has no values", at, "give at least one")
    entries = sorted(starts.items(), key=lambda pair: pair[0])
    times, texts = [float(start) for start, _ in entries], [_text(part) for _, part in entries]
    coverage.list_entries(
        context, path, given, str(axis), times, [a != b for a, b in pairwise(texts)]
    )
    if axis == "time":
        coverage.check_series(context, path, given, np.array(times))
    return entries


def _text(cells: Cells) -> object:
    """The cells with no positions, to compare them."""
    if isinstance(cells, Formula):
        return cells.text
    if isinstance(cells, tuple):
        return [*map(_text, cells)]
    return {key: _text(part) for key, part in cells.items()}


def _time(context: Context, key: Text) -> Expr:
    value = build(context, parse(key), Scope("a time in `values`", Reads.CONSTANTS))
    require(value, DURATION, "a time in `values`", key.at)
    if value.expr.has(UNKNOWN.expr):
        raise SpecError(())
    if not value.expr.is_Rational:
        hint = "for a time that is a parameter, write `a if time < t else b`"
        raise mistake("E312", f"`{key}` is not a number, a span or a date", key.at, hint)
    return value.expr


def _in_cycle(key: Text, axis: Text) -> Expr:
    if axis == "hour":
        match = re.fullmatch(r"([01]?\d|2[0-3])(?::([0-5]\d))?", key)
        if match is None:
            hint = "write an hour from 0 to 23, or a time like 8:30"
            raise mistake("E312", f"`{key}` is not a time of day", key.at, hint)
        return int(match[1]) + sp.Rational(int(match[2] or 0), 60)
    names = clock.CYCLES[axis]
    word = "autumn" if key.lower() == "fall" else key.lower()
    for number, name in enumerate(names, 1):
        if word in (name, name[:3], str(number), f"{number:02}"):
            return sp.Integer(number)
    raise mistake("E312", f"`{key}` is not a {axis}", key.at, suggest(key, names, f"{axis}s"))


def formulas(nested: object) -> Iterator[Formula]:
    """Every formula in a `Grid`, or in the `values` that it was read from."""
    if isinstance(nested, Formula):
        yield nested
    elif isinstance(nested, dict | tuple):
        for part in nested.values() if isinstance(nested, dict) else nested:
            yield from formulas(part)


def choose(
    context: Context,
    grid: Grid,
    given: schema.Parameter,
    axes: Sequence[Text],
    indices: Sequence[Expr],
    leaf: Callable[[Formula], Expr],
) -> Expr:
    """An expression that selects the grid's entry. `indices` has a state for each machine axis."""
    if isinstance(grid, Formula):
        return leaf(grid)
    axis, by_state = axes[0], axes[0] in context.names.machines
    later = indices[1:] if by_state else indices
    keys = [key for key, _ in grid]
    parts = [choose(context, part, given, axes[1:], later, leaf) for _, part in grid]
    if by_state:
        return PENDING.expr if indices[0] == PENDING.expr else _of_state(indices[0], keys, parts)
    if axis == "time" and given.interpolate == "linear":
        lines = [
            a + (b - a) * (TIME - start) / (end - start)
            for a, b, start, end in zip(parts, parts[1:], keys, keys[1:], strict=False)
        ]
        return _piecewise(TIME, keys, [parts[0], *lines, parts[-1]])
    if axis == "time":
        return _piecewise(TIME, keys[1:], parts)
    context.cycles.setdefault(str(axis), axis.at)
    if all(key.is_Integer for key in keys):
        now = clock.field(axis, context.time, axis.at)
    else:
        now, keys = clock.field("minute", context.time, axis.at), [key * 60 for key in keys]
    if keys[0] == (0 if axis == "hour" else 1):
        return _piecewise(now, keys[1:], parts)
    return _piecewise(now, keys, [parts[-1], *parts])  # the last value wraps round


def _of_state(state: Expr, indices: Sequence[int], parts: Sequence[Expr]) -> Expr:
    if len(set(parts)) == 1:
        return parts[0]
    half = len(parts) // 2  # halving keeps the nesting shallow
    return If(
        In(state, *indices[:half]),
        _of_state(state, indices[:half], parts[:half]),
        _of_state(state, indices[half:], parts[half:]),
    )


def _piecewise(now: Expr, breaks: Sequence[Expr], parts: Sequence[Expr]) -> Expr:
    """`parts[0]` before the first break, and each other part from its break on."""
    if not breaks:
        return parts[0]
    half = len(breaks) // 2
    return If(
        Less(now, breaks[half]),
        _piecewise(now, breaks[:half], parts[: half + 1]),
        _piecewise(now, breaks[half + 1 :], parts[half + 1 :]),
    )
