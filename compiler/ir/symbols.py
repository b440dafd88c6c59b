"""The kinds of node in a model's expressions, as sympy classes.

Beside these, an expression holds only sympy's `Rational`, `pi`, `Add`, `Mul`, `Pow` and the
functions in `functions.py`. A condition is a number, 1 or 0. sympy's own `Piecewise` and relations
are kept out: they rewrite their arguments, and do not mix with arithmetic.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import sympy as sp

Expr: TypeAlias = Any  # a sympy expression; sympy has no type information

TRUE, FALSE = sp.S.One, sp.S.Zero


class Named(sp.Symbol):
    """The parameter of this name in `Model.parameters`."""


class Measured(sp.Symbol):
    """The count or statistic of this name in `Model.measures`."""


class Own(sp.Symbol):
    """The individual's own state in the machine of this name, as an index into its states."""


class Other(sp.Symbol):
    """The variable of a `SumOver`: it runs through this machine's states or this level's places."""


class Place(sp.Symbol):
    """The index of the enclosing place of this level."""


class Carried(sp.Symbol):
    """The variable of this name that each individual carries, such as its weight."""


class Nearby(Carried):
    """How many of the individual's contacts meet the condition of this name in `Model.nearby`."""


class TimeInState(sp.Symbol):
    """The individual's time in its state of the machine of this name."""


class Crossed(sp.Symbol):
    """How many took the transitions and productions of this name since the last row of output."""


class Total(sp.Symbol):
    """How many took the transitions and productions of this name since the start of the run."""


class Tracked(sp.Symbol):
    """The result of the tracker of this name in `Model.trackers`."""


class Builtin(sp.Symbol):
    """The time or the length of a step."""


class Keyword(sp.Symbol):
    """An argument that is a name and has no value, such as the law of a `Draw`."""


TIME, STEP = Builtin("time"), Builtin("step")
EVERYWHERE = Place("all")


def _truth(holds: object) -> Expr:
    return TRUE if holds else FALSE


class Condition(sp.Function):
    """A function whose value is 1 or 0."""


class Comparison(Condition):
    """Of two numbers. `a > b` is written `Less(b, a)`, and `a != b` is `Not(Equal(a, b))`."""

    sign: str
    holds: Callable[..., Any]

    @classmethod
    def eval(cls, a: Expr, b: Expr) -> Expr:
        return _truth(cls.holds(a, b)) if a.is_Rational and b.is_Rational else None


class Less(Comparison):
    sign, holds = "<", operator.lt


class AtMost(Comparison):
    sign, holds = "<=", operator.le


class Equal(Comparison):
    sign, holds = "==", operator.eq


class In(Condition):
    """`In(Own(machine), 0, 2)`: the state's index is one of those listed."""

    @classmethod
    def eval(cls, state: Expr, *states: Expr) -> Expr:
        return _truth(state in states) if state.is_Integer or not states else None


class Not(Condition):
    @classmethod
    def eval(cls, a: Expr) -> Expr:
        return _truth(a == 0) if a.is_Rational else None


def _junction(cls: type[Condition], args: tuple[Expr, ...], decisive: Expr) -> Expr:
    """Simplify an `And` or an `Or`, which one argument with the `decisive` value settles."""
    if any(arg.is_Rational and _truth(arg != 0) == decisive for arg in args):
        return decisive
    flat = (part for arg in args for part in (arg.args if isinstance(arg, cls) else (arg,)))
    left = tuple(dict.fromkeys(part for part in flat if not part.is_Rational))
    if not left:
        return 1 - decisive
    if len(left) == 1 and isinstance(left[0], Condition):
        return left[0]
    return None if left == args else cls(*left)


class And(Condition):
    @classmethod
    def eval(cls, *args: Expr) -> Expr:
        return _junction(cls, args, FALSE)


class Or(Condition):
    @classmethod
    def eval(cls, *args: Expr) -> Expr:
        return _junction(cls, args, TRUE)


class If(sp.Function):
    """`If(condition, then, otherwise)`. Any number but 0 is true."""

    @classmethod
    def eval(cls, condition: Expr, then: Expr, otherwise: Expr) -> Expr:
        if condition.is_Rational:
            return then if condition != 0 else otherwise
        return then if then == otherwise else None


class Calendar(sp.Function):
    """`Calendar(Keyword(field), days)`: a field of the date that is whole `days` after 1970-01-01.

    The fields are `year`, `month`, `day_of_month` and `day_of_year`; the last three count from 1.
    """


class Lookup(sp.Function):
    """`Lookup(table, *indices)`: an entry of a `Named` or a `Measured` that has a `by`."""


class Series(sp.Function):
    """`Series(Named, TIME, *indices)`: the value of a parameter that has `times`."""


class SumOver(sp.Function):
    """`SumOver(term, Other(machine))`: the sum over a machine's states or a level's places."""


class Across(sp.Function):
    """`Across(expr, where)`: the expression, with its counts and statistics taken over a place.

    `where` is a `Place`, `EVERYWHERE`, or the `Other` of a level. A quantile cannot be so taken.
    """


class PlaceSum(sp.Function):
    """`PlaceSum(expr, where)`: the sum of each innermost place's value, over those in `where`."""


class Draw(sp.Function):
    """`Draw(Keyword(law), serial, *arguments)`: a random draw. Each has its own serial number."""


# The arguments of each law, in order. `integer` includes both ends.
LAWS = {
    "fixed": ("time",),
    "exponential": ("mean",),
    "gamma": ("shape", "scale"),
    "lognormal": ("mu", "sigma"),
    "weibull": ("shape", "scale"),
    "uniform": ("low", "high"),
    "normal": ("mean", "sd"),
    "beta": ("a", "b"),
    "bernoulli": ("p",),
    "binomial": ("n", "p"),
    "poisson": ("mean",),
    "integer": ("low", "high"),
}
