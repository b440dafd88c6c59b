"""Figures made with matplotlib. Start at `plot.py`."""
