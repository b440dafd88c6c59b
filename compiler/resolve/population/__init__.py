"""State machines, actions, events and the first individuals. Start at `machines.py`."""
