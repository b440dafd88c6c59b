"""Specs that pass each limit, or that once took endless work within all of them.

As a script, it gives each to the command line under the caps, and prints a line of JSON for it.
"""

import json
import os
import shlex
import sys
import traceback
from dataclasses import dataclass, field
from pathlib import Path

from capped import cap, guard
from click.testing import CliRunner

from modelc.cli import cli
from modelc.runtimes.base import limits

RUN, CHECK = "run big.yaml", "check big.yaml --paradigm compartment"


@dataclass(frozen=True)
class Case:
    text: str
    limit: limits.Limit | None = None
    code: str | None = None  # of a refusal that names no limit. With neither, it is accepted
    command: str = RUN
    table_mb: int = 0  # the size of `big.csv`
    environment: dict = field(default_factory=dict)


def spec(way="rate: 1", parameters=(), states=(), transitions=(), machines=(), **sections):
    sections = {"time": "{duration: 10}", "initial": "{S: 90, I: 10}"} | sections
    lines = [
        "modelc: 1",
        *(f"{key}: {value}" for key, value in sections.items()),
        "parameters:",
        *(f"  {each}" for each in ("k: 1", *parameters)),
        "state_machines:",
        *(f"  {each}" for each in machines),
        "  health:",
        f"    states: [{', '.join(['S', 'I', 'R', *states])}]",
        "    transitions:",
        f"      - {{from: S, to: I, {way}}}",
        *(f"      - {{from: I, to: R, {each}}}" for each in transitions),
    ]
    return "\n".join(lines)


def rate(expression):
    return spec(f'rate: "{expression}"')


def chain(links, form, first="I"):
    """Parameters that each read the one before, as `@`."""
    others = (f"a{n + 1}: {form.replace('@', f'a{n}')}" for n in range(links))
    return spec(f"rate: a{links}", [f"a0: {first}", *others])


def names(stem, count):
    return [f"{stem}{n}" for n in range(count)]


def machines(count, states):
    return [f"m{n}: {{states: [{', '.join(names(f'm{n}_', states))}]}}" for n in range(count)]


def levels(count):
    inner = (f"\n  l{n + 1}: {{in: l{n}, count: 1}}" for n in range(count - 1))
    return "\n  l0: {count: 1}" + "".join(inner)


def network(keys):
    return spec("rate: neighbours(I)", contacts=f"{{network: {{{keys}}}}}", paradigm="ibm")


def places(count, **sections):
    return spec(levels=f"{{herd: {{count: {count}}}}}", **sections)


def highest(limit):
    return {limit.variable: str(limit.ceiling)}


_ALIASES = "a0: &a0 []\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(20))
_DEEP_ALIASES = "a0: &a0 []\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(2000))
_MATRIX = "{by: [health, health], values: {rest: {rest: 1}}}"
_AGES = "{duration: 1e10, every: 1e9}"

REFUSED = {
    "a large file": Case(spec() + "\n#" + "x" * 2**21, limits.SPEC_MB),
    "aliases of long text": Case(f'a: &a "{"x" * 9999}"\nb: [{"*a, " * 50_000}]', limits.SPEC_MB),
    "aliases of aliases": Case(_ALIASES, limits.VALUES),
    "open brackets": Case("a: " + "[" * 10**6, limits.NESTING),
    "deep aliases": Case(_DEEP_ALIASES, limits.NESTING),
    "an alias in itself": Case("a: &a [*a]", limits.NESTING),
    "nesting, raised all the way": Case(
        spec(parameters=[f"x: {{by: health, values: {'[' * 96}1{']' * 96}}}"]),
        code="E312",
        environment=highest(limits.NESTING),
    ),
    "unknown keys": Case(spec(**dict.fromkeys(names("key", 500), 1)), limits.ERRORS),
    "unknown names": Case(spec(parameters=[f"p{n}: q{n}" for n in range(500)]), limits.ERRORS),
    "a large table": Case(
        spec(parameters=["x: {by: time, file: big.csv}"]), limits.TABLE_MB, table_mb=51
    ),
    "a large table of moves": Case(
        places(2, movements="[{file: big.csv}]"), limits.LONG_TABLE_MB, table_mb=501
    ),
    "a long expression": Case(rate("1+" * 5000 + "1"), limits.LENGTH),
    "a deep expression": Case(rate("(" * 41 + "1" + ")" * 41), limits.BRACKETS),
    "parameters that double": Case(chain(40, "sin(@) + cos(@)"), limits.TERMS),
    "parameters that double at each use": Case(
        chain(40, "{value: @ + @, each_use: true}"),
        limits.TERMS,
        environment={"MODELC_MAX_TERMS": "2000"},
    ),
    "a long chain": Case(chain(500, "1 + @"), limits.DEPTH),
    "a long chain of synonyms": Case(chain(500, "1 * @", "1"), limits.DEPTH),
    "a long chain built at each use": Case(
        chain(500, "{value: 1 + @, each_use: true}"), limits.DEPTH
    ),
    "remainders": Case(rate("%".join("I" * 2000)), limits.DEPTH),
    "a tower": Case(rate("9^9^9"), code="E305"),
    "a tower of pi": Case(rate("pi^pi^pi^pi^pi"), code="E305"),
    "a power as a logarithm": Case(rate("exp(1e300 * log(2 * I))"), code="E305"),
    "a law's shape": Case(spec('after: "gamma(mean=5, sd=1e-320)"'), code="E305"),
    "a long exponent": Case(rate("1e" + "9" * 5000), code="E305"),
    "machines": Case(spec(machines=machines(70, 1)), limits.MACHINES),
    "states": Case(spec(states=names("s", 998)), limits.STATES),
    "transitions": Case(spec(transitions=["rate: 1"] * 1000), limits.TRANSITIONS),
    "combinations": Case(spec(machines=machines(3, 100)), limits.COMBINATIONS),
    "entries": Case(spec(parameters=[f"x: {_MATRIX}"], states=names("s", 400)), limits.ENTRIES),
    "levels": Case(spec(levels=levels(21)), limits.LEVELS),
    "places": Case(places("1e12"), limits.PLACES),
    "places of many states": Case(places(12_000, machines=machines(2, 60)), limits.PLACE_ENTRIES),
    "a matrix of places": Case(
        places(10_001, parameters=["x: {by: [herd, herd], values: {rest: {rest: 1}}}"]),
        limits.PLACE_ENTRIES,
    ),
    "distances": Case(
        places(
            10_001,
            parameters=[f"{axis}: {{by: herd, values: {{1: 2, rest: 1}}}}" for axis in "xy"],
            movements="[{rate: 1, to: {weight: exp(-distance)}}]",
        ),
        limits.PLACE_ENTRIES,
    ),
    "a degree": Case(network("kind: configuration, shares: {200000000: 1}"), limits.DEGREE),
    "nodes": Case(network("kind: binomial, mean_degree: 0, nodes: 2e9"), limits.NODES),
    "edges": Case(network("kind: complete, nodes: 1e6"), limits.EDGES),
    "a lattice": Case(
        spec("rate: neighbours(I)", contacts="{lattice: {size: 1e6}}", paradigm="ibm"),
        limits.LATTICE,
    ),
    "stages": Case(spec('after: "gamma(mean=5, shape=1e30)"', paradigm="ode"), limits.STAGES),
    "cohorts": Case(spec("after: 1e9", time=_AGES), limits.STAGES),
    "ages": Case(spec("rate: time_in_state", time=_AGES), limits.STAGES),
    "timers": Case(spec(transitions=[f"after: {n + 1}" for n in range(70)]), limits.STAGES),
    "trips": Case(places(20_000, movements="[{rate: 1, trip: 2}]"), limits.TRIPS),
    "individuals": Case(spec(initial="{S: 1e12}", paradigm="ibm"), code="E607"),
    "counts": Case(spec(initial="{S: 1e30}"), code="E607"),
    "steps": Case(spec(time="{duration: 1e30, every: 1e29}"), code="E620"),
    "rows": Case(spec(time="{duration: 1e12}"), limits.ROWS),
    "repeats": Case(
        spec(events=f"[{{at: [{'0, ' * 200}], every: 1e-6, set: {{k: 2}}}}]"), limits.ROWS
    ),
    "results": Case(places(10_000, time="{duration: 1e6}"), limits.RESULTS_GB),
    "steps of tsit5": Case(
        "",
        limits.SOLVER_STEPS,
        command="run sir --paradigm ode",
        environment={"MODELC_MAX_SOLVER_STEPS": "5"},
    ),
    "steps of qss": Case(
        spec(paradigm="ode:qss1"), limits.QSS_STEPS, environment={"MODELC_MAX_QSS_STEPS": "1000"}
    ),
    "sets": Case(spec(), limits.SETS, command="sweep big.yaml --vary k=0:1 --lhs 2000000000"),
}

_SUMS = " * ".join(f"(2 + sin({n} * k))" for n in range(1, 40))
_DEEPEST = chain(limits.DEPTH.default - 5, "1 + @")
ACCEPTED = {
    "a long product": Case(rate("*".join(["1e-399"] * 1000)), command=CHECK),
    "a long sum": Case(rate("+".join(f"(1/{n})^300" for n in range(1001, 1700))), command=CHECK),
    "many arguments": Case(
        rate(f"max({', '.join(f'I + {n}' for n in range(200))})"), command=CHECK
    ),
    "a product of sums": Case(
        spec(f'after: "uniform(1, 2) * {_SUMS}"'),
        command="check big.yaml --paradigm ibm",
    ),
    "rows far apart": Case(spec(time="{step: 0.1, every: 1e308, duration: 9}"), command=CHECK),
    "a power of a mean field": Case(
        spec("rate: neighbours(I)^1e9", contacts="{lattice: {size: 30}}"), command=CHECK
    ),
    "a power by state": Case(rate("(1/3)^(1e9 if health == S else 1)"), command=CHECK),
    "sums within sums": Case(rate("sin(1 - " * 30 + "I" + ")" * 30), command=CHECK),
    "the deepest, as counts": Case(_DEEPEST, command=CHECK),
    "the deepest, as equations": Case(_DEEPEST, command="check big.yaml --paradigm ode"),
    "states, raised": Case(
        REFUSED["states"].text, command=CHECK, environment={"MODELC_MAX_STATES": "1001"}
    ),
    "a long expression, raised": Case(
        REFUSED["a long expression"].text,
        command=CHECK,
        environment={"MODELC_MAX_EXPRESSION": "2e4"},
    ),
    "more machines than Python nests loops": Case(spec(machines=machines(18, 2)), command=CHECK),
    "machines, raised all the way": Case(
        spec(machines=machines(limits.MACHINES.ceiling - 1, 1)),
        command=CHECK,
        environment=highest(limits.MACHINES),
    ),
    "brackets, raised all the way": Case(
        rate("(" * limits.BRACKETS.ceiling + "1" + ")" * limits.BRACKETS.ceiling),
        command=CHECK,
        environment=highest(limits.BRACKETS),
    ),
    "depth, raised all the way": Case(
        chain(limits.DEPTH.ceiling - 5, "sin(@)"),
        command="check big.yaml --paradigm ode",
        environment=highest(limits.DEPTH),
    ),
}


def answer(case):
    Path("big.yaml").write_text(case.text, "utf-8")
    Path("big.csv").touch()
    sys.setrecursionlimit(1000)  # as a new process has it
    os.truncate("big.csv", case.table_mb * 2**20)
    try:
        with guard():
            result = CliRunner().invoke(cli, shlex.split(case.command), env=case.environment)
    except Exception:
        return None, traceback.format_exc()
    return result.exit_code, result.output


if __name__ == "__main__":
    cap()
    for name, case in (REFUSED | ACCEPTED).items():
        print(json.dumps([name, *answer(case)]), flush=True)
