"""A model's differential equations, its disease-free state and its R0."""

from modelc.analysis.equations.derivation import equations as equations
from modelc.analysis.equations.equation_sheet import Equations as Equations
