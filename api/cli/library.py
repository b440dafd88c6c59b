"""`modelc models` and `modelc new`."""

import json
import shlex
import shutil
import textwrap
from pathlib import Path

import click

from modelc.cli import terminal

STARTER = Path(__file__).with_name("starter.yaml")


@click.command()
def models() -> None:
    """List the models in the library."""
    import yaml

    from modelc.models import library

    margin = max(map(len, library()), default=0) + 3
    width = max(margin + 30, min(100, shutil.get_terminal_size().columns))
    for name, path in library().items():
        desc = yaml.load(path.read_bytes(), yaml.BaseLoader).get("desc", "")
        lines = textwrap.wrap(desc, width - margin)
        click.echo(click.style(name.ljust(margin), bold=True) + f"\n{' ' * margin}".join(lines))
    terminal.say("\nRun one with `modelc run NAME`, or copy it with `modelc new FILE --from NAME`.")


@click.command(short_help="Start a new spec.")
@click.argument("file", default="model.yaml")
@click.option("--from", "origin", metavar="NAME", help="Copy this library model and its tables.")
def new(file: str, origin: str | None) -> None:
    """Write a spec to FILE, with comments that explain it, ready to run and to edit.

    No existing file is ever replaced.
    """
    from modelc.ensemble.files import writing
    from modelc.ensemble.messages import refusal

    path = Path(file if file.lower().endswith((".yaml", ".yml")) else f"{file}.yaml")
    if origin is None:
        name = json.dumps(path.stem, ensure_ascii=False)  # YAML reads JSON's quoting
        text = STARTER.read_text("utf-8").replace(
            "name: starter", f"name: {path.stem if path.stem.isidentifier() else name}"
        )
        contents = {path: text.encode(errors="replace")}
    else:
        contents = _copies(origin, path)
    for target, content in list(contents.items()):
        with writing(target):
            if target != path and target.is_file() and target.read_bytes() == content:
                del contents[target]  # a table that an earlier copy brought
            elif target.exists() or target.is_symlink():
                hint = "choose another name or folder, as in `modelc new flu`"
                raise refusal("E707", f"`{target}` already exists", hint)
    for target, content in contents.items():
        with writing(target):
            target.parent.mkdir(parents=True, exist_ok=True)
            with target.open("xb") as out:
                out.write(content)
        click.echo(target)
    terminal.say(f"\nEdit it, then try `modelc run {shlex.quote(str(path))} --runs 100`.")


def _copies(origin: str, path: Path) -> dict[Path, bytes]:
    from modelc.ensemble.files import open_spec
    from modelc.ensemble.messages import refusal
    from modelc.models import library
    from modelc.runtimes.base.inputs import suggest

    if origin not in library():
        hint = suggest(origin, library(), "library models")
        raise refusal("E701", f"there is no library model `{origin}`", hint)
    spec = open_spec(library()[origin])
    return {
        path if each == spec.path else path.parent / each.relative_to(spec.path.parent): content
        for each, content in spec.snapshot.contents.items()
    }
