"""The command that makes one run of a study again."""

import os
import shlex
import subprocess
from collections.abc import Mapping
from pathlib import Path

from modelc.runtimes import inputs
from modelc.simulation import Simulation


def command(simulation: Simulation, values: Mapping[str, float | str], run: int) -> str:
    """Quoted for this machine's shell."""
    request, settings, spec = simulation.request, simulation.settings, simulation.spec
    options: list[tuple[str, object]] = [("--paradigm", simulation.method.name)]
    if not simulation.program.deterministic or run:
        options += [("--seed", settings.seed), ("--start-id", run)]
    options += [("--scenario", request.scenario), ("--input-dir", spec.snapshot.data)]
    given = {**dict(inputs.flatten(request.parameters or {})), **values}
    options += [("-p", f"{name}={value}") for name, value in given.items()]
    for name in ("step", "duration", "every", "rtol", "atol", "quantum", "stages"):
        if getattr(request, name) is not None:
            options.append((f"--{name}", getattr(settings, name)))
    if request.max_individuals is not None:
        options.append(("--max-individuals", settings.max_individuals))
    options += [("--time", request.steps), ("--level", request.level)]
    options += [("--only", place) for place in settings.only]
    words = ["modelc", "run", _nearby(spec.path)]
    words += [word for flag, value in options if value is not None for word in (flag, str(value))]
    words += ["--strict"] * request.strict
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _nearby(path: Path) -> str:
    try:
        name = str(path.relative_to(Path.cwd()))
    except (ValueError, OSError):
        return str(path)
    return str(path) if name.startswith(("-", "~")) else name
