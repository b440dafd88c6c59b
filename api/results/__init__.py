"""What calls return, and files of results. Start at `run.py` and `result.py`."""
