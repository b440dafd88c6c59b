"""`modelc report`."""

from typing import Any

import click

from modelc.cli import options, terminal
from modelc.cli.progress import working


@click.command(short_help="Write a page on a model and its results in each paradigm.")
@options.spec
@click.option("-o", "--output", metavar="FILE.html", help="By default NAME_report.html.")
@options.paradigms("Run just this one. May be repeated.")
@click.option("-r", "--runs", metavar="N", help="Runs of each (500, or fewer for a large model).")
@click.option("--seed", metavar="S", help="Repeat an earlier report. By default, one is drawn.")
@options.values
@options.spans
@options.only
@options.level
@click.option("--plot", metavar="FILE", help="Also save the panels as .png, .svg or .pdf.")
@options.causes
@options.threads
@options.run_settings
def report(spec: str, output: str | None, plot: str | None, seed: str | None, **flags: Any) -> None:
    """Run SPEC in each paradigm, write one HTML page that needs no network, and print its path.

    It has the diagram, equations, parameters, a panel for each paradigm with the ODE on top, how
    alike they are, the approximations, and the command that makes it again.

    \b
    Examples:
      modelc report sir
      modelc report flu.yaml --paradigm ode --paradigm ibm -p beta=0.4 -o flu.html
    """
    from modelc.ensemble.extras import require
    from modelc.ensemble.files import check_target, open_spec
    from modelc.studies.report.result import PAGES, PICTURES, Report

    loaded = open_spec(spec, flags["input_dir"])
    target = check_target(output or f"{loaded.path.stem}_report.html", PAGES, loaded)
    if plot is not None:
        require("matplotlib")
        check_target(plot, PICTURES, loaded)
    chosen = {name: flags[name] for name in ("paradigms", "runs", "threads", "causes")}
    page = Report(loaded, request=options.request(flags), seed=seed, watch=working, **chosen)
    with working("Writing the page"):
        page.save(target)
        if plot is not None:
            page.plot(plot)
    for line in page.remarks:
        terminal.say(line)
    if seed is None:
        terminal.say(f"Drew a seed. To repeat this, add --seed {page.seed}")
    click.echo(target)
