"""`modelc build`."""

from pathlib import Path
from typing import Any

import click

from modelc.cli import options, terminal
from modelc.cli.progress import working


@click.command(short_help="Write a model as a Python module.")
@options.spec
@options.paradigm
@options.values
@options.level
@options.strict
@options.input_dir
@options.output_path("FILE.py", "By default NAME_METHOD.py, in the working folder.")
def build(output: Path | None, **flags: Any) -> None:
    """Write SPEC as a Python module to read, import or run as a script, and print its path.

    Values given with -p or --scenario become the module's own. `modelc run` builds for itself, and
    does not need this command.
    """
    from modelc.ensemble.files import write_module

    with working(f"Building {flags['spec']}"):
        simulation = options.simulation(flags)
    terminal.show(simulation.notes)
    path = write_module(simulation.build, simulation.spec, output)
    if simulation.build.tables or simulation.spec.outline.files:
        terminal.say(f"The module reads its tables from {path.with_suffix('.npz')}.")
    click.echo(path)
