"""A generated ODE as scipy sees it: a right-hand side, a Jacobian, and the stiff solver."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from modelc.runtimes.base import faults
from modelc.runtimes.base.program import Floats
from modelc.runtimes.jit.bundle import Bundle

Slope = Callable[[Bundle, float, int], None]


def _slope(function: Slope, workspace: Bundle, time: float, values: ArrayLike) -> Floats:
    """`values` may leave out the crossings, which come last and which no rate reads."""
    values = np.asarray(values, np.float64)
    workspace.solver.trial[: len(values)] = values
    function(workspace, float(time), 1)
    slopes: Floats = workspace.solver.slopes[1, : len(values)].copy()
    return slopes


def _jacobian(tangent: Slope, workspace: Bundle, time: float, values: ArrayLike) -> Floats:
    size, direction = np.size(values), workspace.solver.direction
    matrix = np.empty((size, size))
    for column in range(size):
        direction[column] = 1.0
        matrix[:, column] = _slope(tangent, workspace, time, values)
        direction[column] = 0.0
    return matrix


def by_differences(derivative: Slope) -> Slope:
    """A tangent of second order that looks only forwards, since counts stop at 0."""

    def tangent(workspace: Bundle, time: float, stage: int) -> None:
        solver = workspace.solver
        start = solver.trial.copy()
        own = abs(start @ solver.direction)
        nudge = 1e-5 * (max(own, 1e-3 * np.abs(start[: solver.state.population]).max()) or 1.0)
        slope = np.zeros_like(start)
        for steps, weight in ((2, -0.5), (1, 2.0), (0, -1.5)):
            solver.trial[:] = start + steps * nudge * solver.direction
            derivative(workspace, time, stage)
            slope += weight * solver.slopes[stage]
        solver.slopes[stage] = slope / nudge

    return tangent


class System:
    """The equations for one set of parameter values, without the spec's events and `stop`."""

    def __init__(self, workspace: Bundle, derivative: Slope, tangent: Slope) -> None:
        self._workspace, self._derivative, self._tangent = workspace, derivative, tangent
        self.initial: Floats = workspace.solver.trial[: workspace.solver.state.population].copy()

    def _at(self, time: float, values: ArrayLike) -> Bundle:
        if np.shape(values) != self.initial.shape:
            raise ValueError(f"expected {len(self.initial)} counts, not shape {np.shape(values)}")
        self._workspace.now.moment = time
        return self._workspace

    def rhs(self, time: float, values: ArrayLike) -> Floats:
        return _slope(self._derivative, self._at(time, values), time, values)

    def jacobian(self, time: float, values: ArrayLike) -> Floats:
        return _jacobian(self._tangent, self._at(time, values), time, values)


class Radau:
    """scipy's implicit fifth-order method, stepped by a generated module's own loop."""

    def __init__(self, workspace: Bundle, derivative: Slope, tangent: Slope) -> None:
        self._workspace, self._derivative, self._tangent = workspace, derivative, tangent
        self._solver: Any = None

    @np.errstate(all="ignore")
    def restart(self, time: float, limit: float, longest: float) -> None:
        from scipy import integrate

        workspace, state = self._workspace, self._workspace.solver.state
        self._start = workspace.solver.trial.copy()
        self._dense: Callable[[float], Floats] = lambda _: self._start
        self._solver = integrate.Radau(
            lambda time, values: _slope(self._derivative, workspace, time, values),
            time,
            self._start,
            limit,
            max_step=longest,
            rtol=max(state.rtol, 3e-14),
            atol=state.atol,
            jac=lambda time, values: np.nan_to_num(
                _jacobian(self._tangent, workspace, time, values)
            ),
        )

    def step(self) -> None:
        solver, workspace, now = self._solver, self._workspace, self._workspace.now
        state = workspace.solver.state
        state.start = solver.t
        with np.errstate(all="ignore"):
            solver.step()
        state.end = solver.t
        if solver.status == "failed":
            now.fault_time = solver.t
            if not now.fault:
                now.fault, now.fault_site = faults.STALLED, faults.NOWHERE
            return
        # Only a fault on the path that was kept is the model's.
        now.fault = 0
        _slope(self._derivative, workspace, solver.t, solver.y)
        self._dense = solver.dense_output()

    def interpolate(self, time: float) -> None:
        self._workspace.solver.trial[:] = self._dense(time)
