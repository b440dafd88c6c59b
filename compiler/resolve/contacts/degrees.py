"""The degrees of the configuration model: one for each node, or a distribution."""

from collections.abc import Mapping, Sequence

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from modelc.compiler.ir.functions import Greatest
from modelc.compiler.ir.symbols import AtMost, Equal, Expr, If
from modelc.compiler.resolve.common.context import Context
from modelc.compiler.resolve.common.readers import open_table, pick, read_value_list, whole_number
from modelc.compiler.resolve.common.values import PURE
from modelc.compiler.resolve.expressions import arithmetic
from modelc.compiler.resolve.expressions.build import constant
from modelc.runtimes.base import limits
from modelc.runtimes.space.graphical import crowded
from modelc.spec.diagnostics import Report, SpecError, mistake, suggest, too_large
from modelc.spec.language.contacts import Network, ValueList
from modelc.spec.language.parser import formula
from modelc.spec.tables.cells import read_numbers
from modelc.spec.text.document import Text

_ROUNDING = 1e-3  # of shares that were written to a few decimals
_TERMS = 8  # of a power law, summed one by one


def read_sequence(context: Context, given: ValueList) -> NDArray[np.int64]:
    cells = read_value_list(context, given, "degree")
    degrees = np.array([whole_number(cell, "a degree") for cell in cells], np.int64)
    count, top = len(degrees), int(degrees.argmax())
    if degrees[top] >= count:
        message = f"a node cannot have {degrees[top]} contacts among {count} nodes"
        raise mistake("E316", message, cells[top].at, f"the highest possible is {count - 1}")
    if degrees.sum() % 2:
        message = f"no graph has these degrees: they add up to {degrees.sum()}, which is odd"
        raise mistake("E316", message, given.position, "each edge has two ends: change one by 1")
    if hubs := crowded(degrees):
        message = f"no graph has these degrees: the {hubs} highest cannot find enough contacts"
        raise mistake("E316", message, given.position, "lower the highest, or raise the lowest")
    return degrees


def read_shares(context: Context, given: Network) -> NDArray[np.float64]:
    """Entry k is the probability of degree k."""
    read = _shares_in_file if "file" in given.shares else _shares_in_spec
    cells, shares = read(context, given.shares)
    found: dict[int, float] = {}
    for cell, share in zip(cells, shares, strict=True):
        degree = whole_number(cell, "a degree")
        if degree in found:
            raise mistake("E104", f"the degree {degree} is given twice", cell.at, "keep one")
        if degree > (most := limits.DEGREE.most):
            raise too_large(f"a degree is at most {most:,}", cell.at, limits.DEGREE)
        if share < 0:
            raise mistake("E311", "a share must be 0 or more", cell.at, f"it is {share:g}")
        found[degree] = share
    if abs(sum(shares) - 1) > _ROUNDING:
        message = f"the shares add up to {sum(shares):.10g}, not to 1"
        raise mistake("E314", message, given.key_at("shares"), "divide each by their sum")
    table = np.zeros(max(found) + 1)
    table[list(found)] = shares
    return table / sum(shares)


def _shares_in_spec(
    context: Context, given: Mapping[Text, Text]
) -> tuple[Sequence[Text], list[float]]:
    shares = {}
    for degree, text in given.items():
        if text != "rest":
            before = len(context.report.diagnostics)
            expr = constant(context, formula(text, context.report), "a share", PURE)
            if len(context.report.diagnostics) > before or not text:
                raise SpecError(())
            if (share := arithmetic.number(expr)) is None:
                hint = "for degrees that follow a parameter, use `law`"
                raise mistake("E311", "a degree's share must be a plain number", text.at, hint)
            shares[degree] = share
    rest = max(0.0, 1 - sum(shares.values()))
    return list(given), [shares.get(degree, rest) for degree in given]


def _shares_in_file(
    context: Context, given: Mapping[Text, Text]
) -> tuple[Sequence[Text], list[float]]:
    keys = ("file", "column", "decimal")
    for key in given:
        if key not in keys:
            raise mistake("E201", f"unknown key `{key}`", key.at, suggest(key, keys))
    named = {str(key): value for key, value in given.items()}
    pick(decimal := named.get("decimal"), "decimal")
    table, at = open_table(context, named["file"], ["degree"]), named["file"].at
    degree = table.column(Text("degree", at))
    others = [n for n in range(len(table.header)) if n != degree]
    others = [n for n in others if n or not table.is_unnamed(0)] or others
    lone = len(others) == 1 and "column" not in named
    share = others[0] if lone else table.column(named.get("column", Text("share", at)))
    errors = Report()
    shares = read_numbers([row[share] for row in table.rows], table, decimal, errors)
    errors.raise_errors()
    return [row[degree] for row in table.rows], shares


def power_law_mean(exponent: Expr, lowest: Expr, highest: Expr) -> Expr:
    return _power_sum(1 - exponent, lowest, highest) / _power_sum(-exponent, lowest, highest)


def _power_sum(power: Expr, lowest: Expr, highest: Expr) -> Expr:
    """The sum of k^power, to six digits. The ends may be parameters, so the tail is an integral."""
    head = (If(AtMost(lowest + i, highest), (lowest + i) ** power, 0) for i in range(_TERMS))
    start = lowest + _TERMS - sp.S.Half
    end = Greatest(highest + sp.S.Half, start)
    rise = If(Equal(power, -1), 1, power + 1)
    area = If(Equal(power, -1), sp.log(end / start), (end**rise - start**rise) / rise)
    bend = power * (end ** (power - 1) - start ** (power - 1)) / 24  # Euler–Maclaurin
    return sp.Add(*head) + area - bend
