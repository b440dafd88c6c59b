"""What generated code calls, and the engine that runs it. It imports nothing else of modelc.

Start at `kernel.py`, which lists all that a generated module may use.
"""
