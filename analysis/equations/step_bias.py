"""How far steps take a model's mean course from its course in continuous time."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import sympy as sp

from modelc.analysis.equations.evaluation import Array, refusal
from modelc.analysis.equations.ode_numeric import NOBODY, NumericOde
from modelc.analysis.equations.ode_system import continuous_part, system_of
from modelc.analysis.equations.rate_sizes import RateSize, rate_sizes
from modelc.compiler.ir.model import Model, Movement
from modelc.compiler.ir.reads import Reader
from modelc.compiler.ir.symbols import TIME
from modelc.compiler.ir.walk import expressions
from modelc.runtimes.base.timing import STEP_BIAS
from modelc.spec.diagnostics import Diagnostic, SpecError

_NOTED_HEIGHT, _NOTED_DELAY = 0.1, 0.3  # the least bias that is worth a note
_AIM = 0.05  # the bias that the proposed step leaves
# These keep it to about a second. Work is the nodes of all rates, times how often they are read.
_MOST_STEPS, _MOST_CELLS, _MOST_WORK = 1000, 2000, 100_000


class _Gap(NamedTuple):
    weight: float  # 1 for a bias that is just worth a note
    bias: float
    words: str


def largest_unnoted(size: RateSize, step: float) -> float:
    """The rate times the step up to which no bias is looked for."""
    if size.kind in ("after", "amount") or not size.flow.sources:
        return math.inf
    if size.kind == "proba" and step <= 1:  # who writes a chance for each day thinks in days
        return math.inf
    return 0.75 if size.reads_counts else 0.25  # the former is seldom at its largest


def step_bias(model: Model) -> Diagnostic | None:
    """A note on the size of the bias at the model's step, if that is large."""
    step = float(model.time.step)
    sizes = [x for x in rate_sizes(model) if x.rate * step > largest_unnoted(x, step)]
    if not sizes:
        return None
    fastest = max(sizes, key=lambda x: x.rate / largest_unnoted(x, step))
    try:
        gap = max(_gaps(model), default=None)
    except SpecError:
        gap = _by_formula(fastest, step, model.time.unit)
    if gap is None or gap.weight < 1:
        return None
    # The bias falls in proportion to the step only once rate × step is small.
    enough = min(step * _AIM / gap.bias, 0.25 / max(x.rate for x in sizes))
    message = f"a step of {step:g} is long for `{fastest.flow.origin.text}`: {gap.words}"
    hint = (
        f"a step of {_round_down(enough):g} brings the bias to about {_AIM:.0%} or less. "
        "compartment:gillespie and ibm:event take no steps"
    )
    return Diagnostic(STEP_BIAS, message, fastest.flow.origin.at, hint, "note")


def _round_down(step: float) -> float:
    power = 10.0 ** math.floor(math.log10(step))
    return max((x * power for x in (2, 5) if x * power <= step), default=power)


def _by_formula(size: RateSize, step: float, unit: str) -> _Gap:
    """For a model whose course cannot be worked out here: what the step does to one flow."""
    x = size.rate * step
    if size.reads_counts or size.kind == "birth":
        slower = 1 - math.log1p(x) / x
        words = (
            f"it can reach {size.rate:.3g} per {unit}, and steps slow such growth by {slower:.0%}"
        )
        return _Gap(x, slower / (1 - slower), words)
    stay = step / -math.expm1(-x)
    words = f"it alone gives a mean stay of {stay:.3g} {unit}s, and not {1 / size.rate:.3g}"
    return _Gap(2 * x, stay * size.rate - 1, words)


def _gaps(whole: Model) -> Iterator[_Gap]:
    """Raises SpecError unless the model's course is that of a small ODE."""
    timed = (x for x in whole.movements if not isinstance(x, Movement) or x.kind == "share")
    ways = [way for machine in whole.machines for way in machine.transitions]
    if (
        whole.events
        or whole.contacts
        or any(timed)
        or any(x.kind in ("after", "amount") for x in ways)
    ):
        raise refusal("it does not follow its ODE")
    model = continuous_part(whole)
    system = system_of(whole, model, model.machines[0].name, 1)
    ode = NumericOde(system)
    if ode.cells.size > _MOST_CELLS:
        raise refusal("it is too large")
    step, unit = float(model.time.step), model.time.unit
    times = step * np.arange(min(int(model.time.duration / model.time.step), _MOST_STEPS) + 1)
    if len(times) < 2:
        return
    rates = map(Reader(model).expand, (flow.rate for flow in system.flows))
    readings = _MOST_WORK // max(20, sum(1 for x in rates for _ in sp.preorder_traversal(x)))
    if len(times) > readings:
        raise refusal("its rates are too long")
    # A long step would pass over the true peak.
    moments = np.linspace(0, times[-1], (len(times) - 1) * min(math.ceil(step), 10) + 1)
    with np.errstate(all="ignore"):
        courses = [_in_continuous_time(ode, moments, readings), _in_steps(ode, times)]
    if not all(np.isfinite(course).all() for course in courses):
        raise refusal("it has no finite course")
    for states, machine in zip(ode.states, system.machines, strict=True):
        for index, state in enumerate(machine.states):
            cells = (states == index) & (ode.living | state.remove)
            smooth, stepped = (course[:, cells].sum(axis=1) for course in courses)
            yield from _gaps_in(f"`{state.name}`", smooth, stepped, step, times[-1], unit)


def _gaps_in(
    name: str, smooth: Array, stepped: Array, step: float, end: float, unit: str
) -> Iterator[_Gap]:
    a, b, top = int(smooth.argmax()), int(stepped.argmax()), max(smooth.max(), stepped.max())
    if top < 5:  # chance matters more
        return
    if a > 0 and smooth[a] > 1.2 * max(smooth[0], smooth[-1]):
        due, comes = end * a / (len(smooth) - 1), step * b
        height, delay = abs(stepped[b] - smooth[a]) / max(smooth[a], 1), abs(comes - due) / due
        words = (
            f"the peak of {name} is {stepped[b]:,.0f} at {unit} {comes:g}, where continuous "
            f"time gives {smooth[a]:,.0f} at {unit} {due:.4g}"
        )
        weight = max(height / _NOTED_HEIGHT, delay / _NOTED_DELAY * (abs(comes - due) > 1.5 * step))
        yield _Gap(weight, max(height, delay), words)
    else:
        height = abs(stepped[-1] - smooth[-1]) / max(smooth.max(), 1)
        words = (
            f"{name} is {stepped[-1]:,.0f} at {unit} {end:g}, where continuous time "
            f"gives {smooth[-1]:,.0f}"
        )
        yield _Gap(height / _NOTED_HEIGHT, height, words)


def _in_continuous_time(ode: NumericOde, times: Array, most_readings: int) -> Array:
    from scipy.integrate import solve_ivp

    readings = iter(range(most_readings))

    def change(time: float, x: Array) -> Array:
        if next(readings, None) is None:
            raise refusal("it is too stiff")
        ode.time = time
        return ode.flows(ode.values(x)).change(x)

    first, span = ode.initial(), (0, times[-1])
    # A rate that reads the time may have a short pulse, which a long step would pass over.
    read = Reader(ode.system.model).leaves(*expressions(ode.system.model.machines))
    longest = times[1] if TIME in read else math.inf
    solved = solve_ivp(change, span, first, "RK23", times, rtol=1e-4, atol=1e-5, max_step=longest)
    if not solved.success:
        raise refusal("it has no solution")
    return np.asarray(solved.y.T)


def _in_steps(ode: NumericOde, times: Array) -> Array:
    """As `compartment:mean`: each machine takes its turn, and then the movements."""
    system, step = ode.system, times[1]
    turns = [
        [x for x in system.flows if x.machine is machine and x.kind != "movement"]
        for machine in system.machines
    ]
    turns.append(system.of_kind("movement"))
    parts = [NumericOde(replace(system, flows=tuple(flows))) for flows in turns if flows]
    ode.time = 0.0
    course = [x := ode.initial()]
    for time in times[:-1]:
        for part in parts:
            part.time = time
            flows = part.flows(part.values(x))
            leaves = ~flows.born & (flows.source != NOBODY)
            hazard = step * np.bincount(flows.source[leaves], flows.rate[leaves], len(x))
            share = np.where(hazard > 0, -np.expm1(-hazard) / hazard, 1)
            span = step * np.where(leaves, share[flows.source], 1)
            x = x + flows._replace(rate=flows.rate * span).change(x)
        course.append(x)
    return np.array(course)
