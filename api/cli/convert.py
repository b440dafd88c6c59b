"""`modelc convert`."""

import click

from modelc.cli import options, terminal


@click.command(short_help="Write an EMULSION model in modelc's language.")
@click.argument("file")
@click.option("-o", "--output", default="-", metavar="FILE.yaml", help="By default, the screen.")
@options.ignore
@options.input_dir
def convert(file: str, output: str, input_dir: str | None, ignore: tuple[str, ...]) -> None:
    """Write FILE in modelc's language. The result gives the same runs for the same seed.

    Descriptions and sources are kept, and comments are not.
    """
    from modelc.ensemble.files import expand_home, open_spec, write_file
    from modelc.ensemble.request import Request
    from modelc.results.conversion import converted

    loaded, path = open_spec(file, input_dir), None if output == "-" else expand_home(output)
    content = converted(loaded, path).encode()  # UTF-8, whatever the console's encoding
    terminal.show(Request(ignore=ignore).shown(loaded, loaded.outline.warnings))
    if path is None:
        click.echo(content, nl=False)
    else:
        write_file(path, content, loaded)
        terminal.say(f"Wrote {path}")
