"""Numbers and tables for a terminal."""

import math
from collections.abc import Sequence
from itertools import zip_longest

from modelc.spec.encoding import printable as printable


def readable(value: float) -> str:
    """Four significant digits, and every digit of a whole part."""
    if math.isnan(value):
        return "-"
    if 1000 <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return f"{value + 0.0:.4g}"


def table(rows: Sequence[Sequence[str]], align: str) -> str:
    """`align` has `<` or `>` for each column. A row may end early, or be empty."""
    widths = [max(map(len, column)) for column in zip_longest(*rows, fillvalue="")]
    formats = [f"{side}{width}" for side, width in zip(align, widths, strict=False)]
    return "\n".join("   ".join(map(format, row, formats)).rstrip() for row in rows)


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def units(unit: str) -> str:
    return unit if unit.endswith("s") else f"{unit}s"
