"""EMULSION's expressions and functions to ours. Start at `translate.py`."""
