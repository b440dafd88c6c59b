"""Levels, values by place, and movements. Start at `levels.py`."""
