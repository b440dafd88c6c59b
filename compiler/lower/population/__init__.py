"""Lowers what happens to the population, held as `counts.py` or as `individuals.py`.

Both give the interface that `flows.py` describes, so start there.
"""
