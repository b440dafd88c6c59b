"""Which states are infected, and the population in which none of them is."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.integrate import LSODA

from modelc.analysis.equations.evaluation import Array
from modelc.analysis.equations.ode_numeric import CellFlows, NumericOde
from modelc.analysis.equations.ode_system import OdeSystem
from modelc.compiler.ir.model import Machine, Model, Transition
from modelc.compiler.passes.contagion import infected_states
from modelc.spec.diagnostics import Diagnostic, SpecError, suggest

_MOST_EVALUATIONS = 6000
_MOST_UNKNOWNS = 1000


@dataclass(frozen=True)
class DiseaseFree:
    counts: Array
    start: Array  # the initial population made susceptible
    kind: str  # "equilibrium" or "initial"
    why: str
    later: Array | None = None  # the equilibrium, where one place is taken as it starts


def find_infected(model: Model, names: Sequence[str] | None) -> dict[str, list[int]]:
    """The infected states of each machine that has some: those named, or else by the rates."""
    if names is not None:
        return _named(model, names)
    shedding = replace(model, machines=tuple(_with_shedding(model, m) for m in model.machines))
    for reading in (model, shedding):
        if found := {name: states for name, states in infected_states(reading).items() if states}:
            return found
    return {}


def _with_shedding(model: Model, machine: Machine) -> Machine:
    """What a state produces, such as a pathogen in water, counts as a state that it leads to."""
    own = model.machines.index(machine)
    shed = (
        Transition(each.sources, each.newcomer.states[own], "rate", each.rate, each.at, each.text)
        for each in machine.productions
        if each.sources
    )
    return replace(machine, transitions=(*machine.transitions, *shed))


def _named(model: Model, names: Sequence[str]) -> dict[str, list[int]]:
    def spelt(machine: Machine) -> dict[str, int]:
        plain = {machine.states[state].name: state for state in machine.living}
        return plain | {f"{machine.name}.{name}": state for name, state in plain.items()}

    for machine in model.machines:
        if names and set(names) <= set(known := spelt(machine)):
            return {machine.name: sorted({known[name] for name in names})}
    living = [m.states[state].name for m in model.machines for state in m.living]
    for name in names:
        if not any(name in spelt(machine) for machine in model.machines):
            message = f"there is no living state `{name}`"
            raise SpecError([Diagnostic("E741", message, hint=suggest(name, living, "states"))])
    message = "the infected states must be one or more states of one machine"
    raise SpecError([Diagnostic("E741", message, hint="list them like `E,I`")])


def infections(flows: CellFlows, infected: Array) -> Array:
    """Which edges make new cases: those from the uninfected, and births."""
    from_case = np.append(infected, False)[flows.source]
    return np.asarray(infected[flows.target] & (flows.born | ~from_case))


def disease_free(ode: NumericOde, states: Collection[int], infected: Array) -> DiseaseFree:
    """`infected` marks the cells of those `states`."""
    system = ode.system
    start = ode.initial().reshape(ode.cells.shape)
    for state, origin in _susceptible_origins(system, set(states)).items():
        start[:, ode.first[0][origin]] += start[:, ode.first[0][state]]
        start[:, ode.first[0][state]] = 0
    x = np.where(ode.living & ~infected, start.ravel(), 0)
    initial = "The initial population, made susceptible"
    if not system.of_kind("birth") and not any(map(system.exits, system.machines[1:])):
        why = f"{initial}: there are no births and no ageing."
        # One place may still settle elsewhere. For many, the search would be slow.
        changes = len(ode.cells) == 1 and _without_infection(ode, x, infected).change(x).any()
        later = _equilibrium(ode, x, infected) if changes else None
        return DiseaseFree(x, x, "initial", why, None if isinstance(later, str) else later)
    settled = _equilibrium(ode, x, infected)
    if isinstance(settled, str):
        return DiseaseFree(x, x, "initial", f"{initial}: without infection {settled}.")
    why = "The equilibrium that the initial population reaches without infection."
    return DiseaseFree(settled, x, "equilibrium", why)


def _without_infection(ode: NumericOde, x: Array, infected: Array) -> CellFlows:
    flows = ode.flows(ode.values(x))
    return flows.only(~infections(flows, infected))


def _susceptible_origins(system: OdeSystem, infected: set[int]) -> dict[int, int]:
    """For each state that infection leads to, the first susceptible state that leads there."""
    exits = system.exits(system.main)
    steps = {(source, state) for flow, source in exits for state, _ in flow.branches(source)}
    origins: dict[int, int] = {}
    for origin in sorted({a for a, b in steps if a not in infected and b in infected}):
        if origin not in origins:
            barred = {origin, *origins.values()}
            reached = {b for a, b in steps if a == origin and b in infected}
            while more := {b for a, b in steps if a in reached} - barred - reached:
                reached |= more
            origins = dict.fromkeys(reached, origin) | origins
    return {state: origin for state, origin in origins.items() if state in system.main.living}


def _equilibrium(ode: NumericOde, start: Array, infected: Array) -> Array | str:
    """The equilibrium, or what happens instead."""
    free = np.flatnonzero(ode.living & ~infected)
    if len(free) > _MOST_UNKNOWNS:
        return f"there are {len(free):,} compartments, too many to seek an equilibrium"

    def whole(y: Array) -> Array:
        x = np.zeros(len(start))
        x[free] = np.maximum(y, 0)
        return x

    def slope(_time: float, y: Array) -> Array:
        return _without_infection(ode, x := whole(y), infected).change(x)[free]

    first = _without_infection(ode, start, infected)
    rates = first.rate[np.isin(first.source, free) & (first.rate > 0) & np.isfinite(first.rate)]
    if not np.isfinite(slope(0, start[free])).all():
        return "a rate has no finite value"
    size = start.sum() or 1.0
    horizon = 20 / (rates.min() if len(rates) else 1.0)
    solver = LSODA(slope, 0, start[free], horizon * 1e6, rtol=1e-7, atol=1e-12 * size)
    before = start[free]
    while solver.status == "running" and solver.nfev < _MOST_EVALUATIONS:
        solver.step()
        total = solver.y.sum()
        if not total < 1e9 * size:
            return "it grows for ever, and has no equilibrium"
        if total < 1e-9 * start.sum():
            return "it dies out"
        if solver.t >= horizon:
            if np.abs(solver.y - before).max() <= 1e-9 * total:
                return whole(np.where(solver.y > 1e-9 * total, solver.y, 0))
            before, horizon = solver.y.copy(), 2 * solver.t
    return "it was not found to settle"
