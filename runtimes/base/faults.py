"""What can go wrong in a run. A kernel records the first fault, and Python puts it into words."""

from collections.abc import Sequence
from typing import Any

from modelc.runtimes.base import limits
from modelc.runtimes.base.program import RunError, Site

(
    BAD_RATE,
    BAD_PROBA,
    BAD_SHARE,
    BAD_SUM,
    BAD_COUNT,
    BAD_TIME,
    BAD_VALUE,
    EXPLODED,
    ENDLESS,
    UNBOUNDED,
    STALLED,
    UNSTABLE,
    NO_CELL,
    BAD_WEIGHT,
    SHORTFALL,  # its site is the number of a dated move
    NO_ROOM,  # the worker makes more, and starts the run again
    HALTED,
    MANY_STEPS,
    MANY_QUANTA,
) = range(1, 20)

NOWHERE = -1  # the site of a fault that no one line causes

_WORDS = {
    BAD_RATE: (
        "E601",
        "{what} is {value}",
        "a rate is finite and not negative. max(0, ...) or a `when` can keep it so",
    ),
    BAD_PROBA: ("E602", "{what} is {value}", "a probability lies between 0 and 1"),
    BAD_SHARE: ("E603", "{what} is {value}", "a share lies between 0 and 1"),
    BAD_SUM: ("E603", "{what} add up to {value}", "shares add up to 1: write `rest` for the last"),
    BAD_COUNT: ("E604", "{what} is {value}", "a number of individuals is finite and not negative"),
    BAD_TIME: (
        "E605",
        "{what} is {value}",
        "a time in a state is not negative, and the shape and scale of its law are positive",
    ),
    BAD_VALUE: ("E606", "{what} is {value}", "look for 0/0, or a log or root below zero"),
    EXPLODED: (
        "E607",
        "the population has passed the limit of {value} individuals",
        "look for births that outrun deaths. Under hybrid, ibm and compartment:gillespie, "
        "--max-individuals raises the limit",
    ),
    ENDLESS: (
        "E608",
        "individuals keep moving while no time passes",
        "look for a cycle of `proba: 1` or `after: 0`, or events that set each other off",
    ),
    UNBOUNDED: (
        "E609",
        "{what} has no finite bound over the coming step",
        "cap it with min(..., LIMIT), shorten --step, or use a method that takes steps",
    ),
    STALLED: (
        "E610",
        "the solver cannot keep its error within the tolerance",
        "ode:stiff copes with rates that differ widely, and ode:rk4 with a condition that "
        "switches on and off without end",
    ),
    **{
        fault: (limit.code, "the solver has taken more than {value} steps", limit.hint())
        for fault, limit in ((MANY_STEPS, limits.SOLVER_STEPS), (MANY_QUANTA, limits.QSS_STEPS))
    },
    BAD_WEIGHT: ("E642", "a weight of {what} is {value}", "a weight is finite and not negative"),
    NO_CELL: ("E631", "{what} has no free cell for a newcomer", "enlarge the lattice"),
    UNSTABLE: (
        "E611",
        "a count has fallen to {value}, because the step is too long for the fastest rate",
        "shorten --step, or use ode:tsit5, which chooses its own steps",
    ),
}


def number(value: float) -> str:
    if value != value:
        return "not a number"
    if abs(value) == float("inf"):
        return "infinite"
    return f"{value:,.0f}" if value % 1 == 0 and abs(value) < 1e16 else f"{value:.6g}"


def explain(
    fault: int,
    value: float,
    site: Site | None,
    *,
    when: str = "",
    values: Sequence[tuple[str, Any]] = (),
    run: int | None = None,
) -> RunError:
    code, sentence, hint = _WORDS[fault]
    message = sentence.format(what=site.label if site else "", value=number(value)) + when
    if values:
        message += ", where " + ", ".join(f"{name} = {number(each)}" for name, each in values)
    return RunError(code, message, site, hint, run)
