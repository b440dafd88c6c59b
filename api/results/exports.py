"""The files that a command writes besides `-o`: opened before the runs, renamed at the end."""

import json
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias

import numpy as np

from modelc.compiler.build.atomic import PendingFile
from modelc.ensemble.events import EventWriter
from modelc.ensemble.extras import require
from modelc.ensemble.files import expand_home, refuse_to_overwrite, writing
from modelc.ensemble.messages import refusal
from modelc.ensemble.simulation import Simulation
from modelc.results.emulsion_counts import CountsWriter
from modelc.results.replay import Replay, check_animation
from modelc.results.stored import draft
from modelc.results.stored.csv_format import sidecar
from modelc.results.stored.formats import LIBRARIES, NOT_CSV, PICTURES, extension
from modelc.results.stored.store import require_summaries
from modelc.runtimes.base.program import Rows
from modelc.runtimes.engine import driver
from modelc.runtimes.engine.csv_writer import SummaryWriter

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Writer: TypeAlias = SummaryWriter | EventWriter | CountsWriter

# Runs are independent, so the first of very many show the same bands as all of them.
PLOT_RUNS = 10_000
PLOT_BYTES = 250_000_000


class Exports:
    """Files written under temporary names until `commit`. `reserved` are the paths of `-o`."""

    def __init__(self, reserved: Sequence[Path]) -> None:
        self._reserved = reserved
        self._files: list[PendingFile] = []
        self._sidecars: dict[PendingFile, PendingFile] = {}  # by CSV: the JSON of its provenance

    def commit(self, complete: bool = True) -> list[Path]:
        """Put the files in place, and return their paths. Unfinished ones get names that say so."""
        if not complete:
            for file in self._files:
                if not file.streams and file not in self._sidecars.values():
                    file.path = draft.partial(file.path)
            for csv, record in self._sidecars.items():
                record.path = sidecar(csv.path)
        for file in self._files:
            with writing(file.path):
                file.commit()
        return [file.path for file in self._files if not file.streams]

    def close(self) -> None:
        """Remove whatever was not committed."""
        for file in self._files:
            file.discard()

    def _add(self, path: Path) -> PendingFile:
        with writing(path):
            taken = (*self._reserved, *(file.path for file in self._files))
            if any(path.resolve() == each.resolve() for each in taken):
                raise refusal("E707", f"`{path}` is named twice", "give each result its own file")
            self._files.append(PendingFile(path))
        return self._files[-1]

    def _save(self, figure: "Figure", file: PendingFile) -> None:
        from modelc.analysis.display.plots import plot

        with writing(file.path):
            plot.save(figure, file.file, extension(file.path))

    def _flush(self, provenance: Callable[[], dict[str, Any]]) -> None:
        """Fill the sidecars and close every file, so that a full disk shows before `commit`."""
        for file in self._files:
            with writing(file.path):
                if file in self._sidecars.values():
                    file.file.write(json.dumps(provenance(), indent=2).encode() + b"\n")
                file.close()


class RunExports(Exports):
    """The tables and pictures of `modelc run`."""

    def __init__(self, simulation: Simulation, reserved: Sequence[Path]) -> None:
        super().__init__(reserved)
        self._simulation = simulation
        self._writers: dict[str, Writer] = {}
        self._plot: PendingFile | None = None
        self._scenes: dict[PendingFile, Replay] = {}
        self._sample: list[Rows] = []
        self._sampled = 0  # runs that the plot may show
        self._lost = False  # runs were resumed whose rows had not been kept

    def open(
        self, summary: str | None, plot: str | None, events: str | None, output_dir: str | None
    ) -> None:
        """For a CSV, `-` is standard output. `output_dir` gets counts.csv."""
        program, job = self._simulation.program, self._simulation.job
        if summary is not None:
            require_summaries(program)
        if plot is not None:
            require("matplotlib")
            _check_picture(plot)
            self._plot = self._begin(Path(plot))
            self._sampled = max(1, min(PLOT_RUNS, PLOT_BYTES // driver.bytes_per_run(job)))
        makers: list[tuple[str | None, Callable[[IO[bytes]], Writer]]] = [
            (summary, lambda file: SummaryWriter(file, program.summaries)),
        ]
        if (reader := self._simulation.reader) is not None:
            makers.append((events, lambda file: EventWriter(file, reader)))
        if output_dir is not None:
            path = expand_home(output_dir)
            with writing(path):
                if path.is_file():
                    raise refusal("E707", f"`{path}` is a file", "name a folder for counts.csv")
                path.mkdir(parents=True, exist_ok=True)
            counts = str(path / "counts.csv")
            makers.append((counts, lambda file: CountsWriter(file, self._simulation)))
        # Every name is tried before the first header goes out.
        opened = [(name, make, self._csv(name)) for name, make in makers if name is not None]
        for name, make, file in opened:
            with writing(name):
                self._writers[name] = make(file)

    def open_scenes(self, picture: str | None, at: str | None, animation: str | None) -> None:
        """Both show the first run. `at` is the time of the picture."""
        if picture is not None:
            _check_picture(picture)
            self._scenes[self._begin(Path(picture))] = Replay.until(self._simulation, at)
        elif at is not None:
            raise refusal("E721", "`--at` is the time of a picture", "add `--picture FILE.png`")
        if animation is not None:
            check_animation(Path(animation))
            self._scenes[self._begin(Path(animation))] = Replay.throughout(self._simulation)

    @property
    def needs_rows(self) -> bool:
        return bool(self._plot) or any(isinstance(x, CountsWriter) for x in self._writers.values())

    def write(self, batch: driver.Batch) -> None:
        for name, writer in self._writers.items():
            with writing(name):
                writer.write(batch)
        self._keep_for_plot(batch)

    def _keep_for_plot(self, batch: driver.Batch) -> None:
        job, before = self._simulation.job, batch.first - self._simulation.first
        if batch.rows.counts.shape[1:3] != (len(job.times), job.places):
            self._lost = True
        elif before < self._sampled:
            rows = batch.rows.part(0, self._sampled - before)
            self._sample.append(rows._replace(traces=np.empty_like(rows.traces)))

    def finish(self, runs: int, complete: bool) -> None:
        if self._plot:
            self._draw(self._plot, runs)
        for file, replay in self._scenes.items():
            scene = replay.scene(self._simulation.first)
            if extension(file.path) == "gif":
                with writing(file.path):
                    scene.animate(file.file)
            else:
                self._save(scene.figure, file)
        self._flush(lambda: self._simulation.provenance(runs, complete))

    def _csv(self, name: str) -> IO[bytes]:
        if name == "-":
            return sys.stdout.buffer
        path = Path(name)
        if extension(path) in NOT_CSV:
            hint = "end its name with .csv"
            if extension(path) in PICTURES:
                hint = f"for a picture, use `--plot {name}`"
            elif extension(path) in LIBRARIES:
                hint += f", or for summaries alone use `-o {name} --keep summaries`"
            raise refusal("E707", f"this table is written as CSV, which `{name}` is not", hint)
        pending = self._begin(path)
        if not pending.streams:
            self._sidecars[pending] = self._begin(sidecar(path))
        return pending.file

    def _begin(self, path: Path) -> PendingFile:
        path = expand_home(path)
        with writing(path):
            refuse_to_overwrite(path, self._simulation.spec)
        return self._add(path)

    def _draw(self, file: PendingFile, runs: int) -> None:
        from modelc.analysis.display.plots import plot

        simulation = self._simulation
        if self._lost:
            self._sample = []
            for batch in simulation.batches(min(runs, self._sampled)):
                self._keep_for_plot(batch)
        rows = draft.concatenate(self._sample)
        program, job = simulation.program, simulation.job
        series = driver.arrays(program.columns, job, rows)
        caption = f"The first {self._sampled:,} runs are shown." if runs > self._sampled else ""
        title = simulation.title(runs)
        figure = plot.draw(program, job.times, series, title, caption, levels=job.levels)
        self._save(figure, file)


def _check_picture(name: str) -> None:
    if extension(Path(name)) not in PICTURES:
        hint = "end its name with ." + ", .".join(PICTURES)
        raise refusal("E707", f"cannot tell what kind of picture `{name}` is", hint)
