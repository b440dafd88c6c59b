"""YAML in and out. `yaml_reader.py` gives a `document.py` tree; `layout.py` writes YAML."""
