"""Model to `Plan`: one method's reading of a model, with every decision made.

Start at `plan.py`, then at a family in `solvers/`. The files here serve every family.
"""
