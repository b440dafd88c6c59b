from pathlib import Path

import pytest

SAMPLE = Path(__file__).resolve().parents[4] / "shared" / "emulsion"


@pytest.fixture(scope="session")
def sample():
    """EMULSION's public models and its results for them, which are not part of the project."""
    if not SAMPLE.is_dir():
        pytest.skip("EMULSION's models are not in ../shared/emulsion")
    return SAMPLE


@pytest.fixture
def flock(tmp_path):
    """Writes `flock.yaml` with pieces of its text replaced, and gives its path."""

    def write(*changes):
        text = Path(__file__).with_name("flock.yaml").read_text("utf-8")
        for old, new in changes:
            assert text.count(old) == 1
            text = text.replace(old, new)
        path = tmp_path / "flock.yaml"
        path.write_text(text, "utf-8")
        return path

    return write
