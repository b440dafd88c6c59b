"""Expressions to straight-line code, each part placed at the stage where it last changes."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy.simplify.cse_main import tree_cse

from modelc.compiler.ir.reads import Reader, Stage
from modelc.compiler.ir.symbols import TRUE, Condition, Expr, Lookup, Named, SumOver
from modelc.compiler.ir.terms import Checked, Local
from modelc.compiler.ir.walk import rebuilt
from modelc.compiler.lower.arithmetic import for_floats
from modelc.compiler.lower.plan import Assignment, Block, Sum, Test
from modelc.compiler.lower.symbol_table import SymbolTable


@dataclass
class Shared:
    """Values that a whole place shares, taken out of a loop over its groups or individuals."""

    stored: bool = False  # in the place's record, for a loop that goes through every place
    values: dict[Expr, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Scope:
    fixed: Mapping[Expr, Expr] = field(default_factory=dict)  # what is known here: a state, say
    person: str | None = None  # the record that an individual's traits are read from
    missing: bool = False  # 0/0 is missing, and not 0
    shared: Shared | None = None
    label: str = ""  # for the names of hoisted constants

    def but(self, **changes: object) -> "Scope":
        return replace(self, **changes)  # type: ignore[arg-type]


ANYWHERE, PERSON = Scope(), Scope(person="who")


class Blocks:
    def __init__(self, reader: Reader, symbols: SymbolTable) -> None:
        self.reader, self.symbols = reader, symbols
        self.hoisted: dict[Expr, str] = {}  # each constant, and its field of `p` or of a place
        self.checks: dict[Expr, None] = {}  # of constants, which the set-up makes
        self.lowered: list[Expr] = []
        self._serial = itertools.count(1)

    def block(self, targets: Mapping[str, Expr], scope: Scope = ANYWHERE) -> Block:
        """Assignments to the targets, in order, each after whatever it needs."""
        self.lowered += targets.values()
        definitions: dict[Expr, Expr] = {}
        values = [self._lower(value, name, scope, definitions) for name, value in targets.items()]
        sums: dict[Expr, Sum] = {}
        both = [self._without_sums(each, sums) for each in (*values, *definitions.values())]
        temporaries, both = _shared_parts(both)
        pending: dict[Expr, Expr | Sum] = {**sums, **temporaries}
        pending |= dict(zip(definitions, both[len(values) :], strict=True))
        lines: list[Assignment | Sum] = []

        def need(wanted: Expr | Sum) -> None:
            for symbol in sorted(_locals(wanted), key=str):
                if symbol in pending:
                    value = pending.pop(symbol)
                    need(value)
                    lines.append(
                        value if isinstance(value, Sum) else Assignment(symbol.name, value)
                    )

        for name, value in zip(targets, both, strict=False):
            need(value)
            if value != Local(name):
                lines.append(Assignment(name, value))
        return tuple(lines)

    def test(self, condition: Expr, scope: Scope = ANYWHERE) -> Test | None:
        """None where the condition always holds."""
        if condition.xreplace(scope.fixed) == TRUE:
            return None
        *before, last = self.block({"holds": condition}, scope)
        assert isinstance(last, Assignment)
        return Test(tuple(before), last.value)

    def shared(self, shared: Shared) -> Block:
        return self.block({name: value for value, name in shared.values.items()})

    def is_constant(self, expr: Expr, scope: Scope) -> bool:
        expr = self.reader.expand(expr).xreplace(scope.fixed)
        return self.reader.stage(expr) <= Stage.SITE

    def _lower(self, expr: Expr, target: str, scope: Scope, definitions: dict[Expr, Expr]) -> Expr:
        expr = self._unchecked(for_floats(self._specialised(expr, scope), scope.missing))
        name = f"{scope.label} {target}" if scope.label and target.isidentifier() else "constant"
        if (shared := scope.shared) is not None:
            expr = self._lift(expr, Stage.PLACE, lambda part: self._share(part, shared))
        expr = self._lift(expr, Stage.SITE, lambda part: self._hoist(part, name))
        for named in sorted(expr.atoms(Named), key=str):
            local = Local(self.symbols.parameter(named.name))
            if (value := self.reader.definition(named)) is not None and local not in definitions:
                definitions[local] = self._lower(value, local.name, scope, definitions)
        return self.symbols.in_kernel(expr, scope.person)

    def _specialised(self, expr: Expr, scope: Scope) -> Expr:
        """What is known put in, and parameters that this makes constant written out."""
        known = {
            named: self.reader.expand(named).xreplace(scope.fixed)
            for named in expr.atoms(Named)
            if self.reader.definition(named) is not None and self.is_constant(named, scope)
        }
        return expr.xreplace({**scope.fixed, **known})

    def _unchecked(self, expr: Expr) -> Expr:
        expr = rebuilt(expr, self._unchecked)
        if not isinstance(expr, Checked) or self.reader.leaves(expr):
            return expr
        self.checks[expr] = None
        return expr.args[0]

    def _lift(self, expr: Expr, stage: Stage, keep: Callable[[Expr], Expr]) -> Expr:
        """Hand each largest part that changes no more often than the stage to `keep`."""

        def settled(part: Expr) -> bool:
            return self.reader.stage(part) <= stage

        if settled(expr):
            cheap = _is_cheap(expr) and self.reader.definition(expr) is None
            return expr if cheap else keep(expr)
        if isinstance(expr, Lookup):
            return expr
        if expr.is_Add or expr.is_Mul:
            together = [part for part in expr.args if settled(part)]
            if sum(not part.is_Number for part in together) > 1:
                others = (self._lift(part, stage, keep) for part in expr.args if not settled(part))
                return expr.func(keep(expr.func(*together)), *others)
        return rebuilt(expr, lambda part: self._lift(part, stage, keep))

    def _hoist(self, expr: Expr, name: str) -> Expr:
        symbols, by_place = self.symbols, bool(self.reader.leaves(expr))
        if expr not in self.hoisted and by_place:
            self.hoisted[expr] = symbols.place_field(name, expr)
        elif expr not in self.hoisted:
            self.hoisted[expr] = symbols.constants.of(expr, name)
            symbols.p[self.hoisted[expr]] = ("f8",)
        return Local(f"{'here' if by_place else 'p'}.{self.hoisted[expr]}")

    def _share(self, expr: Expr, shared: Shared) -> Expr:
        if self.reader.stage(expr) <= Stage.SITE:
            return expr
        if expr not in shared.values:
            named = isinstance(expr, Named)
            name = self.symbols.parameter(expr.name) if named else f"shared_{next(self._serial)}"
            shared.values[expr] = (
                f"here.{self.symbols.place_field(name)}" if shared.stored else name
            )
        return Local(shared.values[expr])

    def _without_sums(self, expr: Expr, sums: dict[Expr, Sum], depth: int = 0) -> Expr:
        if not isinstance(expr, SumOver):
            return rebuilt(expr, lambda part: self._without_sums(part, sums, depth))
        term, other = expr.args
        axis = self.symbols.other_axis(other.name, depth)
        inner: dict[Expr, Sum] = {}
        term = self._without_sums(term, inner, depth + 1).xreplace({other: Local(axis.name)})
        before = tuple(_renamed(each, {other: Local(axis.name)}) for each in inner.values())
        total = Local(f"total_{next(self._serial)}")
        sums[total] = Sum(total.name, axis, before, term)
        return total


def _renamed(total: Sum, names: Mapping[Expr, Expr]) -> Sum:
    before = tuple(_renamed(each, names) for each in total.before if isinstance(each, Sum))
    return replace(total, before=before, term=total.term.xreplace(names))


def _locals(value: Expr | Sum) -> set[Expr]:
    if isinstance(value, Sum):
        return _locals(value.term).union(*map(_locals, value.before))
    return set(value.atoms(Local))


def _is_cheap(expr: Expr) -> bool:
    """Not worth a name of its own."""
    if expr.is_Mul and len(expr.args) == 2 and expr.args[0] == -1:
        expr = expr.args[1]
    return bool(expr.is_Atom or (isinstance(expr, Lookup) and all(x.is_Atom for x in expr.args)))


def _shared_parts(exprs: list[Expr]) -> tuple[dict[Expr, Expr], list[Expr]]:
    """Name what is worked out twice. Draws have serial numbers, so no two are merged."""
    found, exprs = tree_cse(exprs, sp.numbered_symbols("t", sp.Dummy), order="none")
    names: dict[Expr, Expr] = {}
    temporaries: dict[Expr, Expr] = {}
    for symbol, value in found:
        value = value.xreplace(names)
        simple_test = isinstance(value, Condition) and all(each.is_Atom for each in value.args)
        names[symbol] = (
            value if _is_cheap(value) or simple_test else Local(f"x_{len(temporaries) + 1}")
        )
        if names[symbol] != value:
            temporaries[names[symbol]] = value
    return temporaries, [expr.xreplace(names) for expr in exprs]
