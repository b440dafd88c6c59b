"""Many places as one curve or one number."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes.base.program import Column

Levels: TypeAlias = Mapping[str, NDArray[np.str_]]

FEW_PLACES = 16  # up to this many are also shown one by one


def innermost(levels: Levels) -> tuple[str, list[str]]:
    """The level that the rows are for, and its labels. Both are empty without levels."""
    name = next(reversed(list(levels)), "")
    return name, levels[name].tolist() if levels else []


def over_places(column: Column, values: NDArray[Any]) -> NDArray[Any]:
    """Over the last axis: the total of a count, or else the mean of those that are present."""
    with np.errstate(all="ignore"):
        if column.adds or values.shape[-1] == 1:
            total: NDArray[Any] = values.sum(axis=-1)
            return total
        return np.asarray(np.nansum(values, axis=-1) / (values == values).sum(axis=-1))
