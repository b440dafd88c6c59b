"""A row is a function marked `@row` in one of these modules. It yields its lines of the table."""

from benchmarks.rows import axes, agents, emulsion, gillespie, lattice, network, start_up, threads

__all__ = ["axes", "agents", "emulsion", "gillespie", "lattice", "network", "start_up", "threads"]
