"""Reduces each batch to what `keep` asks for, and writes it to the journal and the file."""

from collections.abc import Generator
from dataclasses import replace
from time import monotonic
from typing import Any

import numpy as np

from modelc.ensemble.reduced_rows import narrow, widen
from modelc.ensemble.study import SetBatch
from modelc.results.stored.draft import Draft
from modelc.results.stored.header import Header
from modelc.results.stored.journal import Journal
from modelc.results.stored.statistics import RunningStatistics, buffer_size, rank_error
from modelc.runtimes.base.program import Floats, Rows
from modelc.runtimes.engine import driver
from modelc.spec.diagnostics import Diagnostic

SAVE_SECONDS = 2.0  # between checkpoints of the statistics, and so the most that a kill loses
SAVE_SHARE = 0.05  # the most of the running time that checkpoints may take


class Recorder:
    def __init__(self, header: Header, draft: Draft, journal: Journal | None) -> None:
        self.header, self.draft, self.journal = header, draft, journal
        self._shape = (len(header.times), header.places, len(header.columns))
        self._cells = int(np.prod(self._shape)) + len(header.program.summaries)
        self._running: RunningStatistics | None = None  # of the set that is under way
        self._due = monotonic() + SAVE_SECONDS

    def add(self, part: SetBatch) -> None:
        rows = part.batch.rows  # a cluster puts a sweep's measures after the summaries
        rows = rows._replace(summaries=rows.summaries[:, : len(self.header.program.summaries)])
        if self.journal:
            times = slice(None) if self.header.keep == "rows" else slice(-1, None)
            arrays = [narrow(rows.counts[:, times]), rows.values[:, times], rows.summaries]
            self.journal.add({"set": part.set, "first": part.batch.first}, arrays)
        if self.header.statistics:
            self._accumulate(rows)
        else:
            self._write(rows)

    def recover(self) -> Generator[SetBatch, None, None]:
        """Copy the journal's runs to the file and yield them, then leave it ready to append."""
        journal = self.journal
        assert journal
        if self.header.statistics:
            self._restore(journal)
        end = 0
        for metadata, arrays, end in journal.records():  # noqa: B007
            if "set" in metadata:
                counts, values, summaries = arrays
                traces = np.empty(len(counts), object)
                rows = Rows(widen(counts), values.copy(), summaries.copy(), traces)
                if not self.header.statistics:
                    self._write(rows)
                yield SetBatch(metadata["set"], driver.Batch(metadata["first"], rows))
            elif "statistics" in metadata:
                self._write_statistics(arrays[0])
        journal.cut(end)

    def finish(self, runs: int, title: str, provenance: dict[str, Any]) -> None:
        if self._running:
            self._save(self._running)
            self._write_statistics(self._running.result())
        self.draft.finish(replace(self.header, finished=runs, title=title, provenance=provenance))

    def notes(self, runs: int) -> list[Diagnostic]:
        size = buffer_size(self._cells, self.header.runs)
        error = rank_error(size, runs)
        if not (self.header.statistics and error):
            return []
        message = (
            f"the quantiles come from a thinned sample of all {runs:,} runs, "
            f"and are within {100 * error:.2g}% of the runs of their true rank"
        )
        hint = "means are exact; for exact quantiles record fewer rows with `every`, or keep rows"
        return [Diagnostic("A760", message, hint=hint, severity="approximation")]

    def _write(self, rows: Rows) -> None:
        if self.header.keep == "summaries":
            rows = self.header.new_rows(len(rows.counts))._replace(summaries=rows.summaries.copy())
        self.draft.add(rows._replace(traces=np.empty(len(rows.traces), object)))

    def _accumulate(self, rows: Rows) -> None:
        running = self._running = self._running or RunningStatistics(self._cells, self.header.runs)
        columns = list(driver.by_column(self.header.program.columns, rows).values())
        values = np.stack(columns, axis=-1, dtype=float).reshape(len(rows.counts), -1)
        running.add(np.hstack([values, rows.summaries]))
        if running.runs == self.header.runs:
            found, self._running = running.result(), None
            if self.journal:
                self.journal.add({"statistics": True}, [found])
            self._write_statistics(found)
        elif monotonic() >= self._due:
            self._save(running)

    def _write_statistics(self, found: Floats) -> None:
        values, summaries = np.hsplit(found, [int(np.prod(self._shape))])
        rows = self.header.new_rows(len(found))
        self.draft.add(rows._replace(values=values.reshape(-1, *self._shape), summaries=summaries))

    def _save(self, running: RunningStatistics) -> None:
        began = monotonic()
        if self.journal:
            self.journal.save_state(running.state())
        self._due = monotonic() + max(SAVE_SECONDS, (monotonic() - began) / SAVE_SHARE)

    def _restore(self, journal: Journal) -> None:
        """Cut the journal back to the last finished set, or to a later checkpoint if any."""
        safe = end = 0
        for metadata, _, end in journal.records():
            safe = safe if "set" in metadata else end
        if (state := journal.state()) and safe < state.end <= end:
            self._running = RunningStatistics(self._cells, self.header.runs)
            self._running.restore(state.arrays)
            safe = state.end
        else:
            journal.remove("state")
        journal.cut(safe)
