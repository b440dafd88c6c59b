"""Libraries that the base install leaves out."""

from importlib.util import find_spec

_EXTRAS = {
    "distributed": "cluster",
    "h5netcdf": "netcdf",
    "h5py": "netcdf",
    "pyarrow": "parquet",
    "matplotlib": "plot",
    "networkx": "networks",
    "pygraphviz": "diagram",
    "pandas": "frames",
    "xarray": "frames",
}


class MissingExtraError(ImportError):
    """A feature needs a library that is not installed."""

    def __init__(self, library: str) -> None:
        extra = _EXTRAS[library]
        self.problem = f"this needs {library}, which comes with modelc's `{extra}` extra"
        self.hint = f'run `pip install ".[{extra}]"` in the folder that modelc was installed from'
        super().__init__(f"{self.problem}: {self.hint}", name=library)


def missing(library: str) -> MissingExtraError | None:
    return MissingExtraError(library) if find_spec(library) is None else None


def require(library: str) -> None:
    if error := missing(library):
        raise error
