"""Parameters from files. Start at `values.py`; `layout.py` says which column is which."""
