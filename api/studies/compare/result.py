"""What `modelc.compare` returns."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from html import escape
from typing import Any

from modelc.analysis.display.findings import Pair, format_similarity, triangle
from modelc.analysis.display.text import printable, table
from modelc.analysis.statistics.verdict import FALSE_ALARMS
from modelc.ensemble.messages import as_json
from modelc.results.result import Result
from modelc.spec.diagnostics import Diagnostic
from modelc.studies.compare.sides import Side

_KEY = "1 is identical and 0 is disjoint; * marks a pair that differs"


@dataclass(frozen=True, repr=False)
class Comparison:
    """Several sides, and a verdict on each pair. `comparison["ode", "ibm"]` is one pair."""

    title: str
    sides: Sequence[Side]
    pairs: Sequence[Pair]
    seed: int
    tolerance: float
    notes: Sequence[Diagnostic]  # the approximations and warnings of all sides

    @property
    def labels(self) -> list[str]:
        return [side.label for side in self.sides]

    @property
    def results(self) -> dict[str, Result]:
        """The runs of each side that modelc made, by label."""
        return {side.label: side.result for side in self.sides if side.result is not None}

    @property
    def times(self) -> dict[str, float]:
        """The seconds that each of those took, without building and compiling."""
        return {side.label: side.seconds for side in self.sides if side.seconds is not None}

    @property
    def same(self) -> bool:
        return all(pair.same for pair in self.pairs)

    def __getitem__(self, labels: tuple[str, str]) -> Pair:
        for pair in self.pairs:
            if {pair.a, pair.b} == set(labels):
                return pair
        raise KeyError(f"there is no pair {labels!r}: the sides are {', '.join(self.labels)}")

    def to_json(self) -> dict[str, Any]:
        """All but the runs themselves, as JSON can hold it."""
        return {
            "same": self.same,
            "seed": self.seed,
            "false_alarm_rate": FALSE_ALARMS,
            "tolerance": self.tolerance,
            "sides": [
                {
                    "label": side.label,
                    "runs": side.sample.runs,
                    "deterministic": side.sample.deterministic,
                    "seconds": side.seconds,
                    "provenance": None if side.result is None else side.result.provenance,
                }
                for side in self.sides
            ],
            "pairs": [_pair_as_json(pair) for pair in self.pairs],
            "notes": [as_json(note) for note in self.notes],
        }

    def __repr__(self) -> str:
        runs = [
            [str(number), side.label, f"{side.sample.runs:,}", _took(side)]
            for number, side in enumerate(self.sides, 1)
        ]
        blocks = [
            self.title,
            table([["", "", "runs", "run time"], *runs], "><>>"),
            f"Similarity ({_KEY})\n{triangle(self.labels, self.pairs)}",
            "\n".join(_headline(pair) for pair in self.pairs if pair.same),
            *("\n  ".join([_headline(x), *x.details]) for x in self.pairs if not x.same),
        ]
        return "\n".join(map(printable, "\n\n".join(filter(None, blocks)).split("\n")))

    def _repr_html_(self) -> str:
        def row(tag: str, cells: Sequence[str]) -> str:
            return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

        rows = [row("th", ["", "runs", "run time", *self.labels[:-1]])]
        for index, side in enumerate(self.sides):
            pairs = [self[other, side.label] for other in self.labels[:index]]
            indices = [format_similarity(pair.similarity) + "*" * (not pair.same) for pair in pairs]
            rows.append(row("td", [side.label, f"{side.sample.runs:,}", _took(side), *indices]))
        verdicts = (
            f"<details><summary>{escape(_headline(pair))}</summary>"
            f"{'<br>'.join(map(escape, pair.details))}</details>"
            if pair.details
            else f"<div>{escape(_headline(pair))}</div>"
            for pair in self.pairs
        )
        return (
            f"<p><b>{escape(self.title)}</b></p><table>{''.join(rows)}</table>"
            f"<p>Similarity: {_KEY}.</p>{''.join(verdicts)}"
        )


def _headline(pair: Pair) -> str:
    return f"{pair.a} and {pair.b}: {pair.verdict}"


def _took(side: Side) -> str:
    if side.seconds is None:
        return "-"
    return f"{side.seconds:,.1f} s" if side.seconds >= 1 else f"{1000 * side.seconds:.1f} ms"


def _pair_as_json(pair: Pair) -> dict[str, Any]:
    return {
        "a": pair.a,
        "b": pair.b,
        "similarity": pair.similarity,
        "same": pair.same,
        "causes": list(pair.causes),
        "explained": pair.explained,
        "verdict": pair.verdict,
        "difference": pair.difference and asdict(pair.difference),
        "experiments": [
            {"changes": each.changes, "skipped": each.skipped}
            if each.skipped
            else {**asdict(each), "removes": each.removes}
            for each in pair.experiments
        ],
    }
