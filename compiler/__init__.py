"""Spec to model, model to plan, plan to source."""
