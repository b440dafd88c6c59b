"""Work that takes many ensembles: `sweep/`, `compare/` and `report/`, and `diff.py`."""
