"""What `run` and `sweep` share: the options for stored results, and what is said about them."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

import click

from modelc.cli import terminal

if TYPE_CHECKING:
    from modelc.ensemble.study import Study
    from modelc.results.stored.store import Store

_Command = TypeVar("_Command", bound=Callable[..., Any])


def options(command: _Command) -> _Command:
    output = click.option(
        "-o", "--output", metavar="FILE", help="Write .csv, .parquet or .nc. - is the screen."
    )
    keep = click.option(
        "--keep",
        default="rows",
        metavar="WHAT",
        help="What -o holds: rows (the default), summaries, or statistics (means and quantiles).",
    )
    resume = click.option("--resume", is_flag=True, help="Go on from where -o was left unfinished.")
    return output(keep(resume(command)))


def is_piped(*tables: str | None) -> bool:
    """Whether one of these goes to standard output."""
    from modelc.ensemble.messages import refusal

    if tables.count("-") > 1:
        raise refusal("E707", "two tables cannot both go to standard output", "name a file")
    return "-" in tables


def announce(study: "Study", asked: int, seed_drawn: bool, resume: bool) -> None:
    simulation = study.simulation
    if study.runs < asked:
        method = simulation.method.name
        terminal.say(f"{method} is deterministic, so one run stands for all {asked:,}.")
    if seed_drawn:
        how = "This has a seed" if resume else "Drew a seed"
        terminal.say(f"{how}. To repeat this, add --seed {simulation.settings.seed}")


@contextmanager
def keeping_finished(store: "Store", stop: threading.Event) -> Iterator[None]:
    """Goes on after a first Ctrl-C. After anything else, says what is left on the disk."""
    try:
        yield
    except BaseException as error:
        if not (type(error) is KeyboardInterrupt and stop.is_set() and store.finished):
            for line in store.account():
                terminal.say(line)
            raise


def say_resumed(store: "Store") -> None:
    from modelc.ensemble.messages import plural

    if store.recovered:
        terminal.say(f"Resumed after {plural(store.recovered, 'finished run')}.")


def say_written(files: Sequence[object], piped: bool) -> None:
    if files:
        terminal.say(("" if piped else "\n") + "Wrote " + ", ".join(map(str, files)))
