"""What each thing in a model is called in its module, and which record holds it."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.model import Lattice, Machine, Model
from modelc.compiler.ir.reads import Reader
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.ir.terms import FirstDerivative, Local, RouteOpen, SecondDerivative, Table
from modelc.compiler.ir.walk import rebuilt
from modelc.compiler.lower.names import Names, reserved
from modelc.compiler.lower.plan import Axis


class SymbolTable:
    def __init__(self, model: Model, reader: Reader, stepped: bool) -> None:
        self.model, self.reader, self.stepped = model, reader, stepped
        self.names = Names()
        self.constants, self._here = Names(reserved("p")), Names(reserved("here"))
        self._now = Names(reserved("now", "lanes"))
        self._who = Names(reserved("who", "newborn", "other"))
        # Each record's fields so far, with their types.
        self.p: dict[str, tuple[Any, ...]] = {}
        self.here: dict[str, tuple[Any, ...]] = {}
        self.now: dict[str, tuple[Any, ...]] = {}
        self.kept: dict[str, str] = {}  # each parameter that the kernel reads, and its field
        self.sums, self._levels = Names(("attach",)), Names(())
        self.timed: set[str] = set()  # the machines whose `time_in_state` individuals need
        for machine in model.machines:  # states have the first claim on their names
            for state in range(len(machine.states)):
                self.state(machine.name, state)
        for level in model.levels:
            for end in ("at", "first", "last"):
                field = f"{end}_{self.level(level.name)}"
                self.here[self._here.of((end, level), field)] = ("i8",)
        for name in model.parameters:
            self.constants.of(name, name)

    def state(self, machine: str, state: int) -> str:
        return self.names.of((machine, state), self.model.machine(machine).states[state].name)

    def machine(self, name: str) -> str:
        return self.names.of(sy.Own(name), name)

    def parameter(self, name: str) -> str:
        return self.names.of(sy.Named(name), name)

    def tally(self, name: str) -> str:
        return self.names.of(sy.Total(name), name)

    def nearby(self, name: str) -> str:
        return self.names.of(sy.Nearby(name), f"near {name}")

    def function(self, *words: str) -> str:
        return self.names.of(words, " ".join(words))

    def trait(self, key: Expr | str, text: str) -> str:
        """A field of an individual's record."""
        return self._who.of(key, text)

    def place_field(self, text: str, key: object = None, *shape: int) -> str:
        name = self._here.of(text if key is None else key, text)
        self.here[name] = ("f8", shape) if shape else ("f8",)
        return name

    def run_field(self, text: str, key: object = None) -> str:
        name = self._now.of(text if key is None else key, text)
        self.now[name] = ("f8",)
        return name

    def level(self, name: str) -> str:
        """A level in the fields `at_LEVEL`, `first_LEVEL` and `last_LEVEL` of a place."""
        return self._levels.of(name, name)

    def is_level(self, name: str) -> bool:
        return any(level.name == name for level in self.model.levels)

    def where(self, level: str) -> str:
        return "0" if level == sy.EVERYWHERE.name else f"here.at_{self.level(level)}"

    def measure(self, name: str) -> str:
        if self.model.measures[name].over:
            return self.sums.of(name, name)
        return self.place_field(
            name, sy.Measured(name), *self._lengths(self.model.measures[name].by)
        )

    def series(self, name: str) -> str:
        return self.constants.of(name, name)

    def _lengths(self, *machines: str | None) -> list[int]:
        return [len(self.model.machine(name).states) for name in machines if name]

    def keep(self, name: str) -> str:
        """A parameter that the set-up works out, as the kernel reads it."""
        if name in self.reader.changing:
            self.kept[name] = self.place_field(name, sy.Named(name))
            return f"here.{self.kept[name]}"
        by = self.model.parameters[name].by
        self.kept[name] = self.constants.of(name, name)
        if any(map(self.is_level, by)):  # its size is not the code's to know
            return f"tables.{self.kept[name]}"
        shape = tuple(self._lengths(*by))
        self.p[self.kept[name]] = ("f8", shape) if shape else ("f8",)
        return f"p.{self.kept[name]}"

    def axis(self, machine: Machine, states: tuple[int, ...], name: str = "") -> Axis:
        low, high = states[0], states[-1]
        if states != tuple(range(low, high + 1)):
            values = f"({', '.join(self.state(machine.name, state) for state in states)})"
        else:
            values = f"range({high + 1})" if low == 0 else f"range({low}, {high + 1})"
        return Axis(name or self.machine(machine.name), values, states)

    def other_axis(self, machine: str, depth: int) -> Axis:
        name = self.names.of((machine, "other", depth), f"other {machine}")
        if self.is_level(machine):
            depth = [level.name for level in self.model.levels].index(machine)
            return Axis(name, f"range(workspace.units[{depth}])", ())
        found = self.model.machine(machine)
        return self.axis(found, tuple(range(len(found.states))), name)

    def own(self, machine: str, person: str | None) -> str:
        return (
            f"{person}.{self.trait(sy.Own(machine), machine)}" if person else self.machine(machine)
        )

    def index(self, machine: str, state: Expr, person: str | None = None) -> str:
        """A state, which may count from the individual's own."""
        if state.is_Integer:
            return self.state(machine, int(state))
        ahead = int(state - sy.Own(machine))
        return self.own(machine, person) + (f" {'+-'[ahead < 0]} {abs(ahead)}" if ahead else "")

    def cell(self, states: Mapping[Expr, Expr], person: str | None = None) -> str:
        owns = (sy.Own(machine.name) for machine in self.model.machines)
        return ", ".join(self.index(own.name, states.get(own, own), person) for own in owns)

    def state_tests(self, expr: Expr) -> Expr:
        """Tests on states by their names."""
        if not isinstance(expr, sy.In):
            return rebuilt(expr, self.state_tests)
        own, *states = expr.args
        every = sp.Range(len(self.model.machine(own.name).states))
        others = [state for state in every if state not in states]
        fewer = others if len(others) < len(states) else states
        listed = sy.Or(*(sy.Equal(own, Local(self.state(own.name, int(state)))) for state in fewer))
        return sy.Not(listed) if fewer is others else listed

    def in_kernel(self, expr: Expr, person: str | None) -> Expr:
        expr = self.state_tests(expr)
        symbols = sorted(
            expr.atoms(sp.Symbol), key=lambda symbol: (type(symbol).__name__, symbol.name)
        )
        return expr.xreplace({symbol: self._read(symbol, person) for symbol in symbols})

    def _read(self, symbol: Expr, person: str | None) -> Expr:
        name = symbol.name
        match symbol:
            case sy.Named():
                computed = self.reader.definition(symbol) is not None
                return Local(self.parameter(name) if computed else self.keep(name))
            case sy.Builtin():
                return Local("p.step" if symbol == sy.STEP else f"now.{name}")
            case sy.Measured():
                backend = "sums" if self.model.measures[name].over else "here"
                return Local(f"{backend}.{self.measure(name)}")
            case FirstDerivative():
                backend = (
                    "workspace.first_derivative_sums"
                    if self.model.measures[name].over
                    else "first_derivative"
                )
                return Local(f"{backend}.{self.measure(name)}")
            case SecondDerivative():
                backend = (
                    "workspace.second_derivative_sums"
                    if self.model.measures[name].over
                    else "second_derivative"
                )
                return Local(f"{backend}.{self.measure(name)}")
            case sy.Place():
                return Local(self.where(name))
            case RouteOpen():
                return Local(f"routes.open[{name}, here.index]")
            case sy.Own():
                return Local(self.own(name, person))
            case sy.Nearby():
                near = Local(f"graph.near[{person}.node, {self.nearby(name)}]")
                lattice = self.model.contacts
                on_the_transition = isinstance(lattice, Lattice) and lattice.roams_unevenly
                return (
                    near + Local(f"{person}.met[{self.nearby(name)}]")
                    if on_the_transition
                    else near
                )
            case sy.Carried():
                return Local(f"{person}.{self.trait(symbol, name)}")
            case sy.TimeInState():
                self.timed.add(name)
                entered = f"{person}.{self.trait(symbol, f'{name} entered')}"
                if self.stepped:
                    clock = "now.arrival" if self.model.time.clocks_first else "now.step"
                    return Local(f"time_at(p, max({clock} - {entered}, 0))")
                return Local(f"(now.time - {entered})")
            case sy.Total():
                return Local(f"here.total[{self.tally(name)}]")
            case sy.Crossed():
                return Local(f"here.total[{self.tally(name)}]") - Local(
                    f"here.reported[{self.tally(name)}]"
                )
            case sy.Tracked():
                return Local(f"now.{self.run_field(name, symbol)}")
            case Table():
                series, _, part = name.rpartition(" ")
                return Local(f"tables.{self.series(series)}_{part}")
        return symbol
