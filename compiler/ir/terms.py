"""What lowering adds to the vocabulary of `symbols`, on the way from a model to code."""

import sympy as sp

from modelc.compiler.ir.symbols import Builtin, Expr, Keyword

# A time at which every condition on the clock alone is what it is throughout the current interval.
MOMENT = Builtin("moment")


class Local(sp.Symbol):
    """Code that is printed as it stands: `p.beta`, `here.I`, `who.age`."""


class Table(sp.Symbol):
    """`NAME PART`: one of the arrays that the set-up makes of a series."""


class RouteOpen(sp.Symbol):
    """1 if the route of this number leads anywhere from the individual's place."""


class FirstDerivative(sp.Symbol):
    """The derivative of the count of this name, along one direction of the state vector."""


class SecondDerivative(sp.Symbol):
    """The second derivative of a count, for QSS3."""


class Call(sp.Function):
    """`Call(Keyword(function), *arguments)`, for a function of the runtimes. Never hoisted."""


class Checked(sp.Function):
    """`Checked(value, Keyword(fault), site)`: the value, which stops the run if it has that fault."""


class Quotient(sp.Function):
    """A division in which 0/0 is missing."""


class Row(sp.Function):
    """`Row(Table, time)`: how many of a series' times have come."""


def call(function: str, *arguments: Expr) -> Expr:
    return Call(Keyword(function), *(Local(a) if isinstance(a, str) else a for a in arguments))
