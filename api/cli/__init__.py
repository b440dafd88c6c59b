"""The command line: a file for each command, with shared flags in `options.py`.

Commands import what they need when they run, so that `--help` is quick.
"""

import gc
import os
import sys
from contextlib import suppress
from pkgutil import resolve_name
from typing import Any

import click

from modelc.cli import terminal
from modelc.runtimes.base.narrow_text import make_output_readable

# Each as MODULE:FUNCTION, in the order in which a newcomer needs them.
_COMMANDS = (
    "library:models",
    "library:new",
    "check:check",
    "run:run",
    "sweep:sweep",
    "diff:diff",
    "compare:compare",
    "diagram:diagram",
    "equations:equations",
    "report:report",
    "build:build",
    "convert:convert",
    "cache:cache",
    "reference:explain",
    "reference:schema",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)  # click would sort them

    def invoke(self, ctx: click.Context) -> Any:
        with terminal.reporting():
            return super().invoke(ctx)


@click.group(
    "modelc",
    cls=_Commands,
    commands=[resolve_name(f"modelc.cli.{each}") for each in _COMMANDS],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="modelc-epi", message="modelc %(version)s")
def cli() -> None:
    """Describe an epidemic once, and run it as ODEs, compartments, groups or individuals.

    \b
    To begin:
      modelc run sir --runs 500 --plot sir.png
      modelc new flu
    """


def main() -> None:
    make_output_readable()
    # Importing numba makes many objects that live for ever. Searching them for garbage, as they
    # come and again at exit, is a good part of a short command's time.
    gc.set_threshold(200_000)
    try:
        cli()
    except SystemExit as end:
        gc.freeze()
        if end.code == terminal.INTERRUPTED:
            with suppress(OSError):
                sys.stdout.flush()
            os._exit(terminal.INTERRUPTED)  # a thread may be in LLVM, which cannot be shut down
        raise
