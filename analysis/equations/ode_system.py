"""The ODE of a model: its flows, and the chain of stages that stands for each timer.

The printed equations and R0 are both made from this. The states of one machine, the *main* one,
name the compartments. The other machines are indices.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import sympy as sp

from modelc.analysis.equations.evaluation import Array, Evaluator, refusal
from modelc.compiler.ir import model as ir
from modelc.compiler.ir.flows import Choice, Flow, flows_of, targets_of
from modelc.compiler.ir.functions import GammaFunction
from modelc.compiler.ir.model import Model
from modelc.compiler.ir.reads import Reader
from modelc.compiler.ir.symbols import Draw, Expr, Lookup, Named, Own, Place
from modelc.compiler.ir.transitions import routes_of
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
    """The Erlang stages that stand for a flow's timer in one source state.

    Timers that compete in a state advance independently, so its compartments are every combination
    of their stages. A timer with a `when` has one more stage, for those who wait for it.
    """

    flow: Flow
    source: int
    length: Expr  # the number of stages: an integer, or a table's entry where it varies
    longest: int
    speed: Expr  # the rate at which each stage is left

    @property
    def size(self) -> int:
        return self.longest + self.flow.waits


@dataclass(frozen=True)
class OdeSystem:
    model: Model
    machines: tuple[ir.Machine, ...]  # the main one first
    flows: tuple[Flow, ...]
    chains: Mapping[tuple[Flow, int], Chain]  # by flow and source state
    notes: tuple[str, ...]  # what is left out, or approximated

    @property
    def main(self) -> ir.Machine:
        return self.machines[0]

    def of_kind(self, kind: str) -> list[Flow]:
        return [flow for flow in self.flows if flow.kind == kind]

    def exits(self, machine: ir.Machine) -> list[tuple[Flow, int]]:
        """Each transition of a machine, once for each of its source states."""
        own = (flow for flow in self.of_kind("transition") if flow.machine is machine)
        return [(flow, source) for flow in own for source in flow.sources]

    def timers(self, machine: ir.Machine, state: int) -> list[Chain]:
        return [c for c in self.chains.values() if c.flow.machine is machine and c.source == state]

    def movement(self, flow: Flow) -> ir.Movement:
        assert flow.route is not None
        return routes_of(self.model)[flow.route]

    def newcomers(self, choices: Sequence[Choice]) -> Iterator[tuple[tuple[int, ...], Expr]]:
        """Each combination of states, in the order of `machines`, and its share."""
        for states, share in targets_of(sorted(choices, key=lambda c: self.machines.index(c[0]))):
            yield tuple(map(int, states.values())), share


def continuous_part(model: Model) -> Model:
    """The model between its events. Raises SpecError where that has no ODE."""
    moves = (m for m in model.movements if isinstance(m, ir.Movement) and m.kind != "share")
    bare = replace(model, events=(), stop=None, columns=(), trackers=(), summaries=())
    bare = prune(replace(bare, movements=tuple(moves)))
    method = find_method("ode")
    try:
        check_support(bare, method)
    except SpecError as error:
        start = f"{method.name} cannot run"
        raise SpecError(
            replace(problem, message=problem.message.replace(start, "no ODE can stand for"))
            for problem in error.diagnostics
        ) from None
    return amounts_as_rates(mean_field(bare), None)


def system_of(whole: Model, model: Model, main: str, most_stages: int) -> OdeSystem:
    """`model` is the continuous part of `whole`."""
    machines = tuple(sorted(model.machines, key=lambda machine: machine.name != main))
    shape = checked_shape(model, [len(machine.states) for machine in machines])
    values = Evaluator(model, machines, np.zeros(shape))
    flows = sorted(flows_of(model), key=lambda flow: machines.index(flow.machine))
    chains = {}
    notes: list[str] = []
    for flow in flows:
        _refuse_certainty(values, flow)
        if flow.timer is None:
            continue
        for source in flow.sources:
            lengths, exact = _chain_lengths(values, flow, flow.timer, source, most_stages)
            state = flow.machine.states[source].name
            model, length = _with_table(model, machines, f"{state}_stages", lengths, flow.origin.at)
            speed = length / mean_time(flow.timer)
            chains[flow, source] = Chain(flow, source, length, int(lengths.max()), speed)
            notes += _chain_note(f"{state} ({flow.origin.text})", lengths, exact)
    notes += _caveats(whole, model)
    return OdeSystem(model, machines, tuple(flows), chains, tuple(notes))


def checked_shape(model: Model, sizes: Iterable[int]) -> tuple[int, ...]:
    """An axis for the place, then these. Raises SpecError where that is too many compartments."""
    places = len(model.tables[model.levels[-1].labels]) if model.levels else 1
    shape = (places, *sizes)
    if (size := float(np.prod(shape, dtype=float))) > MAX_CELLS:
        raise refusal(f"the ODE has {size:,.0f} compartments, past the limit of {MAX_CELLS:,}")
    return shape


def _refuse_certainty(values: Evaluator, flow: Flow) -> None:
    origin = flow.origin
    if isinstance(origin, ir.Production) or origin.kind != "proba":
        return
    drawn = any(p.value is not None and p.value.has(Draw) for p in _read(values, origin.value))
    if not drawn and (values(origin.value) >= 1).any():
        message = "a `proba` of 1 moves everyone at once, which no differential equation does"
        raise refusal(message, origin.at, "write a large `rate` in its place")


def _read(values: Evaluator, expr: Expr) -> Iterator[ir.Parameter]:
    for name in expr.atoms(Named):
        yield (parameter := values.model.parameters[name.name])
        for part in expressions(parameter):
            yield from _read(values, part)


def _chain_lengths(
    values: Evaluator, flow: Flow, law: ir.Law, source: int, most: int
) -> tuple[Array, bool]:
    """The stages that `ode` takes, by place and states, and whether they give the law exactly."""
    shape, text, at = values.counts.shape, flow.origin.text, flow.origin.at
    states = ([source] if each is flow.machine else each.living for each in values.machines)
    timed = np.ix_(range(shape[0]), *states)
    arguments = np.stack([np.broadcast_to(values(x), shape)[timed] for x in law.arguments], -1)
    rows, which = np.unique(arguments.reshape(-1, len(law.arguments)), axis=0, return_inverse=True)
    if not all(laws.is_valid(law.name, *row) and laws.moments(law.name, *row)[0] for row in rows):
        raise refusal(f"`{text}` is not a time above 0", at)
    found = [laws.chain_length(law.name, row, most) for row in rows]
    if max(found) > _MOST_STAGES:
        message = f"`{text}` takes {max(found):,} stages, past the limit of {_MOST_STAGES:,}"
        raise refusal(message, at, "lower its shape, or --stages")
    # The states in which the timer does not run repeat a neighbour, so they add no variation.
    nearest = (
        np.searchsorted(kept.ravel(), range(size)).clip(max=kept.size - 1)
        for kept, size in zip(timed, shape, strict=True)
    )
    lengths = np.array(found)[which].reshape(arguments.shape[:-1])[np.ix_(*nearest)]
    return lengths, all(laws.exact_stages(law.name, row[0]) is not None for row in rows)


def _with_table(
    model: Model, machines: Sequence[ir.Machine], name: str, numbers: Array, at: Position
) -> tuple[Model, Expr]:
    """Whole numbers by place and states, as one integer or else as a new parameter's entry."""
    varies = [bool(np.ptp(numbers, axis).any()) for axis in range(numbers.ndim)]
    table = numbers[tuple(slice(None) if each else 0 for each in varies)]
    if not any(varies):
        return model, sp.Integer(int(table))
    while name in model.parameters or name in model.tables:
        name += "_"
    place = Place(model.levels[-1].name) if model.levels else None
    indices: list[Expr] = list(compress([place, *(Own(m.name) for m in machines)], varies))
    made = ir.Parameter(name, at, by=tuple(i.name for i in indices), desc="the number of stages")
    if varies[0]:
        model = replace(model, tables={**model.tables, name: table})
        made = replace(made, table=name)
    else:
        made = replace(made, entries=tuple(map(sp.Integer, table.ravel())))
    model = replace(model, parameters={**model.parameters, name: made})
    return model, Lookup(Named(name), *indices)


def mean_time(law: ir.Law) -> Expr:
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


def _chain_note(timer: str, lengths: Array, exact: bool) -> Iterator[str]:
    fewest, most = lengths.min(), lengths.max()
    stages = f"{fewest} to " * int(fewest < most) + f"{most} stage{'s' * int(most > 1)}"
    if not exact:
        yield f"The time in {timer} is approximated by {stages} of the same mean."
    elif most > 1:
        yield f"The time in {timer} is exactly {stages}."


def _caveats(whole: Model, model: Model) -> Iterator[str]:
    def lines(places: list[Position]) -> str:
        numbers = sorted({at.line for at in places})
        return f"line{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"

    if whole.nearby:
        yield (
            "neighbours(...) takes its mean-field value, as if contacts were drawn anew at every "
            "moment. Who meets whom is left out, so R0 on the network or lattice itself differs."
        )
    if any(one.kind == "amount" for one in each(ir.Transition, whole.machines)):
        yield "An amount is shared among those eligible, and stops when there are none."
    laws = [one.arguments for one in each(ir.Law, model.machines)]
    if model.movements and any(Reader(model).reads(Place, *law) for law in laws):
        yield "A time in a state follows the individual's current place, and not that of entry."
    if whole.events:
        at = lines([event.at for event in whole.events])
        yield f"Events are left out ({at}): the equations hold between them."
    if changed := sorted({effect.name for effect in each(ir.SetParameter, whole.events)}):
        yield f"What events set keeps its first value: {', '.join(changed)}."
    if moves := [move.at for move in whole.movements if move not in model.movements]:
        yield f"Movements at set times are left out ({lines(moves)})."
    if whole.stop:
        yield f"The condition that stops a run is left out ({lines([whole.stop.at])})."
