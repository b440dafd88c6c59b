"""What `Model.run` and `modelc.read` return."""

import json
import os
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from modelc.analysis.display.run_summary import RunSummary
from modelc.analysis.statistics.place_totals import innermost
from modelc.ensemble.events import Events
from modelc.ensemble.extras import require
from modelc.ensemble.files import expand_home, writing
from modelc.ensemble.messages import plural, refusal
from modelc.ensemble.request import Span
from modelc.ensemble.simulation import Simulation
from modelc.results.replay import Replay, check_animation
from modelc.results.sources import FileSource, MemorySource
from modelc.results.stored import cf_time
from modelc.results.stored.header import unique_name
from modelc.results.stored.results_file import ResultsFile
from modelc.runtimes.base import inputs
from modelc.runtimes.base.program import Floats, Rows
from modelc.runtimes.engine import driver
from modelc.spec.diagnostics import Diagnostic

if TYPE_CHECKING:
    import pandas
    import xarray
    from matplotlib.figure import Figure


class Result:
    """The runs of one simulation.

    `result["I"]` is a state or an output, as (runs, times) or, with levels, (runs, times, places).
    """

    def __init__(self, simulation: Simulation, rows: Rows, complete: bool = True) -> None:
        self._begin(MemorySource(simulation, rows, complete))

    @classmethod
    def from_contents(
        cls, contents: ResultsFile, set: int = 0, simulation: Simulation | None = None
    ) -> "Result":
        """One parameter set of a file. With the simulation that made it, runs can be replayed."""
        result = cls.__new__(cls)
        result._begin(FileSource(contents, set, simulation))
        return result

    def _begin(self, source: MemorySource | FileSource) -> None:
        self._source, self._program = source, source.program
        self.paradigm: str = source.paradigm
        self.seed: int = source.seed
        self.runs: int = len(source.run_ids)
        self.run_ids: range = source.run_ids
        self.keep: str = source.keep  # "rows", "summaries" or "statistics"

    @cached_property
    def time(self) -> Floats:
        """The time of each row, in the model's unit."""
        return self._source.times.copy()

    @cached_property
    def levels(self) -> dict[str, NDArray[np.str_]]:
        """For each level, the outermost first: the label that it gives each place, as (places,)."""
        levels = self._source.levels
        return Named("levels", ((name, labels.copy()) for name, labels in levels.items()))

    @property
    def places(self) -> tuple[str, ...]:
        """The labels along the last axis of a column. There are none without levels."""
        return tuple(innermost(self.levels)[1])

    @cached_property
    def summary(self) -> dict[str, Floats]:
        """Each of the spec's summaries, as (runs,)."""
        self._need("rows", "summaries")
        names = self._program.summaries
        return Named("summaries", zip(names, self._source.summaries.T, strict=True))

    @cached_property
    def statistics(self) -> dict[str, dict[str, NDArray[Any]]]:
        """With `keep="statistics"`: `statistics["median"]["I"]`, for any column or summary."""
        self._need("statistics")
        arrays = {**self._arrays, **self._summaries_beside(self._arrays)}
        return {
            statistic: Named("columns", ((name, each[i]) for name, each in arrays.items()))
            for i, statistic in enumerate(self._source.statistics)
        }

    @cached_property
    def events(self) -> Events:
        """What each individual did, and who infected whom."""
        reader = self._simulation.reader if isinstance(self._source, MemorySource) else None
        if reader is None:
            raise refusal("E721", "these runs kept no events", "run them with `events=True`")
        return Events(reader, dict(zip(self.run_ids, self._source.rows.traces, strict=True)))

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the states, then of the outputs."""
        return tuple(column.name for column in self._program.columns)

    @property
    def parameters(self) -> dict[str, Any]:
        """The values that were used."""
        return self._source.parameters

    @property
    def approximations(self) -> tuple[Diagnostic, ...]:
        return tuple(note for note in self.notes if note.severity == "approximation")

    @property
    def notes(self) -> tuple[Diagnostic, ...]:
        """The approximations, warnings and notes together."""
        return self._source.notes

    @cached_property
    def provenance(self) -> dict[str, Any]:
        """The spec's hash, the paradigm, parameters, seed, versions and approximations."""
        return self._source.provenance

    def __getitem__(self, name: str) -> NDArray[Any]:
        if self.keep != "statistics" and name in self.summary and name not in self.columns:
            raise KeyError(f"`{name}` is a summary: use `result.summary[{name!r}]`")
        self._need("rows")
        if name not in self.columns:
            return Named("columns", dict.fromkeys(self.columns))[name]  # which suggests another
        if isinstance(self._source, FileSource):
            return self._source.column(name)
        return self._arrays[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __repr__(self) -> str:
        if isinstance(self._source, FileSource) and not self._source.rows_in_memory:
            return f"{self._source.title}\n\n{self._source.overview()}"
        return f"{self._source.title}\n\n{self._run_summary()}" if self.runs else self._source.title

    def _repr_html_(self) -> str | None:
        from modelc.analysis.display.pages import render

        if isinstance(self._source, FileSource) and not self._source.rows_in_memory:
            return None
        run_summary = self._run_summary()
        tables = [*run_summary.overall(), *run_summary.by_place()] if self.runs else []
        noted = (f"Approximation {each.code}: {each.message}." for each in self.approximations)
        remarks = [*run_summary.remarks(), *dict.fromkeys(noted)]
        return render("result", title=self._source.title, tables=tables, remarks=remarks)

    def to_pandas(self) -> "pandas.DataFrame":
        """One row for each run, time and place, as in the CSV. `attrs` holds the provenance."""
        require("pandas")
        import pandas

        axis, entries = self._entries()
        if self.keep == "summaries":
            frame = pandas.DataFrame({axis: entries, **self.summary})
        else:
            places, rows = len(self.places) or 1, len(entries) * len(self.time)
            levels = {}
            for name, labels in self.levels.items():  # categories keep the table's order
                codes, distinct = pandas.factorize(labels)
                levels[name] = pandas.Categorical.from_codes(
                    np.tile(codes, rows), pandas.Index(distinct)
                )
            frame = pandas.DataFrame(
                {
                    axis: np.repeat(entries, len(self.time) * places),
                    "time": np.tile(np.repeat(self.time, places), len(entries)),
                    **levels,
                    **{name: values.ravel() for name, values in self._arrays.items()},
                }
            )
        frame.attrs = dict(self.provenance)
        return frame

    def to_xarray(self) -> "xarray.Dataset":
        """Columns over (run, time) and summaries over (run,), with the provenance as JSON.

        The places are a third dimension, named after their level. Outer levels are its coordinates.
        If the spec has a `start`, `time` holds dates, and `elapsed` the model's own times.
        """
        require("xarray")
        import xarray

        level, _ = innermost(self.levels)
        axis, entries = self._entries()
        axes = (axis, "time", level) if level else (axis, "time")
        variables: dict[str, Any] = {name: (axes, values) for name, values in self._arrays.items()}
        coords: dict[str, Any] = {axis: entries}
        if self.keep != "summaries":
            taken = [*variables, *self.levels, *self._program.summaries]
            coords |= cf_time.coordinates(self._program, self.time, taken)
            coords |= {name: (level, labels) for name, labels in self.levels.items()}
        for name, values in self._summaries_beside([*variables, *coords]).items():
            variables[name] = (axis, values)
        return xarray.Dataset(variables, coords, dataset_attributes(self.provenance))

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        columns: str | Sequence[str] | None = None,
    ) -> "Figure":
        """Draw the states and outputs, or only these columns: for many runs, the median and bands.

        With a path, the figure is saved there. Without one it is pyplot's, for `pyplot.show()`.
        """
        require("matplotlib")
        from modelc.analysis.display.plots import plot

        names = [columns] if isinstance(columns, str) else columns or self.columns
        series = {name: self[name] for name in names}
        program, title, pyplot = self._program, self._source.title, path is None
        figure = plot.draw(program, self.time, series, title, pyplot=pyplot, levels=self.levels)
        return save_figure(figure, path)

    def picture(
        self,
        time: Span | None = None,
        path: str | os.PathLike[str] | None = None,
        run: int | None = None,
    ) -> "Figure":
        """Draw one run's lattice or network at this time, by default its end.

        With a path, the figure is saved there. Without one it is pyplot's, for `pyplot.show()`.
        """
        replay = Replay.until(self._simulation, time)
        return save_figure(replay.scene(self._number(run), pyplot=path is None).figure, path)

    def animate(self, path: str | os.PathLike[str], run: int | None = None) -> None:
        """Save one run's lattice or network over time, as a GIF."""
        check_animation(Path(path))
        scene = Replay.throughout(self._simulation).scene(self._number(run))
        with writing(target := expand_home(path)):
            scene.animate(target)

    def _number(self, run: int | None) -> int:
        ids = self.run_ids
        run = ids.start if run is None else run
        if run not in ids:
            hint = f"they are {ids.start} to {ids.stop - 1}"
            raise refusal("E721", f"there is no run {run}", hint)
        return int(run)

    @property
    def _simulation(self) -> Simulation:
        if self._source.simulation is None:
            hint = f"run the model again with `seed={self.seed}`"
            raise refusal("E721", "a file of results holds no lattice or network", hint)
        return self._source.simulation

    @cached_property
    def _arrays(self) -> dict[str, NDArray[Any]]:
        found = driver.by_column(self._source.columns, self._source.rows).items()
        return Named("columns", ((k, v if self.levels else v[:, :, 0]) for k, v in found))

    def _summaries_beside(self, taken: Collection[str]) -> dict[str, Floats]:
        pairs = zip(self._program.summaries, self._source.summaries.T, strict=True)
        return {f"summary.{name}" if name in taken else name: values for name, values in pairs}

    def _entries(self) -> tuple[str, NDArray[Any]]:
        if self._source.statistics:
            return unique_name("statistic", self.columns), np.array(self._source.statistics)
        return "run", np.arange(self.run_ids.start, self.run_ids.stop)

    def _need(self, *keeps: str) -> None:
        if self.keep not in keeps:
            there = {"rows": '["NAME"]', "summaries": ".summary", "statistics": ".statistics"}
            hint = f'use `result{there[self.keep]}`, or run again with `keep="{keeps[0]}"`'
            raise refusal("E763", f"this result holds its {self.keep}, and no {keeps[-1]}", hint)

    def _run_summary(self) -> RunSummary:
        run_summary = RunSummary(self._program, self.time, self.levels)
        run_summary.add(self._source.rows)
        return run_summary


def dataset_attributes(provenance: dict[str, Any]) -> dict[str, str]:
    return {"Conventions": cf_time.CONVENTIONS, "provenance": json.dumps(provenance)}


def save_figure(figure: "Figure", path: str | os.PathLike[str] | None) -> "Figure":
    from modelc.analysis.display.plots import plot

    if path is not None:
        with writing(target := expand_home(path)):
            plot.save(figure, target)
    return figure


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped `Model.run`. `result` holds the runs that were finished."""

    def __init__(self, result: Result) -> None:
        self.result = result
        super().__init__(f"this exception's `result` holds {plural(result.runs, 'finished run')}")


class Named(dict[str, NDArray[Any]]):
    """A dict of arrays whose KeyError suggests the closest name."""

    def __init__(self, kind: str, arrays: Any) -> None:
        super().__init__(arrays)
        self._kind = kind

    def __missing__(self, name: str) -> NDArray[Any]:
        hint = inputs.suggest(str(name), self, self._kind)
        raise KeyError(f"`{name}` is not among the {self._kind}: {hint}")
