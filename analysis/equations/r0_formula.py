"""R0 as a formula, where the next-generation matrix is small enough to have one."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import sympy as sp

from modelc.analysis.equations.disease_free import infections
from modelc.analysis.equations.evaluation import Array, SymbolicEvaluator
from modelc.analysis.equations.ode_numeric import NumericOde
from modelc.analysis.equations.reproduction import NextGeneration, perturbation
from modelc.compiler.ir.symbols import Expr

SECONDS = 5.0
_MOST_KINDS, _MOST_CELLS, _MOST_OPERATIONS = 4, 400, 40


@dataclass(frozen=True)
class ClosedForm:
    r0: Expr | None  # None where only the matrix has a formula
    matrix: list[list[Expr]]
    cells: dict[Expr, int]  # the symbol of each disease-free count


class _OutOfTime(BaseException):
    """Not an Exception, which sympy might catch."""


@contextmanager
def _within(seconds: float) -> Iterator[None]:
    """Unlike an alarm, this works in any thread and on any system."""
    deadline, before = time.thread_time() + seconds, sys.gettrace()
    calls = 0

    def watch(*_event: object) -> None:
        nonlocal calls
        calls += 1
        if calls % 1000 == 0 and time.thread_time() > deadline:
            raise _OutOfTime

    sys.settrace(watch)
    try:
        yield
    finally:
        sys.settrace(before)


def closed_form(
    ode: NumericOde, x: Array, infected: Array, found: NextGeneration
) -> ClosedForm | None:
    """None unless sympy finds a short one in time, which gives `found`'s values."""
    if not 0 < len(found.kinds) <= _MOST_KINDS or len(x) > _MOST_CELLS or len(ode.cells) > 1:
        return None
    cells = {sp.Dummy(f"x{cell:04}", positive=True): int(cell) for cell in np.flatnonzero(x)}
    values, counts = ode.values(x), {symbol: x[cell] for symbol, cell in cells.items()}

    def agrees(expr: Expr, number: float) -> bool:
        unresolved = expr.has(sp.nan, sp.zoo, sp.Subs, sp.Derivative)
        if unresolved or sp.count_ops(expr) > _MOST_OPERATIONS:
            return False
        return bool(np.allclose(values(expr.xreplace(counts)), number, rtol=1e-5, atol=1e-9))

    try:
        with _within(SECONDS):
            matrix = _matrix(ode, x, infected, found, cells)
            r0 = _spectral_radius(matrix)
            r0 = r0 if r0 is not None and agrees(r0, found.r0) else None
            if r0 is None and not all(map(agrees, matrix, found.matrix.ravel())):
                return None
    except (_OutOfTime, ValueError, TypeError):  # sympy's errors for a matrix that it cannot invert
        return None
    return ClosedForm(r0, matrix.tolist(), cells)


def _matrix(
    ode: NumericOde, x: Array, infected: Array, found: NextGeneration, cells: dict[Expr, int]
) -> Expr:
    kinds, visited = found.kinds.tolist(), found.visited.tolist()
    cases = [sp.Dummy() for _ in visited]
    state = np.full(len(x), sp.S.Zero, object)
    state[list(cells.values())], state[visited] = list(cells), cases
    numbers = ode.values(x + perturbation(ode, x) * (infected & ode.living))
    flows = ode.flows(
        SymbolicEvaluator(numbers.model, numbers.machines, ode.counts(state), numbers=numbers)
    )
    none = dict.fromkeys(cases, sp.S.Zero)
    f, v = sp.zeros(len(kinds), len(visited)), sp.zeros(len(visited))
    for source, target, rate, born, new in zip(*flows, infections(flows, infected), strict=True):
        if new and target in kinds:
            flux = rate * (state[source] if source >= 0 else 1)
            f[kinds.index(target), :] += sp.Matrix([[flux.diff(c).xreplace(none) for c in cases]])
        elif not born and source in visited:
            column, rate = visited.index(source), sp.S(rate).xreplace(none)
            v[column, column] += rate
            if target in visited:
                v[visited.index(target), column] -= rate
    entered = sp.Matrix([[int(cell == kind) for kind in kinds] for cell in visited])
    v = v.applyfunc(sp.expand_mul)
    stays = v.lower_triangular_solve(entered) if v.is_lower else v.LUsolve(entered)
    return (f * stays).applyfunc(_tidy)


def _tidy(expr: Expr) -> Expr:
    return min(sp.factor(expr), sp.factor_terms(expr), key=sp.count_ops)


def _spectral_radius(matrix: Expr) -> Expr | None:
    pairs = list(combinations(range(matrix.rows), 2))
    minors = (
        matrix[a, c] * matrix[b, d] - matrix[a, d] * matrix[b, c]
        for a, b in pairs
        for c, d in pairs
    )
    if all(sp.cancel(minor) == 0 for minor in minors):  # rank one
        return _tidy(matrix.trace())
    if matrix.rows > 2:
        return None
    a, b, c, d = matrix
    if a == 0 and d == 0:
        return sp.sqrt(_tidy(b * c), evaluate=False)
    return (a + d + sp.sqrt(_tidy(a - d) ** 2 + 4 * _tidy(b * c))) / 2
