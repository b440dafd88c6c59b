"""The methods, and what each can run. Start at `registry.py`, then `features.py`."""
