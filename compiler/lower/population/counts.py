"""Exits and newcomers where the population is a count for each cell."""

import itertools
from collections.abc import Mapping, Sequence

import sympy as sp

from modelc.compiler.ir.model import Newcomer
from modelc.compiler.ir.symbols import Draw, Expr, Own
from modelc.compiler.ir.transitions import TransitionGroup, routes_of
from modelc.compiler.lower.blocks import Scope
from modelc.compiler.lower.context import LoweringContext, cite_transition, parts_of_rest
from modelc.compiler.lower.plan import Exit, Newcomers, People, Split, Test
from modelc.spec.diagnostics import Position

Target = tuple[Mapping[Expr, Expr], Expr]  # the states that are entered, and their share


class Counts:
    def __init__(self, ctx: LoweringContext) -> None:
        self.ctx = ctx

    def exit(self, transition: TransitionGroup, scope: Scope) -> Exit:
        ctx, title = self.ctx, cite_transition(transition)
        if transition.route is not None:
            traveller_class = (
                ctx.traveller_class(scope)
                if routes_of(ctx.model)[transition.route].trip is not None
                else None
            )
            return Exit(
                title,
                len(ctx.model.machines),
                ctx.tally(transition.name),
                route=transition.route,
                traveller_class=traveller_class,
            )
        return Exit(
            title,
            ctx.model.machines.index(transition.machine),
            ctx.tally(transition.name),
            self._split(transition_targets(ctx, transition), scope),
        )

    def removal(self, title: str, name: str | None) -> Exit:
        return Exit(title, len(self.ctx.model.machines), self.ctx.tally(name), Split((), ()))

    def newcomers(
        self, newcomer: Newcomer, count: Expr, name: str | None, at: Position, scope: Scope
    ) -> Newcomers:
        ctx = self.ctx
        size = ctx.litter(count, at)
        return Newcomers(
            ctx.blocks.block({"size": size}, scope) if count != 1 else (),
            ctx.reader.reads(Draw, count),
            ctx.tally(name),
            self._split(newcomer_targets(ctx, newcomer, at), scope),
        )

    def expired(self, transition: TransitionGroup, scope: Scope) -> Test | None:
        """The sojourn counts, and no test, say whose timer has run out."""
        return None

    def people(self, flagged: bool = False) -> People | None:
        return None

    def _split(self, targets: Sequence[Target], scope: Scope) -> Split:
        names = [f"share_{n + 1}" for n in range(len(targets))]
        shares = {name: share for name, (_, share) in zip(names, targets, strict=True)}
        cells = [target_cell(self.ctx, states, scope) for states, _ in targets]
        block = self.ctx.blocks.block(shares, scope) if shares != {"share_1": 1} else ()
        return Split(block, tuple(zip(cells, parts_of_rest(names), strict=True)))


def target_states(states: Mapping[Expr, Expr], scope: Scope) -> dict[Expr, Expr]:
    return {**scope.fixed, **{own: state.xreplace(scope.fixed) for own, state in states.items()}}


def target_cell(ctx: LoweringContext, states: Mapping[Expr, Expr], scope: Scope) -> str:
    return ctx.symbols.cell(target_states(states, scope))


def transition_targets(ctx: LoweringContext, transition: TransitionGroup) -> list[Target]:
    shares = ctx.shares([share for _, share in transition.targets], transition.title, transition.at)
    own = Own(transition.machine.name)
    return [
        ({own: state}, share) for (state, _), share in zip(transition.targets, shares, strict=True)
    ]


def newcomer_targets(ctx: LoweringContext, newcomer: Newcomer, at: Position) -> list[Target]:
    choices = []
    for machine, branches in zip(ctx.model.machines, newcomer.states, strict=True):
        shares = ctx.shares([each.share for each in branches], f"the newcomers' {machine.name}", at)
        states = ((Own(machine.name), sp.Integer(each.state)) for each in branches)
        choices.append(list(zip(states, shares, strict=True)))
    return [
        (dict(state for state, _ in choice), sp.Mul(*(share for _, share in choice)))
        for choice in itertools.product(*choices)
    ]
