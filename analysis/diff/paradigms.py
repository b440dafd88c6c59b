"""One model, as two methods read it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from modelc.analysis.diff.difference import Lines, Row, Status
from modelc.analysis.diff.stays import duration, format_span, mean_stays, number
from modelc.analysis.diff.values import Values
from modelc.analysis.display.text import readable
from modelc.compiler.ir.model import Law, Model, Production
from modelc.compiler.ir.transitions import TransitionGroup, movement_transitions, transitions_of
from modelc.compiler.methods.registry import Method
from modelc.spec.diagnostics import Diagnostic, Position

_ROUNDED_START = ("N501", "W501")
_READ_AT_EVENTS = "A505"  # and no two methods have the same events
_TAPER = "A504"  # it is longer under a fixed step
_CHANCE = {
    "EXACT": "whole individuals, at random",
    "ROUNDING": "whole individuals: the mean, rounded at random, so less noise",
    "MEAN": "none: the mean of a very large population, which never dies out",
}


@dataclass(frozen=True)
class MethodNotes:
    """A method, and what its set-up has to say about the model."""

    method: Method
    notes: Sequence[Diagnostic]

    @property
    def remarks(self) -> list[Diagnostic]:
        return [x for x in self.notes if x.severity == "approximation" or x.code in _ROUNDED_START]


def paradigm_rows(model: Model, a: MethodNotes, b: MethodNotes) -> list[Row]:
    """No row `differs` if, and only if, the two have one law."""
    values, methods = Values(model), (a.method, b.method)
    clock = a.method.stepped == b.method.stepped
    chance = a.method.draws == b.method.draws
    steps = f"steps of {format_span(model, model.time.step)}"
    time = [(steps if x.stepped else "continuous",) for x in methods]
    how = [
        (x.how or f"{'individuals' if x.individuals else 'counts'}: {x.summary}",) for x in methods
    ]
    draws = [(_CHANCE[x.draws],) for x in methods]
    rows = [
        Row("Method", "time", time[0], time[1], "same" if clock else "differs"),
        Row("Method", "chance", draws[0], draws[1], "same" if chance else "differs"),
        Row("Method", "how", how[0], how[1], "same" if how[0] == how[1] else "aside"),
    ]
    flows = list(_flows(values, methods))
    places = [flow.at for flow in flows]
    remarks = dict.fromkeys([*a.remarks, *b.remarks])
    flow_of = {remark: _flow_of(remark, places) for remark in remarks}
    for flow in flows:
        own = [[x for x in side.remarks if flow_of[x] == flow.at] for side in (a, b)]
        left, right = (x + _remark_lines(y) for x, y in zip(flow.lines, own, strict=True))
        status: Status = "same" if clock and chance and _alike(a, b, *own) else "differs"
        rows.append(Row(flow.section, flow.label, left, right, status, flow.note))
    loose = [remark for remark in remarks if flow_of[remark] is None]
    for code, at in dict.fromkeys((each.code, each.at) for each in loose):
        own = [[x for x in side.remarks if (x.code, x.at) == (code, at)] for side in (a, b)]
        left, right = (_remark_lines(each) or ("as the spec says",) for each in own)
        label = f"line {at.line}" if at and code != "A507" else "every rate"
        status = "same" if _alike(a, b, *own) else "differs"
        rows.append(Row("Approximations", label, left, right, status))
    return rows


def causes(a: MethodNotes, b: MethodNotes) -> list[str]:
    """Why their laws differ, in a few words each."""
    found = []
    if a.method.stepped != b.method.stepped:
        found.append("the step, which matters less as it shrinks")
    if a.method.draws != b.method.draws:
        found.append("chance, which matters less as the numbers infected and at risk grow")
    ours, theirs = ([x for x in y.notes if x.severity == "approximation"] for y in (a, b))
    codes = {x.code for x in {*ours} ^ {*theirs}}
    codes |= {x.code for x in ours if not _alike(a, b, [x], [x])}
    if codes:
        found.append(f"the approximation{'s' * (len(codes) > 1)} {', '.join(sorted(codes))}")
    return found


def _alike(
    a: MethodNotes, b: MethodNotes, ours: list[Diagnostic], theirs: list[Diagnostic]
) -> bool:
    codes = {each.code for each in ours}
    if _READ_AT_EVENTS in codes and a.method != b.method:
        return False
    if _TAPER in codes and a.method.fixed_step != b.method.fixed_step:
        return False
    return {*ours} == {*theirs}


def _flow_of(remark: Diagnostic, places: list[Position]) -> Position | None:
    """The flow that a remark is about, if it is about one."""
    if remark.at is None or remark.code in ("A507", "A508", *_ROUNDED_START):
        return None
    on_line = [at for at in places if at.line == remark.at.line]
    there = [at for at in on_line if at.column == remark.at.column] or on_line
    return there[0] if len(there) == 1 else None


def _remark_lines(remarks: list[Diagnostic]) -> Lines:
    return tuple(f"≈ {remark.message} ({remark.code})" for remark in remarks)


@dataclass(frozen=True)
class _FlowRow:
    section: str
    label: str
    at: Position
    lines: list[Lines]  # for each method
    note: str = ""


def _flows(values: Values, methods: Sequence[Method]) -> Iterator[_FlowRow]:
    model = values.model
    for machine in model.machines:
        for group in transitions_of(machine):
            stays = mean_stays(values, group)
            lines = [
                (group.text, _treatment(values, group, x), *_stay_line(model, stays, x))
                for x in methods
            ]
            note = _step_effect(model, stays) if methods[0].stepped != methods[1].stepped else ""
            label = f"{group.arrow} ({group.name})" if group.name else group.arrow
            yield _FlowRow("Transitions", label, group.at, lines, note)
    for machine in model.machines:
        for production in machine.productions:
            lines = [(production.text, _births(production, x)) for x in methods]
            parents = ", ".join(machine.states[each].name for each in production.sources)
            label = production.name or (f"births from {parents}" if parents else "arrivals")
            yield _FlowRow("Productions", label, production.at, lines)
    for group in movement_transitions(model):
        lines = [(group.text, _treatment(values, group, x)) for x in methods]
        yield _FlowRow("Movements", group.name or "movement", group.at, lines)


def _treatment(values: Values, group: TransitionGroup, method: Method) -> str:
    mean = method.draws == "MEAN"
    if group.kind == "amount":
        if not method.stepped:
            return "a steady flow" if mean else "events at this total rate, while anyone is there"
        return "amount × step leave in a step" + ("" if mean else ", rounded at random")
    if group.law:
        return _timer(group.law, method, values.model.time.nearest)
    value = number(values, group.value, {})
    if group.kind == "proba" and value == 1:
        return "everyone leaves " + ("in the next step" if method.stepped else "at once")
    hazard = "rate" if group.kind == "rate" else "−ln(1 − proba)"
    rate = value if value is None or group.kind == "rate" else -math.log1p(-value)
    if not method.stepped:
        hazard = hazard if rate is None else readable(rate)
        if mean:
            return f"a smooth flow of {hazard} × those who can leave"
        if rate is None:
            return "each can leave at any moment, and the rate follows every change"
        return f"each can leave at any moment, at a rate of {hazard} per {values.model.time.unit}"
    rivals = [
        x for x in group.machine.transitions if {*x.sources} & {*group.sources} and x.at != group.at
    ]
    if group.route is not None or any(x.kind in ("rate", "proba") for x in rivals):
        return "in a step, 1 − exp(−Σ rates × step) leave, and the ways out share them by rate"
    if rate is None:
        share = "1 − exp(−rate × step)" if group.kind == "rate" else "1 − (1 − proba)^step"
    else:
        share = readable(-math.expm1(-rate * float(values.model.time.step)))
    who = "each leaves with probability" if method.draws == "EXACT" else "the share who leave is"
    held = ", with the rate held through the step" if rate is None else ""
    return f"in a step, {who} {share}{held}"


def _timer(law: Law, method: Method, nearest: bool) -> str:
    if method.stepped:
        rounded = "to the nearest step" if nearest else "up to whole steps"
        kept = "each one's time" if method.individuals else "the time, kept by cohort,"
        return f"{kept} is rounded {rounded}"
    if method.individuals:
        return "each one's time is kept exactly"
    return "a constant rate" if law.name == "exponential" else "a chain of stages"


def _births(production: Production, method: Method) -> str:
    if not method.stepped:
        return "a smooth flow" if method.draws == "MEAN" else "events at any moment, at this rate"
    if method.draws == "MEAN":
        return "in a step, the mean number, from the counts as the turn begins"
    drawn = method.draws == "EXACT" and not production.steady
    how = "a Poisson number" if drawn else "the mean number rounded at random"
    return f"in a step, {how}, from the counts as the turn begins"


def _stay_line(model: Model, stays: list[tuple[float, float]], method: Method) -> Lines:
    if not stays:
        return ()
    means = sorted(pair[method.stepped] for pair in stays)
    shortest = f"{readable(means[0])} to " if means[0] != means[-1] else ""
    return (f"mean stay: {shortest}{duration(means[-1], model.time.unit)}",)


def _step_effect(model: Model, stays: list[tuple[float, float]]) -> str:
    """Of the shortest stay, which the step changes most."""
    if not stays or math.isclose(*stays[0]):
        return ""
    exact, stepped = stays[0]
    verb = "stretches" if stepped > exact else "shortens"
    share = f" ({100 * (stepped / exact - 1):+.2g}%)" if exact and stepped < 2 * exact else ""
    stay = f"a mean stay of {duration(exact, model.time.unit)}"
    step = format_span(model, model.time.step)
    return f"a step of {step} {verb} {stay} to {readable(stepped)}{share}"
