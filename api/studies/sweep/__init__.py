"""The same runs with many parameter sets. Start at `experiment.py`; `result.py` is the answer."""
