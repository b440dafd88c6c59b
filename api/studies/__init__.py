"""Analyses built on runs or builds of a model: `sweep/`, `compare/`, `report/` and `diff.py`."""
