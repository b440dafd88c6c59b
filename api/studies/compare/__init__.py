"""Whether results differ between paradigms, and why. Start at `run.py`."""
