"""Builds cost seconds each, so all tests share one cache, apart from the user's own."""

import os
from pathlib import Path

os.environ.setdefault("MODELC_CACHE", str(Path(__file__).parents[1] / "build" / "test-cache"))
