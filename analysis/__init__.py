"""What people read: `equations/`, `statistics/`, `display/` and `diff/`."""
