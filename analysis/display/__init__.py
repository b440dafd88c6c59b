"""Text, diagrams, formulas and HTML pages. Start at `text.py`, `diagram.py` or `pages.py`."""
