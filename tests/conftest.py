"""Builds cost seconds each, so all tests share one cache, apart from the user's own."""

import gc
import os
import sys
from pathlib import Path

os.environ.setdefault("MODELC_CACHE", str(Path(__file__).parents[1] / "build" / "test-cache"))

# The tests start many processes, which would otherwise each compile the same source.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores
gc.set_threshold(100_000)  # numba and sympy keep millions of objects, which are slow to search
