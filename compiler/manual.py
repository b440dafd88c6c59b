"""Writes the manual's tables of features, limits and codes, from what modelc itself consults."""

import re
import sys
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path

from modelc.compiler.explanations import codes
from modelc.compiler.methods.features import FEATURES, Treatment
from modelc.compiler.methods.registry import METHODS
from modelc.runtimes.base import limits

# By the first digit of a code.
_TOPICS = {
    "1": "Files",
    "2": "Keys",
    "3": "Expressions and meaning",
    "4": "Tables",
    "5": "Methods",
    "6": "Runs",
    "7": "Commands and results",
    "8": "EMULSION's files",
}


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (header, ("---",) * len(header), *rows)
    return "\n".join(f"| {' | '.join(map(_in_cell, line))} |" for line in lines)


def _in_cell(text: str) -> str:
    return " ".join(text.split()).replace("|", r"\|")


def feature_table() -> str:
    # Methods that treat every feature alike share a column.
    columns: dict[tuple[str, ...], list[str]] = {}
    for method in METHODS.values():
        cells = tuple(_cell(feature.under(method.family)) for feature in FEATURES)
        columns.setdefault(cells, []).append(f"`{method.name.removeprefix('compartment:')}`")
    return _table(
        ("Feature", *(", ".join(names) for names in columns.values())),
        zip((feature.title for feature in FEATURES), *columns, strict=True),
    )


def _cell(treatment: Treatment) -> str:
    if treatment.verdict == "approximate":
        return f"≈ {treatment.how}"
    return f"{treatment.verdict} ({treatment.how})" if treatment.how else treatment.verdict


def limit_table() -> str:
    rows = (
        (each.what, f"{each.default:,}", f"`{each.variable}`", _ceiling(each), each.code)
        for each in limits.ALL
    )
    return _table(("What", "Limit", "Raised by", "Up to", "Error"), rows)


def _ceiling(limit: limits.Limit) -> str:
    return f"{limit.ceiling:,}" if limit.ceiling < limits.Limit.ceiling else ""


def code_tables() -> str:
    sections = []
    for digit, entries in groupby(codes().items(), key=lambda item: item[0][1]):
        rows = ((code, f"**{entry['title']}.** {entry['text']}") for code, entry in entries)
        sections += [f"## {_TOPICS[digit]}", _table(("Code", "Meaning"), rows)]
    return "\n\n".join(sections)


def refreshed(page: str) -> str:
    """The page, with what stands between each pair of marks written afresh."""
    writers = {"features": feature_table, "limits": limit_table, "codes": code_tables}
    marks = r"(<!-- (\w+): written by `make docs` -->\n).*?(<!-- end of \2 -->)"
    return re.sub(marks, lambda m: f"{m[1]}{writers[m[2]]()}\n{m[3]}", page, flags=re.DOTALL)


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]):
        path.write_text(refreshed(path.read_text(encoding="utf-8")), encoding="utf-8")
