"""`modelc diff`."""

import shutil
import sys

import click

from modelc.cli import options
from modelc.cli.progress import working

DIFFERENT = 1


@click.command(short_help="Show what differs in meaning between two specs, or two paradigms.")
@options.spec
@click.argument("other", required=False)
@click.option(
    "--paradigm",
    "paradigms",
    multiple=True,
    metavar="NAME[:METHOD]",
    help="Give it twice, to set two paradigms side by side for one spec.",
)
@options.values
@click.option("--step", metavar="SPAN", help="The time step, such as 0.5 or '6 hours'.")
@click.option("--all", "full", is_flag=True, help="Show what is equal too.")
@click.option("--code", is_flag=True, help="Also show the generated modules side by side.")
@options.input_dir
@click.option(
    "--format",
    "style",
    type=click.Choice(["text", "json"]),
    default="text",
    help="For people (the default) or for programs.",
)
def diff(
    spec: str,
    other: str | None,
    paradigms: tuple[str, ...],
    parameters: tuple[str, ...],
    scenario: str | None,
    step: str | None,
    full: bool,
    code: bool,
    input_dir: str | None,
    style: str,
) -> None:
    """Show what differs in meaning between SPEC and OTHER, or between two paradigms for SPEC.

    Nothing is simulated. The exit status is 0 for one model or one law, and 1 for a difference.

    \b
    For example:
      modelc diff sir sir_demography
      modelc diff sir --paradigm compartment --paradigm compartment:gillespie
    """
    import json
    import os

    from modelc.analysis.diff.show import show
    from modelc.runtimes.base.inputs import assignments
    from modelc.studies.diff import diff as differences

    with working(f"Reading {spec}"):
        found = differences(
            spec,
            other,
            paradigms=paradigms,
            parameters=assignments(parameters),
            scenario=scenario,
            step=step,
            code=code,
            input_dir=input_dir,
        )
    if style == "json":
        click.echo(json.dumps(found.as_json(), indent=2))
    else:
        width = shutil.get_terminal_size((100, 24)).columns
        colour = not os.environ.get("NO_COLOR")
        click.echo(show(found, width if code else min(width, 140), colour, full))
    if not found.same:
        sys.stdout.flush()
        sys.exit(DIFFERENT)
