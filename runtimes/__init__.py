"""What generated code calls, and the driver that runs it."""
