"""What every lowering works with: one model, its names, its blocks and the sites of its faults."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import PurePath

import sympy as sp

from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.model import Initial, Machine, Model
from modelc.compiler.ir.reads import Reader, Stage
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.ir.terms import Checked, Local
from modelc.compiler.ir.transitions import TransitionGroup
from modelc.compiler.ir.walk import expressions
from modelc.compiler.lower.blocks import PERSON, Blocks, Scope
from modelc.compiler.lower.plan import Group, Statement
from modelc.compiler.lower.symbol_table import SymbolTable
from modelc.compiler.methods.registry import Method
from modelc.compiler.methods.support import changeable
from modelc.runtimes.base.program import Site
from modelc.spec.diagnostics import Position


def cite(at: Position, text: str) -> str:
    return f"{PurePath(at.file).name}:{at.line}  {text}"


def cite_transition(transition: TransitionGroup) -> str:
    return cite(transition.at, f"{transition.title}, {transition.text}")


class LoweringContext:
    def __init__(self, model: Model, method: Method) -> None:
        self.model, self.method = model, method
        self.shape = tuple(len(machine.states) for machine in model.machines)
        self.reader = Reader(model)
        self.symbols = SymbolTable(model, self.reader, method.stepped)
        self.blocks = Blocks(self.reader, self.symbols)
        self.sites: dict[Site, int] = {}
        self.site_reads: dict[int, list[Expr]] = {}
        self.ranged: set[str] = set()  # the pools over whose ranges rates are bounded
        self.statements: list[Statement] = []  # for the set-up, beyond those of every model
        counted = self.reader.leaves(*expressions(replace(model, parameters={})))
        self.tallies = sorted(
            {leaf.name for leaf in counted if isinstance(leaf, sy.Total | sy.Crossed)}
        )

    def draws_states(self, initial: Initial) -> bool:
        """Whether these first individuals draw their states. A method of means takes the shares."""
        return initial.random and self.method.random

    def tally(self, name: str | None) -> str | None:
        """Crossings are counted only where something reads them."""
        return self.symbols.tally(name) if name is not None and name in self.tallies else None

    def site(self, label: str, at: Position, *reads: Expr) -> int:
        site = self.sites.setdefault(Site(label, at.file, at.line, at.column), len(self.sites))
        self.site_reads.setdefault(site, []).extend(reads)
        return site

    def checked(self, value: Expr, fault: str, label: str, at: Position) -> Expr:
        highest = 1 if fault in ("BAD_PROBA", "BAD_SHARE", "BAD_SUM") else sp.oo
        lowest = {"BAD_SUM": 1, "BAD_VALUE": -sp.oo}.get(fault, 0)
        if value.is_Rational and lowest <= value <= highest:
            return value
        return Checked(value, sy.Keyword(fault), self.site(label, at, value))

    def litter(self, count: Expr, at: Position) -> Expr:
        return self.checked(count, "BAD_COUNT", "the number of newcomers", at)

    def provided(self, when: Expr, value: Expr, fault: str, label: str, at: Position) -> Expr:
        """A checked value, or 0. What is not constant is checked only where `when` holds."""
        if self.reader.leaves(value):
            return self.checked(sy.If(when, value, 0), fault, label, at)
        return sy.If(when, self.checked(value, fault, label, at), 0)

    def hazard(self, transition: TransitionGroup) -> Expr:
        """Of a `rate` or a `proba`. It is infinite for a proba of 1."""
        fault, label = (
            f"BAD_{transition.kind.upper()}",
            f"the {transition.kind} of {transition.title}",
        )
        value = self.provided(transition.when, transition.value, fault, label, transition.at)
        if transition.kind == "rate":
            return value
        return sy.If(transition.when, sp.oo, 0) if transition.value == 1 else -sp.log(1 - value)

    def rate_name(self, transition: TransitionGroup) -> str:
        text = f"{transition.name} rate" if transition.name else transition.arrow.replace("→", "to")
        return self.symbols.names.of((transition, "rate"), text)

    def shares(self, shares: Sequence[Expr], title: str, at: Position) -> list[Expr]:
        """Checked shares. The first also carries the check that they add up to 1."""
        checked = [self.checked(each, "BAD_SHARE", f"a share of {title}", at) for each in shares]
        total = sp.Add(*shares)
        if total != 1:
            checked[0] = checked[0] / self.checked(total, "BAD_SUM", f"the shares of {title}", at)
        return checked

    def group(
        self, machine: Machine | None, states: Iterable[int] = (), when: Expr = sy.TRUE
    ) -> tuple[Group, Scope]:
        """The living in these states of a machine, and the scope inside the loops over them.

        Loops over counts leave out the states in which `when` never holds.
        """
        states, symbols = tuple(states), self.symbols
        fixed: dict[Expr, Expr] = {}
        axes, when = [], self.reader.expand(when)
        for each in self.model.machines:
            living = states if each is machine else each.living
            if not self.method.individuals:
                own = sy.Own(each.name)
                possible = (x for x in living if when.xreplace({own: sp.Integer(x)}) != sy.FALSE)
                living = tuple(possible) or living
            if len(living) == 1:
                fixed[sy.Own(each.name)] = sp.Integer(living[0])
            else:
                axes.append(symbols.axis(each, living))
        inside = sy.In(sy.Own(machine.name), *states) if machine else sy.TRUE
        test = self.blocks.test(inside, PERSON) if self.method.individuals else None
        label = machine.states[states[0]].name if machine else ""
        return Group(tuple(axes), symbols.cell(fixed), test), Scope(fixed, label=label)

    def settled(self) -> list[Machine]:
        """The machines in which nobody's state changes."""
        changing = changeable(self.model)
        return [each for each in self.model.machines if sy.Own(each.name) not in changing]

    def traveller_class(self, scope: Scope) -> str:
        """One index for an individual's states in those machines."""
        index = ""
        for machine in self.settled():
            own = sy.Own(machine.name)
            state = self.symbols.index(machine.name, scope.fixed.get(own, own))
            index = f"({index}) * {len(machine.states)} + {state}" if index else state
        return index or "0"

    def personal(self, *exprs: Expr) -> bool:
        return self.method.individuals and self.reader.stage(*exprs) > Stage.GROUP

    def named_in(self, exprs: Iterable[Expr]) -> list[Expr]:
        """The names that a message about these expressions gives the values of."""
        found: dict[Expr, None] = {}
        for expr in exprs:
            for symbol in sorted(expr.atoms(sp.Symbol), key=str):
                value = self.reader.definition(symbol) if isinstance(symbol, sy.Named) else None
                found |= dict.fromkeys([symbol] if value is None else self.named_in([value]))
        return list(found)


def parts_of_rest(names: Sequence[str]) -> list[str]:
    """For each weight, its part of itself and those after it: a chain of binomial draws."""
    return [f"ratio({name}, {' + '.join(names[n:])})" for n, name in enumerate(names)]


def total_of(names: Iterable[str]) -> Expr:
    return sp.Add(*map(Local, names))
