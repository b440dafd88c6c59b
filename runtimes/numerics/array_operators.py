"""The functions of `operators.py` for numpy arrays, which the set-up of a run works on."""

from importlib import import_module
from typing import Any

import numpy as np

DATE_FIELDS = ("year", "month", "day_of_month", "day_of_year")  # as `civil_date` gives them


def ratio(above: Any, below: Any) -> Any:
    return np.where(above != 0, np.divide(above, below), 0.0)


def at_least_once(chance: Any, tries: Any) -> Any:
    exact = -np.expm1(tries * np.log1p(-chance))
    return np.where((chance >= 0) & (chance < 1), exact, 1 - np.power(1 - chance, tries))


def civil_date(days: Any) -> tuple[Any, ...]:
    date = np.asarray(days).astype(np.int64).astype("datetime64[D]")
    year, month = date.astype("datetime64[Y]"), date.astype("datetime64[M]")
    fields = (year, month - year, date - month, date - year)
    return tuple(
        field.astype(np.int64) + first
        for field, first in zip(fields, (1970.0, 1.0, 1.0, 1.0), strict=True)
    )


def gamma(x: Any) -> Any:
    from scipy import special

    return special.gamma(x)


def __getattr__(name: str) -> Any:
    """`special` is `scipy.special`, which is slow to import and so waits until it is used."""
    if name != "special":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module("scipy.special")
