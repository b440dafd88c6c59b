"""The kinds of node that lowering adds to those of `symbols.py`, on the way to code."""

import sympy as sp

from modelc.compiler.ir.symbols import Builtin, Expr, Keyword

# A time inside the current interval between breakpoints, at which conditions on time are read.
MOMENT = Builtin("moment")


class Local(sp.Symbol):
    """Code that is printed as it stands: `p.beta`, `here.I`, `who.age`."""


class Table(sp.Symbol):
    """An array that the set-up makes from a time series, such as `beta times` or `beta slope`."""


class RouteOpen(sp.Symbol):
    """1 if the route of this number leads anywhere from the individual's place."""


class FirstDerivative(sp.Symbol):
    """The derivative of the count of this name, along one direction of the state vector."""


class SecondDerivative(sp.Symbol):
    """The second derivative of a count, for QSS3."""


class Call(sp.Function):
    """`Call(Keyword(function), *arguments)`, of a runtime function. Never hoisted."""


class Checked(sp.Function):
    """`Checked(value, Keyword(fault), site)`: the value, or a stop if it has that fault."""


class Quotient(sp.Function):
    """A division in which 0/0 is NaN, as in an output. In a rate's `Ratio` it is 0."""


class Row(sp.Function):
    """`Row(Table, time)`: how many of a series' times are at or before `time`."""


def call(function: str, *arguments: Expr) -> Expr:
    return Call(Keyword(function), *(Local(a) if isinstance(a, str) else a for a in arguments))
