"""Model to plan: one paradigm's reading of a model."""
