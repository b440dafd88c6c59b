"""Output that goes to a file in a narrow encoding, as it does on Windows."""

import io
import json
import sys

import pytest

from modelc.cli import cli
from modelc.runtimes.base.narrow_text import make_output_readable, respelt


def printed(monkeypatch, encoding, *arguments):
    file = io.BytesIO()
    with monkeypatch.context() as redirected:
        for name in ("stdout", "stderr"):
            redirected.setattr(sys, name, io.TextIOWrapper(file, encoding, write_through=True))
        make_output_readable()
        with pytest.raises(SystemExit):
            cli(arguments)
        return file.getvalue()


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "latin-1", "cp932", "koi8-r"])
def test_commands_are_readable(monkeypatch, sir_with, encoding):
    faulty = sir_with(("rate: gamma", "rate: gamma × β⁻¹ ≥"))
    for arguments in [
        ("diff", "sir", "sir_demography", "--all"),
        ("diff", "seir_ages", "--paradigm", "ode", "--paradigm", "compartment", "--code"),
        ("equations", "sir"),
        ("check", faulty),
        ("explain",),
        ("models",),
        *((name, "--help") for name in cli.commands),
    ]:
        text = printed(monkeypatch, encoding, *arguments).decode(encoding)
        assert text and "\\u" not in text and "\\x" not in text, arguments


def test_a_diff_keeps_its_columns(monkeypatch):
    lines = printed(monkeypatch, "cp1252", "diff", "sir", "sir_demography").decode().splitlines()
    assert any(line.startswith("  S -> D ") and "!= rate: mortality" in line for line in lines)
    assert len({line.index("(none)") for line in lines if "(none)" in line}) == 1


def test_what_programs_read_is_not_respelt(monkeypatch, sir_with):
    spec = sir_with(("beta", "βλ"))
    assert "βλ" in str(
        json.loads(printed(monkeypatch, "cp1252", "equations", spec, "--format=json"))
    )
    for arguments in (("convert", spec), ("equations", spec, "--format=latex")):
        assert printed(monkeypatch, "cp1252", *arguments) == printed(
            monkeypatch, "utf-8", *arguments
        )


def test_spellings():
    assert respelt("λ ≤ 10¹⁰ day⁻¹ × m² − Łódź", "cp1252") == "lambda <= 10^10 day^-1 × m² - Lódz"
    assert respelt("a ≠ b…", "ascii") == "a != b..."
