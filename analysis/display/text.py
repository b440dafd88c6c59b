"""Numbers and tables for a terminal."""

import math
from collections.abc import Sequence

from modelc.spec.encoding import printable as printable


def readable(value: float) -> str:
    """Four significant digits, and every digit of a whole part."""
    if math.isnan(value):
        return "-"
    if 1000 <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return f"{value + 0.0:.4g}"


def table(rows: Sequence[Sequence[str]], align: str) -> str:
    """`align` has `<` or `>` for each column. An empty row is a blank line."""
    widths = [max(len(row[index]) for row in rows if row) for index in range(len(align))]
    lines = (
        "   ".join(
            f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=False)
        )
        for row in rows
    )
    return "\n".join(line.rstrip() for line in lines)


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def units(unit: str) -> str:
    return unit if unit.endswith("s") else f"{unit}s"
