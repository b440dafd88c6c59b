"""What the methods in continuous time share: edges, ticks, and exits that are taken at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp

from modelc.compiler.ir.model import Measure, Model, Transition, alive, with_measure
from modelc.compiler.ir.reads import Reader, Stage
from modelc.compiler.ir.switches import Switches, dynamics
from modelc.compiler.ir.symbols import (
    TIME,
    And,
    Expr,
    Greatest,
    If,
    In,
    Less,
    Measured,
    Not,
    Other,
    Own,
)
from modelc.compiler.ir.terms import Local, call
from modelc.compiler.ir.ways import Way, by_source, certainty, ways_of
from modelc.compiler.lower.common import prepared
from modelc.compiler.lower.kit import Kit, parts_of_rest, total_of
from modelc.compiler.lower.plan import Axis, Hazards, Statement, Test, Timers
from modelc.compiler.lower.population import flows
from modelc.compiler.lower.solvers.bounds import span
from modelc.compiler.methods.features import POLLED
from modelc.compiler.methods.registry import Method
from modelc.spec.diagnostics import Diagnostic


@dataclass(frozen=True)
class Stretches:
    """How a run is cut into stretches, and who moves between them while no time passes."""

    edges: tuple[tuple[tuple[Axis, ...], Test], ...]  # each test: a switch may change
    ticks: bool  # a stretch also ends at each step
    polled: bool  # some condition is read again there
    instants: tuple[tuple[Hazards | Timers, ...], ...]  # for each machine


class Continuous:
    def __init__(self, model: Model, method: Method, certain: bool, taper: Expr = None) -> None:
        live = amounts_as_rates(prepared(model, method), taper)
        switches = Switches(live)
        self.switches = switches.among(dynamics(live))
        self.kit = Kit(switches.model, method)
        self.holder = flows.holder_for(self.kit)
        self.certain = certain

    def gate(self, way: Way) -> Expr | None:
        return certainty(way, self.kit.reader, self.certain, self.kit.method.family == "ode")

    def hazard(self, way: Way) -> Expr:
        """Finite: 0 while a `proba` is 1, since nobody is then left to be exposed."""
        kit, gate = self.kit, self.gate(way)
        if way.kind == "rate" or (way.value.is_Number and way.value != 1):
            return kit.hazard(way)
        if gate is not None:
            return sp.S.Zero if way.value == 1 else If(gate, 0, kit.hazard(way))
        label = f"the proba of {way.title}"
        if not kit.reader.reads_only(Own, way.value):
            return kit.checked(kit.hazard(way), "BAD_RATE", f"the hazard from {label}", way.at)
        statement = Statement("", "setup.uncertain", (str(kit.site(label, way.at)), way.value))
        if statement not in kit.statements:
            kit.statements.append(statement)
        return kit.hazard(way)

    def glides(self) -> bool:
        """Whether anything that steers a run varies smoothly with the time."""
        reader = self.kit.reader
        return TIME in reader.leaves(*reader.with_measures(dynamics(self.kit.model)))

    def stretches(self, approximations: Sequence[Diagnostic], ticks: bool) -> Stretches:
        polled = any(each.code in POLLED for each in approximations)
        instants = () if self.kit.method.individuals else self._instants()
        return Stretches(tuple(map(self._edge, self.switches)), ticks or polled, polled, instants)

    def _edge(self, switch: Expr) -> tuple[tuple[Axis, ...], Test]:
        kit = self.kit
        switch = switch.xreplace({other: Own(other.name) for other in switch.atoms(Other)})
        owns = {leaf.name for leaf in kit.reader.leaves(switch) if isinstance(leaf, Own)}
        axes = (kit.lexicon.axis(m, m.living) for m in kit.model.machines if m.name in owns)
        found = span(switch, {TIME: (Local("early"), Local("late"))}, kit.reader)
        test = kit.blocks.test(Not(call("spans.steady", found)))
        assert test is not None
        return tuple(axes), test

    def _instants(self) -> tuple[tuple[Hazards | Timers, ...], ...]:
        kit, found = self.kit, []
        for machine in kit.model.machines:
            moves: list[Hazards | Timers] = []
            for states, ways in by_source(machine, ways_of(machine)):
                group, scope = kit.group(machine, states)
                if sure := [way for way in ways if self.gate(way) is not None]:
                    gates = {kit.rate_name(way): If(self.gate(way), 1, 0) for way in sure}
                    block = kit.blocks.block({**gates, "chance": Less(0, total_of(gates))}, scope)
                    exits = (self.holder.exit(way, scope) for way in sure)
                    shares = parts_of_rest(list(gates))
                    moves.append(
                        Hazards(group, block, tuple(zip(exits, gates, shares, strict=True)))
                    )
                if any(way.waits for way in ways):
                    timed = [way for way in ways if way.kind == "after"]
                    moves.append(flows.timers_of(kit, self.holder, group, scope, timed))
            found += [tuple(moves)] if moves else []
        return tuple(found)


def amounts_as_rates(model: Model, taper: Expr | None) -> Model:
    """Share each amount among those eligible. With a taper, the last of them leave gradually."""
    reader, machines = Reader(model), []
    for machine in model.machines:
        transitions: list[Transition] = []
        for each in machine.transitions:
            if each.kind == "amount":
                when = reader.expand(each.when)
                tests = when.args if isinstance(when, And) else (when,)
                own = (test for test in tests if reader.stage(test) >= Stage.GROUP)
                # Transitions that one line stands for share its amount.
                alike = (other for other in machine.transitions if other.at == each.at)
                sources = sorted({source for other in alike for source in other.sources})
                condition = And(In(Own(machine.name), *sources), alive(model, machine.name), *own)
                model, name = with_measure(model, Measure("eligible", condition, each.at))
                amount: Expr = each.value
                among = (
                    Measured(name) if taper is None else Greatest(Measured(name), amount * taper)
                )
                each = replace(each, kind="rate", value=amount / among)
            transitions.append(each)
        machines.append(replace(machine, transitions=tuple(transitions)))
    return replace(model, machines=tuple(machines))
