"""The mathematical functions of the expression language: one row of `TABLE` each.

Name lookup, checks, both printers, evaluation, derivatives, bounds and typesetting all read this
table, so a new function is a new row. The tests check the forms in each row against each other.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from operator import attrgetter
from types import SimpleNamespace
from typing import Any

import numpy as np
import sympy as sp

from modelc.compiler.ir.symbols import Equal, Expr, If, Less
from modelc.runtimes.numerics import array_operators

_MODULES = SimpleNamespace(math=math, np=np, array_operators=array_operators, abs=abs)
_NUDGE = sp.Rational(1, 10**6)


class Trend(Enum):
    """How a function follows one argument while the others are held."""

    INCREASING = auto()
    DECREASING = auto()
    GROWS_WITH_SIZE = auto()  # it depends on abs(x) alone and increases with that, as cosh does


@dataclass
class Function:
    """A row of the table."""

    name: str
    kernel: str = ""  # what compiled code calls: from `math`, `np` or `runtimes/kernel.py`
    numpy: str = ""  # the same for arrays: from `np`, or `array_operators.special` for scipy's
    derivative: Callable[..., Expr] | None = None  # of the arguments, then of their derivatives
    bounds: str | tuple[Trend, ...] = ""  # a trend for each argument, or a function of intervals
    # The sympy class that stands for a call, or a name for a new one. Or else a formula in other
    # functions, which replaces the call, so that the row needs none of the forms above.
    node: Any = ""
    arity: int = 1
    keeps_unit: bool = False  # the arguments and the result share a unit; otherwise it has none
    domain: tuple[float, float] = (-math.inf, math.inf)  # of every argument, both ends included
    undefined: str = ""  # what the error for a number outside the domain calls it
    exact: Callable[..., Expr] | None = None  # its value at fractions, where that is a fraction
    piecewise: Callable[..., Expr] | None = None  # with each kink or jump as an `If` or a `Floor`
    whole: bool = False  # its values are whole numbers, so it is constant between jumps
    selects: bool = False  # it picks one of any number of arguments, whatever their order
    public: bool = True  # a spec may call it

    def __post_init__(self) -> None:
        if isinstance(self.node, str):
            self.node = type(self.node or self.name, (_Node,), {"function": self})


class _Node(sp.Function):
    """A call that sympy never rewrites, as it would its own `Min`, `Max` and `Mod`."""

    function: Function

    @classmethod
    def eval(cls, *args: Expr) -> Expr:
        exact = cls.function.exact
        return exact(*args) if exact and all(arg.is_Rational for arg in args) else None

    def fdiff(self, argindex: int = 1) -> Expr:
        if self.function.piecewise or not self.function.derivative:
            return super().fdiff(argindex)
        direction = (int(n == argindex) for n, _ in enumerate(self.args, 1))
        return self.function.derivative(*self.args, *direction)


def node(name: str) -> Any:
    """The sympy class of a row, as in `node("max")(a, b)`."""
    return next(function.node for function in TABLE if function.name == name)


def implementation(form: str) -> Any:
    """The Python function that a form such as "np.exp" names."""
    return attrgetter(form)(_MODULES)


def _gamma_slope(x: Expr, dx: Expr) -> Expr:
    """By central differences, since kernels have no digamma function."""
    return (GammaFunction(x + _NUDGE) - GammaFunction(x - _NUDGE)) / (2 * _NUDGE) * dx


TABLE: tuple[Function, ...] = (
    Function("exp", "math.exp", "np.exp", lambda x, dx: sp.exp(x) * dx, "exp", sp.exp),
    Function("sin", "math.sin", "np.sin", lambda x, dx: sp.cos(x) * dx, "sin", sp.sin),
    Function("cos", "math.cos", "np.cos", lambda x, dx: -sp.sin(x) * dx, "cos", sp.cos),
    Function("tan", "math.tan", "np.tan", lambda x, dx: (1 + sp.tan(x) ** 2) * dx, "tan", sp.tan),
    Function("atan", "math.atan", "np.arctan", lambda x, dx: dx / (1 + x**2), "atan", sp.atan),
    Function(
        "tanh", "math.tanh", "np.tanh", lambda x, dx: (1 - sp.tanh(x) ** 2) * dx, "tanh", sp.tanh
    ),
    Function(
        "log",
        kernel="math.log",
        numpy="np.log",
        derivative=lambda x, dx: dx / x,
        bounds="log",
        node=sp.log,
        domain=(math.ulp(0), math.inf),
        undefined="the logarithm of a number that is not positive",
    ),
    Function(
        "abs",
        kernel="abs",
        numpy="abs",
        derivative=lambda x, dx: If(Less(x, 0), -1, 1) * dx,
        bounds="magnitude",
        node="Magnitude",
        keeps_unit=True,
        exact=abs,
        piecewise=lambda x: If(Less(x, 0), -x, x),
    ),
    Function(
        "floor",
        kernel="np.floor",
        numpy="np.floor",
        derivative=lambda x, dx: sp.S.Zero,
        bounds="floor",
        node="Floor",
        keeps_unit=True,
        exact=lambda x: sp.Integer(x.p // x.q),
        whole=True,
    ),
    Function("ceil", node=lambda x: -node("floor")(-x), keeps_unit=True),
    Function("round", node=lambda x: node("floor")(x + sp.S.Half), keeps_unit=True),
    Function(
        "round_even",
        node=lambda x: node("floor")(x + sp.S.Half) - Equal(node("modulo")(x, 2), sp.S.Half),
        keeps_unit=True,
    ),
    Function(
        "trunc",
        node=lambda x: If(Less(x, 0), -node("floor")(-x), node("floor")(x)),
        keeps_unit=True,
    ),
    Function(
        "min",
        kernel="least",
        numpy="np.minimum",
        derivative=lambda a, b, da, db: If(Less(a, b), da, db),
        bounds="least",
        node="Least",
        arity=2,
        keeps_unit=True,
        exact=min,
        piecewise=lambda a, b: If(Less(a, b), a, b),
        selects=True,
    ),
    Function(
        "max",
        kernel="greatest",
        numpy="np.maximum",
        derivative=lambda a, b, da, db: If(Less(b, a), da, db),
        bounds="greatest",
        node="Greatest",
        arity=2,
        keeps_unit=True,
        exact=max,
        piecewise=lambda a, b: If(Less(a, b), b, a),
        selects=True,
    ),
    Function(  # the operator `%`, whose result has the sign of the divisor
        "modulo",
        kernel="modulo",
        numpy="np.mod",
        derivative=lambda a, b, da, db: da - node("floor")(a / b) * db,
        bounds="modulo",
        node="Modulo",
        arity=2,
        exact=lambda a, b: a % b if b != 0 else None,
        piecewise=lambda a, b: a - b * node("floor")(a / b),
        public=False,
    ),
    Function(  # turns a Weibull mean into a scale
        "gamma_function",
        kernel="math.gamma",
        numpy="array_operators.gamma",
        derivative=_gamma_slope,
        node="GammaFunction",
        public=False,
    ),
    # Lowering brings these in last of all, so they need no derivative or bounds.
    Function("expm1", "expm1", "np.expm1", node="Expm1", public=False),
    Function("log1p", "math.log1p", "np.log1p", node="Log1p", public=False),
    Function("ratio", "ratio", "array_operators.ratio", node="Ratio", arity=2, public=False),
    Function(
        "at_least_once",
        kernel="at_least_once",
        numpy="array_operators.at_least_once",
        node="AtLeastOnce",
        arity=2,
        public=False,
    ),
)
# Short for `log(x, base)` or `pow(x, exponent)`, with the last argument filled in.
ALIASES: dict[str, Any] = {
    "ln": ("log",),
    "log2": ("log", 2),
    "log10": ("log", 10),
    "sqrt": ("pow", sp.S.Half),
}

BY_NAME = {function.name: function for function in TABLE if function.public}
BY_NODE = {function.node: function for function in TABLE}

Least, Greatest, Floor, Modulo = map(node, ("min", "max", "floor", "modulo"))
GammaFunction = node("gamma_function")
