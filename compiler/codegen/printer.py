"""Prints lowered expressions as Python, for a kernel (numbers) or the set-up (numpy arrays)."""

from functools import lru_cache

import sympy as sp

from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir import terms as t
from modelc.compiler.ir.functions import BY_NODE
from modelc.compiler.ir.symbols import Expr
from modelc.runtimes.numerics.array_operators import DATE_FIELDS

_CHOICE, _OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(10)
_MIRRORED = {"<": ">", "<=": ">=", "==": "=="}


class Printer:
    """`least` is the lowest precedence that may be printed without brackets."""

    def __init__(self, arrays: bool = False) -> None:
        self.arrays = arrays
        # A sum prints each term twice, to sort it, which would double the work at each depth.
        self._number = lru_cache(maxsize=4096)(self._printed)

    def number(self, expr: Expr, least: int = _CHOICE) -> str:
        return _bracketed(self._number(expr), least)

    def condition(self, expr: Expr, least: int = _CHOICE) -> str:
        return _bracketed(self._condition(expr), least)

    def _index(self, expr: Expr) -> str:
        if expr.is_Atom or isinstance(expr, t.Row):
            return str(expr) if expr.is_Integer else self.number(expr)
        return f"np.int64({self.number(expr)})"

    def _call(self, function: str, *arguments: Expr) -> tuple[str, int]:
        return f"{function}({', '.join(self.number(each) for each in arguments)})", _ATOM

    def _printed(self, expr: Expr) -> tuple[str, int]:
        kind, args = type(expr), expr.args
        if isinstance(expr, t.Local):
            return expr.name, _ATOM
        if expr.is_Atom:
            return _constant(expr)
        if row := BY_NODE.get(kind):
            return self._call(row.numpy if self.arrays else row.kernel, *args)
        if isinstance(expr, sy.Condition):
            return self._choice(expr, sy.TRUE, sy.FALSE)
        match kind:
            case sp.Add:
                return self._sum(expr)
            case sp.Mul:
                return self._product(expr)
            case sp.Pow:
                return self._power(*args)
            case t.Quotient:
                return (
                    f"{self.number(args[0], _PRODUCT)} / {self.number(args[1], _POWER)}",
                    _PRODUCT,
                )
            case sy.If:
                return self._choice(*args)
            case sy.Lookup:
                return f"{self.number(args[0])}[{', '.join(map(self._index, args[1:]))}]", _ATOM
            case sy.Calendar:
                function = "array_operators.civil_date" if self.arrays else "civil_date"
                return (
                    f"{function}({self.number(args[1])})[{DATE_FIELDS.index(args[0].name)}]",
                    _ATOM,
                )
            case sy.Draw if args[0].name == "fixed":
                return self._number(args[2])
            case sy.Draw:
                return self._call(f"draw_{args[0].name}", t.Local("stream"), *args[2:])
            case t.Row:
                return self._call("row_at", *args)
            case t.Call:
                return self._call(args[0].name, *args[1:])
            case t.Checked:
                head = "setup.check(" if self.arrays else "checked(workspace, here, "
                return f"{head}{args[1].name}, {args[2]}, {self.number(args[0])})", _ATOM
            case sy.SumOver:
                return f"sum({self.number(args[0])} for {args[1].name})", _ATOM
        raise TypeError(f"no code for {sp.srepr(expr)}")

    def _sum(self, expr: Expr) -> tuple[str, int]:
        def order(term: Expr) -> tuple[bool, bool, str]:
            return term.could_extract_minus_sign(), term.is_Number, self.number(term)

        first, *others = sorted(expr.args, key=order)
        text = self.number(first, _SUM)
        for term in others:
            negative = term.as_coeff_Mul()[0] < 0
            text += (
                f" - {self.number(-term, _PRODUCT)}"
                if negative
                else f" + {self.number(term, _PRODUCT)}"
            )
        return text, _SUM

    def _product(self, expr: Expr) -> tuple[str, int]:
        coefficient, rest = expr.as_coeff_Mul()
        factors = sorted(
            (self.number(factor, _POWER) for factor in sp.Mul.make_args(rest)),
            key=lambda text: (not text.startswith("p."), not text.isidentifier(), text),
        )
        size = abs(coefficient)
        # Dividing by 7 is exact where 7 divides; multiplying by 0.142857... is not.
        divisor = size.q if size.is_Rational and size.q < 2**53 and not _is_decimal(size) else 1
        if size * divisor != 1:
            factors.insert(0, self.number(size * divisor, _POWER))
        text = " * ".join(factors) + (f" / {float(divisor)!r}" if divisor != 1 else "")
        return ("-" if coefficient < 0 else "") + text, _PRODUCT

    def _power(self, base: Expr, exponent: Expr) -> tuple[str, int]:
        if exponent == sp.S.Half:
            return self._call("np.sqrt" if self.arrays else "math.sqrt", base)
        if exponent.is_Integer and 0 < exponent < 64:
            return f"{self.number(base, _ATOM)} ** {exponent}", _POWER
        return self._call("np.power" if self.arrays else "math.pow", base, exponent)

    def _choice(self, condition: Expr, then: Expr, otherwise: Expr) -> tuple[str, int]:
        if self.arrays:
            parts = self.condition(condition), self.number(then), self.number(otherwise)
            return f"np.where({', '.join(parts)})", _ATOM
        parts = self.number(then, _OR), self.condition(condition, _OR), self.number(otherwise)
        return "{} if {} else {}".format(*parts), _CHOICE

    def _condition(self, expr: Expr) -> tuple[str, int]:
        if expr.is_Number:
            return str(bool(expr != 0)), _ATOM
        if isinstance(expr, sy.Not) and isinstance(expr.args[0], sy.Equal):
            return self._comparison("!=", *expr.args[0].args)
        if isinstance(expr, sy.Comparison):
            return self._comparison(expr.sign, *expr.args)
        if isinstance(expr, sy.And | sy.Or):
            word, sign, level = ("and", "&", _AND) if isinstance(expr, sy.And) else ("or", "|", _OR)
            if self.arrays:
                return f" {sign} ".join(self.condition(each, _ATOM) for each in expr.args), level
            return f" {word} ".join(self.condition(each, level) for each in expr.args), level
        if isinstance(expr, sy.Not):
            if self.arrays:
                return f"np.logical_not({self.condition(expr.args[0])})", _ATOM
            return f"not {self.condition(expr.args[0], _ATOM)}", _NOT
        return self._comparison("!=", expr, sy.FALSE)

    def _comparison(self, sign: str, a: Expr, b: Expr) -> tuple[str, int]:
        if a.is_Number:
            sign, a, b = _MIRRORED.get(sign, sign), b, a
        return f"{self.number(a, _SUM)} {sign} {self.number(b, _SUM)}", _COMPARISON


def _is_decimal(number: Expr) -> bool:
    return bool(10**30 % number.q == 0)


def _constant(expr: Expr) -> tuple[str, int]:
    named = {
        sp.pi: "math.pi",
        sp.E: "math.e",
        sp.oo: "math.inf",
        sp.S.NegativeInfinity: "-math.inf",
    }
    if expr in named:
        return named[expr], _SIGN if expr.is_extended_negative else _ATOM
    if not expr.is_Number or expr is sp.nan:  # sympy has folded 1/0 or the root of a negative
        return "math.inf" if expr is sp.zoo else "math.nan", _ATOM
    if expr.is_Rational and not _is_decimal(expr) and max(abs(expr.p), expr.q) < 10**6:
        return f"{expr.p} / {expr.q}", _PRODUCT
    return repr(float(expr)).replace("inf", "math.inf"), _SIGN if expr < 0 else _ATOM


def _bracketed(printed: tuple[str, int], least: int) -> str:
    text, level = printed
    return text if level >= least else f"({text})"
