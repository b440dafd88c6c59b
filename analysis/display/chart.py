"""What a state diagram shows: each machine's states and arrows, in the modeller's own words."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from modelc.analysis.display.colours import machine_colours
from modelc.analysis.display.text import printable
from modelc.spec.language import schema
from modelc.spec.language.syntax import Formula, Name
from modelc.spec.text.document import Text

Choice = str | Mapping[str, Formula] | Mapping[Text, Formula]
# An `effect` is a change of state that an event, or an action of another machine, brings about.
Kind = Literal["transition", "production", "effect"]


@dataclass(frozen=True)
class Node:
    name: str
    desc: str
    colour: str
    removed: bool


@dataclass(frozen=True)
class Arrow:
    source: str | None  # None for one that comes from outside the machine
    target: str
    kind: Kind
    label: tuple[str, ...]  # lines


@dataclass(frozen=True)
class Chart:
    """One state machine."""

    name: str
    level: str  # for the machine of a place
    nodes: tuple[Node, ...]
    arrows: list[Arrow] = field(default_factory=list)

    @property
    def title(self) -> str:
        return f"{self.name}, of each {self.level}" if self.level else self.name

    @property
    def living(self) -> list[str]:
        return [node.name for node in self.nodes if not node.removed]

    def __str__(self) -> str:
        lines = [f"{self.title}: {', '.join(node.name for node in self.nodes)}"]
        lines += (
            f"  {arrow.source or ''} {'⇢' if arrow.kind == 'production' else '→'} "
            f"{arrow.target}: {', '.join(arrow.label)}"
            for arrow in self.arrows
        )
        return "\n".join(map(printable, lines))

    def has(self, state: str) -> bool:
        return any(node.name == state for node in self.nodes)

    def bare(self, state: str) -> str:
        """`health.S` as `S`."""
        return state if self.has(state) else state.removeprefix(f"{self.name}.")

    def connect(
        self, sources: Sequence[str | None], to: Choice, kind: Kind, label: Iterable[str]
    ) -> None:
        label = tuple(filter(None, label))
        shares = {to: ""} if isinstance(to, str) else {k: written(v) for k, v in to.items()}
        shares = {self.bare(state): share for state, share in shares.items()}
        sources = [source and self.bare(source) for source in sources]
        for source in self._sources(sources, list(shares) if kind != "production" else []):
            for name, share in shares.items():
                part = ("the rest" if share == "rest" else f"share {share}",) if share else ()
                for start, target in self._ends(source, name):
                    arrow = Arrow(start, target, kind, label + part)
                    if arrow not in self.arrows:
                        self.arrows.append(arrow)

    def _sources(self, sources: Sequence[str | None], targets: list[str]) -> Iterator[str | None]:
        for source in sources:
            if source == "any" and not self.has("any"):
                yield from (state for state in self.living if [state] != targets)
            else:
                yield source

    def _ends(self, source: str | None, target: str) -> list[tuple[str | None, str]]:
        if target != "next" or self.has("next"):
            return [(source, target)]
        pairs = zip(self.living, self.living[1:], strict=False)
        return [pair for pair in pairs if source in (None, pair[0])]


def charts(spec: schema.Spec) -> list[Chart]:
    """The machines of individuals, then those of places. The spec must have no mistake."""
    machines = [("", *each) for each in spec.state_machines.items()]
    for level, given in spec.levels.items():
        machines += [(str(level), *each) for each in given.state_machines.items()]
    found = {str(name): Chart(str(name), level, _nodes(given)) for level, name, given in machines}
    for _, name, machine in machines:
        _flows(found[name], machine)
    for _, name, machine in machines:
        for source, moment, action in _actions(machine):
            _act(found, found[name], source, moment, action)
    for event in spec.events:
        for move in event.move:
            _move([chart for chart in found.values() if not chart.level], event, move)
    return list(found.values())


def _nodes(machine: schema.Machine) -> tuple[Node, ...]:
    colours = machine_colours(state.colour for state in machine.states.values())
    return tuple(
        Node(str(name), state.desc, colour, state.remove)
        for (name, state), colour in zip(machine.states.items(), colours, strict=True)
    )


def _flows(chart: Chart, machine: schema.Machine) -> None:
    for way in machine.transitions:
        timing = (
            written(way.rate),
            written(way.proba, "probability"),
            written(way.after, "after"),
            written(way.amount, "amount"),
        )
        chart.connect(way.sources, way.to, "transition", (*timing, written(way.when, "when")))
    for births in machine.productions:
        label = (written(births.rate), _litter(births.count), written(births.when, "when"))
        to = births.to or _start(chart, births.traits)
        chart.connect(births.sources or [None], to, "production", label)


def _actions(machine: schema.Machine) -> Iterator[tuple[Sequence[str], str, schema.Action]]:
    """Each action, with the states that it starts from and its moment in words."""
    for name, state in machine.states.items():
        moments = {"entering": state.on_enter, "each step in": state.on_stay}
        for moment, actions in {**moments, "leaving": state.on_exit}.items():
            yield from (([name], f"on {moment} {name}", action) for action in actions)
    for way in machine.transitions:
        to = way.to if isinstance(way.to, str) else " or ".join(way.to)
        moment = f"on {way.name or ', '.join(way.sources) + ' → ' + to}"
        yield from ((way.sources, moment, action) for action in way.on_cross)


def _act(
    found: Mapping[str, Chart],
    chart: Chart,
    sources: Sequence[str],
    moment: str,
    action: schema.Action,
) -> None:
    when = written(action.when, "when")
    for young in action.produce:
        to = young.to or _start(chart, young.traits)
        chart.connect(sources, to, "production", (moment, _litter(young.count), when))
    for name, choice in action.become.items():
        found[name].connect([None], choice, "effect", (moment, when))


def _move(machines: Sequence[Chart], event: schema.Event, move: schema.Move) -> None:
    names = [*move.sources, *([move.to] if isinstance(move.to, str) else move.to)]
    chart = next((c for name in reversed(names) for c in machines if c.has(c.bare(name))), None)
    if chart is None:
        return
    label = (
        f"event {event.name or ''}".strip(),
        "at " + ", ".join(map(written, event.times)) if event.times else "",
        written(event.every, "every"),
        *(written(each.when, "when") for each in (event, move)),
        written(move.share, "share") or written(move.count, "count"),
    )
    chart.connect(move.sources or ["any"], move.to, "effect", label)


def _start(chart: Chart, traits: Mapping[Text, Text | Formula | dict[Text, Formula]]) -> Choice:
    """Where newcomers with no `to` start."""
    given = next((value for name, value in traits.items() if name == chart.name), chart.living[0])
    if isinstance(given, Formula):
        return given.tree.text if isinstance(given.tree, Name) else given.text
    return given


def _litter(count: Formula | None) -> str:
    return written(count, "count") if count and count.text != "1" else ""


def written(formula: Formula | None, word: str = "") -> str:
    if formula is None:
        return ""
    text = " ".join(formula.text.split())
    if "'" not in text and '"' not in text:  # a quoted name is left as it is
        for typed, printed in ((" * ", " × "), (" <= ", " ≤ "), (" >= ", " ≥ "), (" != ", " ≠ ")):
            text = text.replace(typed, printed)
    return f"{word} {text}".strip()
