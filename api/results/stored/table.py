"""Results as one wide table, which is how CSV and Parquet hold them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from modelc.results.stored.header import Block, Header, unique_name
from modelc.runtimes.engine.driver import by_column


class Key(NamedTuple):
    """A column that says which row this is. Row i holds `values[picks[i]]`."""

    values: NDArray[Any]
    picks: NDArray[Any]


def rows_per_entry(header: Header) -> int:
    return 1 if header.keep == "summaries" else len(header.times) * header.places


def keys(header: Header, block: Block) -> dict[str, Key]:
    """The set and its values, the run or the statistic, the time, and the levels."""
    sets, within = np.divmod(block.entries, header.per_set)
    entries, each = np.arange(len(sets), dtype=np.int32), rows_per_entry(header)
    picks = np.repeat(entries, each)
    found: list[tuple[str, Key]] = []
    if header.sweep is not None:
        found.append(("set", Key(sets, picks)))
        found += ((name, Key(values[sets], picks)) for name, values in header.varied.items())
    if header.statistics:
        found.append(("statistic", Key(np.array(header.statistics, object)[within], picks)))
    else:
        found.append(("run", Key(within + header.first, picks)))
    if header.keep != "summaries":
        times, places = (np.arange(n, dtype=np.int32) for n in (len(header.times), header.places))
        picks = np.tile(np.repeat(times, len(places)), len(entries))
        found.append(("time", Key(header.times, picks)))
        for name, labels in header.levels.items():
            found.append((name, Key(labels, np.tile(places, len(entries) * len(times)))))
    named: dict[str, Key] = {}
    for name, key in found:
        named[unique_name(name, [*named, *value_names(header)])] = key
    return named


def value_names(header: Header) -> list[str]:
    if header.keep == "summaries":
        return list(header.program.summaries)
    return [column.name for column in header.columns]


def values(header: Header, block: Block) -> list[NDArray[Any]]:
    """The columns after the keys."""
    if header.keep == "summaries":
        return list(block.rows.summaries.T)
    return [each.ravel() for each in by_column(header.columns, block.rows).values()]
