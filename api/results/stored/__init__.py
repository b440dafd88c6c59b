"""Results on disk: written a batch at a time, resumed after a crash, and read back."""
