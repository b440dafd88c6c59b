"""Quantised-state integrators of orders 1 to 3 (Kofman and Junco 2001; Kofman 2002, 2006).

Each count is a polynomial `x` in time, and the rates read a polynomial `q` of one degree less. A
*step* sets one count's `q` back on its `x`, and comes when the two have drifted a quantum apart.
Generated code gives the derivatives of the rates along `q`; this does the arithmetic between.
"""

import math

import numpy as np

from modelc.runtimes.base import limits
from modelc.runtimes.jit.bundle import Bundle, record
from modelc.runtimes.jit.decorators import helper, inlined

_STATE = np.dtype(
    [
        *((name, "f8") for name in ("start", "end", "quantum", "patience")),
        *((name, "i8") for name in ("steps", "most_steps", "population", "order")),
    ]
)


def new_quantised(
    order: int, population: int, tallies: int, quantum: float, scale: float
) -> Bundle:
    """`scale` is the size of the population, beside which the quantum is small."""
    size, state = population + tallies, record(_STATE)
    state.order, state.population, state.quantum = order, population, quantum
    state.most_steps = limits.QSS_STEPS.most
    # Time has a quantum too, in steps, for rates that vary with it.
    state.patience = min(1.0, 10.0 * (quantum / scale) ** (1 / order))
    return Bundle(
        state=state,
        x=np.zeros((size, 4)),  # the coefficients, about `state.start`
        q=np.zeros((size, 4)),
        due=np.zeros(size),
        trial=np.zeros(size),  # what generated code reads, with its two derivatives
        direction=np.zeros(size),
        second=np.zeros(size),
        slopes=np.zeros((3, size)),
    )


@helper
def start_quantised(solver: Bundle, time: float) -> None:
    """Go on from `trial`, with a step of every count."""
    solver.state.start = solver.state.end = time
    for index in range(len(solver.trial)):
        solver.x[index, 0], solver.due[index] = solver.trial[index], time
    quantise(solver, 0)


@helper
def quantise(solver: Bundle, degree: int) -> None:
    """Take in the newest derivative, and pass it on to the `q` of the counts that are due."""
    state, x, q = solver.state, solver.x, solver.q
    for index in range(len(solver.trial)):
        if degree:
            x[index, degree] = solver.slopes[degree - 1, index] / (degree if degree < 3 else 6)
        if degree < state.order and solver.due[index] <= state.start:
            q[index, degree] = x[index, degree]
            state.steps += degree == 0 and index < state.population
        solver.trial[index], solver.direction[index] = q[index, 0], q[index, 1]
        solver.second[index] = 2.0 * q[index, 2]


@helper
def plan_step(solver: Bundle, limit: float) -> bool:
    """End this piece at the first step that falls due. Returns whether more are allowed."""
    state, x, q = solver.state, solver.x, solver.q
    reach = limit - state.start
    state.end = limit
    for index in range(state.population):
        gap = x[index, 0] - q[index, 0], x[index, 1] - q[index, 1], x[index, 2] - q[index, 2]
        wait = _first_exit(gap[0], gap[1], gap[2], x[index, 3], state.quantum, reach)
        solver.due[index] = state.start + wait
        state.end, reach = min(state.end, solver.due[index]), min(reach, wait)
    return bool(state.steps <= state.most_steps)


@helper
def look_ahead(solver: Bundle) -> None:
    """Set `trial` to what the rates would read at the end of the piece."""
    span = solver.state.end - solver.state.start
    for index in range(len(solver.trial)):
        c = solver.q[index]
        solver.trial[index] = _cubic(c[0], c[1], c[2], c[3], span)


@helper
def halve_if_bent(solver: Bundle) -> bool:
    """Halve the piece if `slopes`, taken at its end, are not those that it foresaw.

    A count that follows its `q` exactly takes no step, and so would run past a jump in its rate.
    """
    state = solver.state
    span = state.end - state.start
    for index in range(len(solver.trial)):
        c = solver.x[index]
        foreseen = c[1] + span * (2.0 * c[2] + 3.0 * span * c[3])
        missed = abs(solver.slopes[0, index] - foreseen) * span
        if missed > 4.0 * state.quantum and span > 1e-12 * state.end:
            state.end = state.start + span / 2.0
            return True
    return False


@inlined
def _cubic(c0: float, c1: float, c2: float, c3: float, t: float) -> float:
    return c0 + t * (c1 + t * (c2 + t * c3))


@helper
def _first_exit(c0: float, c1: float, c2: float, c3: float, bound: float, reach: float) -> float:
    """When a cubic first gets as far as the bound from 0, or infinity if not within reach."""
    if abs(c0) >= bound:
        return 0.0
    if abs(c0) + _cubic(0.0, abs(c1), abs(c2), abs(c3), reach) < bound:
        return math.inf
    if c2 == 0.0 and c3 == 0.0:
        return (math.copysign(bound, c1) - c0) / c1
    # Between its turning points the cubic is monotone, so an exit there shows at the end.
    root = math.sqrt(max(c2 * c2 - 3.0 * c3 * c1, 0.0))
    half = -(c2 + math.copysign(root, c2))
    one, other = c1 / half, half / (3.0 * c3)
    early = 0.0
    for late in (min(one, other), max(one, other), reach):
        if early < late <= reach:
            if abs(_cubic(c0, c1, c2, c3, late)) >= bound:
                while late - early > 1e-6 * late:
                    middle = (early + late) / 2.0
                    outside = abs(_cubic(c0, c1, c2, c3, middle)) >= bound
                    early, late = (early, middle) if outside else (middle, late)
                return late
            early = late
    return math.inf


@helper
def advance_quantised(solver: Bundle) -> None:
    """Move the polynomials' origin to the end of the piece."""
    state = solver.state
    span, state.start = state.end - state.start, state.end
    for index in range(len(solver.trial)):
        for c in (solver.x[index], solver.q[index]):
            c[0] = _cubic(c[0], c[1], c[2], c[3], span)
            c[1] += span * (2.0 * c[2] + 3.0 * span * c[3])
            c[2] += 3.0 * span * c[3]
    quantise(solver, 0)


@helper
def read_quantised(solver: Bundle, time: float) -> None:
    """Set `trial` to the counts at a time within the piece."""
    span = time - solver.state.start
    for index in range(len(solver.trial)):
        c = solver.x[index]
        solver.trial[index] = _cubic(c[0], c[1], c[2], c[3], span)
