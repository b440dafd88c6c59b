"""Where modelc keeps what it has built. Imports no numba."""

import os
from pathlib import Path


def cache_folder() -> Path:
    """`MODELC_CACHE`, or else the user's cache. It may not exist yet, and may be read-only."""
    if chosen := os.environ.get("MODELC_CACHE"):
        return Path(chosen).expanduser().absolute()
    import platformdirs

    return platformdirs.user_cache_path("modelc", appauthor=False)
