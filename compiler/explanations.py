"""What each diagnostic's code means. Each part of modelc keeps its own in a `codes.yaml`."""

from importlib.resources import files

_PACKAGES = ("modelc.spec", "modelc.compiler", "modelc")


def codes() -> dict[str, dict[str, str]]:
    """The title and text of every code, in the order of their numbers."""
    import yaml

    found: dict[str, dict[str, str]] = {}
    # By way of `spec`, since to import the EMULSION front end would be slow.
    for folder in (*map(files, _PACKAGES), files("modelc.spec") / "emulsion"):
        found |= yaml.safe_load((folder / "codes.yaml").read_bytes())
    return dict(sorted(found.items(), key=lambda item: item[0][1:]))
