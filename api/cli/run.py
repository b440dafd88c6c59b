"""`modelc run`."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

import click

from modelc.cli import options, terminal
from modelc.cli.progress import working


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
@click.option("-o", "--output", metavar="FILE", help="Write every row as CSV. - is the screen.")
@click.option("--output-dir", metavar="FOLDER", help="Write counts.csv there, as EMULSION does.")
@click.option("--summary", metavar="FILE", help="Write each run's summaries as CSV.")
@click.option("--plot", metavar="FILE", help="Draw the runs as .png, .svg or .pdf.")
@click.option("--events", metavar="FILE", help="Write who changed state, when and why, as CSV.")
@click.option("--picture", metavar="FILE", help="Draw the first run's lattice or network.")
@click.option("--at", metavar="TIME", help="The time of the picture. By default, the end.")
@click.option("--animate", metavar="FILE", help="Show the first run's lattice or network as .gif.")
@click.option("--threads", metavar="N", help="By default, one for each core.")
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
    output_dir: str | None,
    summary: str | None,
    plot: str | None,
    events: str | None,
    picture: str | None,
    at: str | None,
    animate: str | None,
    threads: str | None,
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
    """
    from modelc.analysis.digest import Digest
    from modelc.compiler.methods import find_method
    from modelc.files import open_spec
    from modelc.messages import plural
    from modelc.outputs import Outputs
    from modelc.runtimes import driver, inputs
    from modelc.simulation import Simulation

    count = inputs.whole("the number of runs", runs)
    crew = None
    if threads is not None:
        crew = inputs.whole("the number of threads", threads, most=driver.MAX_THREADS)
    with working(f"Building {spec}", shown=not quiet):
        loaded = open_spec(spec, input_dir)
        method = find_method(loaded.outline.paradigm if paradigm is None else paradigm)
        request = options.request({**asked, "events": events is not None})
        simulation = Simulation(loaded, method, request, inputs.seed(seed))
    terminal.show(simulation.notes)

    with _stop_on_signal() as stop, closing(Outputs(simulation)) as outputs:
        outputs.open_scenes(picture, at, animate)
        outputs.open(rows=output, summary=summary, plot=plot, events=events, folder=output_dir)
        if simulation.program.deterministic and count > 1:
            terminal.say(f"{method.name} is deterministic, so one run stands for all {count:,}.")
            count = 1
        if seed is None and not simulation.program.deterministic:
            terminal.say(f"Drew a seed. To repeat this, add --seed {simulation.settings.seed}")

        digest = Digest(simulation.program, simulation.job.times, simulation.job.levels)
        finished = 0
        piped = "-" in (output, summary, events)
        with working("Running", count, not (quiet or (piped and sys.stdout.isatty()))) as task:
            batches = simulation.batches(count, crew, progress=task.advance, stop=stop)
            with closing(batches), _unless_forced(stop):
                for batch in batches:
                    outputs.write(batch)
                    digest.add(batch.rows)
                    finished += len(batch.runs)
        if not finished:
            raise KeyboardInterrupt
        with working("Writing the results", shown=not quiet):
            written = outputs.commit(finished, complete=finished == count)

    if not piped:
        click.echo(f"{click.style(simulation.title(finished), bold=True)}\n\n{digest}")
    if written:
        terminal.say(("" if piped else "\n") + "Wrote " + ", ".join(map(str, written)))
    if finished < count:
        terminal.say(f"Interrupted after {finished:,} of {plural(count, 'run')}.")
        sys.exit(terminal.INTERRUPTED)


class _Forced(KeyboardInterrupt):
    """A second Ctrl-C, which waits for nothing and keeps nothing."""


@contextmanager
def _unless_forced(stop: threading.Event) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt as interrupt:
        if isinstance(interrupt, _Forced) or not stop.is_set():
            raise


@contextmanager
def _stop_on_signal() -> Iterator[threading.Event]:
    """The first Ctrl-C only sets the event, so that it cannot land in the middle of a row."""
    stop = threading.Event()

    def handle(*_: object) -> None:
        if stop.is_set():
            raise _Forced
        stop.set()

    before = {}
    with suppress(ValueError):  # only the main thread can handle signals
        for number in (signal.SIGINT, signal.SIGTERM):
            before[number] = signal.signal(number, handle)
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
