"""`modelc equations`."""

import json
from pathlib import Path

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
@options.input_dir
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "latex", "json"]),
    help="By default text, or what the file's ending says: .tex or .json.",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, readable=False),
    metavar="FILE",
    help="By default, standard output.",
)
def equations(
    spec: str,
    parameters: tuple[str, ...],
    scenario: str | None,
    infected: str | None,
    at: str | None,
    stages: str,
    input_dir: str | None,
    form: str | None,
    output: Path | None,
) -> None:
    """Write the ODE system of SPEC, its disease-free state, and R0 by the next-generation matrix.

    Nothing is compiled or run.
    """
    from modelc.compiler.build import atomic
    from modelc.ensemble.files import at_home, open_spec, refuse_input, writing
    from modelc.ensemble.request import Request
    from modelc.results.equations import equations_of
    from modelc.runtimes.base.inputs import assignments

    with working(f"Reading {spec}"):
        loaded = open_spec(spec, input_dir)
        given = assignments(parameters)
        found = equations_of(loaded, given, scenario, infected, at, stages)
    terminal.show([*loaded.outline.warnings, *Request(given).doubts(loaded)])
    form = form or _FORMATS.get(output.suffix.lower() if output else "", "text")
    if form == "json":
        content = json.dumps(found.to_dict(), indent=2, ensure_ascii=False) + "\n"
    else:
        content = found.latex if form == "latex" else found.text
    if output is None or str(output) == "-":
        click.echo(content, nl=False)
        return
    with writing(output := at_home(output)):
        refuse_input(output, loaded)
        atomic.write(output, content.encode())
