"""The same runs with many parameter sets. Start at `run.py`; `result.py` is what it returns."""
