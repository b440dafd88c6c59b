"""A row is a function marked `@row` in one of these modules. It yields its lines of the table."""

from benchmarks.rows import emulsion, gillespie, start_up, threads

__all__ = ["emulsion", "gillespie", "start_up", "threads"]
