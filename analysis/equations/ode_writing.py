"""A system's equations as a paper gives them: indexed by group and place, and not unrolled."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

import sympy as sp

from modelc.analysis.display import typeset as ts
from modelc.analysis.display.formula import Notation
from modelc.analysis.display.typeset import Formula
from modelc.analysis.equations.ode_symbols import STAGE, Symbols
from modelc.analysis.equations.ode_system import Birth, System
from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.model import Machine, Movement, Parameter
from modelc.compiler.ir.symbols import Expr, Other, Own, SumOver


@dataclass(frozen=True)
class Line:
    left: Formula
    terms: tuple[tuple[bool, Formula], ...]  # each with whether it is added
    remark: str = ""

    @property
    def right(self) -> Formula:
        return ts.total(self.terms)


class Writer:
    """`odes`, then the `definitions` of what they read."""

    def __init__(self, system: System) -> None:
        self.system, self.symbols = system, Symbols(system)
        self._tables: dict[object, str] = {}
        self._defined: list[Line] = []
        self.odes = [line for s in range(len(system.main.states)) for line in self._state(s)]
        self.definitions = [*self._defined, *self._definitions()]

    def _line(self, left: Formula, terms: Sequence[Expr], remark: str = "") -> Line:
        signed = ((term.as_coeff_Mul()[0] > 0, term) for term in terms if term != 0)
        note: Notation = self.symbols.notation
        return Line(left, tuple((bool(up), note(t if up else -t)) for up, t in signed), remark)

    def _state(self, state: int) -> Iterator[Line]:
        system, symbols = self.system, self.symbols
        last = system.stages(state)
        stages: list[Expr] = [sp.Integer(n + 1) for n in range(last)]
        for stage in [stages[0], STAGE] if last > 3 else stages:
            cell = symbols.cell(state, stage)
            terms = [*self._gains(state)] if stage == 1 else []
            for flow in system.flows:
                if flow.machine is system.main and flow.source == state:
                    rate = symbols.shown(flow.rate, state)
                    if flow.timed and stage != 1:
                        terms.insert(0, rate * symbols.cell(state, stage - 1))
                    terms.append(-(rate * cell))
            if state in system.main.living:
                for machine in system.machines[1:]:
                    terms += self._regrouping(machine, state, stage)
                for move, rate in system.travel:
                    terms += self._travel(move, rate, state, stage)
            shown = symbols.notation(cell)
            top = ts.row(ts.words("d"), shown)
            left = ts.fraction(top, ts.row(ts.words("d"), ts.name("t")))
            remark = f"for {symbols.stage} = 2, ..., {last}" if stage == STAGE else ""
            yield self._line(replace(left, text=f"d{shown.text}/dt"), terms, remark)

    def _gains(self, state: int) -> Iterator[Expr]:
        system, symbols = self.system, self.symbols
        for birth in system.births:
            yield from self._births(birth, state)
        for flow in system.flows:
            for target, share in flow.to if flow.machine is system.main else ():
                if target == state:
                    stage = sp.Integer(system.stages(flow.source)) if flow.timed else None
                    factors = (symbols.shown(each, flow.source) for each in (flow.rate, share))
                    yield sp.Mul(*factors, symbols.cell(flow.source, stage))

    def _births(self, birth: Birth, state: int) -> Iterator[Expr]:
        system, symbols = self.system, self.symbols
        others = system.machines[1:]
        for (own, *groups), share in system.kinds(birth.newcomer):
            if own != state:
                continue
            pairs = list(zip(others, groups, strict=True))
            into = sp.Mul(*(sy.In(Own(m.name), group) for m, group in pairs if len(m.living) > 1))
            if birth.parents is None:
                yield into * symbols.shown(birth.rate * share, state)
                continue
            rates = {
                parent: symbols.shown(birth.parents * birth.rate * share, parent)
                for parent in system.main.living
            }
            primes = "'" * any(rate.has(Other) for rate in rates.values())
            summed = {Own(m.name): Other(m.name + primes) for m in others}
            for rate in dict.fromkeys(rate for rate in rates.values() if rate != 0):
                cells = (symbols.cell(s, None, summed) for s in rates if rates[s] == rate)
                term = sp.Mul(symbols.moved(rate, summed), sp.Add(*cells))
                for index in summed.values():
                    term = SumOver(term, index)
                yield into * term

    def _regrouping(self, machine: Machine, state: int, stage: Expr) -> list[Expr]:
        """Ageing and the like: a table of rates between groups, and one of removals."""
        symbols, own, other = self.symbols, Own(machine.name), Other(machine.name)
        moves: dict[tuple[int, ...], Expr] = {}
        losses: dict[tuple[int, ...], Expr] = {}
        for flow in self.system.flows:
            for target, share in flow.to if flow.machine is machine else ():
                rate = symbols.shown(flow.rate * share, state, {own: sp.Integer(flow.source)})
                if rate != 0 and target != flow.source:
                    table = moves if target in machine.living else losses
                    key = (flow.source, target) if table is moves else (flow.source,)
                    table[key] = table.get(key, 0) + rate
        cell, terms = symbols.cell(state, stage), []
        if moves:
            name, rest = self._table(f"{machine.name}_rate", machine, moves)
            gained = symbols.entry(name, [other, own, *rest]) * symbols.cell(
                state, stage, {own: other}
            )
            lost = symbols.entry(name, [own, other, *rest]) * cell
            terms.append(SumOver(gained - lost, other))
        if losses:
            name, rest = self._table(f"{machine.name}_loss", machine, losses)
            terms.append(-symbols.entry(name, [own, *rest]) * cell)
        return terms

    def _table(
        self, stem: str, machine: Machine, entries: dict[tuple[int, ...], Expr]
    ) -> tuple[str, list[Expr]]:
        """Its name, and the further indices that its entries depend on."""
        symbols = self.symbols
        rest = symbols.read_indices(*entries.values())
        if (key := (stem, *entries.items())) not in self._tables:
            name = self._name(key, stem)
            for n, (states, rate) in enumerate(entries.items(), 1):
                labels = [ts.words(machine.states[state].name) for state in states]
                left = ts.indexed(ts.name(name), [*labels, *map(symbols.notation, rest)])
                remark = "the other entries are 0" * (n == len(entries))
                self._defined.append(self._line(left, [rate], remark))
        return self._tables[key], rest

    def _name(self, key: object, stem: str) -> str:
        taken = {*self._tables.values(), *self.symbols.taken}
        names = (stem if n == 1 else f"{stem}_{n}" for n in count(1))
        self._tables[key] = next(name for name in names if name not in taken)
        return self._tables[key]

    def _travel(self, move: Movement, rate: Expr, state: int, stage: Expr) -> list[Expr]:
        symbols, level = self.symbols, self.system.model.levels[-1].name
        here, there = sy.Place(level), Other(level)
        leaving = symbols.shown(rate, state)
        if leaving == 0:
            return []
        if move not in self._tables:
            name = self._name(move, "route")
            weight = symbols.shown(move.weight)
            remark = f"the share that goes to each other {level}"
            remark += f" of the same {move.within}" * bool(move.within)
            remark += f" of another {move.outside}" * bool(move.outside)
            remark += "; total makes them add up to 1. Nobody leaves if there is nowhere to go"
            left = symbols.notation(symbols.entry(name, [here, there]))
            self._defined.append(
                self._line(left, [weight / symbols.entry("total", [here])], remark)
            )
        origin = Other(level + "'" * leaving.has(Other))
        share = symbols.entry(self._tables[move], [origin, here])
        arriving = symbols.moved(leaving, {here: origin}) * symbols.cell(
            state, stage, {here: origin}
        )
        return [SumOver(share * arriving, origin), -(leaving * symbols.cell(state, stage))]

    def _definitions(self) -> Iterator[Line]:
        symbols, model, done = self.symbols, self.system.model, set[Expr]()
        counts: list[Line] = []
        while waiting := [each for each in symbols.used if each not in done]:
            done.update(waiting)
            for symbol in waiting:
                if isinstance(symbol, sy.Measured):
                    counts.append(self._count(symbol))
                elif is_derived(model.parameters[symbol.name]):
                    value = symbols.shown(model.parameters[symbol.name].value)
                    yield self._line(symbols.notation(symbols.shown(symbol)), [value])
        for state in self.system.chains:
            if (last := self.system.stages(state)) > 1:
                stages = [symbols.cell(state, sp.Integer(n + 1)) for n in range(min(last, 3))]
                terms = stages if last <= 3 else [SumOver(symbols.cell(state, STAGE), STAGE)]
                remark = f"for {symbols.stage} = 1, ..., {last}" * (last > 3)
                yield self._line(symbols.notation(symbols.cell(state)), terms, remark)
        yield from (line for line in counts if line.left.text != line.right.text)

    def _count(self, symbol: Expr) -> Line:
        system, symbols = self.system, self.symbols
        measure = system.model.measures[symbol.name]
        summed = [Own(m.name) for m in system.machines[1:] if m.name != measure.by]
        by_test: dict[Expr, Expr] = {}
        for state in range(len(system.main.states)):
            test = symbols.shown(measure.condition, state)
            if measure.by == system.main.name:
                test *= sy.In(Own(measure.by), state)
            by_test[test] = by_test.get(test, 0) + symbols.cell(state)
        total = sp.Add(*(test * cells for test, cells in by_test.items()))
        for index in summed:
            total = SumOver(total, index)
        left = sy.Lookup(symbol, Own(measure.by)) if measure.by else symbol
        return self._line(symbols.notation(symbols.shown(left)), [total])


def is_derived(parameter: Parameter) -> bool:
    return parameter.value is not None and bool(parameter.value.free_symbols)
