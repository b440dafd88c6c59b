"""The writing of results, beside the start of the process that writes them."""

from collections.abc import Iterator

import numpy as np

import modelc
from benchmarks.measure import Bench, Comparison, Timing, identical, read_counts, repeated, row
from benchmarks.rows.start_up import empty_script
from modelc.results.stored import csv_format
from modelc.results.stored.header import Block
from modelc.results.stored.results_file import ResultsFile

RUNS = 500


@row
def csv(bench: Bench) -> Iterator[Comparison]:
    model, first, path = modelc.load("sir"), bench.folder / "first.csv", bench.folder / "again.csv"
    # The API writes only as it simulates, so a file's contents go through its writer again.
    model.run(runs=RUNS, seed=1, output=first)
    contents = ResultsFile(first)
    block = Block(0, contents.rows(0))

    def write() -> None:
        with path.open("wb") as file, csv_format.sidecar(path).open("wb") as description:
            writer = csv_format.Writer(contents.header, file, description)
            writer.write(block)
            writer.finish(contents.header)

    seconds, _ = repeated(write, bench.repeats)
    written, made = read_counts(path, RUNS), model.run(runs=RUNS, seed=1)
    yield Comparison(
        f"sir, writing the CSV of {RUNS} runs",
        empty_script(bench),
        Timing("modelc", seconds),
        1,
        identical(all(np.array_equal(written[state], made[state]) for state in "SIR")),
        ceiling=True,
    )
