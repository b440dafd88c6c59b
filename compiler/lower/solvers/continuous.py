"""What the methods in continuous time share: breakpoints, and exits that are taken at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp

from modelc.compiler.ir.functions import Greatest
from modelc.compiler.ir.model import Measure, Model, Transition, alive, with_measure
from modelc.compiler.ir.reads import Reader, Stage
from modelc.compiler.ir.switches import Switches, dynamics
from modelc.compiler.ir.symbols import TIME, And, Expr, If, In, Less, Measured, Not, Other, Own
from modelc.compiler.ir.terms import Local, call
from modelc.compiler.ir.transitions import TransitionGroup, by_source, certainty, transitions_of
from modelc.compiler.lower.assemble import prepared
from modelc.compiler.lower.context import LoweringContext, parts_of_rest, total_of
from modelc.compiler.lower.plan import Axis, Hazards, Statement, Test, Timers
from modelc.compiler.lower.population import flows
from modelc.compiler.lower.solvers.bounds import interval_of
from modelc.compiler.methods.features import POLLED
from modelc.compiler.methods.registry import Method
from modelc.spec.diagnostics import Diagnostic


@dataclass(frozen=True)
class Intervals:
    """How a run is cut into intervals, and who moves between them while no time passes."""

    breakpoints: tuple[tuple[tuple[Axis, ...], Test], ...]  # each test: a switch may change
    ticks: bool  # an interval also ends at each step
    polled: bool  # some condition is read again there
    instants: tuple[tuple[Hazards | Timers, ...], ...]  # for each machine


class Continuous:
    def __init__(self, model: Model, method: Method, certain: bool, taper: Expr = None) -> None:
        live = amounts_as_rates(prepared(model, method), taper, method.individuals)
        switches = Switches(live)
        self.switches = switches.among(dynamics(live))
        self.ctx = LoweringContext(switches.model, method)
        self.backend = flows.population_backend(self.ctx)
        self.certain = certain

    def gate(self, transition: TransitionGroup) -> Expr | None:
        return certainty(transition, self.ctx.reader, self.certain, self.ctx.method.smooth)

    def hazard(self, transition: TransitionGroup) -> Expr:
        """Finite: 0 while a `proba` is 1, since nobody is then left to be exposed."""
        ctx, gate = self.ctx, self.gate(transition)
        if transition.kind == "rate" or (transition.value.is_Number and transition.value != 1):
            return ctx.hazard(transition)
        if gate is not None:
            return sp.S.Zero if transition.value == 1 else If(gate, 0, ctx.hazard(transition))
        label = f"the proba of {transition.title}"
        if not ctx.reader.reads_only(Own, transition.value):
            return ctx.checked(
                ctx.hazard(transition), "BAD_RATE", f"the hazard from {label}", transition.at
            )
        statement = Statement(
            "", "setup.uncertain", (str(ctx.site(label, transition.at)), transition.value)
        )
        if statement not in ctx.statements:
            ctx.statements.append(statement)
        return ctx.hazard(transition)

    def varies_with_time(self) -> bool:
        """Whether anything that steers a run varies smoothly with the time."""
        reader = self.ctx.reader
        return TIME in reader.leaves(*reader.with_measures(dynamics(self.ctx.model)))

    def intervals(self, approximations: Sequence[Diagnostic], ticks: bool) -> Intervals:
        polled = any(each.code in POLLED for each in approximations)
        instants = () if self.ctx.method.individuals else self._instants()
        return Intervals(
            tuple(map(self._breakpoint, self.switches)), ticks or polled, polled, instants
        )

    def _breakpoint(self, switch: Expr) -> tuple[tuple[Axis, ...], Test]:
        ctx = self.ctx
        switch = switch.xreplace({other: Own(other.name) for other in switch.atoms(Other)})
        owns = {leaf.name for leaf in ctx.reader.leaves(switch) if isinstance(leaf, Own)}
        axes = (ctx.symbols.axis(m, m.living) for m in ctx.model.machines if m.name in owns)
        found = interval_of(switch, {TIME: (Local("early"), Local("late"))}, ctx.reader)
        test = ctx.blocks.test(Not(call("interval_arithmetic.steady", found)))
        assert test is not None
        return tuple(axes), test

    def _instants(self) -> tuple[tuple[Hazards | Timers, ...], ...]:
        ctx, found = self.ctx, []
        for machine in ctx.model.machines:
            moves: list[Hazards | Timers] = []
            for states, transitions in by_source(machine, transitions_of(machine)):
                group, scope = ctx.group(machine, states)
                if sure := [
                    transition for transition in transitions if self.gate(transition) is not None
                ]:
                    gates = {
                        ctx.rate_name(transition): If(self.gate(transition), 1, 0)
                        for transition in sure
                    }
                    block = ctx.blocks.block({**gates, "chance": Less(0, total_of(gates))}, scope)
                    exits = (self.backend.exit(transition, scope) for transition in sure)
                    shares = parts_of_rest(list(gates))
                    moves.append(
                        Hazards(group, block, tuple(zip(exits, gates, shares, strict=True)))
                    )
                if any(transition.waits for transition in transitions):
                    timed = [transition for transition in transitions if transition.kind == "after"]
                    moves.append(flows.timers_of(ctx, self.backend, group, scope, timed))
            found += [tuple(moves)] if moves else []
        return tuple(found)


def amounts_as_rates(model: Model, taper: Expr | None, bounded: bool = False) -> Model:
    """Share each amount among those eligible. With a taper, the last of them leave gradually.

    A rate that is `bounded` over individuals is read even when none of them is eligible.
    """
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
                among = Greatest(Measured(name), 1) if bounded else Measured(name)
                among = among if taper is None else Greatest(among, amount * taper)
                each = replace(each, kind="rate", value=amount / among)
            transitions.append(each)
        machines.append(replace(machine, transitions=tuple(transitions)))
    return replace(model, machines=tuple(machines))
