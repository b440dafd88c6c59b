import pytest
from click.testing import CliRunner

from modelc.cli import cli
from modelc.models import library


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test works in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def command():
    """Runs `modelc` in this process, and checks its exit status."""

    def invoke(*arguments, status=0):
        result = CliRunner().invoke(cli, arguments, catch_exceptions=False)
        assert result.exit_code == status, result.output
        assert "Traceback" not in result.output
        return result

    return invoke


@pytest.fixture
def sir_with(folder):
    """Writes the library's SIR as `model.yaml`, with pieces of its text replaced."""

    def write(*changes, more=""):
        text = library()["sir"].read_text("utf-8")
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (folder / "model.yaml").write_text(text + more, "utf-8")
        return "model.yaml"

    return write
