"""The front end for EMULSION's YAML."""
