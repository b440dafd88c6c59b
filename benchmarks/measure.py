"""What rows are made of: timings, checks that two sides agree, and the registry."""

import functools
import os
import statistics
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import stats

import modelc

T = TypeVar("T")
U = TypeVar("U")
Counts: TypeAlias = Mapping[str, NDArray[Any]]  # (runs, days) by state

MODELC = (sys.executable, "-m", "modelc")
PEAK_MEMORY = Path(__file__).with_name("peak_memory.py")
SPECS = Path(__file__).with_name("specs")
FALSE_ALARM = 1e-4  # the chance that two sides with one law are said to differ


@dataclass(frozen=True)
class Bench:
    quick: bool
    folder: Path  # for scratch files; removed at the end

    @property
    def repeats(self) -> int:
        return 3 if self.quick else 7


class Timing(NamedTuple):
    label: str
    seconds: Sequence[float]  # one for each repeat
    memory: bool = False  # the numbers are bytes

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)


class Agreement(NamedTuple):
    holds: bool
    evidence: str


@dataclass(frozen=True)
class Comparison:
    """One line of the table."""

    work: str
    peer: Timing
    ours: Timing
    target: float | None
    agreement: Agreement
    ceiling: bool = False  # the target bounds ours / peer from above, not peer / ours from below
    note: str = ""

    @property
    def ratio(self) -> float:
        speed_up = self.peer.median / self.ours.median
        return 1 / speed_up if self.ceiling else speed_up

    @property
    def met(self) -> bool:
        if self.target is None:
            return self.agreement.holds
        fast = self.ratio <= self.target if self.ceiling else self.ratio >= self.target
        return fast and self.agreement.holds


Row: TypeAlias = Callable[[Bench], Iterator[Comparison]]
ROWS: dict[str, Row] = {}


def row(function: Row) -> Row:
    """Register a row under its function's name."""
    ROWS[function.__name__.replace("_", "-")] = function
    return function


def timed(work: Callable[[], T]) -> tuple[float, T]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def repeated(work: Callable[[], T], repeats: int) -> tuple[list[float], T]:
    """The times of `work` after a warm-up, and its last result."""
    result = work()
    seconds = []
    for _ in range(repeats):
        elapsed, result = timed(work)
        seconds.append(elapsed)
    return seconds, result


def in_turn(
    first: Callable[[int], T],
    second: Callable[[int], U],
    repeats: int,
    look: Callable[[T, U], None] = lambda *_: None,
) -> tuple[tuple[list[float], T], tuple[list[float], U]]:
    """As `repeated`, for two works that take turns, since the machine's speed drifts.

    Each is given the number of the turn, and `look` sees each turn's results off the clock.
    """
    firsts, seconds = [], []
    for turn in range(repeats + 1):
        elapsed, one = timed(functools.partial(first, turn))
        firsts.append(elapsed)
        elapsed, other = timed(functools.partial(second, turn))
        seconds.append(elapsed)
        look(one, other)
    return (firsts[1:], one), (seconds[1:], other)


def race(
    work: str,
    repeats: int,
    hand: Callable[[int], Counts],
    ours: Callable[[int], modelc.Result],
    figures: Callable[[Counts], NDArray[Any]],
    target: float,
    note: str = "",
) -> Comparison:
    """The time of a run beside a hand kernel's. Each side makes as many runs from a seed.

    `figures` reads one run's columns and summaries, and each must have one law on both sides.
    """
    found: tuple[list[NDArray[Any]], list[NDArray[Any]]] = [], []

    def look(counts: Counts, result: modelc.Result) -> None:
        summary = result.summary
        same = {name: summary[name] if name in summary else result[name] for name in counts}
        for kept, side in zip(found, (counts, same), strict=True):
            runs = zip(*side.values(), strict=True)
            kept += [figures(dict(zip(side, run, strict=True))) for run in runs]

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", modelc.ModelWarning)
        # Other seeds, because both sides use one generator.
        (theirs, _), (mine, _) = in_turn(hand, lambda turn: ours(turn + repeats + 1), repeats, look)
    runs = len(found[0]) // (repeats + 1)
    by_hand, compiled = np.transpose(found[0]), np.transpose(found[1])
    law = same_samples(zip(by_hand, compiled, strict=True))
    gap = np.abs(compiled.mean(axis=1) / by_hand.mean(axis=1) - 1).max()
    return Comparison(
        work,
        Timing("hand kernel", [seconds / runs for seconds in theirs]),
        Timing("modelc", [seconds / runs for seconds in mine]),
        target,
        Agreement(law.holds, f"{law.evidence}, means within {gap:.1%}"),
        ceiling=True,
        note=note,
    )


def execute(*command: object, folder: Path | None = None, **environment: str) -> str:
    """Run a process whose libraries keep to one core, and give what it prints."""
    one_core = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    one_core["PYTHONDONTWRITEBYTECODE"] = ""  # a checkout then starts as an install does
    return subprocess.run(
        [str(word) for word in command],
        cwd=folder,
        env=os.environ | one_core | environment,
        capture_output=True,
        text=True,
        check=True,
    ).stdout


def read_counts(path: Path, runs: int) -> Counts:
    """S, I and R from a CSV that holds one run after another."""
    table = np.genfromtxt(path, delimiter=",", names=True)
    return {state: table[state].reshape(runs, -1) for state in "SIR"}


def same_law(peer: Counts, ours: Counts) -> Agreement:
    """Compares the means and variances of S and I as an outbreak rises, peaks and falls."""
    return same_samples((peer[s][:, day], ours[s][:, day]) for s in "SI" for day in (5, 10, 20))


def same_samples(pairs: Iterable[tuple[NDArray[Any], NDArray[Any]]]) -> Agreement:
    """Compares the mean and the variance within each pair."""
    p_values = []
    for a, b in pairs:
        p_values += [stats.ttest_ind(a, b, equal_var=False).pvalue, stats.levene(a, b).pvalue]
    return verdict(p_values)


def verdict(p_values: Sequence[float]) -> Agreement:
    p = float(np.minimum(np.min(p_values) * len(p_values), 1))  # Bonferroni; NaN stays NaN
    holds = p > FALSE_ALARM
    return Agreement(holds, f"{'same' if holds else 'ANOTHER'} law, p = {p:.2g}")


def worst(*checks: Agreement) -> Agreement:
    """The first that fails, or else the first."""
    return min(checks, key=lambda check: check.holds)


def identical(holds: bool) -> Agreement:
    return Agreement(holds, "identical" if holds else "NOT identical")
