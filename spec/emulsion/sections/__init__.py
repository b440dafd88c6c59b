"""Translates each section of an EMULSION file into part of a `Spec`. Start at `machines.py`."""
