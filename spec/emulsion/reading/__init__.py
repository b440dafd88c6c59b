"""The parts of an EMULSION file as it gives them, before translation. Start at `blocks.py`."""
