"""A row is a function marked `@row` in one of these modules. It yields its lines of the table."""

from benchmarks.rows import (
    agents,
    axes,
    emulsion,
    emulsion_files,
    experiments,
    gillespie,
    growth,
    hand_kernels,
    hybrid,
    lattice,
    many_places,
    network,
    places,
    start_up,
    threads,
    writing,
)

__all__ = [
    "agents",
    "axes",
    "emulsion",
    "emulsion_files",
    "experiments",
    "gillespie",
    "growth",
    "hand_kernels",
    "hybrid",
    "lattice",
    "many_places",
    "network",
    "places",
    "start_up",
    "threads",
    "writing",
]
