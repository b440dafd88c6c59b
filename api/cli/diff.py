"""`modelc diff`."""

import json
import os
import shutil
import sys
from typing import Any

import click

from modelc.cli import options, terminal
from modelc.cli.progress import working


@click.command(short_help="Show what differs in meaning between two specs, or two paradigms.")
@options.spec
@click.argument("other", required=False)
@options.paradigms("Give it twice, to set two paradigms side by side for one spec.")
@options.values
@options.step
@click.option("--all", "full", is_flag=True, help="Show what is equal too.")
@click.option("--code", is_flag=True, help="Also show the generated modules side by side.")
@options.input_dir
@options.text_or_json
def diff(spec: str, other: str | None, full: bool, style: str, **flags: Any) -> None:
    """Show what differs in meaning between SPEC and OTHER, or between two paradigms for SPEC.

    Nothing is simulated. The exit status is 0 for one model or one law, and 1 for a difference.

    \b
    For example:
      modelc diff sir sir_demography
      modelc diff sir --paradigm compartment --paradigm compartment:gillespie
    """
    from modelc.analysis.diff.difference import show
    from modelc.runtimes.base.inputs import assignments
    from modelc.studies.diff import diff as differences

    with working(f"Reading {spec}"):
        flags["parameters"] = assignments(flags["parameters"])
        found = differences(spec, other, **flags)
    if style == "json":
        click.echo(json.dumps(found.as_json(), indent=2))
    else:
        width = shutil.get_terminal_size((100, 24)).columns
        colour = not os.environ.get("NO_COLOR")
        click.echo(show(found, width if flags["code"] else min(width, 140), colour, full))
    if not found.same:
        sys.stdout.flush()
        sys.exit(terminal.DIFFERENT)
