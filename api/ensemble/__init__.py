"""Makes runs, on threads or a cluster.

Start at `request.py` (what is asked) and `simulation.py` (a build that is ready to run).
"""
