"""The files that a run writes. All are opened before it starts, and put in place when it ends."""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import IO

import numpy as np

from modelc.compiler.atomic import PendingFile
from modelc.extras import require
from modelc.files import refuse_input, writing
from modelc.messages import refusal
from modelc.runtimes import driver
from modelc.runtimes.csv_writer import RowWriter, SummaryWriter
from modelc.runtimes.program import Rows
from modelc.simulation import Simulation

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
        self._writers: dict[str, RowWriter | SummaryWriter] = {}
        self._provenance: dict[PendingFile, PendingFile] = {}  # by the CSV that it is beside
        self._plot: PendingFile | None = None
        self._sample: list[Rows] = []
        self._sampled = 0  # runs that the plot may show

    def open(self, rows: str | None, summary: str | None, plot: str | None) -> None:
        """Each is a file's name. For CSV, `-` is standard output."""
        program, job = self._simulation.program, self._simulation.job
        if summary is not None and not program.summaries:
            hint = "add some to the spec, such as `summaries: {peak: max(I)}`"
            raise refusal("E707", f"`{program.name}` has no summaries to write", hint)
        if rows == summary == "-":
            raise refusal("E707", "the rows and the summaries cannot both go to standard output")
        if plot is not None:
            require("matplotlib")
            if _kind(Path(plot)) not in PLOT_FORMATS:
                hint = "end its name with ." + ", .".join(PLOT_FORMATS)
                raise refusal("E707", f"cannot tell what kind of picture `{plot}` is", hint)
            self._plot = self._begin(Path(plot))
            self._sampled = max(1, min(PLOT_RUNS, PLOT_BYTES // driver.bytes_per_run(job)))
        makers: list[tuple[str | None, Callable[[IO[bytes]], RowWriter | SummaryWriter]]] = [
            (rows, lambda file: RowWriter(file, program.columns, job.times, job.levels)),
            (summary, lambda file: SummaryWriter(file, program.summaries)),
        ]
        # Every name is tried before the first header goes out.
        opened = [(name, make, self._csv(name)) for name, make in makers if name is not None]
        for name, make, file in opened:
            with writing(name):
                self._writers[name] = make(file)

    def write(self, batch: driver.Batch) -> None:
        for name, writer in self._writers.items():
            with writing(name):
                writer.write(batch)
        if batch.first < self._sampled:
            self._sample.append(batch.rows.part(0, self._sampled - batch.first))

    def commit(self, runs: int, complete: bool) -> list[Path]:
        """Put the files in place, and return their paths. Unfinished ones get names that say so."""
        for file in self._provenance.values():
            with writing(file.path):
                record = self._simulation.provenance(runs, complete)
                file.file.write(json.dumps(record, indent=2).encode() + b"\n")
        if self._plot:
            self._draw(self._plot, runs)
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


def _kind(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")


def _beside(csv: Path) -> Path:
    return csv.with_name(f"{csv.name}.json")
