"""The machines of a population or of the metapopulation, as events that set its variables.

EMULSION runs a population's as a step begins, so here they are events at the end of the previous
step. Those precede that step's output row, which therefore reads copies of the variables, taken
first. The metapopulation's, and a population's under `IBM`, act once the individuals have.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from modelc.spec.diagnostics import Position
from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions.rewriting import substituted
from modelc.spec.emulsion.expressions.translate import (
    duration_of,
    is_count,
    is_in,
    time_in_state,
    tree,
)
from modelc.spec.emulsion.reading.blocks import refuse
from modelc.spec.emulsion.reading.states import States
from modelc.spec.emulsion.sections.actions import ADDERS, SETTERS, assignment, each_action
from modelc.spec.emulsion.sections.links import ALL_BUT, Link, read_exits, whole_steps, zero_unless
from modelc.spec.emulsion.sections.machines import acts
from modelc.spec.emulsion.sections.newcomers import SIDES
from modelc.spec.emulsion.sections.outputs import for_output
from modelc.spec.emulsion.sections.processes import Processes
from modelc.spec.emulsion.sections.prototypes import Prototypes, Row, read_mixture
from modelc.spec.emulsion.sections.state_values import state_shares
from modelc.spec.emulsion.syntax import all_of, fill, maybe, name, number, total, written
from modelc.spec.language import schema
from modelc.spec.language.syntax import Call, Name, Node, is_number, show
from modelc.spec.text.document import Part, Text

Setting = tuple[Text, Node]


def read_place_machines(
    context: Context, prototypes: Prototypes, processes: Processes
) -> dict[str, Text]:
    """Adds the events. Returns, for each variable that they set, the copy that outputs read."""
    first: list[schema.Event] = []
    turns: dict[Text, list[schema.Event]] = {level: [] for level in context.levels.names[1:]}
    for level in reversed(turns):
        for states in processes.in_order(context.machines_of(level)):
            machine = _Machine(context, prototypes, states)
            first += machine.start()
            turns[level] += machine.turn() if acts(context, states, processes) else ()
            states.block.finish("desc")
    context.events += first
    early = [] if context.levels.paradigm == "ibm" else turns.pop(context.levels.population)
    for level, events in turns.items():
        context.events += _afterwards(context, events, level == context.levels.population)
    shown = {key: context.internal(f"{key}_shown", key.at) for event in early for key in event.set}
    shown = {key: copy for key, copy in shown.items() if key in context.words}
    for key, copy in shown.items():
        _declare(context, copy, context.level_of.get(key, context.levels.population))
        context.events += _events([(copy, name(key, key.at))], None, key.at)
    context.events += [
        _changed(each, lambda x: for_output(context, x, {}, "now")) for each in early
    ]
    return {str(key): copy for key, copy in shown.items()}


def _afterwards(context: Context, events: list[schema.Event], stale: bool) -> list[schema.Event]:
    """The events, at the end of each step. They read the time, and `stale` counts, of its start."""
    counts: dict[str, Setting] = {}

    def earlier(node: Node) -> Node | None:
        if isinstance(node, Name) and node.text == "time":
            return fill("time - step", node.at)
        counted = isinstance(node, Name) and is_count(context, node.parts[-1])
        if not (stale and (counted or (isinstance(node, Call) and node.function.text == "count"))):
            return None
        if show(node) not in counts:
            counts[show(node)] = context.fresh("last_count", node.at), node
        return _declare(context, counts[show(node)][0], context.levels.population)

    found = [_changed(each, lambda x: substituted(context, x, earlier)) for each in events]
    found = [x.model_copy(update={"times": (written(fill("step", x.position)),)}) for x in found]
    return [*found, *_events(counts.values(), None, context.levels.population.at)]


def _changed(event: schema.Event, change: Callable[[Node], Node]) -> schema.Event:
    settings = {key: written(change(each.tree)) for key, each in event.set.items()}
    when = written(change(event.when.tree)) if event.when else None
    return event.model_copy(update={"set": settings, "when": when})


def _declare(context: Context, word: Text, level: Text) -> Node:
    context.level_of[word] = level
    return context.define(word, number(0, word.at), once=True)


def _events(
    settings: Iterable[Setting], when: Node | None, at: Position, repeats: bool = True
) -> Iterator[schema.Event]:
    for key, value in settings:
        yield schema.Event(
            position=at,
            times=(written(number(0, at)),),
            every=written(fill("step", at)) if repeats else None,
            when=maybe(when),
            set={key: written(value)},
        )


class _Machine:
    def __init__(
        self, context: Context, prototypes: Prototypes, states: States, within: Sequence[Text] = ()
    ) -> None:
        """`within` lists the machines whose `become` actions led to this one."""
        self.prototypes, self.within = prototypes, within
        self.context, self.states, self.at = context, states, states.machine.at
        self.level = context.level_of[states.machine]
        self.known = prototypes[self.level]
        self.since = self._internal("since")
        self._internal("duration")
        for state in (key for key in states.states if key not in states.living):
            refuse(context.report, "`autoremove` for a whole population", state.at)
        for item in states.block.items("productions"):
            refuse(context.report, "a production of whole populations", item.at)

    def _internal(self, role: str) -> Text:
        word = self.context.internal(f"{self.states.machine}_{role}", self.at)
        _declare(self.context, word, self.level)
        return word

    def _in(self, state: Text) -> Node:
        return is_in(self.context, self.states, state, self.at)

    def start(self) -> Iterator[schema.Event]:
        """The first state's `on_enter`, but for variables that a prototype sets, since it wins."""
        given = {key for each in self.known.values() for row in each.rows for key, _ in row}
        given.add(self.since)
        for state in self.states.living:
            settings = [each for each in self._entering(state) if each[0] not in given]
            yield from _events(settings, self._in(state), self.at, repeats=False)

    def turn(self) -> Iterator[schema.Event]:
        states, at = self.states, self.at
        lot, way = self._internal("lot"), self._internal("way")
        for state in states.living:
            on_stay = self._actions(states.states[state].actions["on_stay"])
            yield from _events(on_stay, self._in(state), at)
        links, picks = list[Link](), list[Node]()
        for source, exits in read_exits(self.context, states).items():
            exits = [self._with_timer(each) for each in exits if each.target in states.living]
            chances = list(self._chances(exits))
            for index, link in enumerate(exits):
                low, high = total(chances[:index], at), total(chances[: index + 1], at)
                hit = fill("low <= lot < high", at, low=low, lot=name(lot, at), high=high)
                links.append(link)
                picks.append(zero_unless(all_of(self._in(source), hit), number(len(links), at)))
        if any(not each.sure for each in links):
            yield from _events([(lot, fill("uniform(0, 1)", at))], None, at)
        yield from _events([(way, total(picks, at))] if links else [], None, at)
        for index, link in enumerate(links, 1):
            on_exit = states.states[link.source].actions["on_exit"]
            settings = self._actions([*on_exit, *link.on_cross])
            settings.append((states.machine, number(states.living.index(link.target), at)))
            taken = fill("way == k", at, way=name(way, at), k=number(index, at))
            yield from _events([*settings, *self._entering(link.target)], taken, link.at)

    def _with_timer(self, link: Link) -> Link:
        context, machine, at = self.context, self.states.machine, link.at
        spent, due = time_in_state(context, machine, at), duration_of(context, machine, at)
        gate = fill("spent < due" if link.escape else "spent >= due", at, spent=spent, due=due)
        timed = self.states.states[link.source].duration
        return replace(link, when=all_of(gate, link.escape, link.when)) if timed else link

    def _chances(self, exits: Sequence[Link]) -> Iterator[Node]:
        at, by_rate = self.at, (each for each in exits if each.kind == "rate")
        rates = total((zero_unless(each.when, each.value) for each in by_rate), at)
        for link in exits:
            if link.kind == "rate":
                template = "(1 - exp(-all * step)) * mine / max(all, 1e-300)"
                chance = fill(template, at, all=rates, mine=link.value)
            elif link.kind == "proba":
                chance = self.context.over_a_step(link.value)
            else:  # a population is a group of one
                chance = fill("n < 1" if link.kind == ALL_BUT else "n >= 1", at, n=link.value)
            yield zero_unless(link.when, chance)

    def _entering(self, state: Text) -> list[Setting]:
        given, at = self.states.states[state], self.at
        due = duration_of(self.context, self.states.machine, at)
        word, settings = Text(due.text, at), [(self.since, fill("time", at))]
        if given.duration:
            settings.append((word, tree(self.context, given.duration, self.level)))
            settings.append((word, whole_steps(due)))
        elif any(each.duration for each in self.states.states.values()):
            settings.append((word, number(0, at)))
        return settings + self._actions(given.actions["on_enter"])

    def _actions(self, items: Sequence[Part]) -> list[Setting]:
        context, settings = self.context, []
        for kind, given in each_action(context, items):
            if kind in (*SETTERS, *ADDERS):
                settings.append(assignment(context, kind, given, self.level))
                continue
            mixture = read_mixture(context, self.known, given, kind)
            given.take("amount")
            if kind != "become":
                refuse(context.report, f"`{kind}`, for a whole population,", given.at)
            elif len(mixture) == 1 and is_number(mixture[0][1], 1):
                settings += self._adopted(mixture[0][0])
            else:
                draw, tests = self._lottery([chance for _, chance in mixture])
                settings.append(draw)
                for (row, _), test in zip(mixture, tests, strict=True):
                    settings += _only_if(test, self._adopted(row))
        return settings

    def _scratch(self, stem: str) -> Text:
        word = self.context.fresh(f"{self.states.machine}_{stem}", self.at)
        _declare(self.context, word, self.level)
        return word

    def _lottery(self, chances: Sequence[Node]) -> tuple[Setting, list[Node]]:
        """A draw, and the test of each outcome."""
        at, lot = self.at, self._scratch("draw")
        edges = pairwise(total(chances[:count], at) for count in range(len(chances) + 1))
        tests = [fill("a <= lot < b", at, a=a, lot=name(lot, at), b=b) for a, b in edges]
        return (lot, fill("uniform(0, 1)", at)), tests

    def _adopted(self, row: Row) -> Iterator[Setting]:
        context = self.context
        for key, value in row:
            if (states := context.machines.get(key)) is None:
                yield key, tree(context, value, self.level)
            elif key in self.within:
                message = (
                    f"`become` actions go round in a circle: {' → '.join((*self.within, key))}"
                )
                context.report.error("E304", message, key.at, "make one of them a transition")
            elif context.level_of[key] == self.level:
                other = _Machine(context, self.prototypes, states, (*self.within, key))
                yield from other.sent_to(value)

    def sent_to(self, value: Text) -> Iterator[Setting]:
        """What follows from `become`: `on_exit`, the new state, and its `on_enter`."""
        states, at, living = self.states, value.at, self.states.living
        if value in SIDES and value not in states.states:
            targets = [(states.neighbour(each, SIDES[value]), self._in(each)) for each in living]
        elif isinstance(found := state_shares(self.context, states, value), Text):
            targets = [(found, number(1, at))]
        else:
            draw, tests = self._lottery(list(found.values()))
            targets = list(zip(found, tests, strict=True))
            yield draw
        targets = [each for each in targets if each[0] in living]  # the others are refused
        indices = (zero_unless(test, number(living.index(to), at)) for to, test in targets)
        yield (new := self._scratch("next")), total(indices, at)
        for state in living:
            leaving = self._actions(states.states[state].actions["on_exit"])
            yield from _only_if(self._in(state), leaving)
        yield states.machine, name(new, at)
        for state in dict.fromkeys(to for to, _ in targets):
            yield from _only_if(self._in(state), self._entering(state))


def _only_if(test: Node, settings: Iterable[Setting]) -> Iterator[Setting]:
    for key, value in settings:
        yield key, fill("x if test else y", key.at, x=value, test=test, y=name(key, key.at))
