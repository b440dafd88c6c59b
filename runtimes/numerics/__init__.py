"""Random streams, samplers and ODE integrators. Start at `streams.py` and `draws.py`."""
