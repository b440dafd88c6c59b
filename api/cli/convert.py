"""`modelc convert`."""

import click

from modelc.cli import options, terminal


@click.command(short_help="Write an EMULSION model in modelc's language.")
@click.argument("file")
@click.option("-o", "--output", default="-", metavar="FILE.yaml", help="By default, the screen.")
@options.input_dir
def convert(file: str, output: str, input_dir: str | None) -> None:
    """Write FILE in modelc's language. The result gives the same runs for the same seed.

    Descriptions and sources are kept, and comments are not.
    """
    from modelc.ensemble.files import expand_home
    from modelc.results.conversion import Conversion

    conversion = Conversion(file, input_dir, None if output == "-" else expand_home(output))
    terminal.show(conversion.warnings)
    if output == "-":
        click.echo(conversion.text.encode(), nl=False)  # UTF-8, whatever the console's encoding
    else:
        terminal.say(f"Wrote {conversion.save()}")
