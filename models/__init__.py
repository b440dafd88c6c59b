"""The model library: the specs in this folder."""

from pathlib import Path


def library() -> dict[str, Path]:
    """Each model's spec, by name."""
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.yaml"))}
