"""A model as flows between compartments: what both the printed equations and R0 are made from.

The states of one machine, the *main* one, name the compartments. The others are indices.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import sympy as sp

from modelc.analysis.equations.evaluation import Values, place_count, unwritten
from modelc.compiler.ir.functions import GammaFunction
from modelc.compiler.ir.model import (
    Law,
    Machine,
    Model,
    Movement,
    Newcomer,
    Parameter,
    SetParameter,
    Transition,
)
from modelc.compiler.ir.symbols import TRUE, Condition, Draw, Equal, Expr, In, Named, Not, Own
from modelc.compiler.ir.walk import each, expressions
from modelc.compiler.lower.solvers.continuous import amounts_as_rates
from modelc.compiler.methods.registry import find_method
from modelc.compiler.methods.support import check_support
from modelc.compiler.passes.mean_field import mean_field
from modelc.compiler.passes.prune import prune
from modelc.runtimes.numerics import laws
from modelc.spec.diagnostics import Position, SpecError

MAX_CELLS = 2_000_000
_MOST_STAGES = 10_000


@dataclass(frozen=True)
class Chain:
    """The stages that stand for an `after`. Each is left at the rate `speed`."""

    stages: int
    speed: Expr
    exact: bool
    text: str


@dataclass(frozen=True)
class Flow:
    machine: Machine
    source: int
    rate: Expr  # for each individual
    to: tuple[tuple[int, Expr], ...]  # each state, and its share
    timed: bool  # only those in the last stage take it


@dataclass(frozen=True)
class Birth:
    parents: Expr | None  # a test on the individual, or None for a rate per place
    rate: Expr
    newcomer: Newcomer


@dataclass(frozen=True)
class System:
    model: Model
    machines: tuple[Machine, ...]  # the main one first
    chains: Mapping[int, Chain]  # by state of the main machine
    flows: tuple[Flow, ...]
    births: tuple[Birth, ...]
    travel: tuple[tuple[Movement, Expr], ...]  # each with its rate
    notes: tuple[str, ...]  # what is left out, or approximated

    @property
    def main(self) -> Machine:
        return self.machines[0]

    def stages(self, state: int) -> int:
        return self.chains[state].stages if state in self.chains else 1

    def kinds(self, newcomer: Newcomer) -> Iterator[tuple[tuple[int, ...], Expr]]:
        """Each combination of states that a newcomer may have, and its share."""
        branches = (newcomer.states[self.model.machines.index(m)] for m in self.machines)
        for choice in product(*branches):
            yield tuple(b.state for b in choice), sp.Mul(*(b.share for b in choice))


def continuous_part(model: Model) -> Model:
    """The model between its events. Raises SpecError where that has no ODE."""
    moves = (m for m in model.movements if isinstance(m, Movement) and m.kind != "share")
    bare = replace(model, events=(), stop=None, columns=(), trackers=(), summaries=())
    bare = prune(replace(bare, movements=tuple(moves)))
    method = find_method("ode")
    try:
        check_support(bare, method)
    except SpecError as error:
        start = f"{method.name} cannot run"
        raise SpecError(
            replace(refusal, message=refusal.message.replace(start, "no ODE can stand for"))
            for refusal in error.diagnostics
        ) from None
    return amounts_as_rates(mean_field(bare), None)


def system_of(whole: Model, model: Model, main: str, most_stages: int) -> System:
    """`model` is the continuous part of `whole`."""
    machines = tuple(sorted(model.machines, key=lambda machine: machine.name != main))
    shape = (place_count(model), *(len(machine.states) for machine in machines))
    check_size(shape)
    values = Values(model, machines, np.zeros(shape))
    chains: dict[int, Chain] = {}
    flows = []
    for machine in machines:
        for way in machine.transitions:
            to = tuple((branch.state, branch.share) for branch in way.to)
            for source in way.sources:
                if isinstance(way.value, Law):
                    _check_timer(way, machine is machines[0], source in chains)
                    chains[source] = _chain(values, way, way.value, source, most_stages)
                    flows.append(Flow(machine, source, chains[source].speed, to, True))
                else:
                    rate = _hazard(values, way.kind, way.value, way.when, way.at)
                    flows.append(Flow(machine, source, rate, to, False))
    births = tuple(
        Birth(
            In(Own(machine.name), *made.sources) if made.sources else None,
            _truth(made.when) * made.rate * made.count,
            made.newcomer,
        )
        for machine in machines
        for made in machine.productions
    )
    travel = tuple(
        (move, _hazard(values, move.kind, move.value, move.when, move.at))
        for move in each(Movement, model.movements)
    )
    notes = (*_approximated(whole, machines[0], chains), *_left_out(whole, model))
    return System(model, machines, chains, tuple(flows), births, travel, notes)


def check_size(shape: tuple[int, ...]) -> None:
    if (size := float(np.prod(shape, dtype=float))) > MAX_CELLS:
        raise unwritten(f"the ODE has {size:,.0f} compartments, past the limit of {MAX_CELLS:,}")


def _truth(test: Expr) -> Expr:
    return test if isinstance(test, Condition) else Not(Equal(test, 0))


def _hazard(values: Values, kind: str, value: Expr, when: Expr, at: Position) -> Expr:
    if kind == "proba":
        known = not any(p.value is not None and p.value.has(Draw) for p in _read(values, value))
        if known and (values(value) >= 1).any():
            message = "a `proba` of 1 moves everyone at once, which no differential equation does"
            raise unwritten(message, at, "write a large `rate` in its place")
        value = sp.log(1 / (1 - value))  # with no minus sign, a gain is printed as one
    return _truth(when) * value


def _read(values: Values, expr: Expr) -> Iterator[Parameter]:
    for name in expr.atoms(Named):
        yield (parameter := values.model.parameters[name.name])
        for part in expressions(parameter):
            yield from _read(values, part)


def _check_timer(way: Transition, in_main: bool, second: bool) -> None:
    for found, what in (
        (not in_main, "in a machine that is written as an index"),
        (second, "that competes with another"),
        (way.when != TRUE, "that waits for a `when`"),
    ):
        if found:
            hint = "`modelc run --paradigm ode` solves it. For equations, make it a `rate`"
            raise unwritten(f"equations are not written for an `after` {what}", way.at, hint)


def _chain(values: Values, way: Transition, law: Law, source: int, most: int) -> Chain:
    """As many stages as the `ode` paradigm takes."""
    arguments = (np.broadcast_to(values(x), values.counts.shape) for x in law.arguments)
    living = np.ix_(range(len(values.counts)), [source], *(m.living for m in values.machines[1:]))
    found = set()
    for row in np.unique(np.column_stack([x[living].ravel() for x in arguments]), axis=0):
        if not laws.is_valid(law.name, *row) or not laws.moments(law.name, *row)[0]:
            raise unwritten(f"`{way.text}` is not a time above 0", way.at)
        exact = laws.exact_stages(law.name, row[0]) is not None
        found.add((laws.chain_length(law.name, row, most), exact))
    if len({stages for stages, _ in found}) > 1:
        message = "equations are not written for an `after` whose number of stages varies"
        raise unwritten(message, way.at, "give it one shape for all groups and places")
    stages, is_exact = min(found)
    if stages > _MOST_STAGES:
        message = f"`{way.text}` takes {stages:,} stages, past the limit of {_MOST_STAGES:,}"
        raise unwritten(message, way.at, "lower its shape, or --stages")
    return Chain(stages, stages / _mean(law), is_exact, way.text)


def _mean(law: Law) -> Expr:
    a, b = law.arguments[0], law.arguments[-1]
    match law.name:
        case "gamma":
            return a * b
        case "lognormal":
            return sp.exp(a + b**2 / 2)
        case "weibull":
            return b * GammaFunction(1 + 1 / a)
        case "uniform":
            return (a + b) / 2
    return a


def _approximated(whole: Model, main: Machine, chains: Mapping[int, Chain]) -> Iterator[str]:
    for state, chain in chains.items():
        name = main.states[state].name
        stages = f"{chain.stages} stage{'s' * (chain.stages > 1)}"
        if not chain.exact:
            yield f"The time in {name} ({chain.text}) is approximated by {stages} of the same mean."
        elif chain.stages > 1:
            yield f"The time in {name} ({chain.text}) is exactly {stages}."
    if whole.nearby:
        yield (
            "neighbours(...) takes its mean-field value, as if contacts were drawn anew at every "
            "moment. Who meets whom is left out, so R0 on the network or lattice itself differs."
        )
    if any(way.kind == "amount" for way in each(Transition, whole.machines)):
        yield "An amount is shared among those eligible, and stops when there are none."


def _left_out(whole: Model, model: Model) -> Iterator[str]:
    def lines(places: list[Position]) -> str:
        numbers = sorted({at.line for at in places})
        return f"line{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"

    if whole.events:
        at = lines([event.at for event in whole.events])
        yield f"Events are left out ({at}): the equations hold between them."
    if changed := sorted({effect.name for effect in each(SetParameter, whole.events)}):
        yield f"What events set keeps its first value: {', '.join(changed)}."
    if moves := [move.at for move in whole.movements if move not in model.movements]:
        yield f"Movements at set times are left out ({lines(moves)})."
    if whole.stop:
        yield f"The condition that stops a run is left out ({lines([whole.stop.at])})."
