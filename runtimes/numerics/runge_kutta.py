"""Explicit Runge-Kutta steps: Tsitouras 5(4) with step control, and the classic fourth order.

Generated code evaluates the derivative; this does the arithmetic between. In both tableaus the
last stage is the derivative at the end of the step, which the next step starts from.
"""

from typing import NamedTuple

import numpy as np

from modelc.runtimes.base import limits
from modelc.runtimes.jit.bundle import Bundle, record
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.jit.intrinsics import multiply_add
from modelc.runtimes.numerics.maths import rough_exp2, rough_log2
from modelc.runtimes.numerics.operators import greatest


class Tableau(NamedTuple):
    weights: list[list[float]]  # of the earlier stages, for each stage
    error: list[float]
    dense: list[list[float]]  # for each stage, the coefficients of θ, θ², θ³ and θ⁴

    @property
    def fixed_step(self) -> bool:
        """With no estimate of its error, it cannot choose its steps."""
        return not any(self.error)


# Ch. Tsitouras, Computers & Mathematics with Applications 62 (2011) 770-775.
# fmt: off
TSIT5 = Tableau(
    weights=[
        [],
        [0.161],
        [-0.008480655492356989, 0.335480655492357],
        [2.8971530571054935, -6.359448489975075, 4.3622954328695815],
        [5.325864828439257, -11.748883564062828, 7.4955393428898365, -0.09249506636175525],
        [5.86145544294642, -12.92096931784711, 8.159367898576159, -0.071584973281401,
         -0.028269050394068383],
        [0.09646076681806523, 0.01, 0.4798896504144996, 1.379008574103742, -3.290069515436081,
         2.324710524099774],
    ],
    error=[-0.00178001105222577714, -0.0008164344596567469, 0.007880878010261995,
           -0.1447110071732629, 0.5823571654525552, -0.45808210592918697, 1 / 66],
    dense=[
        [1.0, -2.763706197274826, 2.9132554618219126, -1.0530884977290216],
        [0.0, 0.1317, -0.2234, 0.1017],
        [0.0, 3.9302962368947516, -5.941033872131505, 2.490627285651253],
        [0.0, -12.411077166933676, 30.33818863028232, -16.548102889244902],
        [0.0, 37.50931341651104, -88.1789048947664, 47.37952196281928],
        [0.0, -27.896526289197286, 65.09189467479366, -34.87065786149661],
        [0.0, 1.5, -4.0, 2.5],
    ],
)
# Its interpolant is the cubic that matches the values and slopes at both ends.
RK4 = Tableau(
    weights=[[], [1 / 2], [0, 1 / 2], [0, 0, 1], [1 / 6, 1 / 3, 1 / 3, 1 / 6]],
    error=[0, 0, 0, 0, 0],
    dense=[[1, -3 / 2, 2 / 3, 0], [0, 1, -2 / 3, 0], [0, 1, -2 / 3, 0], [0, 1 / 2, -1 / 3, 0],
           [0, -1, 1, 0]],
)
# fmt: on

_STATE = np.dtype(
    [
        *((name, "f8") for name in ("start", "end", "wanted", "error", "rtol", "atol")),
        *((name, "i8") for name in ("steps", "most_steps", "population")),
    ]
)


def new_solver(
    tableau: Tableau, population: int, tallies: int, rtol: float, atol: float, settled: bool
) -> Bundle:
    """The vector that is solved for holds the counts, then the crossings so far.

    Its size is `settled` if every run of the module has the same.
    """
    size, stages = population + tallies, len(tableau.weights)
    weights = np.array([row + [0.0] * (stages - len(row)) for row in tableau.weights])
    state = record(_STATE)
    state.rtol, state.atol, state.population = rtol, atol, population
    state.most_steps = limits.SOLVER_STEPS.most
    by_stage = ("weights", "error", "dense", "blend")
    return Bundle(
        (*by_stage, "trial", "slopes") if settled else by_stage,
        state=state,
        origin=np.zeros(size),
        reached=np.zeros(size),
        trial=np.zeros(size),  # what generated code reads
        direction=np.zeros(size),
        slopes=np.zeros((stages, size)),
        weights=weights,
        nodes=weights.sum(axis=1),
        error=np.array(tableau.error, np.float64),
        dense=np.array(tableau.dense, np.float64),
        blend=np.zeros(stages),
    )


@helper
def restart(solver: Bundle, time: float) -> None:
    """Go on from `trial`, as after an event."""
    solver.state.start = solver.state.end = time
    for index in range(len(solver.trial)):
        solver.origin[index] = solver.reached[index] = solver.trial[index]


@inlined
def choose_step_end(solver: Bundle, limit: float) -> None:
    """Choose where the step ends: as far as the error allows, and no sliver short of the limit."""
    state = solver.state
    state.end = limit if state.start + 1.01 * state.wanted >= limit else state.start + state.wanted


@inlined
def try_stage(solver: Bundle, stage: int) -> float:
    """Set `trial` to the values of a stage, and return its time."""
    span = solver.state.end - solver.state.start
    weights, slopes, last = solver.weights[stage], solver.slopes, stage - 1
    for index in range(len(solver.trial)):
        slope = 0.0
        for earlier in range(last):
            slope = multiply_add(weights[earlier], slopes[earlier, index], slope)
        # Each stage waits for the last one's slope, so that comes in by a single operation.
        known = multiply_add(span, slope, solver.origin[index])
        solver.trial[index] = multiply_add(span * weights[last], slopes[last, index], known)
    return float(solver.state.start + span * solver.nodes[stage])


@inlined
def accepted(solver: Bundle, faulty: bool) -> bool:
    """Judge the step that was tried, and size the next with a proportional-integral rule."""
    state = solver.state
    span = state.end - state.start
    error = 0.0
    for index in range(len(solver.trial)):
        slope = 0.0
        for stage in range(len(solver.error)):
            slope = multiply_add(solver.error[stage], solver.slopes[stage, index], slope)
        size = max(abs(solver.origin[index]), abs(solver.trial[index]))
        error = greatest(error, abs(slope) * (span / (state.atol + state.rtol * size)))
    state.steps += 1
    if faulty or not error <= 1.0:
        state.wanted = span * (max(0.2, 0.9 * error**-0.2) if error > 1.0 else 0.2)
        return False
    digits = rough_log2(max(error, 1e-10))
    growth = min(10.0, 0.9 * rough_exp2(0.08 * state.error - 0.14 * digits))
    # A step that a breakpoint cut short says little about how long the next may be.
    state.wanted = max(span * growth, state.wanted if span < 0.99 * state.wanted else 0.0)
    state.error = max(digits, -13.0)
    return True


@inlined
def stalled(solver: Bundle) -> bool:
    state = solver.state
    return bool(state.wanted < 1e-14 * abs(state.start) + 1e-30 or state.steps > state.most_steps)


@inlined
def keep_step(solver: Bundle) -> float:
    """Take `trial` as the end of the step. Returns the lowest count, if it is really negative."""
    lowest = total = 0.0
    for index in range(len(solver.trial)):
        solver.reached[index] = solver.trial[index]
    for index in range(solver.state.population):
        lowest = min(lowest, solver.trial[index])
        total += abs(solver.origin[index])
    return lowest if lowest < -1e-4 * total else 0.0


@helper
def start_next_step(solver: Bundle) -> None:
    """Start the next step where the last one ended."""
    solver.state.start = solver.state.end
    for index in range(len(solver.trial)):
        solver.origin[index] = solver.reached[index]
        solver.slopes[0, index] = solver.slopes[len(solver.slopes) - 1, index]


@helper
def interpolate(solver: Bundle, time: float) -> None:
    """Set `trial` to the values at a time within the last step."""
    state = solver.state
    if time >= state.end:
        for index in range(len(solver.trial)):
            solver.trial[index] = solver.reached[index]
        return
    span = state.end - state.start
    x = (time - state.start) / span
    for stage in range(len(solver.blend)):
        c = solver.dense[stage]
        solver.blend[stage] = span * x * (c[0] + x * (c[1] + x * (c[2] + x * c[3])))
    for index in range(len(solver.trial)):
        change = 0.0
        for stage in range(len(solver.blend)):
            change = multiply_add(solver.blend[stage], solver.slopes[stage, index], change)
        solver.trial[index] = solver.origin[index] + change
