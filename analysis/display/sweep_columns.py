"""What a sweep found, as columns for a spreadsheet or a data frame."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from modelc.analysis.statistics.outcomes import Estimate, Outcomes
from modelc.analysis.statistics.sensitivity import Indices
from modelc.analysis.statistics.sweep_layout import SweepLayout


def by_set(outcomes: Outcomes) -> dict[str, NDArray[Any]]:
    """Columns, with a row for each set and measure."""
    layout = outcomes.layout
    figures = {
        "measure": np.tile(outcomes.measures, layout.sets),
        "runs": outcomes.present.astype(int).ravel(),
        **_named(outcomes.mean, "mean", "mean_low", "mean_high"),
        **_named(outcomes.spread, "median", "q5", "q95"),
    }
    if len(layout.scenarios) > 1:
        figures |= _named(outcomes.difference, "difference", "difference_low", "difference_high")
    return _keyed(layout, np.arange(layout.sets).repeat(len(outcomes.measures)), figures)


def by_run(
    layout: SweepLayout,
    sets: NDArray[Any],
    runs: NDArray[Any],
    measures: Mapping[str, NDArray[Any]],
) -> dict[str, NDArray[Any]]:
    """Columns, with a row for each of these runs."""
    taken = ("set", "name", "scenario", "run")
    named = {f"summary.{name}" if name in taken else name: x for name, x in measures.items()}
    return _keyed(layout, sets, {"run": runs, **named})


def _keyed(
    layout: SweepLayout, sets: NDArray[Any], figures: dict[str, NDArray[Any]]
) -> dict[str, NDArray[Any]]:
    points, scenarios = np.divmod(sets, len(layout.scenarios))
    keys = {"set": sets}
    if layout.labels:
        keys["name"] = np.array([layout.labels[point] for point in points])
    keys["scenario"] = np.array(layout.scenarios)[scenarios]
    for name, values in layout.values.items():
        keys[f"parameter.{name}" if name in keys | figures else name] = values[points]
    return keys | figures


def by_parameter(indices: Sequence[Indices]) -> dict[str, NDArray[Any]]:
    """Columns, with a row for each measure, scenario and parameter."""
    parts = [
        {
            "measure": np.full(len(each.parameters), each.measure),
            "scenario": np.full(len(each.parameters), each.scenario),
            "parameter": np.array(each.parameters),
            **_named(each.first_order, "first_order", "first_order_low", "first_order_high"),
            **_named(each.total, "total", "total_low", "total_high"),
        }
        for each in indices
    ]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _named(estimate: Estimate, *names: str) -> dict[str, NDArray[Any]]:
    return {name: part.ravel() for name, part in zip(names, estimate, strict=True)}
