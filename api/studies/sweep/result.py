"""What `Model.sweep` returns."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from modelc.analysis.display import sweep_columns, sweep_tables
from modelc.analysis.statistics.outcomes import Estimate, OutcomeAccumulator, Outcomes
from modelc.analysis.statistics.place_totals import Levels, innermost
from modelc.analysis.statistics.sensitivity import Indices, all_indices
from modelc.analysis.statistics.sweep_layout import SweepLayout
from modelc.ensemble.extras import require
from modelc.ensemble.messages import refusal
from modelc.results.result import Named, dataset_attributes, save_figure
from modelc.results.stored import cf_time
from modelc.results.stored.results_file import ResultsFile
from modelc.runtimes.base import inputs
from modelc.runtimes.base.program import Floats, Program
from modelc.studies.sweep.stored import StoredSweep

if TYPE_CHECKING:
    import pandas
    import xarray
    from matplotlib.figure import Figure

Names = str | Sequence[str] | None


class Sweep:
    """The runs of many parameter sets.

    `sweep.summary["peak"]` is (sets, runs). `sweep["I"]` is (sets, runs, times) or, with levels,
    (sets, runs, times, places). `sweep.parameters["beta"]` and `sweep.scenarios` are (sets,).
    """

    def __init__(
        self,
        program: Program,
        provenance: dict[str, Any],
        layout: SweepLayout,
        runs: int,
        summary: Mapping[str, Floats],
        measures: Sequence[str],
        time: Floats,
        levels: Levels,
        column: Callable[[str], NDArray[Any]] | None,
    ) -> None:
        """`column` gives the rows of a state or an output, where they were kept."""
        self._program, self._layout, self._column = program, layout, column
        self._file: StoredSweep | None = None  # one that holds statistics in place of runs
        self.provenance = provenance
        self.paradigm: str = provenance["paradigm"]
        self.seed: int = provenance["seed"]
        self.summary: dict[str, Floats] = Named("summaries", summary)
        self.measures = tuple(measures)  # the summaries that are reported
        self.runs: int = runs  # of each set
        self.run_ids = range(provenance["start_id"], provenance["start_id"] + self.runs)
        self.time, self.levels = time, Named("levels", levels)
        self.places = tuple(innermost(levels)[1])
        self.columns = tuple(each.name for each in program.columns) if column else ()
        self.scenarios: NDArray[np.str_] = np.tile(layout.scenarios, layout.points)
        count = len(layout.scenarios)
        varied = {name: values.repeat(count) for name, values in layout.values.items()}
        self.parameters: dict[str, Floats] = Named("varied parameters", varied)

    @classmethod
    def from_contents(cls, contents: ResultsFile, measures: Sequence[str] = ()) -> "Sweep":
        file, header = StoredSweep(contents, measures), contents.header
        sweep = cls(
            header.program,
            {**header.provenance, "sweep": header.sweep},
            file.layout,
            header.runs,
            {} if header.statistics else file.summaries,
            file.measures,
            header.times,
            header.levels,
            cache(file.column) if header.keep == "rows" else None,
        )
        sweep._file = file if header.statistics else None
        return sweep

    @cached_property
    def statistics(self) -> dict[str, dict[str, NDArray[Any]]]:
        """With `keep="statistics"`: `statistics["median"]["I"]` is (sets, times)."""
        if (file := self._file) is None:
            hint = "sweep with `keep='statistics'` and an `output`, or use `.table()`"
            raise refusal("E750", "this sweep holds runs, and no statistics over time", hint)
        arrays = {each.name: file.column(each.name) for each in file.header.columns}
        arrays |= {f"summary.{x}" if x in arrays else x: v for x, v in file.summaries.items()}
        return {
            statistic: Named("columns", ((name, each[:, i]) for name, each in arrays.items()))
            for i, statistic in enumerate(file.header.statistics)
        }

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Of the sets, such as `beta=0.3, lockdown`."""
        return tuple(map(self._layout.name, range(len(self))))

    def __len__(self) -> int:
        return self._layout.sets

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if self._column and name in self.columns:
            return self._column(name)
        if name in self.summary or name in self.parameters:
            kind = "summary" if name in self.summary else "parameters"
            raise KeyError(f"`{name}` is not a column: use `sweep.{kind}[{name!r}]`")
        if not self._column:
            kept = "statistics" if self._file else "summaries"
            raise KeyError(f"this sweep kept only {kept}: for `{name}`, use `keep='rows'`")
        hint = inputs.suggest(str(name), self.columns, "columns")
        raise KeyError(f"`{name}` is not among the columns: {hint}")

    def mean(self, measure: str) -> Estimate:
        """Over each set's runs: `.value`, and its 95% interval `.low` to `.high`, as (sets,)."""
        return Estimate(*map(np.ravel, self._outcomes_of([measure]).mean))

    def difference(self, measure: str, scenario: str, reference: str | None = None) -> Estimate:
        """The mean of a scenario minus the reference, paired run by run, with its 95% interval.

        Each array has a value for each point of the design. The reference is the first scenario.
        """
        self._need_runs()
        layout, values = self._layout, self.summary[measure]
        names = (layout.scenarios[0] if reference is None else reference, scenario)
        pair = [self._scenario(name) for name in names]
        runs = values.reshape(layout.points, -1, self.runs)[:, pair].reshape(-1, self.runs, 1)
        found = _accumulate(SweepLayout(layout.kind, names, layout.points), (measure,), runs)
        return Estimate(*(part[:, 1, 0] for part in found.difference))

    def indices(self, measure: str, scenario: str | None = None) -> Indices:
        """Sobol indices: `.first_order` and `.total`, with a value for each of `.parameters`."""
        if self._layout.kind != "sensitivity":
            hint = "sweep with `sensitivity=1024`, and a range for each parameter"
            raise refusal("E750", "Sobol indices need a whole design of their own", hint)
        found = all_indices(self._outcomes_of([measure]))
        return found[0 if scenario is None else self._scenario(scenario)]

    def table(self) -> "pandas.DataFrame":
        """The statistics of each set and measure or, for `sensitivity`, the indices."""
        if indices := all_indices(self._outcomes):
            return self._frame(sweep_columns.by_parameter(indices))
        return self._frame(sweep_columns.by_set(self._outcomes))

    def to_pandas(self, rows: bool = False) -> "pandas.DataFrame":
        """A row for each set and run, with its summaries. With `rows`, for each time and place."""
        self._need_runs()
        if rows and not self._column:
            raise refusal("E750", "this sweep kept only summaries", "sweep with `keep='rows'`")
        data = self._dataset(self.columns if rows else (), {"time": self.time})
        shown = data[[*map(_variable, self.columns)]] if rows else data
        axes = next(iter(shown.data_vars.values())).dims
        frame = shown.to_dataframe(axes).reset_index()
        keys = [name for name in shown.coords if shown[name].dims == ("set",)]
        return self._frame(frame[[*dict.fromkeys([*keys, *axes, *shown.coords, *shown.data_vars])]])

    def to_xarray(self) -> "xarray.Dataset":
        """Summaries over (set, run) and columns over (set, run, time), with the sets' values.

        If the spec has a `start`, `time` holds dates, and `elapsed` the model's own times.
        """
        taken = [*self.columns, *self.levels, *self.parameters, *self.summary]
        return self._dataset(self.columns, cf_time.coordinates(self._program, self.time, taken))

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        measures: Names = None,
        against: Names = None,
    ) -> "Figure":
        """Draw the measures, or only these: by scenario, or against one or two parameters.

        With a path, the figure is saved there. Without one it is pyplot's, for `pyplot.show()`.
        """
        require("matplotlib")
        from modelc.analysis.display.plots import sweep_plot

        shown, axes = listed(measures) or self.measures, check_against(against, self._layout)
        outcomes = self._outcomes_of(shown)
        indices = [] if axes else all_indices(outcomes)
        return save_figure(sweep_plot.draw(outcomes, axes, indices, self._title(), not path), path)

    def __repr__(self) -> str:
        return f"{self._title()}\n\n{self._tables()}".strip()

    def _repr_html_(self) -> str:
        from modelc.analysis.display.pages import render

        tables, remarks = self._tables()
        noted = self.provenance["approximations"]
        remarks += dict.fromkeys(f"Approximation {x['code']}: {x['message']}." for x in noted)
        return render("result", title=self._title(), tables=tables, remarks=remarks)

    @cached_property
    def _outcomes(self) -> Outcomes:
        return self._outcomes_of(self.measures)

    def _outcomes_of(self, measures: Sequence[str]) -> Outcomes:
        if not measures:
            hint = "give the spec `summaries`, or sweep with `keep='rows'`"
            raise refusal("E750", "this sweep kept no measure to report", hint)
        if self._file:
            return self._file.outcomes(measures)
        values = np.stack([self.summary[name] for name in measures], axis=-1)
        return _accumulate(self._layout, tuple(measures), values)

    def _tables(self) -> sweep_tables.SweepTables:
        if not (len(self) and self.measures):
            return sweep_tables.SweepTables([], [])
        return sweep_tables.summarise(self._outcomes, all_indices(self._outcomes), self._program)

    def _title(self) -> str:
        return sweep_tables.title(self._program, self._layout, self.runs, self.seed)

    def _need_runs(self) -> None:
        if self._file:
            hint = "use `.statistics` or `.table()`, or sweep with `keep='summaries'`"
            raise refusal("E750", "this sweep kept statistics, and not its runs", hint)

    def _scenario(self, name: str) -> int:
        if name not in self._layout.scenarios:
            hint = inputs.suggest(str(name), self._layout.scenarios, "scenarios")
            raise refusal("E702", f"this sweep has no scenario `{name}`", hint)
        return self._layout.scenarios.index(name)

    def _frame(self, columns: Any) -> "pandas.DataFrame":
        require("pandas")
        import pandas

        frame = pandas.DataFrame(columns)
        frame.attrs = dict(self.provenance)
        return frame

    def _dataset(self, columns: Sequence[str], times: Mapping[str, Any]) -> "xarray.Dataset":
        self._need_runs()
        require("xarray")
        import xarray

        level, layout = innermost(self.levels)[0], self._layout
        axes = ("set", "run", "time", level) if level else ("set", "run", "time")
        coords: dict[str, Any] = {"set": np.arange(len(self)), "run": np.array(self.run_ids, int)}
        if columns:
            coords |= times
            coords |= {name: (level, labels) for name, labels in self.levels.items()}
        variables: dict[str, Any] = {_variable(name): (axes, self[name]) for name in columns}

        def free(name: str, kind: str) -> str:
            return f"{kind}.{name}" if name in coords or name in variables else name

        if layout.labels:
            coords[free("name", "set")] = ("set", np.repeat(layout.labels, len(layout.scenarios)))
        coords[free("scenario", "set")] = ("set", self.scenarios)
        for name, values in self.parameters.items():
            coords[free(name, "parameter")] = ("set", values)
        for name, values in self.summary.items():
            variables[free(name, "summary")] = (axes[:2], values)
        return xarray.Dataset(variables, coords, dataset_attributes(self.provenance))


def _variable(column: str) -> str:
    """A spec may call a column `set`, which is an axis of a sweep."""
    return "column.set" if column == "set" else column


def listed(names: Names) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(dict.fromkeys(names or ()))


def check_against(against: Names, layout: SweepLayout) -> tuple[str, ...]:
    names = listed(against)
    for name in names:
        if name not in layout.values:
            hint = inputs.suggest(str(name), layout.values, "varied parameters")
            message = f"`{name}` is not varied, so nothing can be drawn against it"
            raise refusal("E702", message, hint)
    if len(names) > 2:
        raise refusal("E750", "a plot is against one or two parameters", "leave some out")
    return names


def _accumulate(layout: SweepLayout, measures: tuple[str, ...], values: Floats) -> Outcomes:
    with closing(OutcomeAccumulator(layout, measures, values.shape[1])) as accumulator:
        for runs in values:
            accumulator.add(runs)
        return accumulator.outcomes()
