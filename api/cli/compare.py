"""`modelc compare`."""

import json
import sys
from functools import partial
from typing import Any

import click

from modelc.cli import options, terminal
from modelc.cli.progress import working


@click.command(short_help="Run several paradigms or specs, and say which results differ and why.")
@click.argument("sources", nargs=-1, required=True, metavar="SPEC|SPEC@PARADIGM|FILE.csv...")
@options.paradigms("Run each spec under this. May be repeated.")
@click.option("-r", "--runs", metavar="N", help="Runs for each stochastic side (2000).")
@click.option("--seed", metavar="S", help="Repeat a comparison. By default, one is drawn.")
@options.values
@options.spans
@options.only
@options.level
@click.option(
    "--tolerance", metavar="X", help="For deterministic sides, as a share of each peak (0.001)."
)
@options.causes
@click.option("--budget", metavar="SECONDS", help="Skip an experiment that needs longer (60).")
@click.option(
    "--state", "states", multiple=True, metavar="NAME", help="A column to compare, with no spec."
)
@click.option("--format", "form", type=click.Choice(["text", "json"]), default="text")
@options.threads
@options.run_settings
@options.quiet
def compare(
    sources: tuple[str, ...], parameters: tuple[str, ...], form: str, quiet: bool, **flags: Any
) -> None:
    """Compare the results of paradigms, specs and CSV files, two by two.

    A spec alone is run under ode, compartment, compartment:gillespie, hybrid and ibm. The exit
    status is 1 if any pair differs.

    \b
    Examples:
      modelc compare sir
      modelc compare sir --paradigm compartment --paradigm compartment:gillespie
      modelc compare sir_network sir_mixed
      modelc compare flu.yaml@ibm counts.csv --format json
    """
    from modelc.runtimes.base.inputs import assignments
    from modelc.studies.compare import run

    comparison = run.compare(
        *sources,
        parameters=assignments(parameters),
        watch=partial(working, shown=not quiet),
        show=terminal.show,
        **{name: value for name, value in flags.items() if value is not None},
    )
    if form == "json":
        click.echo(json.dumps(comparison.to_json(), indent=2))
    else:
        title, _, rest = repr(comparison).partition("\n")
        click.echo(f"{click.style(title, bold=True)}\n{rest}")
    if not comparison.same:
        sys.stdout.flush()
        sys.exit(terminal.DIFFERENT)
