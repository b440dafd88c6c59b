"""The options for stored results, which `run` and `sweep` share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from modelc.stored.signals import stop_on_signal

__all__ = ["stop_on_signal", "storing"]

_Command = TypeVar("_Command", bound=Callable[..., Any])


def storing(command: _Command) -> _Command:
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
