"""The language's functions in numpy, for working values out with nothing compiled."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp

from modelc.compiler.ir import symbols as s
from modelc.runtimes.numerics.array_operators import gamma

ON_ARRAYS: dict[Any, Callable[..., Any]] = {
    sp.Add: lambda *terms: reduce(np.add, terms),
    sp.Mul: lambda *factors: math.prod(factors),
    sp.Pow: np.power,
    **{f: getattr(np, f.__name__.replace("atan", "arctan")) for f in s.SMOOTH},
    s.GammaFunction: gamma,
    s.Less: np.less,
    s.AtMost: np.less_equal,
    s.Equal: np.equal,
    s.In: lambda state, *states: np.isin(state, states),
    s.Not: np.logical_not,
    s.And: lambda *tests: reduce(np.logical_and, tests, True),
    s.Or: lambda *tests: reduce(np.logical_or, tests, False),
    s.If: np.where,
    s.Least: np.minimum,
    s.Greatest: np.maximum,
    s.Magnitude: np.abs,
    s.Floor: np.floor,
    s.Modulo: np.mod,
}
