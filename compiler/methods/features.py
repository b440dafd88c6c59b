"""What each family of methods makes of each feature: exact, a named approximation, or a refusal.

Both `support.check_support` and the table in the docs are made from this.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from modelc.compiler.methods.registry import FAMILIES, Family


@dataclass(frozen=True)
class Treatment:
    verdict: Literal["exact", "approximate", "refused"]
    how: str = ""  # a few words, for the table
    code: str = ""  # empty where the values decide, so that the set-up speaks
    message: str = ""
    hint: str = ""


@dataclass(frozen=True)
class Feature:
    title: str
    treatments: Mapping[Family, Treatment] = field(default_factory=dict)  # exact for the others

    def under(self, family: Family) -> Treatment:
        return self.treatments.get(family, Treatment("exact"))


def _all(families: tuple[Family, ...], treatment: Treatment) -> dict[Family, Treatment]:
    return dict.fromkeys(families, treatment)


def _where(**traits: bool) -> tuple[Family, ...]:
    return tuple(name for name, own in FAMILIES.items() if own._replace(**traits) == own)


_COUNTS = _where(individuals=False)
_STAGED = _where(individuals=False, stepped=False)
_COHORTS = _where(individuals=False, stepped=True)
_CONTINUOUS = _where(stepped=False)
_SMOOTH = _where(stepped=False, random=False)
_JUMPS = _where(stepped=False, random=True)
_AGENT_EVENTS = _where(individuals=True, stepped=False)
_MEANS = _where(random=False)

POLLED = ("A505", "A506")  # approximations for which a run in continuous time stops at each step

_REFUSED = Treatment("refused")
_POLLED = Treatment(
    "approximate",
    "read at steps",
    "A505",
    "this condition can change between events, and is read only at each of them and at each step",
    "a shorter --step catches the change sooner",
)

_LEAPS = _all(_where(leaps=True), Treatment("approximate", "leaps"))

RATES = Feature(
    "`rate`, `proba`, productions, branches, several machines, contact matrices", _LEAPS
)
SEASONS = Feature("rates that vary with time, series, schedules and `events`", _LEAPS)
WHOLE_GAMMA = Feature(
    "`after`: gamma of whole shape",
    _all(_STAGED, Treatment("exact", "stages")) | _all(_COHORTS, Treatment("exact", "cohorts")),
)
OTHER_LAW = Feature(
    "`after`: fixed, or any other law",
    _all(_STAGED, Treatment("approximate", "Erlang chain"))
    | _all(_COHORTS, Treatment("exact", "cohorts")),
)
BROKEN_STEP = Feature(
    "`after`: fixed, and not a whole number of steps",
    _all(_STAGED, Treatment("approximate", "Erlang chain"))
    | _all(_where(stepped=True), Treatment("approximate", "rounded up")),
)
DRIFTING_LAW = Feature(
    "an `after` that depends on a state which can change during the stay",
    _all(
        _COUNTS,
        Treatment(
            "approximate",
            "current state",
            "A503",
            "this time follows the individual's current states, and not those it had on entry",
            "hybrid and ibm draw it once, on entry",
        ),
    ),
)
TRAVELLING_LAW = Feature(
    "an `after` that differs between places, when individuals move between them",
    _all(_STAGED, Treatment("approximate", "current place"))
    | _all(_COHORTS, Treatment("approximate", "current place, unless it is the only timer")),
)
CHANGING_LAW = Feature(
    "an `after` that reads the time, a count, a draw or a parameter that events set",
    _all(_COUNTS, _REFUSED),
)
AMOUNT = Feature(
    "`amount`",
    _all(
        _SMOOTH,
        Treatment(
            "approximate",
            "tapered",
            "A504",
            "this amount tapers off as the last of those eligible leave, and does not stop dead",
            "the taper lasts a thousandth of --step, or one step under ode:rk4",
        ),
    ),
)
AGEING_RATE = Feature(
    "`time_in_state` in the rate, proba or `when` of its own machine's transition",
    _all(_STAGED, _REFUSED) | _all(_COHORTS, Treatment("exact", "cohorts")),
)
OTHER_AGEING = Feature("`time_in_state` anywhere else", _all(_COUNTS, _REFUSED))
VARIABLES = Feature("individual `variables`", _all(_COUNTS, _REFUSED))
STATISTICS = Feature("sums, means and quantiles over individuals", _all(_COUNTS, _REFUSED))
ACTIONS = Feature("actions on states and transitions", _all(_COUNTS, _REFUSED))
ON_STAY = Feature(
    "`on_stay`",
    _all(_COUNTS, _REFUSED)
    | _all(
        _AGENT_EVENTS,
        Treatment(
            "approximate",
            "run at steps",
            "A506",
            "`on_stay` runs once a step, for those who are in the state at the end of it",
            "a shorter --step runs it more often",
        ),
    ),
)
AMOUNT_IN_TURN = Feature(
    "an `amount` under `turns: individuals`, where they read what others did",
    _all(_COUNTS, _REFUSED)
    | _all(
        _where(individuals=True, stepped=True),
        Treatment(
            "approximate",
            "by machine",
            "A801",
            "this amount picks among everyone at once, so the machines take turns, and not the "
            "individuals",
            "with a `proba` in its place, each sees what those before it did in the step",
        ),
    ),
)
RANDOM_RATE = Feature(
    "a random draw in a rate or its condition", _all((*_COUNTS, *_AGENT_EVENTS), _REFUSED)
)
RANDOM_SHARE = Feature(
    "a random draw in a share, or in whom an event takes", _all(_COUNTS, _REFUSED)
)
RANDOM_NUMBER = Feature(
    "a random draw in a number of newcomers, or in what an event sets",
    _all(_MEANS, _REFUSED),
)
TIME_VARYING_GATE = Feature(
    "`proba: 1` or `after` with a `when` that mixes the time with something that changes",
    _all(_CONTINUOUS, _POLLED),
)
COUNTED_GATE = Feature("`proba: 1` or `after` with a `when` on counts", _all(_SMOOTH, _POLLED))
TIME_VARYING_CONDITION = Feature(
    "a `stop`, an event's `when` or a count that mixes the time with something that changes",
    _all(_JUMPS, _POLLED),
)
INSTANT = Feature(
    "a test that the time equals a number",
    _all(
        _CONTINUOUS,
        Treatment("refused", hint="it holds for no length of time: write `day == ...` or a range"),
    ),
)
CERTAIN_CYCLE = Feature(
    "a cycle of `proba: 1`",
    _all(_CONTINUOUS, Treatment("refused", hint="it would go round for ever in no time")),
)
NEIGHBOURS = Feature(
    "`neighbours(...)` on a network or a lattice",
    _all(
        _COUNTS,
        Treatment(
            "approximate",
            "mean field",
            "A508",
            "`neighbours(...)` takes its mean-field value, as if contacts were drawn anew at "
            "every moment, with no extra moves",
            "hybrid and ibm keep who meets whom",
        ),
    ),
)
OWN_NEIGHBOURS = Feature("`neighbours(...)` in a count or an `after`", _all(_COUNTS, _REFUSED))
ROAMING = Feature(
    "moves on a lattice",
    _all(_COUNTS, Treatment("approximate", "mean field")) | _all(_AGENT_EVENTS, _REFUSED),
)
IN_TURN = Feature(
    "`update: in_turn` on a lattice",
    _all(
        _COUNTS,
        Treatment(
            "approximate",
            "all at once",
            "A508",
            "everyone acts at once, and nobody sees what those before it did in the step",
            "hybrid and ibm:step let individuals act in turn",
        ),
    )
    | _all(_AGENT_EVENTS, _REFUSED),
)
TRACE = Feature("a table of events, or a picture of the individuals", _all(_COUNTS, _REFUSED))
PLACES = Feature("levels, coupling, movements by rate or share, dated moves", _LEAPS)
TRIPS = Feature(
    "trips, from which individuals go home",
    _all(_CONTINUOUS, _REFUSED)
    | _all(
        _COHORTS,
        Treatment(
            "approximate",
            "others go home",
            "A509",
            "counts do not know who is a visitor, so as many go home as came, picked at random "
            "among the like individuals there, which mixes the places more",
            "hybrid and ibm:step send the travellers themselves home",
        ),
    ),
)
CERTAIN_MOVE = Feature("a movement with `proba: 1`", _all(_CONTINUOUS, _REFUSED))
PLACE_RATE = Feature(
    "a rate that varies, in a place's own machine",
    _all(_MEANS, _REFUSED) | _all(_JUMPS, _POLLED),
)

FEATURES = [value for value in list(globals().values()) if isinstance(value, Feature)]
