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
@options.ignore
@options.input_dir
@options.output_path("FILE.py", "By default NAME_METHOD.py, in the working folder.")
def build(output: Path | None, **flags: Any) -> None:
    """Write SPEC as a Python module to read, import or run as a script, and print its path.

    Values given with -p or --scenario become the module's own. `modelc run` builds for itself, and
    does not need this command.
    """
    from modelc.ensemble.files import open_spec, write_module
    from modelc.ensemble.simulation import Simulation, choose_method

    with working(f"Building {flags['spec']}"):
        loaded = open_spec(flags["spec"], flags["input_dir"])
        method = choose_method(loaded, flags["paradigm"])
        simulation = Simulation(loaded, method, options.request(flags), embed=True)
    terminal.show(simulation.shown(simulation.notes))
    path = write_module(simulation.build, loaded, output)
    if simulation.build.tables or loaded.outline.files:
        terminal.say(f"The module reads its tables from {path.with_suffix('.npz')}.")
    click.echo(path)
