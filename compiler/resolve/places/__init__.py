"""Levels, values by place, movements and a place's own machines. Start at `levels.py`."""
