"""Each section of an EMULSION file to its part of a `Spec`. Start at `machines.py`."""
