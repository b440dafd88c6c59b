"""Spec to model, model to plan, plan to source. Start at `pipeline.py`, which calls each stage."""
