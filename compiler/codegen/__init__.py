"""A `Plan` to the source of a module. Start at `render.py` and `templates/module.py.jinja`."""
