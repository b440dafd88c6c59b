from types import SimpleNamespace

import numpy as np
import pytest

from modelc.analysis.display import run_summary
from modelc.analysis.display.text import readable
from modelc.runtimes.base.program import Column, Rows

PROGRAM = SimpleNamespace(unit="day", columns=(Column("I", True),), summaries=("end",))


def lines(*batches):
    summary = run_summary.RunSummary(PROGRAM, np.array([0.0, 30.0]))
    for last, ends in batches:
        counts = np.zeros((len(last), 2, 1, 1), np.int64)
        counts[:, 1, 0, 0] = last
        summary.add(
            Rows(
                counts,
                np.zeros((len(last), 2, 1, 0)),
                np.array(ends, float)[:, None],
                np.empty(len(last), object),
            )
        )
    return [" ".join(line.split()) for line in str(summary).splitlines()]


def test_one_run_shows_its_values():
    assert lines(([1200], [0.25])) == ["At day 30", "I 1,200", "", "Summaries", "end 0.25"]


def test_many_runs_show_their_spread_however_they_are_batched():
    values = np.arange(101)
    whole = lines((values, values))
    assert whole[1] == "I 50 50 5 to 95"
    assert lines((values[:7], values[:7]), (values[7:], values[7:])) == whole


def test_missing_values_are_counted_and_not_averaged():
    assert lines(([0, 0, 0], [2, np.nan, 4]))[-1] == "end 3 3 2 to 4 missing in 1 of the runs"
    assert lines(([0, 0], [np.nan, np.nan]))[-1] == "end - - - missing in 2 of the runs"


def test_the_mean_is_of_all_runs_when_only_some_are_kept(monkeypatch):
    monkeypatch.setattr(run_summary, "KEPT_RUNS", 2)
    text = lines(([1, 1, 1], [0, 0, 0]), ([9], [0]))
    assert text[1] == "I 3 1 1 to 1"
    assert "the first 2 runs" in text[-1]


@pytest.mark.parametrize(
    ("value", "text"),
    [(8e9, "8,000,000,000"), (1 / 7, "0.1429"), (1e-12, "1e-12"), (-0.0, "0"), (np.inf, "inf")],
)
def test_numbers_are_short(value, text):
    assert readable(value) == text
