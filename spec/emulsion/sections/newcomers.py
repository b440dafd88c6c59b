"""The states and variables of new individuals, and `initial_conditions`."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from modelc.spec.diagnostics import Position
from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions import translate
from modelc.spec.emulsion.expressions.translate import is_count, is_in, tree
from modelc.spec.emulsion.reading.blocks import Block, refuse
from modelc.spec.emulsion.reading.states import States
from modelc.spec.emulsion.sections import prototypes
from modelc.spec.emulsion.sections.prototypes import Prototype, Prototypes, Row
from modelc.spec.emulsion.sections.state_values import state_shares
from modelc.spec.emulsion.sections.variables import find_keys
from modelc.spec.emulsion.syntax import fill, floored, name, number, total, written
from modelc.spec.language import schema
from modelc.spec.language.syntax import Formula, Node, show
from modelc.spec.text.document import Items, Text

Choice: TypeAlias = Text | dict[Text, Formula]
Traits: TypeAlias = dict[Text, Choice | Formula]

SIDES = {"next_state": "next", "previous_state": "previous"}


def setting(context: Context, key: Text, value: Node) -> tuple[Text, Node]:
    """Rewrites an assignment to `_time_to_exit_…`, a step number, as one to the duration."""
    machine = key.removeprefix(translate.EXIT)
    if machine == key or machine not in context.machines:
        return key, value
    spent = translate.time_in_state(context, machine, key.at)
    due = translate.duration_of(context, machine, key.at)
    return Text(due.text, key.at), fill("x * step - time + spent", key.at, x=value, spent=spent)


def choice(context: Context, states: States, value: Text) -> Choice:
    """A prototype's value for a machine, as a state or as shares of states."""
    if value in SIDES and value not in states.states:
        return _following(context, states, SIDES[value])
    found = state_shares(context, states, value)
    if isinstance(found, Text):
        return states.spec_name(found)
    return {state: written(share) for state, share in found.items()}


def _following(context: Context, states: States, side: str | None) -> Choice:
    """The state on this side of the individual's own or, with no `side`, its own."""
    tests: dict[Text, list[Node]] = {}
    for source in states.living:
        target = states.spec_name(states.neighbour(source, side) if side else source)
        tests.setdefault(target, []).append(is_in(context, states, source, source.at))
    return {target: written(total(each, target.at)) for target, each in tests.items()}


class Newcomers:
    """Turns prototypes into the traits of new individuals.

    EMULSION sets a newcomer's variables after its states' `on_enter`, and we set them before.
    Where that matters, the newcomer carries a mark, and the last `on_enter` sets them again.
    A clone's mark is negative, which keeps `on_enter` from running.
    """

    def __init__(self, context: Context, by_level: Prototypes) -> None:
        level = context.levels.individuals
        self.context, self.known = context, by_level[level]
        self.default = prototypes.default_row(context, by_level, level)
        self.late: dict[tuple[tuple[str, str], ...], list[tuple[Text, Node]]] = {}
        self.machines = context.machines_of(level)
        self.mark = context.internal("born_as", level.at)
        entries = (each.block.entries for each in self.machines)
        self.clones = any(any(find_keys(each, "clone", "produce_offspring")) for each in entries)

    def marked(self, test: str, value: int) -> Node:
        at, desc = self.mark.at, "marks a newcomer until it is set up"
        mark = self.context.variable(self.mark, number(0, at), desc)
        return fill(f"mark {test} value", at, mark=mark, value=number(value, at))

    def closing(self) -> Iterator[schema.Action]:
        """The actions that end the last machine's `on_enter`. Call it after all other methods."""
        at = self.mark.at
        if self.mark not in self.context.variables:
            return
        for mark, settings in enumerate(self.late.values(), 1):
            for key, value in settings:
                when = written(self.marked("==", mark))
                yield schema.Action(position=at, set={key: written(value)}, when=when)
        yield schema.Action(position=at, set={self.mark: written(number(0, at))})

    def born(self, row: Row, at: Position, first: bool = True) -> Traits:
        """The traits for a row. A machine left out starts in its `default` state, or in any."""
        context, row = self.context, (*self.default, *row)
        given = {key: text for key, text in row if key in context.machines}
        traits: Traits = {}
        overwritten: set[str] = set()
        for states in self.machines:
            chosen = self._first_state(states, given.get(states.machine, Text("default", at)))
            traits[states.machine] = chosen
            for state in (each for each in states.living if _allows(chosen, each)):
                actions = Items(states.states[state].actions["on_enter"], at)
                overwritten |= {variable for _, variable in find_keys(actions, "set_var")}
        last_state = max((i for i, (key, _) in enumerate(row) if key in given), default=-1)
        late = []
        for index, (word, text) in enumerate(row):
            if word in context.machines:
                continue
            key, value = setting(context, word, tree(context, text))
            waits = self._waits(value, first) or key.startswith(translate.ENTERED)
            if waits or (key in overwritten and index > last_state):
                late.append((key, value))
                if waits or key in traits:  # `on_enter` still reads the earlier value
                    continue
            traits[key] = written(value)
        if late:
            known = tuple((str(key), show(value)) for key, value in late)
            self.late.setdefault(known, late)
            self.marked("==", 0)
            traits[self.mark] = written(number(list(self.late).index(known) + 1, at))
        return traits

    def _first_state(self, states: States, value: Text) -> Choice:
        if value in SIDES and value not in states.states:
            refuse(self.context.report, f"`{value}` for a new individual", value.at)
        elif value not in states.states or states.check(value, self.context.report):
            return choice(self.context, states, value)
        return states.living[0]

    def _waits(self, value: Node, first: bool) -> bool:
        """Whether a value must be set late: `with` reads the parent, `initial` only constants."""
        context = self.context
        read = context.names(value)
        varies = read & {"time", *context.changing} or any(is_count(context, w) for w in read)
        live = first and bool(varies or context.calls(value, "count"))
        return live or any(map(context.is_individual, read))

    def cloned(self, row: Row, at: Position) -> Traits:
        """A copy of the parent, to which the prototype applies."""
        context = self.context
        given = {key: value for key, value in row if key in context.machines}
        traits: Traits = {
            states.machine: choice(context, states, given[states.machine])
            if states.machine in given
            else _following(context, states, None)
            for states in self.machines
        }
        for key in (key for key in context.variables if key in context.words):
            if key == translate.CREATED:
                continue
            traits[key] = written(name(key, at))
        for key, text in (each for each in row if each[0] not in given):
            key, value = setting(context, key, tree(context, text))
            traits[key] = written(value)
        every = (state for each in self.machines for state in each.states.values())
        if any(state.actions["on_enter"] for state in every):
            self.marked("==", 0)
            traits[self.mark] = written(number(-1, at))
        return traits


def _allows(chosen: Choice | Formula | None, state: Text) -> bool:
    return state in chosen if isinstance(chosen, dict) else state == chosen


def may_start_in(groups: Sequence[schema.Group], machine: Text, state: Text) -> bool:
    parts: list[schema.Group | schema.Kind] = [*groups, *(k for g in groups for k in g.one_of)]
    return any(_allows(each.traits.get(machine), state) for each in parts)


def read_initial(newcomers: Newcomers, section: Block) -> Iterator[schema.Group]:
    context = newcomers.context
    context.check_levels(section, "initial_conditions", *context.levels.names[1:])
    section.require(context.levels.population)
    for given in section.each(context.levels.population):
        count, at = floored(tree(context, given.needed("amount"))), given.at
        if "proportions" in given.entries:
            given.take("proba")  # which EMULSION then passes over
            for each, size in prototypes.read_portions(context, newcomers.known, given, count):
                if each.select != "random_replace":
                    yield from _in_turn(newcomers, each, size, at)
                else:
                    rows = zip(each.rows, each.shares, strict=True)
                    yield _mixed([(newcomers.born(row, at), p) for row, p in rows], size, at)
        elif (listed := in_turn(newcomers.known, given)) is not None:
            count = prototypes.held(context, count)
            yield from _in_turn(newcomers, listed, count, at)
        elif mixture := prototypes.read_mixture(context, newcomers.known, given, "prototype"):
            kinds = [(newcomers.born(row, at), chance) for row, chance in mixture]
            if prototypes.leaves_some_out(context, given):
                count = fill("binomial(n, p)", at, n=count, p=total((p for _, p in mixture), at))
            yield _mixed(kinds, prototypes.held(context, count), at)
        given.finish("desc")


def in_turn(known: prototypes.Named, given: Block) -> Prototype | None:
    """The collection that an initial condition names, if its rows take turns."""
    names = given.texts("prototype")
    found = known.get(names[0]) if len(names) == 1 else None
    return found if found and found.select != "random_replace" else None


def _group(count: Node, traits: Traits, at: Position) -> schema.Group:
    drawn = any(isinstance(each, dict) for each in traits.values())
    return schema.Group(position=at, count=written(count), random=drawn, traits=traits)


def _mixed(kinds: Sequence[tuple[Traits, Node]], count: Node, at: Position) -> schema.Group:
    def text(trait: Choice | Formula | None) -> object:
        if isinstance(trait, dict):
            return {key: show(share.tree) for key, share in trait.items()}
        return show(trait.tree) if isinstance(trait, Formula) else trait

    if len(kinds) == 1:
        return _group(count, kinds[0][0], at)
    common = {
        key: trait
        for key, trait in kinds[0][0].items()
        if all(text(traits.get(key)) == text(trait) for traits, _ in kinds)
    }
    one_of = []
    for traits, chance in kinds:
        own = {key: trait for key, trait in traits.items() if key not in common}
        one_of.append(schema.Kind(position=at, share=written(chance), traits=own))
    return schema.Group(position=at, count=written(count), traits=common, one_of=tuple(one_of))


def _in_turn(
    newcomers: Newcomers, listed: Prototype, count: Node, at: Position
) -> Iterator[schema.Group]:
    """Deals individuals to the rows in turn, as if all earlier populations had this one's size."""
    context, rows = newcomers.context, number(len(listed.rows), at)
    template = "floor((n - 1 - turn) / rows) + 1"
    if context.levels.metapopulation:
        until = "floor(({} * n - 1 - turn) / rows)"
        template = f"{until.format('place_number')} - {until.format('(place_number - 1)')}"
    for row, turn in zip(listed.rows, prototypes.ranks(context, listed), strict=True):
        yield _group(fill(template, at, n=count, turn=turn, rows=rows), newcomers.born(row, at), at)
