"""`modelc run`."""

import sys
from contextlib import closing
from typing import Any

import click

from modelc.cli import options, storing, terminal
from modelc.cli.progress import working
from modelc.results.stored.signals import stop_on_signal


@click.command(short_help="Simulate a model.")
@options.spec
@options.paradigm
@click.option("-r", "--runs", default="1", metavar="N", help="How many runs to make (1).")
@click.option("--seed", metavar="S", help="Repeat earlier runs. By default, one is drawn.")
@click.option("--start-id", default="0", metavar="K", help="The number of the first run (0).")
@options.values
@options.spans
@click.option("-t", "--time", "steps", metavar="STEPS", help="The duration, as a number of steps.")
@options.only
@options.level
@storing.options
@click.option("--output-dir", metavar="FOLDER", help="Write counts.csv there, as EMULSION does.")
@click.option("--summary", metavar="FILE", help="Write each run's summaries as CSV.")
@click.option("--plot", metavar="FILE", help="Draw the runs as .png, .svg or .pdf.")
@click.option("--events", metavar="FILE", help="Write who changed state, when and why, as CSV.")
@click.option("--picture", metavar="FILE", help="Draw the first run's lattice or network.")
@click.option("--at", metavar="TIME", help="The time of the picture. By default, the end.")
@click.option("--animate", metavar="FILE", help="Show the first run's lattice or network as .gif.")
@click.option("--threads", metavar="N", help="By default, one for each core.")
@options.scheduler
@options.tuning
@options.strict
@options.input_dir
@click.option("--quiet", is_flag=True, help="Show no progress.")
@click.option(
    "--silent", is_flag=True, expose_value=False, help="Show progress by whole runs, as by default."
)
def run(
    spec: str,
    paradigm: str | None,
    runs: str,
    seed: str | None,
    output: str | None,
    keep: str,
    resume: bool,
    output_dir: str | None,
    summary: str | None,
    plot: str | None,
    events: str | None,
    picture: str | None,
    at: str | None,
    animate: str | None,
    threads: str | None,
    scheduler: str | None,
    input_dir: str | None,
    quiet: bool,
    **asked: Any,
) -> None:
    """Simulate SPEC, which is a YAML file or the name of a library model.

    \b
    Examples:
      modelc run sir
      modelc run sir --paradigm ibm --runs 500 --seed 1 --plot sir.png
      modelc run flu.yaml -p beta=0.4 --duration '2 years' -o flu.csv
      modelc run sir --runs 1e6 -o sir.parquet --keep summaries --resume
    """
    from modelc.analysis.statistics.digest import Digest
    from modelc.compiler.methods.registry import find_method
    from modelc.ensemble.files import open_spec
    from modelc.ensemble.messages import plural
    from modelc.ensemble.simulation import Simulation
    from modelc.ensemble.study import PLAIN, Piece, Study
    from modelc.results.outputs import Outputs
    from modelc.results.stored.store import Store, seed_for
    from modelc.runtimes.base import inputs

    piped = storing.is_piped(output, summary, events)
    if resume:
        _check_resumable(events, output_dir is not None and keep != "rows")
    count = inputs.whole("the number of runs", runs)
    crew = inputs.threads(threads)
    with working(f"Building {spec}", shown=not quiet):
        loaded = open_spec(spec, input_dir)
        method = find_method(loaded.outline.paradigm if paradigm is None else paradigm)
        request = options.request({**asked, "events": events is not None})
        simulation = Simulation(loaded, method, request, seed_for(output, resume, seed))
    terminal.show(simulation.notes)

    study = Study(simulation, PLAIN, count)
    store = Store(study, output, keep, resume)
    digest = Digest(simulation.program, simulation.job.times, simulation.job.levels)
    with stop_on_signal() as stop, closing(Outputs(simulation, store.names)) as outputs:
        outputs.open_scenes(picture, at, animate)
        outputs.open(summary=summary, plot=plot, events=events, folder=output_dir)
        drawn = seed is None and not simulation.program.deterministic
        storing.announce(study, count, drawn, resume)

        def take(piece: Piece) -> None:
            outputs.write(piece.batch)
            digest.add(piece.batch.rows)

        def ready() -> None:
            task.label = "Writing the results"
            outputs.finish(store.finished, complete=store.finished == study.runs)

        shown = not (quiet or (piped and sys.stdout.isatty()))
        with storing.keeping_finished(store, stop), working("Running", study.runs, shown) as task:
            store.run(take, crew, scheduler, task.advance, stop, ready)
        finished = store.finished
        written = store.written + outputs.commit(complete=finished == study.runs)

    storing.say_resumed(store)
    terminal.show(store.notes)
    if not piped:
        click.echo(f"{click.style(simulation.title(finished), bold=True)}\n\n{digest}")
    storing.say_written(written, piped)
    if finished < study.runs:
        terminal.say(f"Interrupted after {finished:,} of {plural(study.runs, 'run')}.")
        for line in store.account()[1:]:
            terminal.say(line)
        sys.exit(terminal.INTERRUPTED)


def _check_resumable(events: str | None, rows_lost: bool) -> None:
    from modelc.ensemble.messages import refusal

    if events is not None or rows_lost:
        option = "--output-dir" if events is None else "--events"
        message = f"`{option}` cannot be resumed: what it needs of the finished runs is not kept"
        raise refusal("E760", message, "leave it out, or start afresh")
