"""The files that a run writes. All are opened before it starts, and put in place when it ends."""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import IO, TypeAlias

import numpy as np

from modelc.compiler.atomic import PendingFile
from modelc.counts import CountsWriter
from modelc.events import EventWriter
from modelc.extras import require
from modelc.files import at_home, refuse_input, writing
from modelc.messages import refusal
from modelc.replay import Replay, check_animation
from modelc.runtimes import driver
from modelc.runtimes.csv_writer import RowWriter, SummaryWriter
from modelc.runtimes.program import Rows
from modelc.simulation import Simulation

Writer: TypeAlias = RowWriter | SummaryWriter | EventWriter | CountsWriter

PLOT_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg", "tif", "tiff", "webp")
# Runs are independent, so the first of very many show the same bands as all of them.
PLOT_RUNS = 10_000
PLOT_BYTES = 250_000_000
# A file with one of these names would be opened as something that it is not.
NOT_CSV = (*PLOT_FORMATS, "json", "nc", "parquet", "xls", "xlsx", "ods", "gz", "zip", "yaml", "yml")


class Outputs:
    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self._files: list[PendingFile] = []
        self._writers: dict[str, Writer] = {}
        self._provenance: dict[PendingFile, PendingFile] = {}  # by the CSV that it is beside
        self._plot: PendingFile | None = None
        self._scenes: dict[PendingFile, Replay] = {}
        self._sample: list[Rows] = []
        self._sampled = 0  # runs that the plot may show

    def open(
        self,
        rows: str | None,
        summary: str | None,
        plot: str | None,
        events: str | None = None,
        folder: str | None = None,
    ) -> None:
        """Each is a file's name. For CSV, `-` is standard output. `folder` gets counts.csv."""
        program, job = self._simulation.program, self._simulation.job
        if summary is not None and not program.summaries:
            hint = "add some to the spec, such as `summaries: {peak: max(I)}`"
            raise refusal("E707", f"`{program.name}` has no summaries to write", hint)
        if [rows, summary, events].count("-") > 1:
            raise refusal("E707", "two tables cannot both go to standard output", "name a file")
        if plot is not None:
            require("matplotlib")
            _check_picture(plot)
            self._plot = self._begin(Path(plot))
            self._sampled = max(1, min(PLOT_RUNS, PLOT_BYTES // driver.bytes_per_run(job)))
        makers: list[tuple[str | None, Callable[[IO[bytes]], Writer]]] = [
            (rows, lambda file: RowWriter(file, program.columns, job.times, job.levels)),
            (summary, lambda file: SummaryWriter(file, program.summaries)),
        ]
        if (reader := self._simulation.reader) is not None:
            makers.append((events, lambda file: EventWriter(file, reader)))
        if folder is not None:
            path = at_home(folder)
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
        """Both show the first run."""
        if picture is not None:
            _check_picture(picture)
            self._scenes[self._begin(Path(picture))] = Replay.until(self._simulation, at)
        elif at is not None:
            raise refusal("E721", "`--at` is the time of a picture", "add `--picture FILE.png`")
        if animation is not None:
            check_animation(Path(animation))
            self._scenes[self._begin(Path(animation))] = Replay.throughout(self._simulation)

    def write(self, batch: driver.Batch) -> None:
        for name, writer in self._writers.items():
            with writing(name):
                writer.write(batch)
        if (before := batch.first - self._simulation.first) < self._sampled:
            rows = batch.rows.part(0, self._sampled - before)
            self._sample.append(rows._replace(traces=np.empty_like(rows.traces)))

    def commit(self, runs: int, complete: bool) -> list[Path]:
        """Put the files in place, and return their paths. Unfinished ones get names that say so."""
        for file in self._provenance.values():
            with writing(file.path):
                record = self._simulation.provenance(runs, complete)
                file.file.write(json.dumps(record, indent=2).encode() + b"\n")
        if self._plot:
            self._draw(self._plot, runs)
        for file, replay in self._scenes.items():
            _draw_scene(file, replay, self._simulation.first)
        for file in self._files:
            with writing(file.path):
                file.close()  # all of them, before any old file is replaced
        if not complete:
            for file in self._files:
                if not file.streams and file not in self._provenance.values():
                    file.path = file.path.with_suffix(f".partial{file.path.suffix}")
            for csv, beside in self._provenance.items():
                beside.path = _beside(csv.path)
        for file in self._files:
            with writing(file.path):
                file.commit()
        return [file.path for file in self._files if not file.streams]

    def close(self) -> None:
        """Remove whatever was not committed."""
        for file in self._files:
            file.discard()

    def _csv(self, name: str) -> IO[bytes]:
        if name == "-":
            return sys.stdout.buffer
        path = Path(name)
        if _kind(path) in NOT_CSV:
            hint = "end its name with .csv"
            if _kind(path) in PLOT_FORMATS:
                hint = f"for a picture, use `--plot {name}`"
            raise refusal("E707", f"results are written as CSV, which `{name}` is not", hint)
        pending = self._begin(path)
        if not pending.streams:
            self._provenance[pending] = self._begin(_beside(path))
        return pending.file

    def _begin(self, path: Path) -> PendingFile:
        with writing(path):
            path = path.expanduser() if path.parts[:1] == ("~",) else path
            refuse_input(path, self._simulation.spec)
            if any(path.resolve() == file.path.resolve() for file in self._files):
                raise refusal("E707", f"`{path}` is named twice", "give each result its own file")
            self._files.append(PendingFile(path))
        return self._files[-1]

    def _draw(self, file: PendingFile, runs: int) -> None:
        from modelc.analysis import plot

        simulation = self._simulation
        rows = Rows(*map(np.concatenate, zip(*self._sample, strict=True)))
        program, job = simulation.program, simulation.job
        series = driver.arrays(program.columns, job, rows)
        caption = f"The first {self._sampled:,} runs are shown." if runs > self._sampled else ""
        title = simulation.title(runs)
        figure = plot.draw(program, job.times, series, title, caption, levels=job.levels)
        with writing(file.path):
            plot.save(figure, file.file, _kind(file.path))


def _draw_scene(file: PendingFile, replay: Replay, run: int) -> None:
    from modelc.analysis import plot

    scene = replay.scene(run)
    with writing(file.path):
        if _kind(file.path) == "gif":
            scene.animate(file.file)
        else:
            plot.save(scene.figure, file.file, _kind(file.path))


def _check_picture(name: str) -> None:
    if _kind(Path(name)) not in PLOT_FORMATS:
        hint = "end its name with ." + ", .".join(PLOT_FORMATS)
        raise refusal("E707", f"cannot tell what kind of picture `{name}` is", hint)


def _kind(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")


def _beside(csv: Path) -> Path:
    return csv.with_name(f"{csv.name}.json")
