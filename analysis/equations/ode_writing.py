"""A system's equations as a paper gives them: indexed by group and place, and not unrolled."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import count, product

import sympy as sp

from modelc.analysis.display import typeset as ts
from modelc.analysis.display.typeset import Formula
from modelc.analysis.equations.ode_symbols import Symbols
from modelc.analysis.equations.ode_system import Chain, OdeSystem
from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.flows import Flow
from modelc.compiler.ir.model import Machine, Movement, Parameter
from modelc.compiler.ir.symbols import Expr, Named, Other, Own, SumOver

IndexValues = Mapping[Expr, Expr]  # the value of each index that is not left as its letter


@dataclass(frozen=True)
class Line:
    left: Formula
    terms: tuple[tuple[bool, Formula], ...]  # each with whether it is added
    remark: str = ""

    @classmethod
    def of(cls, left: Formula, right: Formula, remark: str = "") -> "Line":
        return cls(left, ((True, right),), remark)

    @property
    def right(self) -> Formula:
        return ts.total(self.terms)


class EquationWriter:
    """`odes`, then the `definitions` of what they read."""

    def __init__(self, system: OdeSystem) -> None:
        self.system, self.symbols = system, Symbols(system)
        self._tables: dict[object, str] = {}
        self._defined: list[Line] = []
        self.odes = [line for s in range(len(system.main.states)) for line in self._state(s)]
        self.definitions = [*self._defined, *self._definitions()]

    def _line(self, left: Formula, terms: Sequence[Expr], remark: str = "") -> Line:
        signed = ((term.as_coeff_Mul()[0] > 0, term) for term in terms if term != 0)
        note = self.symbols.notation
        return Line(left, tuple((bool(up), note(t if up else -t)) for up, t in signed), remark)

    def _state(self, state: int) -> Iterator[Line]:
        """An equation for each stage. Those in the middle of a long chain share one."""
        symbols, chains = self.symbols, self.system.timers(self.system.main, state)
        indices = symbols.stages[self.system.main.name][: len(chains)]
        for stages in product(*map(_written_stages, indices, chains)):
            at = dict(zip(indices, stages, strict=True))
            shown = symbols.notation(symbols.cell(state, at))
            top = ts.row(ts.words("d"), shown)
            left = ts.fraction(top, ts.row(ts.words("d"), ts.name("t")))
            ranges = {k: c.longest for k, c in zip(stages, chains, strict=True) if k.is_Symbol}
            terms = self._terms(state, at)
            yield self._line(replace(left, text=f"d{shown.text}/dt"), terms, self._for(ranges, 2))

    def _for(self, ranges: Mapping[Expr, int], first: int) -> str:
        each = (f"{self.symbols.letters[k.name]} = {first}, ..., {n}" for k, n in ranges.items())
        return "for " * bool(ranges) + " and ".join(each)

    def _terms(self, state: int, at: IndexValues) -> list[Expr]:
        system, symbols = self.system, self.symbols
        terms = [*self._gains(state)] if all(stage == 1 for stage in at.values()) else []
        for flow, source in system.exits(system.main):
            if source == state and flow.timer:
                gains, losses = self._progress(system.chains[flow, source], state, at)
                terms = [*gains, *terms, *losses]
            elif source == state:
                terms.append(-(symbols.shown(flow.rate, state) * symbols.cell(state, at)))
        if state in system.main.living:
            for machine in system.machines[1:]:
                terms += self._regrouping(machine, state, at)
                terms += self._timed_regrouping(machine, state, at)
            for flow in system.of_kind("movement"):
                terms += self._travel(system.movement(flow), flow.rate, state, at)
        return terms

    def _gains(self, state: int) -> Iterator[Expr]:
        system, symbols = self.system, self.symbols
        for birth in system.of_kind("birth"):
            yield from self._births(birth, state)
        for flow, source in system.exits(system.main):
            for target, share in flow.branches(source):
                if target == state and flow.timer:
                    yield self._timed_exit(system.chains[flow, source], share, source, {})
                elif target == state:
                    factors = (symbols.shown(each, source) for each in (flow.rate, share))
                    yield sp.Mul(*factors, symbols.cell(source))

    def _index(self, chain: Chain) -> Expr:
        timers = self.system.timers(chain.flow.machine, chain.source)
        return self.symbols.stages[chain.flow.machine.name][timers.index(chain)]

    def _in_source(self, chain: Chain, expr: Expr, state: int) -> Expr:
        own = {Own(chain.flow.machine.name): sp.Integer(chain.source)}
        return self.symbols.shown(expr, state, own)

    def _progress(self, chain: Chain, state: int, at: IndexValues) -> tuple[list[Expr], list[Expr]]:
        """What a compartment gains and loses as one timer advances."""
        index, cell = self._index(chain), self.symbols.cell(state, at)
        speed, length = (self._in_source(chain, x, state) for x in (chain.speed, chain.length))
        stage = at.get(index, index) if chain.size > 1 else sp.S.One
        # A main state's symbol stands for the stages from the second, so 2 settles the tests on it.
        tested = sp.Integer(2) if index in at and stage.is_Symbol else stage
        waiting = sy.Equal(tested, chain.size) if chain.flow.waits else sy.FALSE
        within = sy.AtMost(tested if length.is_Integer else stage, length)
        before = self.symbols.cell(state, {**at, index: stage - 1})
        gains = [speed * sy.Less(1, tested) * within * before * int(waiting != 1)]
        losses = [-(speed * sy.Not(waiting) * cell)]
        if waiting != 0:
            gains.append(waiting * speed * self._last_stage(chain, state, at))
            losses.append(-(waiting * self._release(chain, state) * cell))
        return gains, losses

    def _last_stage(self, chain: Chain, state: int, at: IndexValues) -> Expr:
        """Those whose timer runs out next. Some may be past the end of a chain that varies."""
        index, length = self._index(chain), self._in_source(chain, chain.length, state)
        if length.is_Integer:
            return self.symbols.cell(state, {**at, index: length})
        stage = Other(index.name)
        last = sy.AtMost(length, stage) * (sy.Less(stage, chain.size) if chain.flow.waits else 1)
        return SumOver(last * self.symbols.cell(state, {**at, index: stage}), stage)

    def _release(self, chain: Chain, state: int) -> Expr:
        """The rate at which those who wait leave: infinite while the `when` holds."""
        if "at_once" not in self._tables:
            remark = "those whose time has run out wait in a last stage, and leave it as soon as "
            remark += "the `when` holds. To solve the equations, take a very large number"
            left = ts.name(self._name("at_once", "at_once"))
            self._defined.append(Line.of(left, ts.words("infinity"), remark))
        return Named(self._tables["at_once"]) * self._in_source(chain, chain.flow.rate, state)

    def _timed_exit(self, chain: Chain, share: Expr, state: int, at: IndexValues) -> Expr:
        """A share of the flow out of a chain, whatever the stages of the timers that compete."""
        index = self._index(chain)
        others = self.symbols.stage_indices(chain.flow.machine, chain.source).keys() - {index}
        summed = {k: Other(k.name) for k in sorted(others, key=str)}
        unused = dict.fromkeys(self.symbols.stages[chain.flow.machine.name], sp.S.One)
        at = {**unused, **at, **summed}
        if chain.flow.waits:
            rate = self._release(chain, state)
            cells = self.symbols.cell(state, {**at, index: sp.Integer(chain.size)})
        else:
            rate = self._in_source(chain, chain.speed, state)
            cells = self._last_stage(chain, state, at)
        return sp.Mul(rate, self._in_source(chain, share, state), _summed(cells, summed.values()))

    def _first_stage(self, *machines: Machine) -> Expr:
        """1 where the timers of these machines have just started, and else 0."""
        return sp.Mul(*(sy.Equal(k, 1) for m in machines for k in self.symbols.stage_indices(m)))

    def _births(self, birth: Flow, state: int) -> Iterator[Expr]:
        system, symbols = self.system, self.symbols
        others = system.machines[1:]
        for (own, *groups), share in system.newcomers(birth.choices):
            if own != state:
                continue
            pairs = list(zip(others, groups, strict=True))
            into = sp.Mul(*(sy.In(Own(m.name), group) for m, group in pairs if len(m.living) > 1))
            into *= self._first_stage(*others)
            if not birth.sources:
                yield into * symbols.shown(birth.rate * share, state)
                continue
            parents = sy.In(Own(birth.machine.name), *birth.origin.sources)
            rates = {
                parent: symbols.shown(parents * birth.rate * share, parent)
                for parent in system.main.living
            }
            primes = "'" * any(rate.has(Other) for rate in rates.values())
            summed = {i: Other(i.name + primes) for i in symbols.indices if isinstance(i, Own)}
            for rate in dict.fromkeys(rate for rate in rates.values() if rate != 0):
                cells = sp.Add(*(symbols.cell(s, summed) for s in rates if rates[s] == rate))
                yield into * _summed(sp.Mul(symbols.moved(rate, summed), cells), summed.values())

    def _regrouping(self, machine: Machine, state: int, at: IndexValues) -> list[Expr]:
        """Ageing and the like: a table of rates between groups, and one of removals."""
        symbols, own, other = self.symbols, Own(machine.name), Other(machine.name)
        stages = {k: Other(k.name) for k in symbols.stage_indices(machine)}
        moves: dict[tuple[int, ...], Expr] = {}
        losses: dict[tuple[int, ...], Expr] = {}
        for flow, source in self.system.exits(machine):
            for target, share in () if flow.timer else flow.branches(source):
                rate = symbols.shown(flow.rate * share, state, {own: sp.Integer(source)})
                if rate != 0 and (target != source or stages):  # to come back restarts a timer
                    table = moves if target in machine.living else losses
                    key = (source, target) if table is moves else (source,)
                    table[key] = table.get(key, 0) + rate
        cell, terms = symbols.cell(state, at), []
        if moves:
            name, rest = self._table(f"{machine.name}_rate", machine, moves)
            origin = _summed(symbols.cell(state, {**at, **stages, own: other}), stages.values())
            gained = self._first_stage(machine) * symbols.entry(name, [other, own, *rest]) * origin
            lost = symbols.entry(name, [own, other, *rest]) * cell
            terms.append(SumOver(gained - lost, other))
        if losses:
            name, rest = self._table(f"{machine.name}_loss", machine, losses)
            terms.append(-symbols.entry(name, [own, *rest]) * cell)
        return terms

    def _timed_regrouping(self, machine: Machine, state: int, at: IndexValues) -> Iterator[Expr]:
        """The timers of a machine that is an index. Each term is for one group."""
        own = Own(machine.name)
        for source in machine.living:
            for chain in self.system.timers(machine, source):
                gains, losses = self._progress(chain, state, at)
                yield from (sy.In(own, source) * term for term in (*gains, *losses))
                origin = {**at, own: Named(machine.states[source].name)}
                for target, share in chain.flow.branches(source):
                    if target in machine.living:
                        arrives = sy.In(own, target) * self._first_stage(machine)
                        yield arrives * self._timed_exit(chain, share, state, origin)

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

    def _travel(self, move: Movement, rate: Expr, state: int, at: IndexValues) -> list[Expr]:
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
            right = weight / symbols.entry("total", [here])
            self._defined.append(self._line(left, [right], remark))
        origin = Other(level + "'" * leaving.has(Other))
        share = symbols.entry(self._tables[move], [origin, here])
        present = symbols.cell(state, {**at, here: origin})
        arriving = symbols.moved(leaving, {here: origin}) * present
        return [SumOver(share * arriving, origin), -(leaving * symbols.cell(state, at))]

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
        main = self.system.main
        for state in dict.fromkeys(s for flow, s in self.system.exits(main) if flow.timer):
            if sizes := symbols.stage_indices(main, state):
                yield self._total(state, sizes)
        yield from (line for line in counts if line.left.text != line.right.text)

    def _total(self, state: int, sizes: dict[Expr, int]) -> Line:
        """A state as the sum of its stages."""
        symbols, ((index, size), *more) = self.symbols, sizes.items()
        left = symbols.notation(symbols.cell(state))
        if size <= 3 and not more:
            stages = [symbols.cell(state, {index: sp.Integer(n + 1)}) for n in range(size)]
            return self._line(left, stages)
        total = _summed(symbols.cell(state, {k: k for k in sizes}), sizes)
        return self._line(left, [total], self._for(sizes, 1))

    def _count(self, symbol: Expr) -> Line:
        system, symbols = self.system, self.symbols
        measure = system.model.measures[symbol.name]
        summed = [i for i in symbols.indices if isinstance(i, Own) and i.name != measure.by]
        by_test: dict[Expr, Expr] = {}
        for state in range(len(system.main.states)):
            test = symbols.shown(measure.condition, state)
            if measure.by == system.main.name:
                test *= sy.In(Own(measure.by), state)
            by_test[test] = by_test.get(test, 0) + symbols.cell(state)
        total = _summed(sp.Add(*(test * cells for test, cells in by_test.items())), summed)
        left = sy.Lookup(symbol, Own(measure.by)) if measure.by else symbol
        return self._line(symbols.notation(symbols.shown(left)), [total])


def _written_stages(index: Expr, chain: Chain) -> list[Expr]:
    stages = [1, index] if chain.longest > 3 else range(1, chain.longest + 1)
    return [*map(sp.S, stages), *[sp.Integer(chain.size)] * chain.flow.waits]


def _summed(term: Expr, indices: Iterable[Expr]) -> Expr:
    return reduce(SumOver, indices, term)


def is_derived(parameter: Parameter) -> bool:
    return parameter.value is not None and bool(parameter.value.free_symbols)
