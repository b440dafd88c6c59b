"""modelc: one spec, every paradigm."""
