"""A row is a function marked `@row` in one of these modules. It yields its lines of the table."""

from benchmarks.rows import (
    agents,
    axes,
    emulsion,
    emulsion_files,
    experiments,
    gillespie,
    hand_kernels,
    lattice,
    many_flows,
    many_places,
    network,
    places,
    start_up,
    threads,
)

__all__ = [
    "agents",
    "axes",
    "emulsion",
    "emulsion_files",
    "experiments",
    "gillespie",
    "hand_kernels",
    "lattice",
    "many_flows",
    "many_places",
    "network",
    "places",
    "start_up",
    "threads",
]
