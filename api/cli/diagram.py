"""`modelc diagram`."""

import sys

import click

from modelc.cli import options


@click.command(short_help="Draw a model's state machines.")
@options.spec
@click.option("-o", "--output", metavar="FILE", help="A .svg, .png, .dot or .mmd. - is the screen.")
@click.option(
    "--format",
    "kind",
    type=click.Choice(["svg", "png", "dot", "mermaid"], case_sensitive=False),
    help="With no -o, it goes to standard output.",
)
@click.option("--machine", metavar="NAME", help="Draw just this state machine.")
@options.input_dir
def diagram(
    spec: str, output: str | None, kind: str | None, machine: str | None, input_dir: str | None
) -> None:
    """Draw the states of SPEC, with the rates on the arrows between them.

    Removed states are dotted, and productions dashed. With neither -o nor --format, it writes
    NAME_diagram.svg in the working folder.

    \b
    Examples:
      modelc diagram sir -o sir.png
      modelc diagram flu.yaml --format mermaid
    """
    from modelc.ensemble.files import open_spec
    from modelc.ensemble.messages import refusal
    from modelc.results.diagram import Diagram

    loaded = open_spec(spec, input_dir)
    drawn = Diagram(loaded, machine)
    if output == "-" or (output is None and kind is not None):
        if kind == "png" and sys.stdout.isatty():
            raise refusal("E707", "a terminal cannot show a PNG", "name a file, as in `-o sir.png`")
        click.echo(drawn.render(kind or "svg"), nl=False)
    else:
        click.echo(drawn.save(output or f"{loaded.path.stem}_diagram.svg", kind))
