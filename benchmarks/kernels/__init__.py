"""Hand kernels: numba written for one model each, as fast as we can make it."""
