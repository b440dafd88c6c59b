"""Places, movements and contacts. Start at `geography.py` or at `contacts.py`."""
