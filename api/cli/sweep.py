"""`modelc sweep`."""

import sys
from contextlib import closing
from typing import Any

import click

from modelc.cli import options, terminal
from modelc.cli.progress import working
from modelc.results.stored.signals import stop_on_signal


@click.command(short_help="Run scenarios, or many values of the parameters.")
@options.spec
@options.paradigm
@click.option("-r", "--runs", default="1", metavar="N", help="How many runs of each set (1).")
@click.option("--seed", metavar="S", help="Repeat an earlier sweep. By default, one is drawn.")
@options.start_id
@click.option(
    "--scenario",
    "scenarios",
    multiple=True,
    metavar="NAME",
    help="Run this scenario, or `baseline`. May be repeated: the first is the reference.",
)
@click.option("--all-scenarios", is_flag=True, help="Run the baseline and each scenario.")
@click.option(
    "--vary",
    multiple=True,
    metavar="NAME=VALUES",
    help="A list 0.1,0.2, a grid LOW:HIGH:COUNT, or a range LOW:HIGH to sample. "
    "Add :log for a log scale, :whole for whole numbers. May be repeated.",
)
@click.option("--lhs", metavar="N", help="Take a Latin hypercube of N points from the ranges.")
@click.option("--sobol", metavar="N", help="Take a Sobol sample of N points: a power of 2.")
@click.option("--sensitivity", metavar="N", help="Find Sobol indices, from N × (ranges + 2) sets.")
@click.option("--sets", metavar="FILE", help="A CSV: a column for each parameter, a row a set.")
@click.option("--decimal", metavar="point|comma", help="Its decimal mark, if that is in doubt.")
@options.parameters
@options.spans
@options.steps
@options.only
@options.level
@click.option(
    "--measure",
    "measures",
    multiple=True,
    metavar="NAME",
    help="Report this summary, or final(X), max(X), time_of_max(X) or sum(X) of a column. "
    "May be repeated.",
)
@options.storage
@click.option("--table", metavar="FILE", help="Write each set's statistics, or the indices: CSV.")
@click.option("--summary", metavar="FILE", help="Write each run's measures as CSV.")
@click.option("--plot", metavar="FILE", help="Draw the measures as .png, .svg or .pdf.")
@click.option("--against", multiple=True, metavar="NAME", help="Plot against it. Once or twice.")
@options.threads
@options.scheduler
@options.run_settings
@options.quiet
def sweep(runs: str, threads: str | None, scheduler: str | None, quiet: bool, **flags: Any) -> None:
    """Run SPEC with many parameter sets. With no design, these are its scenarios.

    \b
    Examples:
      modelc sweep seir_vaccination --paradigm compartment --runs 200
      modelc sweep sir --vary beta=0.1:0.9:9 --vary gamma=0.1,0.2 --runs 200 --plot grid.png
      modelc sweep sir --paradigm ode --vary beta=0.1:0.9 --vary gamma=0.05:0.3 --sensitivity 512
    """
    from modelc.cli import run_and_sweep
    from modelc.ensemble.messages import plural, refusal
    from modelc.ensemble.request import Execution, fields_of
    from modelc.results.stored.store import Storage
    from modelc.runtimes.base import inputs
    from modelc.studies.sweep.designs import DesignOptions
    from modelc.studies.sweep.exports import SweepExports
    from modelc.studies.sweep.ranges import read_options
    from modelc.studies.sweep.run import SweepPlan

    count, thread_count = inputs.whole("the number of runs", runs), inputs.threads(threads)
    if flags["scenarios"] and flags["all_scenarios"]:
        raise refusal("E750", "both `--scenario` and `--all-scenarios` are given", "keep one")
    piped = run_and_sweep.is_piped(flags["output"], flags["table"], flags["summary"])
    flags["vary"] = read_options(flags["vary"])
    flags["scenarios"] = flags["all_scenarios"] or flags["scenarios"]
    storage = Storage(flags["output"], flags["keep"], flags["resume"])
    chosen = DesignOptions(**fields_of(DesignOptions, flags))
    with working(f"Building {flags['spec']}", shown=not quiet):
        simulation = run_and_sweep.build(flags, storage)
        plan = SweepPlan(simulation, chosen, count, flags["measures"])
    terminal.show(simulation.shown([*simulation.notes, *plan.design.warnings]))

    study, store = plan.study, plan.store(storage)
    if storage.resume and storage.keep != "rows" and (lost := plan.measures.from_every_row):
        message = f"`{lost[0]}` needs the rows of the finished runs, which are not kept"
        raise refusal("E760", message, "report a summary or `final(X)`, with `--measure`")
    with stop_on_signal() as stop, closing(SweepExports(plan, store.names)) as exports:
        exports.open(flags["table"], flags["summary"], flags["plot"], flags["against"])
        random = plan.layout.sampled or not simulation.program.deterministic
        run_and_sweep.announce(study, count, flags["seed"] is None and random, storage.resume)
        shown = not (quiet or (piped and sys.stdout.isatty()))
        measures = None if store.needs_rows else plan.measures.names
        execution = Execution(thread_count, scheduler, stop=stop, measures=measures)
        run_and_sweep.fill_store(store, execution, exports.add, exports.finish, shown)
        complete = store.finished == study.total
        written = store.written + exports.commit() if complete else []

    text = None if piped else exports.account
    run_and_sweep.show_outcome(store, study.notes, exports.title, text, written)
    if not complete:
        terminal.say(f"\nInterrupted after {store.finished:,} of {plural(study.total, 'run')}.")
        for line in store.recovery_advice() or ["A sweep that has `-o FILE` can be resumed."]:
            terminal.say(line)
        sys.exit(terminal.INTERRUPTED)
