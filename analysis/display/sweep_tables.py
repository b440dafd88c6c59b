"""What a sweep found, as tables for a terminal or a notebook."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from modelc.analysis.display.run_summary import Table
from modelc.analysis.display.text import plural, printable, readable, table
from modelc.analysis.statistics.outcomes import KEPT_RUNS, Estimate, Outcomes
from modelc.analysis.statistics.sensitivity import Indices, partial_rank_correlations
from modelc.analysis.statistics.sweep_layout import SweepLayout
from modelc.runtimes.base.program import Floats, Program

LISTED = 40  # sets, one to a line
MATRIX = 10  # values of a parameter, side by side
NOISY = 0.05  # a share of the variance that is worth more runs


class SweepTables(NamedTuple):
    tables: list[Table]
    remarks: list[str]

    def __str__(self) -> str:
        tables = (table(rows, "<".ljust(len(rows[0]), ">")) for rows in self.tables)
        return "\n\n".join([*tables, *["\n".join(self.remarks)] * bool(self.remarks)])


def summarise(outcomes: Outcomes, indices: Sequence[Indices], program: Program) -> SweepTables:
    layout, runs = outcomes.layout, outcomes.runs
    random = runs > 1 or not program.deterministic
    compared = len(layout.scenarios) > 1
    remarks: list[str] = []
    if indices:
        tables, remarks = _sensitivity(indices, compared, runs if random else 0)
    elif compared and (layout.sets <= LISTED or layout.points == 1):
        tables = [_comparison(outcomes, index) for index in range(len(outcomes.measures))]
        if runs > 1:
            remarks.append("Differences are paired: run r has the same random stream in every set.")
    elif layout.sets <= LISTED:
        tables = list(_listing(outcomes))
        if runs > 1:
            spread = "middle 90% of runs" if runs >= 20 else "range of the runs"
            remarks.append(f"Each is the mean, and in brackets the {spread}.")
    else:
        tables = list(_matrices(outcomes)) or [_overview(outcomes)]
        if layout.kind != "grid":
            tables += _correlations(outcomes)
            remarks.append(
                "PRCC is the partial rank correlation: from -1 to 1, and 0 for no trend."
            )
        averaged = "A set's value is the mean of its runs. " * (runs > 1)
        remarks.append(f"{averaged}`--table FILE.csv` or `.table()` gives every set.")
    if random and runs == 1:
        remarks.append("With one run a set, chance is part of every figure: add `--runs 200`.")
    if not program.summaries:
        remarks.append("The spec has no `summaries`: `--measure 'max(X)'` reports any column X.")
    if runs > KEPT_RUNS:
        remarks.append(f"Ranges are those of each set's first {KEPT_RUNS:,} runs.")
    for name, present in zip(outcomes.measures, outcomes.present.sum(axis=(0, 1)), strict=True):
        if missing := layout.sets * runs - int(present):
            remarks.append(f"`{name}` has no value in {missing:,} of the runs, which are left out.")
    cleaned = [[[printable(cell) for cell in row] for row in rows] for rows in tables]
    return SweepTables(cleaned, [*map(printable, remarks)])


def _ends(estimate: Estimate, at: Any) -> str:
    low, high = estimate.low[at], estimate.high[at]
    return "-" if np.isnan(low) else f"{readable(low)} to {readable(high)}"


def _signed(value: float) -> str:
    return "+" * bool(value > 0) + readable(value)


def _comparison(outcomes: Outcomes, measure: int) -> Table:
    layout, many = outcomes.layout, outcomes.runs > 1
    spread = "90% of runs" if outcomes.runs >= 20 else "range"
    heads = ["mean", spread] if many else ["value"]
    heads += [f"minus {layout.scenarios[0]}", *["95% interval"] * many, "change"]
    rows = [[outcomes.measures[measure], *heads]]
    for index in range(layout.sets):
        point, scenario = divmod(index, len(layout.scenarios))
        at = point, scenario, measure
        row = [f"  {layout.name(index)}", readable(outcomes.mean.value[at])]
        row += [_ends(outcomes.spread, at)] * many
        if scenario:
            change, base = outcomes.difference.value[at], outcomes.mean.value[point, 0, measure]
            row += [_signed(change), *[_ends(outcomes.difference, at)] * many]
            row.append(f"{change / base:+,.1%}" if base > 0 and np.isfinite(change) else "-")
        rows.append(row + [""] * (len(rows[0]) - len(row)))
    return rows


def _listing(outcomes: Outcomes) -> Iterator[Table]:
    layout, many = outcomes.layout, outcomes.runs > 1
    keys = [[name, *map(readable, values)] for name, values in layout.values.items()]
    if layout.labels:
        keys.insert(0, ["set", *layout.labels])
    columns = []
    for measure, name in enumerate(outcomes.measures):
        cells = [readable(mean) for mean in outcomes.mean.value[:, 0, measure]]
        if many:
            ranges = [f"({_ends(outcomes.spread, (i, 0, measure))})" for i in range(len(cells))]
            width = max(map(len, ranges))
            cells = [f"{mean} {each:<{width}}" for mean, each in zip(cells, ranges, strict=True)]
            name = name.ljust(max(map(len, cells)))
        columns.append([name, *cells])
    across = 3 if many else 6
    for start in range(0, len(columns), across):
        yield [*map(list, zip(*keys, *columns[start : start + across], strict=True))]


def _matrices(outcomes: Outcomes) -> Iterator[Table]:
    """A grid of two parameters: the means, and for the later scenarios their differences."""
    layout = outcomes.layout
    if layout.kind != "grid" or len(layout.values) != 2:
        return
    (down, rows), (across, columns) = sorted(
        ((name, np.unique(values)) for name, values in layout.values.items()),
        key=lambda axis: -len(axis[1]),
    )
    if len(rows) > LISTED or len(columns) > MATRIX or len(rows) * len(columns) != layout.points:
        return
    order = np.lexsort((layout.values[across], layout.values[down])).reshape(len(rows), -1)
    heads = [f"{across}={readable(columns[0])}", *map(readable, columns[1:])]
    for label, values, is_difference in _series(outcomes):
        show = _signed if is_difference else readable
        yield [[label, *heads]] + [
            [f"  {down}={readable(key)}", *map(show, values[points])]
            for key, points in zip(rows, order, strict=True)
        ]


def _series(outcomes: Outcomes) -> Iterator[tuple[str, Floats, bool]]:
    """For each measure and scenario: a label, the values, and whether they are differences."""
    first, *others = outcomes.layout.scenarios
    labels = [first * bool(others), *(f"{name} minus {first}" for name in others)]
    for measure, name in enumerate(outcomes.measures):
        for scenario, label in enumerate(labels):
            values = (outcomes.difference if scenario else outcomes.mean).value
            yield ", ".join(filter(None, (name, label))), values[:, scenario, measure], scenario > 0


def _overview(outcomes: Outcomes) -> Table:
    heads = ["mean", "lowest", "5%", "median", "95%", "highest"]
    rows = [[f"Over {outcomes.layout.points:,} points", *heads]]
    for label, values, _ in _series(outcomes):
        present = values[np.isfinite(values)]
        figures = [np.nan] * 6
        if len(present):
            figures = [present.mean(), *np.quantile(present, (0, 0.05, 0.5, 0.95, 1))]
        rows.append([f"  {label}", *map(readable, figures)])
    return rows


def _correlations(outcomes: Outcomes) -> Iterator[Table]:
    names = list(outcomes.layout.values)
    points = np.column_stack(list(outcomes.layout.values.values()))
    found = {label: partial_rank_correlations(points, each) for label, each, _ in _series(outcomes)}
    for start in range(0, len(names), 6):
        some = slice(start, start + 6)
        yield [["PRCC", *names[some]]] + [
            [f"  {label}", *("-" if np.isnan(x) else f"{x:+.2f}" for x in values[some])]
            for label, values in found.items()
        ]


def _sensitivity(indices: Sequence[Indices], compared: bool, runs: int) -> SweepTables:
    tables, remarks, noisy = [], [], []
    for each in indices:
        title = each.measure + f", {each.scenario}" * compared
        if each.problem:
            remarks.append(f"`{title}` has no indices, since {each.problem}.")
            continue
        rows = [[title, "first order", "95% interval", "total", "95% interval"]]
        for index in np.argsort(-each.total.value, kind="stable"):
            row = [f"  {each.parameters[index]}"]
            for estimate in (each.first_order, each.total):
                value, low, high = (f"{part[index]:z.3f}" for part in estimate)
                row += [value, f"{low} to {high}"]
            rows.append(row)
        tables.append(rows)
        if each.noise > NOISY:
            noisy.append(
                f"Chance is about {each.noise:.0%} of the variance of `{title}`: add runs."
            )
    remarks += [
        "First order: the share of the variance that a parameter explains alone.",
        "Total: its share with all its interactions. Near 0, its value hardly matters.",
    ]
    if runs > 1:
        remarks.append(f"The indices are those of the mean of {runs:,} runs a set.")
    return SweepTables(tables, remarks + noisy)


def title(program: Program, layout: SweepLayout, runs: int, seed: int) -> str:
    count, random = len(layout.scenarios), runs > 1 or not program.deterministic
    design = {
        "scenarios": [],
        "lhs": [f"Latin hypercube of {layout.points:,}"],
        "sobol": [f"Sobol sample of {layout.points:,}"],
    }.get(layout.kind, [plural(layout.points, "set")])
    design += [plural(count, "scenario")] * (count > 1)
    design += [plural(runs, "run")] * random
    parts = [program.name, program.paradigm, " × ".join(design)]
    if count == 1 and layout.scenarios[0] != "baseline":
        parts.insert(2, f"scenario {layout.scenarios[0]}")
    return printable(", ".join(parts + [f"seed {seed}"] * (random or layout.sampled)))
