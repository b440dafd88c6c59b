"""The keys that a spec may have, and the syntax of its expressions.

Start at `schema.py` for keys, and at `parser.py` for expressions.
"""
