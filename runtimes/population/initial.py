"""The first individuals: counts and shares made into whole numbers for each cell."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from modelc.runtimes.base import faults
from modelc.runtimes.base.program import Floats, Note, Site
from modelc.runtimes.jit.bundle import Bundle
from modelc.runtimes.jit.decorators import helper
from modelc.runtimes.numerics.samplers import binomial
from modelc.runtimes.numerics.streams import Stream


@dataclass(frozen=True)
class Entry:
    """One line of `initial`."""

    site: Site
    count: Floats  # (places,)
    shares: list[Floats]  # for each machine, (places, states)
    random: bool
    nodes: Any = None  # the labels of those that they are on
    pool: int = 0  # neighbours with the same number above 0 share one multinomial draw


def largest_remainder(exact: Floats) -> Floats:
    """Round along the last axis so that the sum is kept, to the nearest whole number."""
    nearest = np.rint(exact)
    if _close(nearest, exact):
        return nearest
    floors = np.floor(exact + 1e-9)
    spare = np.floor(exact.sum(axis=-1) + 0.5 + 1e-9) - floors.sum(axis=-1)
    order = np.argsort(np.round(floors - exact, 9), axis=-1, kind="stable")
    rounded: Floats = floors + (np.argsort(order, axis=-1) < spare[..., None])
    return rounded


def _close(a: Floats, b: Floats) -> bool:
    return bool((np.abs(a - b) <= 1e-9 + 1e-14 * b).all())


def _spread(count: Floats, shares: list[Floats], whole: bool) -> Floats:
    """(places, cells). One machine at a time, so that the first machine's totals are closest."""
    spread = count[:, None]
    for share in shares:
        spread = spread[:, :, None] * share[:, None, :]
        spread = (largest_remainder(spread) if whole else spread).reshape(len(count), -1)
    return spread


def populate(entries: list[Entry], whole: bool, cells: int) -> tuple[Floats, list[Note]]:
    """The counts as (entries, places, cells). Those that are drawn for each run are means."""
    if not entries:
        return np.zeros((0, 1, cells)), []
    counts = np.array([entry.count for entry in entries])
    if whole:
        alone = [not entry.pool for entry in entries]
        counts[alone] = largest_remainder(counts[alone].T).T
    spreads, notes = [], []
    for entry, count in zip(entries, counts, strict=True):
        spread = _spread(count, entry.shares, whole and not entry.random)
        spreads.append(spread)
        if not whole:
            continue
        exact = _spread(entry.count, entry.shares, whole=False)
        before, after = (entry.count, count) if entry.random else (exact, spread)
        if not _close(after, before):
            notes.append(_rounding_note(entry.site, before, after))
    return np.array(spreads), notes


def _rounding_note(site: Site, before: Floats, after: Floats) -> Note:
    lost = (after == 0) & (before > 1e-9)
    if lost.any():
        message = f"{site.label}: {faults.number(before[lost].max())} is rounded to nobody"
        hint = "enlarge the population, or use ode or compartment:mean, which do not round"
        return Note("W501", "warning", message, site, hint)
    worst = np.abs(after - before).argmax()
    old, new = (faults.number(counts.flat[worst]) for counts in (before, after))
    return Note("N501", "note", f"{site.label}: {old} is rounded to {new}", site)


@helper
def draw_initial_states(start: Bundle, stream: Stream) -> None:
    """Draw the states of the first individuals, for the entries that ask for it."""
    entries, places, cells = start.means.shape
    first = 0
    while first < entries:
        end = first + 1
        while end < entries and 0 < start.pool[first] == start.pool[end]:
            end += 1
        for place in range(places if start.random[first] else 0):
            weight, last = 0.0, first * cells
            for slot in range(first * cells, end * cells):
                mean = start.means[slot // cells, place, slot % cells]
                weight += mean
                last = slot if mean > 0.0 else last
            left = (weight + 0.5) // 1.0
            for slot in range(first * cells, last + 1):
                mean = start.means[slot // cells, place, slot % cells]
                taken = binomial(stream, left, mean / weight) if slot < last else left
                start.counts[slot // cells, place, slot % cells] = taken
                left -= taken
                weight -= mean
        first = end
