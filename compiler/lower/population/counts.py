"""Exits and newcomers where the population is a count for each cell."""

import itertools
from collections.abc import Mapping, Sequence

import sympy as sp

from modelc.compiler.ir.model import Newcomer
from modelc.compiler.ir.symbols import Draw, Expr, Own
from modelc.compiler.ir.ways import Way, routes_of
from modelc.compiler.lower.blocks import Scope
from modelc.compiler.lower.kit import Kit, cite_way, parts_of_rest
from modelc.compiler.lower.plan import Exit, Newcomers, People, Split, Test
from modelc.spec.diagnostics import Position

Target = tuple[Mapping[Expr, Expr], Expr]  # the states that are entered, and their share


class Counts:
    def __init__(self, kit: Kit) -> None:
        self.kit = kit

    def exit(self, way: Way, scope: Scope) -> Exit:
        kit, title = self.kit, cite_way(way)
        if way.route is not None:
            kin = kit.kin(scope) if routes_of(kit.model)[way.route].trip is not None else None
            return Exit(
                title, len(kit.model.machines), kit.tally(way.name), route=way.route, kin=kin
            )
        return Exit(
            title,
            kit.model.machines.index(way.machine),
            kit.tally(way.name),
            self._split(way_targets(kit, way), scope),
        )

    def removal(self, title: str, name: str | None) -> Exit:
        return Exit(title, len(self.kit.model.machines), self.kit.tally(name), Split((), ()))

    def newcomers(
        self, newcomer: Newcomer, count: Expr, name: str | None, at: Position, scope: Scope
    ) -> Newcomers:
        kit = self.kit
        size = kit.litter(count, at)
        return Newcomers(
            kit.blocks.block({"size": size}, scope) if count != 1 else (),
            kit.reader.reads(Draw, count),
            kit.tally(name),
            self._split(newcomer_targets(kit, newcomer, at), scope),
        )

    def ripe(self, way: Way, scope: Scope) -> Test | None:
        """The book, and no test, says whose timer has run out."""
        return None

    def people(self, flagged: bool = False) -> People | None:
        return None

    def _split(self, targets: Sequence[Target], scope: Scope) -> Split:
        names = [f"share_{n + 1}" for n in range(len(targets))]
        shares = {name: share for name, (_, share) in zip(names, targets, strict=True)}
        cells = [target_cell(self.kit, states, scope) for states, _ in targets]
        block = self.kit.blocks.block(shares, scope) if shares != {"share_1": 1} else ()
        return Split(block, tuple(zip(cells, parts_of_rest(names), strict=True)))


def target_states(states: Mapping[Expr, Expr], scope: Scope) -> dict[Expr, Expr]:
    return {**scope.fixed, **{own: state.xreplace(scope.fixed) for own, state in states.items()}}


def target_cell(kit: Kit, states: Mapping[Expr, Expr], scope: Scope) -> str:
    return kit.lexicon.cell(target_states(states, scope))


def way_targets(kit: Kit, way: Way) -> list[Target]:
    shares = kit.shares([share for _, share in way.targets], way.title, way.at)
    own = Own(way.machine.name)
    return [({own: state}, share) for (state, _), share in zip(way.targets, shares, strict=True)]


def newcomer_targets(kit: Kit, newcomer: Newcomer, at: Position) -> list[Target]:
    choices = []
    for machine, branches in zip(kit.model.machines, newcomer.states, strict=True):
        shares = kit.shares([each.share for each in branches], f"the newcomers' {machine.name}", at)
        states = ((Own(machine.name), sp.Integer(each.state)) for each in branches)
        choices.append(list(zip(states, shares, strict=True)))
    return [
        (dict(state for state, _ in choice), sp.Mul(*(share for _, share in choice)))
        for choice in itertools.product(*choices)
    ]
