"""Prepares a generated module's runs and shares them among threads. Start at `job.py`."""
