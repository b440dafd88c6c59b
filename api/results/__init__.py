"""What calls return, and files of results. Start at `result.py`."""
