"""`modelc equations`."""

import json
from pathlib import Path
from typing import Any

import click

from modelc.cli import options, terminal
from modelc.cli.progress import working

_FORMATS = {".tex": "latex", ".json": "json"}


@click.command(short_help="Write a model's differential equations and its R0.")
@options.spec
@options.values
@click.option("--infected", metavar="E,I", help="The infected states. By default, from the rates.")
@click.option("--at", metavar="SPAN", help="The time at which R0 reads the rates (0).")
@click.option("--stages", metavar="N", default="20", help="Stages for a time in a state (20).")
@options.ignore
@options.input_dir
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "latex", "json"]),
    help="By default text, or what the file's ending says: .tex or .json.",
)
@options.output_path("FILE", "By default, standard output.")
def equations(spec: str, form: str | None, output: Path | None, **flags: Any) -> None:
    """Write the ODE system of SPEC, its disease-free state, and R0 by the next-generation matrix.

    Nothing is compiled or run.
    """
    from modelc.ensemble.files import expand_home, open_spec, write_file
    from modelc.results.equations import equations_of

    with working(f"Reading {spec}"):
        loaded, request = open_spec(spec, flags["input_dir"]), options.request(flags)
        found = equations_of(loaded, request, flags["infected"], flags["at"])
    terminal.show(request.shown(loaded, [*loaded.outline.warnings, *request.doubts(loaded)]))
    form = form or _FORMATS.get(output.suffix.lower() if output else "", "text")
    if form == "json":
        content = json.dumps(found.to_dict(), indent=2) + "\n"
    else:
        content = found.latex if form == "latex" else found.text
    if output is None or str(output) == "-":
        click.echo(content.encode() if form == "latex" else content, nl=False)  # LaTeX reads UTF-8
    else:
        write_file(expand_home(output), content.encode(), loaded)
