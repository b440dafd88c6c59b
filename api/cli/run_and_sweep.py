"""What `modelc run` and `modelc sweep` share: making the runs, and the messages around that."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from modelc.cli import options, terminal
from modelc.cli.progress import working
from modelc.ensemble.files import open_spec
from modelc.ensemble.messages import plural, refusal
from modelc.ensemble.request import Execution
from modelc.ensemble.simulation import Simulation, choose_method
from modelc.ensemble.study import SetBatch, Study
from modelc.results.stored.store import Storage, Store
from modelc.spec.diagnostics import Diagnostic


def is_piped(*tables: str | None) -> bool:
    """Whether one of these goes to standard output."""
    if tables.count("-") > 1:
        raise refusal("E707", "two tables cannot both go to standard output", "name a file")
    return "-" in tables


def build(flags: Mapping[str, Any], storage: Storage) -> Simulation:
    loaded = open_spec(flags["spec"], flags["input_dir"])
    method = choose_method(loaded, flags["paradigm"])
    simulation = Simulation(loaded, method, options.request(flags), storage.seed(flags["seed"]))
    simulation.advise()
    return simulation


def announce(study: Study, asked: int, seed_drawn: bool, resume: bool) -> None:
    simulation = study.simulation
    if study.runs < asked:
        method = simulation.method.name
        terminal.say(f"{method} is deterministic, so one run stands for all {asked:,}.")
    if seed_drawn:
        how = "This has a seed" if resume else "Drew a seed"
        terminal.say(f"{how}. To repeat this, add --seed {simulation.settings.seed}")


def fill_store(
    store: Store,
    execution: Execution,
    on_batch: Callable[[SetBatch], None],
    finish: Callable[[], None],
    shown: bool,
) -> None:
    """`Store.run`, with a progress bar if `shown`. After a first Ctrl-C it returns as usual."""

    def before_commit() -> None:
        task.label = "Writing the results"
        finish()

    try:
        with working("Running", store.total, shown) as task:
            store.run(replace(execution, progress=task.advance), on_batch, before_commit)
    except BaseException as error:
        stopped = execution.stop is not None and execution.stop.is_set()
        if not (type(error) is KeyboardInterrupt and stopped and store.finished):
            for line in store.recovery_advice():
                terminal.say(line)
            raise


def show_outcome(
    store: Store, notes: Sequence[Diagnostic], title: str, text: str | None, files: list[Path]
) -> None:
    """Print the notes, the `text` (None if results are piped) and the files that were written."""
    if store.recovered:
        terminal.say(f"Resumed after {plural(store.recovered, 'finished run')}.")
    terminal.show(store.study.simulation.shown([*notes, *store.notes]))
    if text:
        click.echo(f"{click.style(title, bold=True)}\n\n{text}")
    if files:
        terminal.say(("" if text is None else "\n") + "Wrote " + ", ".join(map(str, files)))
