"""The cache of generated modules, and those that `modelc build` writes. Start at `cache.py`."""
