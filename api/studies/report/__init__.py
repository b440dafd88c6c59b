"""One page on a model, under each paradigm. Start at `result.py`."""
