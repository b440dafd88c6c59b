"""Networks and lattices. Start at `section.py`."""
