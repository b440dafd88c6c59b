"""A file to a checked `Spec`: what the modeller wrote, with each value's line and column.

Start at `read.py`; `write.py` goes the other way. `diagnostics.py` has the errors and warnings
that every later stage reports.
"""
