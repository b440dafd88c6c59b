"""YAML in and out. `yaml_reader.py` gives a `document.py` tree; `writer.py` writes a `Spec`."""
