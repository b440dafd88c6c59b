"""Rewrites and analyses of a `Model`, one in each file. `prune.py` is the simplest."""
