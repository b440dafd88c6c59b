"""The symbols of printed equations: each count and parameter with the indices that it varies by."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType

import sympy as sp

from modelc.analysis.display import typeset as ts
from modelc.analysis.display.formula import Notation
from modelc.analysis.equations.evaluation import refusal
from modelc.analysis.equations.ode_system import OdeSystem
from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.model import Machine
from modelc.compiler.ir.reads import Reader
from modelc.compiler.ir.symbols import Expr, Other, Own, Place
from modelc.compiler.ir.walk import expressions, rebuilt

_ANY = sp.Symbol("any")  # stands in for an index, to find out whether an expression reads it
_NONE: Mapping[Expr, Expr] = MappingProxyType({})


class Symbols:
    def __init__(self, system: OdeSystem) -> None:
        self.system, model = system, system.model
        self._reader = Reader(model)
        self.taken = {*model.parameters, *(s.name for m in model.machines for s in m.states), "t"}
        self._place = [Place(level.name) for level in model.levels[-1:]]
        groups: list[Expr] = [Own(m.name) for m in system.machines[1:]]
        # For each machine, the index of the stage of a state's first timer, of its second, ...
        self.stages: dict[str, list[Expr]] = {}
        for machine in system.machines:
            most = max([1, *(len(system.timers(machine, state)) for state in machine.living)])
            self.stages[machine.name] = [Own(f"{machine.name} stage {n}") for n in range(most)]
        staged = [k for m in system.machines[1:] for k in self.stage_indices(m)]
        self.indices: list[Expr] = [*staged, *groups, *self._place]
        self.letters = {each.name: self._letter(each.name) for each in (*groups, *self._place)}
        self.letters |= {k.name: self._letter("k") for k in self.stages[system.main.name] + staged}
        self.used: dict[Expr, None] = {}  # the parameters and counts that have been shown
        self._special: dict[Expr, ts.Formula] = {}
        self._entries: dict[Expr, tuple[str | ts.Formula, Sequence[Expr], Sequence[str], int]] = {}
        parameters = {
            name: replace(each, by=tuple(i.name for i in self._varies_by(sy.Named(name))))
            for name, each in model.parameters.items()
            if each.value is not None
        }
        letters = {**self.letters, **{f"{k}'": f"{v}'" for k, v in self.letters.items()}}
        indexed = replace(model, parameters={**model.parameters, **parameters})
        self.notation = Notation(indexed, letters, self._special)

    def _letter(self, name: str) -> str:
        choices = (name[0].lower(), *"ijmnpquvwxyz")
        letter = next((c for c in choices if c not in self.taken and c not in "dkt"), name)
        letter = "k" if name == "k" and name not in self.taken else letter
        self.taken.add(letter)
        return letter

    def _varies_by(self, parameter: Expr) -> list[Expr]:
        leaves = self._reader.leaves(parameter)
        owns = [Own(m.name) for m in self.system.machines if Own(m.name) in leaves]
        placed = any(isinstance(leaf, Place | sy.Measured) for leaf in leaves)
        return owns + self._place * placed

    def entry(
        self,
        name: str | ts.Formula,
        indices: Sequence[Expr],
        axes: Sequence[str] = (),
        rank: int = 0,
    ) -> Expr:
        """A symbol that is set as `name[indices]`. Symbols of one `rank` keep their order."""
        base = ts.name(name) if isinstance(name, str) else name
        padded = [*axes, *[""] * (len(indices) - len(axes))]
        shown = ts.indexed(base, list(map(self.notation.index, padded, indices)))
        symbol = sp.Symbol(f"{rank:06} {shown.text}")
        self._special[symbol], self._entries[symbol] = shown, (name, indices, axes, rank)
        return symbol

    def stage_indices(self, machine: Machine, *states: int) -> dict[Expr, int]:
        """Those that these states need, or else all states, with the number of stages of each."""
        sizes: dict[Expr, int] = dict.fromkeys(self.stages[machine.name], 1)
        for state in states or machine.living:
            for index, chain in zip(sizes, self.system.timers(machine, state), strict=False):
                sizes[index] = max(sizes[index], chain.size)
        return {index: size for index, size in sizes.items() if size > 1}

    def cell(self, state: int, at: Mapping[Expr, Expr] = _NONE) -> Expr:
        """A compartment, with the indices that `at` gives. With no stage, the sum of its stages."""
        stages = [at[k] for k in self.stage_indices(self.system.main, state) if k in at]
        indices = [*stages, *(at.get(index, index) for index in self.indices)]
        return self.entry(self.system.main.states[state].name, indices, rank=1 + state)

    def read_indices(self, *exprs: Expr) -> list[Expr]:
        return [i for i in self.indices if any(self.moved(e, {i: _ANY}) != e for e in exprs)]

    def moved(self, expr: Expr, indices: Mapping[Expr, Expr]) -> Expr:
        """A shown expression, as it is for another group or place."""
        changes = dict(indices)
        for here in set(self._place) & set(indices):
            primes = indices[here].name.removeprefix(here.name) if indices[here] != _ANY else ""
            outer = self.system.model.levels[:-1]
            changes |= {Place(level.name): Other(level.name + primes) for level in outer}
        for symbol in expr.free_symbols & self._entries.keys():
            name, old, axes, rank = self._entries[symbol]
            changes[symbol] = self.entry(name, [i.xreplace(changes) for i in old], axes, rank)
        return expr.xreplace(changes)

    def shown(
        self, expr: Expr, state: int | None = None, fixed: Mapping[Expr, Expr] = _NONE
    ) -> Expr:
        """As an individual in this state of the main machine reads it, with every index written."""
        own = {} if state is None else {Own(self.system.main.name): sp.Integer(state)}
        return self._shown(expr, {**own, **fixed}, self._place)

    def _shown(self, expr: Expr, fixed: Mapping[Expr, Expr], where: list[Expr]) -> Expr:
        head, *indices = expr.args if isinstance(expr, sy.Lookup) else (expr,)
        if isinstance(head, sy.Measured):
            return self._count(head, [i.xreplace(fixed) for i in indices], where)
        if isinstance(expr, sy.Across):
            return self._shown(self._reader.expand(expr.args[0]), fixed, [expr.args[1]])
        if isinstance(expr, sy.Named):
            parameter = self.system.model.parameters[expr.name]
            if parameter.hidden and parameter.value is not None and parameter.value.is_Symbol:
                return self._shown(parameter.value, fixed, where)
            self.used[expr] = None
            for entry in expressions(parameter.entries):
                self._shown(entry, fixed, where)
            by = self._varies_by(expr) if parameter.value is not None else []
            return sy.Lookup(expr, *(i.xreplace(fixed) for i in by)) if by else expr
        if isinstance(expr, sy.In) and expr.args[0] not in fixed and self._all_living(expr):
            return sy.TRUE
        if expr in fixed:
            return fixed[expr]
        return rebuilt(expr, lambda part: self._shown(part, fixed, where))

    def _all_living(self, test: Expr) -> bool:
        """An index runs over the living alone, so a test that they all pass says nothing."""
        who, *states = test.args
        for machine in self.system.machines[1:]:
            if isinstance(who, Own | Other) and who.name == machine.name:
                if not set(states) <= set(machine.living):
                    message = f"equations are not written for a count of those `{who.name}` removes"
                    raise refusal(message, machine.at)
                return len(states) == len(machine.living)
        return False

    def _count(self, count: Expr, indices: list[Expr], where: list[Expr]) -> Expr:
        self.used[count] = None
        measures = self.system.model.measures
        axes = [measures[count.name].by or ""] * len(indices)
        rank = 1000 + list(measures).index(count.name)
        return self.entry(self.notation(count), [*indices, *where], axes, rank)
