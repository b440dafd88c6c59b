"""The numbers, one a run, on which a sweep reports."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from modelc.analysis.statistics.place_totals import over_places
from modelc.runtimes.base.inputs import suggest
from modelc.runtimes.base.program import Column, Floats, RunError


def _time_of_max(rows: Floats, times: Floats) -> Floats:
    peaks = times[np.where(np.isnan(rows), -np.inf, rows).argmax(axis=1)]
    return np.where(np.isnan(rows).all(axis=1), np.nan, peaks)


_OF_ROWS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "final": lambda rows, _: rows[:, -1],
    "max": lambda rows, _: np.fmax.reduce(rows, axis=1),
    "time_of_max": _time_of_max,
    "sum": lambda rows, _: rows.sum(axis=1),
}
_CALL = re.compile(r"(\w+)\((.+)\)")


class Measures:
    """Summaries of the spec, or `final`, `max`, `time_of_max` or `sum` of a column's rows."""

    def __init__(
        self, asked: Sequence[str], summaries: Sequence[str], columns: Sequence[Column]
    ) -> None:
        self._summaries, self._columns = summaries, {each.name: each for each in columns}
        exact = {*summaries, *(f"{how}({name})" for how in _OF_ROWS for name in self._columns)}
        tidied = [
            each if each in exact else re.sub(r"\s*([()])\s*", r"\1", each.strip())
            for each in map(str, asked)
        ]
        usual = [f"{'final' if each.machine else 'max'}({each.name})" for each in columns]
        self.names = tuple(dict.fromkeys(tidied or summaries or usual))
        self._calls = {name: self._call(name) for name in self.names if name not in summaries}

    @property
    def from_rows(self) -> tuple[str, ...]:
        return tuple(self._calls)

    @property
    def from_every_row(self) -> tuple[str, ...]:
        return tuple(name for name, (function, _) in self._calls.items() if function != "final")

    def of(
        self, summaries: Mapping[str, Floats], columns: Mapping[str, NDArray[Any]], times: Floats
    ) -> Floats:
        """As (runs, measures), from summaries as (runs,) and columns as (runs, times, places)."""
        found = dict(summaries)
        for name, (function, column) in self._calls.items():
            read = columns[column][:, -1:] if function == "final" else columns[column]
            rows = over_places(self._columns[column], read).astype(float)
            found[name] = _OF_ROWS[function](rows, times)
        return np.column_stack([found[name] for name in self.names])

    def _call(self, name: str) -> tuple[str, str]:
        if match := _CALL.fullmatch(name):
            function, column = match.groups()
            if function not in _OF_ROWS:
                hint = "use one of " + ", ".join(f"`{each}({column})`" for each in _OF_ROWS)
            elif column not in self._columns:
                hint = suggest(column, self._columns, "columns")
            else:
                return function, column
        elif name in self._columns or not self._summaries:
            column = name if name in self._columns else next(iter(self._columns))
            hint = f"say which number of a column, as in `max({column})` or `final({column})`"
        else:
            hint = suggest(name, self._summaries, "summaries")
        raise RunError("E702", f"there is no measure `{name}`", hint=hint)
