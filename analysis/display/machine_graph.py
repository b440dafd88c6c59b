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
class MachineGraph:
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


def machine_graphs(spec: schema.Spec) -> list[MachineGraph]:
    """The machines of individuals, then those of places. The spec must have no mistake."""
    machines = [("", *each) for each in spec.state_machines.items()]
    for level, given in spec.levels.items():
        machines += [(str(level), *each) for each in given.state_machines.items()]
    found = {
        str(name): MachineGraph(str(name), level, _nodes(given)) for level, name, given in machines
    }
    for _, name, machine in machines:
        _add_flows(found[name], machine)
    for _, name, machine in machines:
        for source, moment, action in _actions(machine):
            _add_action(found, found[name], source, moment, action)
    for event in spec.events:
        for move in event.move:
            _add_move([graph for graph in found.values() if not graph.level], event, move)
    return list(found.values())


def _nodes(machine: schema.Machine) -> tuple[Node, ...]:
    colours = machine_colours(state.colour for state in machine.states.values())
    return tuple(
        Node(str(name), state.desc, colour, state.remove)
        for (name, state), colour in zip(machine.states.items(), colours, strict=True)
    )


def _add_flows(graph: MachineGraph, machine: schema.Machine) -> None:
    for transition in machine.transitions:
        timing = (
            written(transition.rate),
            written(transition.proba, "probability"),
            written(transition.after, "after"),
            written(transition.amount, "amount"),
        )
        when = written(transition.when, "when")
        graph.connect(transition.sources, transition.to, "transition", (*timing, when))
    for births in machine.productions:
        label = (written(births.rate), _count_label(births.count), written(births.when, "when"))
        to = births.to or _start(graph, births.traits)
        graph.connect(births.sources or [None], to, "production", label)


def _actions(machine: schema.Machine) -> Iterator[tuple[Sequence[str], str, schema.Action]]:
    """Each action, with the states that it starts from and its moment in words."""
    for name, state in machine.states.items():
        moments = {"entering": state.on_enter, "each step in": state.on_stay}
        for moment, actions in {**moments, "leaving": state.on_exit}.items():
            yield from (([name], f"on {moment} {name}", action) for action in actions)
    for transition in machine.transitions:
        to = transition.to if isinstance(transition.to, str) else " or ".join(transition.to)
        moment = f"on {transition.name or ', '.join(transition.sources) + ' → ' + to}"
        yield from ((transition.sources, moment, action) for action in transition.on_cross)


def _add_action(
    found: Mapping[str, MachineGraph],
    graph: MachineGraph,
    sources: Sequence[str],
    moment: str,
    action: schema.Action,
) -> None:
    when = written(action.when, "when")
    for young in action.produce:
        to = young.to or _start(graph, young.traits)
        graph.connect(sources, to, "production", (moment, _count_label(young.count), when))
    for name, choice in action.become.items():
        found[name].connect([None], choice, "effect", (moment, when))


def _add_move(machines: Sequence[MachineGraph], event: schema.Event, move: schema.Move) -> None:
    names = [*move.sources, *([move.to] if isinstance(move.to, str) else move.to)]
    graph = next((c for name in reversed(names) for c in machines if c.has(c.bare(name))), None)
    if graph is None:
        return
    label = (
        f"event {event.name or ''}".strip(),
        "at " + ", ".join(map(written, event.times)) if event.times else "",
        written(event.every, "every"),
        *(written(each.when, "when") for each in (event, move)),
        written(move.share, "share") or written(move.count, "count"),
    )
    graph.connect(move.sources or ["any"], move.to, "effect", label)


def _start(
    graph: MachineGraph, traits: Mapping[Text, Text | Formula | dict[Text, Formula]]
) -> Choice:
    """Where newcomers with no `to` start."""
    given = next((value for name, value in traits.items() if name == graph.name), graph.living[0])
    if isinstance(given, Formula):
        return given.tree.text if isinstance(given.tree, Name) else given.text
    return given


def _count_label(count: Formula | None) -> str:
    return written(count, "count") if count and count.text != "1" else ""


def written(formula: Formula | None, word: str = "") -> str:
    if formula is None:
        return ""
    text = " ".join(formula.text.split())
    if "'" not in text and '"' not in text:  # a quoted name is left as it is
        for typed, printed in ((" * ", " × "), (" <= ", " ≤ "), (" >= ", " ≥ "), (" != ", " ≠ ")):
            text = text.replace(typed, printed)
    return f"{word} {text}".strip()
