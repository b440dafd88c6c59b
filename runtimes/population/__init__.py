"""The data structures of a population: counts by time in state, and individuals.

Start at `sojourn_counts.py` for counts, and at `agent_store.py` for individuals.
"""
