"""Options that several commands share. Values stay text, and are read as the API reads them."""

from collections.abc import Callable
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

spans = _together(
    click.option("--step", metavar="SPAN", help="The time step, such as 0.5 or '6 hours'."),
    click.option("--duration", metavar="SPAN", help="How long to simulate, such as '2 years'."),
    click.option("--every", metavar="SPAN", help="The time between rows of results."),
)

tuning = _together(
    click.option("--rtol", metavar="X", help="The ODE solver's relative tolerance (1e-8)."),
    click.option("--atol", metavar="X", help="The ODE solver's absolute tolerance."),
    click.option("--quantum", metavar="X", help="The QSS solvers' quantum, in individuals."),
    click.option("--stages", metavar="N", help="Stages that stand in for a time in a state (20)."),
    click.option("--max-individuals", metavar="N", help="Fail past this population (2e8)."),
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

strict = click.option("--strict", is_flag=True, help="Refuse any approximation.")


def request(options: dict[str, Any]) -> "Request":
    """From the options above, all but `spec`, `input_dir` and `paradigm`."""
    from modelc.ensemble.request import Request
    from modelc.runtimes.base.inputs import assignments

    others = dict(options)
    return Request(assignments(others.pop("parameters")), **others)
