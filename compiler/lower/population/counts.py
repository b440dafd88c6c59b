"""Exits and newcomers where the population is a count for each cell."""

from collections.abc import Mapping, Sequence

from modelc.compiler.ir.flows import Choice, Target, newcomer_choices, targets_of
from modelc.compiler.ir.model import Newcomer
from modelc.compiler.ir.symbols import Draw, Expr
from modelc.compiler.ir.transitions import TransitionGroup, routes_of
from modelc.compiler.lower.blocks import Scope
from modelc.compiler.lower.context import LoweringContext, cite_transition, parts_of_rest
from modelc.compiler.lower.plan import Exit, Newcomers, People, Split, Test
from modelc.spec.diagnostics import Position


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


def checked_targets(
    ctx: LoweringContext, choices: Sequence[Choice], at: Position, title: str = ""
) -> list[Target]:
    """The targets, with their shares checked. With no title, they are those of newcomers."""
    checked = []
    for machine, branches in choices:
        states, shares = zip(*branches, strict=True)
        label = title or f"the newcomers' {machine.name}"
        checked.append((machine, list(zip(states, ctx.shares(shares, label, at), strict=True))))
    return targets_of(checked)


def transition_targets(ctx: LoweringContext, transition: TransitionGroup) -> list[Target]:
    choice = transition.machine, transition.targets
    return checked_targets(ctx, [choice], transition.at, transition.title)


def newcomer_targets(ctx: LoweringContext, newcomer: Newcomer, at: Position) -> list[Target]:
    return checked_targets(ctx, newcomer_choices(ctx.model, newcomer), at)
