"""Compiles kernels and caches their machine code. Only this package imports numba or llvmlite.

Start at `decorators.py`. It compiles through `pipeline` and `machine_code`, or through `checked`
if MODELC_CHECKED=1. Kernels receive their arrays in a `bundle`.
"""
