"""Text to a checked spec."""
