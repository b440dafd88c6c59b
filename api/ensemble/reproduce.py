"""The commands that make a run or a report again."""

import os
import shlex
import subprocess
from collections.abc import Mapping
from datetime import timedelta

from modelc.ensemble.messages import short_path
from modelc.ensemble.request import COUNTS, SPANS, TOLERANCES
from modelc.ensemble.simulation import Simulation
from modelc.runtimes.base import inputs


def command(simulation: Simulation, values: Mapping[str, float | str], run: int) -> str:
    """The command that repeats one run of a study, quoted for this machine's shell."""
    spec, name = simulation.spec, short_path(simulation.spec.path)
    name = str(spec.path) if name.startswith(("-", "~")) else name  # a shell would misread it
    words = ["modelc", "run", name, "--paradigm", simulation.method.name]
    if not simulation.program.deterministic or run:
        words += ["--seed", str(simulation.settings.seed), "--start-id", str(run)]
    if spec.snapshot.data:
        words += ["--input-dir", str(spec.snapshot.data)]
    words += options(simulation, values)
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def options(simulation: Simulation, values: Mapping[str, float | str]) -> list[str]:
    """The simulation's request as command-line flags, with `values` overriding its parameters."""
    request, settings = simulation.request, simulation.settings
    given = inputs.flatten(request.parameters or {}) | dict(values)
    found: list[tuple[str, object]] = [("--scenario", request.scenario)]
    found += [("-p", f"{name}={value}") for name, value in given.items()]
    for name in (*SPANS, *TOLERANCES, *COUNTS):
        typed = getattr(request, name)
        if isinstance(typed, timedelta) or (name == "duration" and request.steps is not None):
            typed = getattr(settings, name)
        found.append((f"--{name.replace('_', '-')}", typed))
    found += [("--level", request.level), *(("--only", place) for place in settings.only)]
    words = [word for flag, value in found if value is not None for word in (flag, str(value))]
    return words + ["--strict"] * request.strict
