"""Compiles kernels and caches their machine code. Only this package uses numba's internals.

Start at `decorators.py`.
"""
