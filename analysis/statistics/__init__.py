"""Numbers drawn from runs. Start at `digest.py` for a run's summary, `verdict.py` for `compare`."""
