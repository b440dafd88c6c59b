"""The peers' own environment, made on first use."""

import functools
import os
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

FOLDER = Path(os.environ.get("BENCH_VENV") or Path(__file__).parents[1] / ".venv-bench").absolute()
PYTHON_VERSION = "3.12"  # EMULSION 1.2.1 installs on no other
REQUIREMENTS = {
    "emulsion": "emulsion==1.2.1",
    "eon": "EoN~=2.0",
    "epiworldpy": "epiworldpy~=0.17.0",
    "rebop": "rebop~=0.10.0",
}


class MissingPeerError(Exception):
    """A peer cannot be installed here."""


def program(name: str) -> Path:
    return FOLDER / "bin" / name


def require(peer: str) -> str:
    """Install a peer if need be, and give its version."""
    if problem := _install(peer):
        raise MissingPeerError(f"{peer}: {problem}")
    script = f"from importlib.metadata import version; print(version({peer!r}))"
    return _ask(program("python"), "-c", script)


@functools.cache
def _install(peer: str) -> str | None:
    """Gives what went wrong. Peers go in one by one, so that a failure costs only its own rows."""
    steps: list[list[str | Path]] = []
    if not program("pip").exists():
        python = next(filter(_has_the_version, _pythons()), None)
        if python is None:
            return f"found no Python {PYTHON_VERSION}; name one with BENCH_PYTHON"
        steps.append([python, "-m", "venv", FOLDER])
    steps.append([program("pip"), "install", "--disable-pip-version-check", REQUIREMENTS[peer]])
    for step in steps:
        done = subprocess.run(step, capture_output=True, text=True)
        if done.returncode:
            return (done.stderr.strip() or "the installation failed").splitlines()[-1]
    return None


def _pythons() -> Iterator[str]:
    if chosen := os.environ.get("BENCH_PYTHON"):
        yield chosen
        return
    if found := shutil.which(f"python{PYTHON_VERSION}"):
        yield found
    # A pyenv shim works only for the selected version, so look behind it.
    pyenv = Path(_ask("pyenv", "root") or Path.home() / ".pyenv")
    yield from map(str, sorted(pyenv.glob(f"versions/{PYTHON_VERSION}*/bin/python")))
    if found := _ask("uv", "python", "find", PYTHON_VERSION):
        yield found


def _has_the_version(python: str) -> bool:
    return _ask(python, "--version").startswith(f"Python {PYTHON_VERSION}.")


def _ask(*command: str | Path) -> str:
    """What a command prints, or nothing if it is absent or fails."""
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return ""
