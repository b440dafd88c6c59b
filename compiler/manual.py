"""Writes the table of features in docs/paradigms.md, from what the compiler itself consults."""

import sys
from pathlib import Path

from modelc.compiler.features import FEATURES, Treatment
from modelc.compiler.methods import METHODS

START, END = "<!-- features: written by `make docs` -->", "<!-- end of features -->"


def feature_table() -> str:
    # Methods that treat every feature alike share a column.
    columns: dict[tuple[str, ...], list[str]] = {}
    for method in METHODS.values():
        cells = tuple(_cell(feature.under(method.family)) for feature in FEATURES)
        columns.setdefault(cells, []).append(f"`{method.name.removeprefix('compartment:')}`")
    rows = [
        ("Feature", *(", ".join(names) for names in columns.values())),
        ("---",) * (len(columns) + 1),
        *zip((feature.title for feature in FEATURES), *columns, strict=True),
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _cell(treatment: Treatment) -> str:
    if treatment.verdict == "approximate":
        return f"≈ {treatment.how}"
    return f"{treatment.verdict} ({treatment.how})" if treatment.how else treatment.verdict


def refreshed(page: str) -> str:
    return f"{page[: page.index(START)]}{START}\n{feature_table()}\n{page[page.index(END) :]}"


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(refreshed(path.read_text(encoding="utf-8")), encoding="utf-8")
