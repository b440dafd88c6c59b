"""Types, limits and errors that every layer shares. Nothing here imports numba.

Start at `program.py`: the interface between a generated module and its callers.
"""
