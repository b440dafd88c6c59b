"""Chooses a file's format by its extension, and imports only that format's library."""

from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, Protocol

from numpy.typing import NDArray

from modelc.ensemble.extras import require
from modelc.ensemble.messages import refusal
from modelc.results.stored.header import Block, Header
from modelc.runtimes.base.program import Floats

_MODULES = {"csv": ".csv_format", "parquet": ".parquet_format", "nc": ".netcdf_format"}
LIBRARIES = {"parquet": ("pyarrow",), "nc": ("h5netcdf", "h5py")}
PICTURES = ("png", "svg", "pdf", "jpg", "jpeg", "tif", "tiff", "webp")
# A CSV with one of these names would be opened as something that it is not.
NOT_CSV = (
    *PICTURES,
    *LIBRARIES,
    *("json", "xls", "xlsx", "ods", "gz", "zip", "yaml", "yml"),
    *("pq", "feather", "arrow", "nc4", "netcdf", "h5", "hdf5", "zarr", "npz"),
)


class Writer(Protocol):
    def write(self, block: Block) -> None: ...

    def finish(self, header: Header) -> None: ...

    def abandon(self) -> None: ...


class Reader(Protocol):
    header: Header

    def summaries(self) -> Floats:
        """As (entries, summaries)."""
        ...

    def columns(self, start: int, stop: int, which: slice) -> list[NDArray[Any]]:
        """These columns' values in these entries, flat."""
        ...


def extension(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")


def kind_of(path: Path) -> str:
    """One of `csv`, `parquet` and `nc`."""
    kind = extension(path)
    if kind in LIBRARIES:
        for library in LIBRARIES[kind]:
            require(library)
        return kind
    if kind in NOT_CSV:
        hint = "end its name with .csv, .parquet or .nc"
        if kind in PICTURES:
            hint = f"for a picture, use `--plot {path}`"
        message = f"results are kept as CSV, Parquet or NetCDF, which `{path}` is not"
        raise refusal("E707", message, hint)
    return "csv"


def module(kind: str) -> ModuleType:
    """It has a `Writer(header, *files)` and a `Reader(path)`. A CSV's second file is its JSON."""
    return import_module(_MODULES[kind], __package__)
