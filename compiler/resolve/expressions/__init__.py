"""Syntax trees to sympy expressions, with names and units checked. Start at `build.py`."""
