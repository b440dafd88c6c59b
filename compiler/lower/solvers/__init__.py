"""The lowering of each family of methods: `steps.py`, `jumps.py` and `ode.py`.

Each has a function `lower`, which the registry names. The other files serve those three.
"""
