"""What `Model.run` returns."""

import json
import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from modelc.analysis.digest import Digest
from modelc.analysis.places import innermost
from modelc.events import Events
from modelc.extras import require
from modelc.messages import plural, refusal
from modelc.replay import Replay, check_animation
from modelc.request import Span
from modelc.runtimes import driver, inputs
from modelc.runtimes.program import Floats, Rows
from modelc.simulation import Simulation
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
        self._simulation, self._complete = simulation, complete
        self._rows = simulation.summarised(rows)
        self.paradigm: str = simulation.method.name
        self.seed: int = simulation.settings.seed
        self.runs: int = len(rows.counts)
        self.run_ids: range = range(simulation.first, simulation.first + self.runs)

    @cached_property
    def time(self) -> Floats:
        """The time of each row, in the model's unit."""
        return self._simulation.job.times.copy()

    @cached_property
    def levels(self) -> dict[str, NDArray[np.str_]]:
        """For each level, the outermost first: the label that it gives each place, as (places,)."""
        levels = self._simulation.job.levels
        return _Named("levels", ((name, labels.copy()) for name, labels in levels.items()))

    @property
    def places(self) -> tuple[str, ...]:
        """The labels along the last axis of a column. There are none without levels."""
        return tuple(innermost(self.levels)[1])

    @cached_property
    def summary(self) -> dict[str, Floats]:
        """Each of the spec's summaries, as (runs,)."""
        names = self._simulation.program.summaries
        return _Named("summaries", zip(names, self._rows.summaries.T, strict=True))

    @cached_property
    def events(self) -> Events:
        """What each individual did, and who infected whom."""
        reader = self._simulation.reader
        if reader is None:
            raise refusal("E721", "these runs kept no events", "run them with `events=True`")
        return Events(reader, dict(zip(self.run_ids, self._rows.traces, strict=True)))

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the states, then of the outputs."""
        return tuple(self._columns)

    @property
    def parameters(self) -> dict[str, Any]:
        """The values that were used."""
        return {**self._simulation.overrides, **self._simulation.job.parameters}

    @property
    def approximations(self) -> tuple[Diagnostic, ...]:
        return self._simulation.approximations

    @property
    def notes(self) -> tuple[Diagnostic, ...]:
        """The approximations, warnings and notes together."""
        return self._simulation.notes

    @cached_property
    def provenance(self) -> dict[str, Any]:
        """The spec's hash, the paradigm, parameters, seed, versions and approximations."""
        return self._simulation.provenance(self.runs, self._complete)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name in self.summary and name not in self._columns:
            raise KeyError(f"`{name}` is a summary: use `result.summary[{name!r}]`")
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __repr__(self) -> str:
        return f"{self._title()}\n\n{self._digest()}" if self.runs else self._title()

    def _repr_html_(self) -> str:
        from modelc.analysis.pages import render

        digest = self._digest()
        tables = [*digest.overall(), *digest.by_place()] if self.runs else []
        noted = (f"Approximation {each.code}: {each.message}." for each in self.approximations)
        remarks = [*digest.remarks(), *dict.fromkeys(noted)]
        return render("result", title=self._title(), tables=tables, remarks=remarks)

    def to_pandas(self) -> "pandas.DataFrame":
        """One row for each run, time and place, as in the CSV. `attrs` holds the provenance."""
        require("pandas")
        import pandas

        places, rows = self._simulation.job.places, self.runs * len(self.time)
        levels = {}
        for name, labels in self.levels.items():  # categories keep the table's order, and are small
            codes, distinct = pandas.factorize(labels)
            levels[name] = pandas.Categorical.from_codes(
                np.tile(codes, rows), pandas.Index(distinct)
            )
        frame = pandas.DataFrame(
            {
                "run": np.repeat(np.array(self.run_ids, int), len(self.time) * places),
                "time": np.tile(np.repeat(self.time, places), self.runs),
                **levels,
                **{name: values.ravel() for name, values in self._columns.items()},
            }
        )
        frame.attrs = dict(self.provenance)
        return frame

    def to_xarray(self) -> "xarray.Dataset":
        """Columns over (run, time) and summaries over (run,), with the provenance as JSON.

        The places are a third dimension, named after their level. Outer levels are its coordinates.
        """
        require("xarray")
        import xarray

        level, _ = innermost(self.levels)
        axes = ("run", "time", level) if level else ("run", "time")
        levels = {name: (level, labels) for name, labels in self.levels.items()}
        variables: dict[str, Any] = {name: (axes, values) for name, values in self._columns.items()}
        for name, values in self.summary.items():
            variables[f"summary.{name}" if name in variables or name in levels else name] = (
                "run",
                values,
            )
        time = ("time", self.time, {"unit": self._simulation.program.unit})
        return xarray.Dataset(
            variables,
            coords={"run": np.array(self.run_ids, int), "time": time, **levels},
            attrs={"provenance": json.dumps(self.provenance)},
        )

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        columns: str | Sequence[str] | None = None,
    ) -> "Figure":
        """Draw the states and outputs, or only these columns: for many runs, the median and bands.

        With a path, the figure is saved there. Without one it is pyplot's, for `pyplot.show()`.
        """
        require("matplotlib")
        from modelc.analysis import plot

        names = [columns] if isinstance(columns, str) else columns or self.columns
        series = {name: self[name] for name in names}
        program = self._simulation.program
        figure = plot.draw(
            program, self.time, series, self._title(), pyplot=path is None, levels=self.levels
        )
        if path is not None:
            plot.save(figure, Path(path))
        return figure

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
        from modelc.analysis import plot

        figure = replay.scene(self._number(run), pyplot=path is None).figure
        if path is not None:
            plot.save(figure, Path(path))
        return figure

    def animate(self, path: str | os.PathLike[str], run: int | None = None) -> None:
        """Save one run's lattice or network over time, as a GIF."""
        check_animation(Path(path))
        Replay.throughout(self._simulation).scene(self._number(run)).animate(Path(path))

    def _number(self, run: int | None) -> int:
        ids = self.run_ids
        run = ids.start if run is None else run
        if run not in ids:
            hint = f"they are {ids.start} to {ids.stop - 1}"
            raise refusal("E721", f"there is no run {run}", hint)
        return int(run)

    @cached_property
    def _columns(self) -> dict[str, NDArray[Any]]:
        program, job = self._simulation.program, self._simulation.job
        return _Named("columns", driver.arrays(program.columns, job, self._rows))

    def _digest(self) -> Digest:
        digest = Digest(self._simulation.program, self.time, self.levels)
        digest.add(self._rows)
        return digest

    def _title(self) -> str:
        return self._simulation.title(self.runs)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped `Model.run`. `result` holds the runs that were finished."""

    def __init__(self, result: Result) -> None:
        self.result = result
        super().__init__(f"this exception's `result` holds {plural(result.runs, 'finished run')}")


class _Named(dict[str, NDArray[Any]]):
    """Answers a misspelt name with a suggestion."""

    def __init__(self, kind: str, arrays: Any) -> None:
        super().__init__(arrays)
        self._kind = kind

    def __missing__(self, name: str) -> NDArray[Any]:
        hint = inputs.suggest(str(name), self, self._kind)
        raise KeyError(f"`{name}` is not among the {self._kind}: {hint}")
