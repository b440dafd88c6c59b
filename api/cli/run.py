"""`modelc run`."""

import sys
from contextlib import closing
from typing import Any

import click

from modelc.cli import options, terminal
from modelc.cli.progress import working
from modelc.results.stored.signals import stop_on_signal


@click.command(short_help="Simulate a model.")
@options.spec
@options.paradigm
@click.option("-r", "--runs", default="1", metavar="N", help="How many runs to make (1).")
@click.option("--seed", metavar="S", help="Repeat earlier runs. By default, one is drawn.")
@options.start_id
@options.values
@options.spans
@options.steps
@options.only
@options.level
@options.storage
@click.option("--output-dir", metavar="FOLDER", help="Write counts.csv there, as EMULSION does.")
@click.option("--summary", metavar="FILE", help="Write each run's summaries as CSV.")
@click.option("--plot", metavar="FILE", help="Draw the runs as .png, .svg or .pdf.")
@click.option("--events", metavar="FILE", help="Write who changed state, when and why, as CSV.")
@click.option("--picture", metavar="FILE", help="Draw the first run's lattice or network.")
@click.option("--at", metavar="TIME", help="The time of the picture. By default, the end.")
@click.option("--animate", metavar="FILE", help="Show the first run's lattice or network as .gif.")
@options.threads
@options.scheduler
@options.run_settings
@options.quiet
@click.option(
    "--silent", is_flag=True, expose_value=False, help="Show progress by whole runs, as by default."
)
def run(runs: str, threads: str | None, scheduler: str | None, quiet: bool, **flags: Any) -> None:
    """Simulate SPEC, which is a YAML file or the name of a library model.

    \b
    Examples:
      modelc run sir
      modelc run sir --paradigm ibm --runs 500 --seed 1 --plot sir.png
      modelc run flu.yaml -p beta=0.4 --duration '2 years' -o flu.csv
      modelc run sir --runs 1e6 -o sir.parquet --keep summaries --resume
    """
    from modelc.analysis.display.run_summary import RunSummary
    from modelc.cli import run_and_sweep
    from modelc.ensemble.messages import plural, refusal
    from modelc.ensemble.request import Execution
    from modelc.ensemble.study import UNVARIED, SetBatch, Study
    from modelc.results.exports import RunExports
    from modelc.results.stored.store import Storage, Store
    from modelc.runtimes.base import inputs

    storage, events = Storage(flags["output"], flags["keep"], flags["resume"]), flags["events"]
    piped = run_and_sweep.is_piped(flags["output"], flags["summary"], events)
    rows_lost = flags["output_dir"] is not None and storage.keep != "rows"
    if storage.resume and (events is not None or rows_lost):
        option = "--output-dir" if events is None else "--events"
        message = f"`{option}` cannot be resumed: what it needs of the finished runs is not kept"
        raise refusal("E760", message, "leave it out, or start afresh")
    count, thread_count = inputs.whole("the number of runs", runs), inputs.threads(threads)
    with working(f"Building {flags['spec']}", shown=not quiet):
        simulation = run_and_sweep.build({**flags, "events": events is not None}, storage)
    terminal.show(simulation.shown(simulation.notes))

    study = Study(simulation, UNVARIED, count)
    store = Store(study, storage)
    run_summary = RunSummary(simulation.program, simulation.job.times, simulation.job.levels)
    with stop_on_signal() as stop, closing(RunExports(simulation, store.names)) as exports:
        exports.open_scenes(flags["picture"], flags["at"], flags["animate"])
        exports.open(flags["summary"], flags["plot"], events, flags["output_dir"])
        drawn = flags["seed"] is None and not simulation.program.deterministic
        run_and_sweep.announce(study, count, drawn, storage.resume)

        def take(part: SetBatch) -> None:
            exports.write(part.batch)
            run_summary.add(part.batch.rows)

        def finish() -> None:
            exports.finish(store.finished, complete=store.finished == study.runs)

        shown = not (quiet or (piped and sys.stdout.isatty()))
        measures = None if store.needs_rows or exports.needs_rows else ()
        execution = Execution(thread_count, scheduler, stop=stop, measures=measures)
        run_and_sweep.fill_store(store, execution, take, finish, shown)
        written = store.written + exports.commit(complete=store.finished == study.runs)

    text = None if piped else str(run_summary)
    run_and_sweep.show_outcome(store, study.notes, simulation.title(store.finished), text, written)
    if store.finished < study.runs:
        terminal.say(f"Interrupted after {store.finished:,} of {plural(study.runs, 'run')}.")
        for line in store.recovery_advice()[1:]:
            terminal.say(line)
        sys.exit(terminal.INTERRUPTED)
