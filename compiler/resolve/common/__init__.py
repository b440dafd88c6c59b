"""What every part of `resolve` shares: names, units, scopes and places. Start at `context.py`."""
