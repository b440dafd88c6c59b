"""The summary, the plot and the CSV of many places, from rows made by hand."""

import io
from types import SimpleNamespace

import numpy as np
import pandas
import pytest

from modelc.analysis.display.plots import plot
from modelc.analysis.display.run_summary import RunSummary
from modelc.runtimes.base.program import Column, Rows
from modelc.runtimes.engine.csv_writer import RowWriter
from modelc.runtimes.engine.driver import Batch, by_column
from modelc.spec.diagnostics import Position, Report
from modelc.spec.tables.table import read_table

COLUMNS = (Column("I", True, "health", adds=True), Column("share", False))
PROGRAM = SimpleNamespace(unit="day", start=None, columns=COLUMNS, summaries=())
TIMES = np.array([0.0, 30.0])


def rows(places, runs=1):
    """Place p has p + 1 + run infected, and a share of a half but for the first, which has none."""
    counts = np.zeros((runs, 2, places, 1), np.int64)
    counts[..., 0] = np.arange(1, places + 1) + np.arange(runs)[:, None, None]
    values = np.full(counts.shape, 0.5)
    values[:, :, 0] = np.nan
    return Rows(counts, values, np.zeros((runs, 0)), np.empty(runs, object))


def herds(places):
    return {"county": np.full(places, "c"), "herd": np.array([f"h{n}" for n in range(places)])}


def lines(places, runs=1):
    run_summary = RunSummary(PROGRAM, TIMES, herds(places))
    run_summary.add(rows(places, runs))
    return [" ".join(line.split()) for line in str(run_summary).splitlines() if line]


def test_the_summary_totals_counts_and_never_ratios():
    assert lines(100) == [
        "At day 30, total of 100 places",
        "I 5,050",
        "At day 30, average of 100 places",
        "share 0.5",
    ]


def test_the_summary_lists_a_few_places_and_names_one():
    table = ["By herd, mean of the runs I share", "h0 1.5 -", "h1 2.5 0.5", "h2 3.5 0.5"]
    assert lines(3, runs=2)[-4:] == table
    assert lines(1) == ["At day 30, herd h0", "I 1", "share -"]


@pytest.mark.parametrize(("places", "panels"), [(3, 3), (100, 0)])
def test_the_plot_totals_counts_and_draws_a_few_places(places, panels):
    figure = plot.draw(PROGRAM, TIMES, by_column(COLUMNS, rows(places)), "", levels=herds(places))
    drawn = {axes.get_title("left"): axes.lines[0].get_ydata()[-1] for axes in figure.axes}
    assert drawn == {
        f"health, total of {places} places": places * (places + 1) / 2,
        f"share, average of {places} places": 0.5,
        **{f"herd h{n}": n + 1 for n in range(panels)},
    }


def test_labels_read_back_as_typed_and_are_never_formulas(tmp_path):
    labels = ["01", "2A", "1e3", 'the "old" farm', "a,b;c", "two\nlines", "<b>", "NA", "-1", "été"]
    formulas = ["=1+1", "@SUM(A1)", "+1+1", "-A1"]
    levels = {"herd": np.array(labels + formulas)}
    file, size = io.BytesIO(), len(labels + formulas)
    RowWriter(file, COLUMNS, TIMES, levels).write(Batch(4, rows(size, runs=2)))
    assert file.getvalue().startswith(b'run,time,herd,I,share\n4,0,"01",1,\n')
    path = tmp_path / "rows.csv"
    path.write_bytes(file.getvalue())
    table = read_table(path, Position("spec", 1), Report())
    assert [row[2] for row in table.rows] == (labels + formulas) * 4
    frame = pandas.read_csv(path, dtype=str, keep_default_na=False)
    assert list(frame.herd) == (labels + [f"'{each}" for each in formulas]) * 4
    assert list(frame.iloc[-1])[:2] == ["5", "30"]
