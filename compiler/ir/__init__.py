"""The `Model`: what a spec means, with no paradigm in it.

Start at `model.py`. Its expressions are sympy trees of the nodes in `symbols.py`
and `functions.py`.
"""
