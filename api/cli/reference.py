"""`modelc explain` and `modelc schema`."""

import click

from modelc.cli import terminal
from modelc.compiler.explanations import codes


@click.command(short_help="Say what a message's code means.")
@click.argument("code", required=False)
def explain(code: str | None) -> None:
    """Say what the CODE of an error, a warning or an approximation means, and what to do.

    Without a code, list them all.
    """
    from modelc.ensemble.messages import refusal

    known = codes()
    if code is None:
        click.echo("\n".join(f"{each}  {entry['title']}" for each, entry in known.items()))
        return
    code = code.strip().upper()
    if code not in known:
        close = [each for each in known if each[1:] == code[-3:]]
        hint = f"did you mean `{close[0]}`?" if close else "`modelc explain` lists the codes"
        raise refusal("E702", f"there is no code `{code}`", hint)
    click.secho(f"{code}: {known[code]['title']}\n", bold=True)
    for line in known[code]["text"].rstrip().splitlines():
        click.echo(line if len(line) <= 100 else click.wrap_text(line, 96))
    if not code.startswith("E"):
        click.echo(f"\n{terminal.how_to_hide(code)}")


@click.command(short_help="Print the JSON Schema of specs, for completion in an editor.")
def schema() -> None:
    """Print the JSON Schema of specs, with which an editor completes and checks them as you type.

    \b
    Save it with `modelc schema > modelc.schema.json`, and start your spec with the line
      # yaml-language-server: $schema=modelc.schema.json
    """
    import json

    from modelc.spec.language.schema import json_schema

    click.echo(json.dumps(json_schema(), indent=2))
