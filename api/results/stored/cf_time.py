"""The axis of time as the CF conventions describe it, for NetCDF files and xarray."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from modelc.results.stored.header import unique_name
from modelc.runtimes.base.program import Floats, Program

CONVENTIONS = "CF-1.11"
ELAPSED = "elapsed"  # the coordinate that has the model's own times, where `time` has dates

# CF's year is 365.2422 days and ours is 365.25, so these two are spelt out.
_LENGTHS = {"month": "30.4375 days", "year": "365.25 days"}
# In microseconds. Software that decodes dates knows no longer unit.
_TICKS = {
    "days": 86_400_000_000,
    "hours": 3_600_000_000,
    "minutes": 60_000_000,
    "seconds": 1_000_000,
    "milliseconds": 1_000,
    "microseconds": 1,
}
_LAST_DATE = np.datetime64("9999-12-31", "us")
_NANOSECOND_DATES = np.datetime64("1678", "us"), np.datetime64("2262", "us")


class Dates(NamedTuple):
    values: NDArray[np.datetime64]
    numbers: NDArray[np.int64]  # as a file has them: whole, so that they decode exactly
    encoding: dict[str, str]
    attributes: dict[str, str]


def span_attributes(program: Program) -> dict[str, str]:
    """Those of times in the model's unit."""
    unit = program.unit
    return {"unit": unit, "units": _LENGTHS.get(unit, f"{unit}s")}


def dates(program: Program, times: Floats) -> Dates | None:
    """None if the model has no `start`, or outlasts the calendar."""
    if program.start is None:
        return None
    start, unit = np.datetime64(program.start, "us"), program.unit_seconds * 1e6
    if times[-1] * unit > (_LAST_DATE - start).astype(float):
        return None
    # Past 285 years a float has no digit for microseconds, and the error would show in the dates.
    grain = 1 if times[-1] * unit < 2**50 else 1_000
    offsets = np.rint(times * (unit / grain)).astype(np.int64) * grain
    name = next(x for x, tick in _TICKS.items() if tick <= unit and not (offsets % tick).any())
    values = start + offsets.astype("timedelta64[us]")
    if _NANOSECOND_DATES[0] <= start and values[-1] < _NANOSECOND_DATES[1]:
        values = values.astype("datetime64[ns]")  # as xarray reads them from a file
    since = program.start.replace("T", " ")
    encoding = {"units": f"{name} since {since}", "calendar": "proleptic_gregorian"}
    attributes = {"standard_name": "time", "axis": "T", "unit": program.unit}
    return Dates(values, offsets // _TICKS[name], encoding, attributes)


def coordinates(program: Program, times: Floats, taken: Collection[str]) -> dict[str, Any]:
    """For an xarray dataset whose other variables have the names `taken`."""
    spans = ("time", times, span_attributes(program))
    if (found := dates(program, times)) is None:
        return {"time": spans}
    return {
        "time": ("time", found.values, found.attributes, found.encoding),
        unique_name(ELAPSED, taken): spans,
    }
