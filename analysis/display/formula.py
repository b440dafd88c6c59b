"""Any expression of a resolved model, in the modeller's notation.

`formula(model, expr)` has `.text` (`beta * I / N`), `.latex` and `.mathml`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal

import sympy as sp

from modelc.analysis.display import typeset as ts
from modelc.analysis.display.typeset import Binding, Formula
from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.functions import BY_NODE, Modulo
from modelc.compiler.ir.model import Law, Model
from modelc.compiler.ir.symbols import Expr

_OF_A_NAME = {sy.Crossed: "crossings", sy.Total: "total", sy.TimeInState: "time_in_state"}
_TURNED = {"<": ">", "<=": ">="}


def formula(model: Model, expr: Expr | Law) -> Formula:
    return Notation(model)(expr)


@dataclass(frozen=True)
class Notation:
    model: Model
    # The index for each machine or level. With none, an individual's own entry has no subscript.
    letters: Mapping[str, str] = field(default_factory=dict)
    special: Mapping[Expr, Formula] = field(default_factory=dict)  # set as given

    def __call__(self, expr: Expr | Law) -> Formula:
        if isinstance(expr, Law):
            return self._law(expr.name, expr.arguments)
        expr = sp.S(expr) if isinstance(expr, int | float) else expr
        if expr in self.special:
            return self.special[expr]
        if expr.is_Symbol:
            return self._symbol(expr)
        if not expr.args:
            return _number(expr)
        if expr.is_Add:
            return self._sum(expr)
        if expr.is_Mul or (expr.is_Pow and _is_negative(expr.exp)):
            return self._product(expr)
        if expr.is_Pow:
            base = self(expr.base)
            return ts.root(base) if expr.exp == sp.S.Half else ts.power(base, self(expr.exp))
        return self._condition(expr) if isinstance(expr, sy.Condition) else self._function(expr)

    def _symbol(self, symbol: Expr) -> Formula:
        if symbol == sy.TIME:
            return replace(ts.name("t"), text="time")
        if isinstance(symbol, sy.Own | sy.Place | sy.Other):
            letter = ts.name(self.letters.get(symbol.name, symbol.name))
            return ts.primed(letter) if isinstance(symbol, sy.Other) else letter
        if isinstance(symbol, sy.Measured) and symbol.name in self.model.measures:
            return self._measure(symbol.name)
        if isinstance(symbol, sy.Nearby):
            return ts.call("neighbours", ts.name(symbol.name.removeprefix("neighbours").strip()))
        if isinstance(symbol, sy.TimeInState) and len(self.model.machines) == 1:
            return ts.name("time_in_state")
        if type(symbol) in _OF_A_NAME:
            return ts.call(_OF_A_NAME[type(symbol)], ts.name(symbol.name))
        if isinstance(symbol, sy.Tracked):
            for tracker in self.model.trackers:
                if tracker.name == symbol.name:
                    return ts.call(tracker.kind, self(tracker.value))
        return ts.name(symbol.name)

    def _measure(self, name: str) -> Formula:
        measure = self.model.measures[name]
        said = name.removesuffix(f" by {measure.by}")
        if measure.kind != "count":
            subject = said.partition(" ")
            return ts.call(subject[0], ts.words(subject[2]))
        plain = said.replace(".", "_").isidentifier()
        return ts.name(said) if plain else ts.call("count", ts.words(said))

    def _sum(self, expr: Expr) -> Formula:
        def order(term: Expr) -> tuple[bool, bool, list[tuple[int, int, str]]]:
            factors = (each for each in sp.Mul.make_args(term) if not each.is_Number)
            return _is_negative(term), not term.is_Number, sorted(map(self._rank, factors))

        terms = sorted(expr.args, key=order)
        return ts.total([(not _is_negative(t), self(-t if _is_negative(t) else t)) for t in terms])

    def _product(self, expr: Expr) -> Formula:
        scale, rest = expr.as_coeff_Mul()
        if scale < 0:
            return ts.negated(self(-expr))
        top: list[Formula] = []
        bottom: list[Formula] = []
        # `x / 7` and `x / 2`, but `0.3 * x` and `0.01 * x`.
        awkward = scale.is_Rational and scale.q > 100 and not _decimal(scale)
        if awkward and 0 < len(_decimal(1 / scale)) <= 6:
            bottom.append(_number(1 / scale))  # `x / 365.25`
        elif scale.is_Rational and (not _decimal(scale) or (scale.p == 1 and scale.q % 10)):
            top += [_number(sp.Integer(scale.p))] if scale.p != 1 else []
            bottom += [_number(sp.Integer(scale.q))] if scale.q != 1 else []
        elif scale != 1:
            top.append(_number(scale))
        for factor in sorted(sp.Mul.make_args(rest), key=self._rank):
            if factor.is_Pow and _is_negative(factor.exp):
                bottom.append(self(factor.base**-factor.exp))
            else:
                top.append(self(factor))
        return ts.fraction(ts.product(top), ts.product(bottom)) if bottom else ts.product(top)

    def _rank(self, factor: Expr) -> tuple[int, int, str]:
        """Parameters in the file's order, then what is made of them, then counts, then sums."""
        core = factor.base if factor.is_Pow else factor
        core = core.args[0] if isinstance(core, sy.Lookup | sy.Series | sy.Across) else core
        if isinstance(core, sy.Named) and core.name in self.model.parameters:
            return 0, self.model.parameters[core.name].at.line, core.name
        if isinstance(core, sy.Measured) and core.name in self.model.measures:
            return 2, list(self.model.measures).index(core.name), core.name
        if core in self.special:
            return 2, 0, str(core)
        counts = core.is_Symbol or core.has(sy.Measured, sy.Nearby)
        return (4 if core.has(sy.SumOver) else 3 if counts else 1), 0, str(core)

    def _condition(self, expr: Expr) -> Formula:
        if isinstance(expr, sy.And | sy.Or):
            word, binding = ("and", Binding.AND) if isinstance(expr, sy.And) else ("or", Binding.OR)
            return ts.joined(word, (ts.operand(self(part), binding) for part in expr.args), binding)
        if isinstance(expr, sy.In):
            who, *states = expr.args
            tests = (self._relation("==", who, state) for state in states)
            return ts.joined("or", tests, Binding.OR)
        if not isinstance(expr, sy.Not):
            return self._relation(expr.sign, *expr.args)
        (inner,) = expr.args
        if isinstance(inner, sy.Equal | sy.In) and len(inner.args) == 2:
            return self._relation("!=", *inner.args)
        return ts.row(ts.words("not "), ts.operand(self(inner), Binding.ATOM), binding=Binding.NOT)

    def _relation(self, key: str, left: Expr, right: Expr) -> Formula:
        if key in _TURNED and (left.is_Number or right == sy.TIME):
            key, left, right = _TURNED[key], right, left
        named = isinstance(left, sy.Own | sy.Other)
        sides = self(left), self.index(left.name, right) if named else self(right)
        return ts.joined(key, (ts.operand(side, Binding.SUM) for side in sides), Binding.RELATION)

    def index(self, axis: str, index: Expr) -> Formula:
        """A position among a machine's states or a level's places, by its name where it has one."""
        if index.is_Integer:
            axis = axis.rstrip("'")  # the index of a sum within a sum
            names = [s.name for m in self.model.machines if m.name == axis for s in m.states]
            for level in self.model.levels:
                names = list(self.model.tables[level.labels]) if level.name == axis else names
            if 0 <= index < len(names):
                return ts.words(str(names[int(index)]))
        return self(index)

    def _function(self, expr: Expr) -> Formula:
        first, *rest = expr.args
        if isinstance(expr, sy.If):
            return ts.choice(*map(self, expr.args))
        if isinstance(expr, Modulo):
            sides = (ts.operand(self(side), Binding.POWER) for side in expr.args)
            return ts.bracketed(ts.joined("%", sides))
        if isinstance(expr, sy.Lookup):
            return self._entry(first, rest)
        if isinstance(expr, sy.Series):
            return ts.row(self._entry(first, rest[1:]), ts.bracketed(self(rest[0])))
        if isinstance(expr, sy.SumOver):
            return ts.summed(self(rest[0]), self(first))
        if isinstance(expr, sy.Across | sy.PlaceSum):
            return self._elsewhere(expr)
        if isinstance(expr, sy.Draw):
            return self._law(first.name, tuple(rest[1:]))
        if isinstance(expr, sy.Calendar):
            return ts.name(first.name)
        name = BY_NODE[type(expr)].name if type(expr) in BY_NODE else type(expr).__name__
        return ts.call(name, *map(self, expr.args))

    def _entry(self, table: Expr, indices: list[Expr]) -> Formula:
        if not self.letters and all(isinstance(each, sy.Own | sy.Place) for each in indices):
            return self(table)
        axes: tuple[str, ...] = ()
        if isinstance(table, sy.Named) and table.name in self.model.parameters:
            axes = self.model.parameters[table.name].by
        elif isinstance(table, sy.Measured) and table.name in self.model.measures:
            axes = (self.model.measures[table.name].by or "",)
        axes = ("",) * (len(indices) - len(axes)) + axes
        return ts.indexed(self(table), list(map(self.index, axes, indices)))

    def _elsewhere(self, expr: Expr) -> Formula:
        inner, where = expr.args
        if isinstance(expr, sy.PlaceSum):
            return ts.indexed(ts.call("sum", self(inner)), [self(where)])
        shown = ts.operand(self(inner), Binding.ATOM)
        below = ts.indexed(shown, [self(where)])
        dotted = isinstance(where, sy.Place) and not self.letters
        return replace(below, text=f"{self(where).text}.{shown.text}") if dotted else below

    def _law(self, name: str, arguments: tuple[Expr, ...]) -> Formula:
        if name == "fixed":
            return self(arguments[0])
        equals = replace(ts.sign("="), text="=")
        pairs = zip(sy.LAWS[name], arguments, strict=True)
        return ts.call(name, *(ts.row(ts.words(key), equals, self(value)) for key, value in pairs))


def _is_negative(term: Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_negative)


def _decimal(value: Expr) -> str:
    """The exact digits of a rational, or nothing where they do not end."""
    if value.q == 1 and abs(value.p) < 10**15:
        return str(value.p)
    digits = repr(float(value))
    exact = Decimal(digits).is_finite() and Decimal(digits).as_integer_ratio() == (value.p, value.q)
    return digits if exact else ""


def _number(value: Expr) -> Formula:
    if value.is_Rational:
        if digits := _decimal(value):
            return ts.number(digits)
        if value < 0:
            return ts.negated(_number(-value))
        if value.q == 1:
            return ts.number(f"{Decimal(value.p):.16e}")
        return ts.fraction(_number(sp.Integer(value.p)), _number(sp.Integer(value.q)))
    if value.is_Float:
        return ts.number(f"{float(value):.6g}")
    if value == sp.E:
        return ts.call("exp", ts.number("1"))
    return ts.name("pi") if value == sp.pi else ts.words(str(value))
