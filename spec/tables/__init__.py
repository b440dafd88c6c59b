"""CSV and Excel files as people save them. Start at `table.py`; `cells.py` reads the values."""
