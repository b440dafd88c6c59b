"""Flags that several commands share. Values stay text, and the API parses them."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

if TYPE_CHECKING:
    from modelc.ensemble.request import Request

Command = TypeVar("Command", bound=Callable[..., Any])


def _together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


spec = click.argument("spec")

input_dir = click.option(
    "--input-dir", metavar="FOLDER", help="Where the tables of an EMULSION file are (data)."
)

paradigm = click.option(
    "--paradigm",
    metavar="NAME[:METHOD]",
    help="ode, compartment, hybrid or ibm, or a method such as compartment:gillespie.",
)

parameters = click.option(
    "-p",
    "--parameter",
    "--param",
    "parameters",
    multiple=True,
    metavar="NAME=VALUE",
    help="Set a parameter to a number or an expression. May be repeated.",
)

values = _together(
    parameters,
    click.option("--scenario", metavar="NAME", help="Use a scenario of the spec. -p wins over it."),
)

step = click.option("--step", metavar="SPAN", help="The time step, such as 0.5 or '6 hours'.")

spans = _together(
    step,
    click.option("--duration", metavar="SPAN", help="How long to simulate, such as '2 years'."),
    click.option("--every", metavar="SPAN", help="The time between rows of results."),
)

strict = click.option("--strict", is_flag=True, help="Refuse any approximation.")

ignore = click.option(
    "--ignore",
    multiple=True,
    metavar="CODE",
    help="Do not show the warnings or notes with this code, such as W118. May be repeated.",
)

run_settings = _together(
    click.option("--rtol", metavar="X", help="The ODE solver's relative tolerance (1e-8)."),
    click.option("--atol", metavar="X", help="The ODE solver's absolute tolerance."),
    click.option("--quantum", metavar="X", help="The QSS solvers' quantum, in individuals."),
    click.option("--stages", metavar="N", help="Stages that stand in for a time in a state (20)."),
    click.option("--max-individuals", metavar="N", help="Fail past this population (2e8)."),
    strict,
    ignore,
    input_dir,
)

only = click.option(
    "--only",
    multiple=True,
    metavar="PLACE",
    callback=lambda _context, _option, places: places or None,
    help="Run just this place, given as LABEL or LEVEL=LABEL. May be repeated.",
)

level = click.option(
    "--level", metavar="LEVEL", help="Give rows for the places of this level, or for `all` as one."
)

scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Make the runs on this Dask cluster, and not on threads."
)

threads = click.option("--threads", metavar="N", help="By default, one for each core.")
quiet = click.option("--quiet", is_flag=True, help="Show no progress.")
start_id = click.option(
    "--start-id", default="0", metavar="K", help="The number of the first run (0)."
)
steps = click.option(
    "-t", "--time", "steps", metavar="STEPS", help="The duration, as a number of steps."
)
causes = click.option(
    "--causes/--no-causes", default=True, help="Look for causes by experiment (yes)."
)
text_or_json = click.option(
    "--format",
    "style",
    type=click.Choice(["text", "json"]),
    default="text",
    help="For people (the default) or for programs.",
)

storage = _together(
    click.option(
        "-o", "--output", metavar="FILE", help="Write .csv, .parquet or .nc. - is the screen."
    ),
    click.option(
        "--keep",
        default="rows",
        metavar="WHAT",
        help="What -o holds: rows (the default), summaries, or statistics (means and quantiles).",
    ),
    click.option("--resume", is_flag=True, help="Go on from where -o was left unfinished."),
)


def paradigms(help: str) -> Callable[[Command], Command]:
    return click.option(
        "--paradigm", "paradigms", multiple=True, metavar="NAME[:METHOD]", help=help
    )


def output_path(metavar: str, help: str) -> Callable[[Command], Command]:
    kind = click.Path(path_type=Path, readable=False)
    return click.option("-o", "--output", type=kind, metavar=metavar, help=help)


def request(flags: Mapping[str, Any]) -> "Request":
    from modelc.ensemble.request import Request, fields_of
    from modelc.runtimes.base.inputs import assignments

    return Request(**fields_of(Request, {**flags, "parameters": assignments(flags["parameters"])}))
