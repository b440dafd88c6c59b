"""The built-in actions of individuals."""

from collections.abc import Iterator, Sequence
from typing import Any

from modelc.spec.diagnostics import Position
from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions.rewriting import in_states
from modelc.spec.emulsion.expressions.translate import is_in, tree
from modelc.spec.emulsion.reading.add_ons import refuse_add_on
from modelc.spec.emulsion.reading.blocks import Block, refuse
from modelc.spec.emulsion.reading.states import States
from modelc.spec.emulsion.sections.counters import Counters
from modelc.spec.emulsion.sections.links import Link
from modelc.spec.emulsion.sections.newcomers import Newcomers, choice, setting
from modelc.spec.emulsion.sections.order import groups_of
from modelc.spec.emulsion.sections.prototypes import Row, read_mixture
from modelc.spec.emulsion.sections.variables import LOWERERS, RAISERS
from modelc.spec.emulsion.syntax import all_of, fill, floored, maybe, name, number, total, written
from modelc.spec.language import schema
from modelc.spec.language.syntax import Formula, Node, is_number
from modelc.spec.text.document import Part, Text

SETTERS = ("set_var", "set_upper_var", "record_change")
ADDERS = (*RAISERS, *LOWERERS)
KINDS = (*SETTERS, *ADDERS, "become", "clone", "produce_offspring", "message", "log_vars", "action")


def set_action(key: Text, value: Node, when: Node | None = None) -> schema.Action:
    return schema.Action(position=key.at, set={key: written(value)}, when=maybe(when))


def each_action(context: Context, items: Sequence[Part]) -> Iterator[tuple[str, Block]]:
    """Yields the actions that change the model. It reports the others, and any unread keys."""
    report = context.report
    for given in (Block(item, report) for item in items):
        kind = next((each for each in KINDS if given.take(each) is not None), None)
        if kind == "action":
            word = given.needed(kind)
            if word not in context.add_ons:
                refuse_add_on(report, "action", word, word.at)
            given.take("d_params")
            given.take("l_params")
        elif kind in ("message", "log_vars"):
            hint = "`--events FILE` lists who changed state, and when; `extra_vars` adds columns"
            report.warn("W802", f"`{kind}` writes nothing under modelc", given.at, hint)
        elif kind in (*SETTERS, *ADDERS) and context.is_hidden(given.needed(str(kind))):
            given.take("value" if kind in SETTERS else "rate")
        elif kind is not None:
            yield kind, given
        if given.finish("desc") and kind is None:
            given.missing("an action", "write one, like `set_var: age` with its `value`")


def assignment(context: Context, kind: str, given: Block, level: str) -> tuple[Text, Node]:
    """The variable that an action changes, and its new value."""
    key = given.needed(kind)
    if kind in ADDERS:
        rate, levels = tree(context, given.needed("rate"), level), context.levels
        if level == levels.individuals and levels.paradigm != "ibm" and key in context.names(rate):
            hint = "write `set_var` in a machine of the population"
            refuse(
                context.report, f"`{kind}` by a group, at a rate that reads `{key}`,", key.at, hint
            )
        change = "bernoulli(1 - exp(-rate * step))" if kind.endswith("stoch") else "rate * step"
        sign = "+" if kind in RAISERS else "-"
        return key, fill(f"x {sign} {change}", key.at, x=name(key, key.at), rate=rate)
    if kind != "set_var" and context.levels.above(level) is None:
        refuse(context.report, f"`{kind}` at the outermost level", key.at, "write `set_var`")
    if kind == "record_change":
        return key, fill("x + 1", key.at, x=name(key, key.at))
    return setting(context, key, tree(context, given.needed("value"), level))


class Actions:
    def __init__(self, newcomers: Newcomers, counters: Counters, states: States) -> None:
        self.newcomers, self.counters, self.states = newcomers, counters, states
        self.context = newcomers.context

    def read(
        self, items: Sequence[Part], state: Text, when: Node | None = None
    ) -> Iterator[schema.Action]:
        """Translates a list of actions. `state` is the individual's once they have run."""
        context = self.context
        for kind, given in each_action(context, items):
            if kind == "become":
                yield from self._become(given, state, when)
            elif kind in ("clone", "produce_offspring"):
                yield from self._clone(given, kind, when)
            elif kind == "set_var" and given.needed(kind) in context.machines:
                yield from self._adopt(((given.needed(kind), given.needed("value")),), state, when)
            else:
                key, value = assignment(context, kind, given, context.levels.individuals)
                whole = context.levels.paradigm == "compartment" and kind in SETTERS[:2]
                if whole and not context.is_individual(key) and key in context.names(value):
                    yield from self._once_a_compartment(key, value, when)
                elif key and key not in self.counters.terms:  # which are computed instead
                    yield set_action(key, value, when)

    def crossing(self, link: Link) -> Iterator[schema.Action]:
        """An `on_cross`. Under `IBM`, the individual is by then in its new state."""
        context, now = self.context, {self.states.machine: link.target}

        def moved(part: Any) -> Any:
            if isinstance(part, Formula):
                found = in_states(context, part.tree, now, new=True)
                return part if found == part.tree else written(found)
            if isinstance(part, schema.Action | schema.Offspring):
                return part.model_copy(update={key: moved(value) for key, value in part})
            if isinstance(part, dict):
                return {key: moved(value) for key, value in part.items()}
            return tuple(map(moved, part)) if type(part) is tuple else part

        for action in self.read(link.on_cross, link.target):
            yield moved(action) if context.levels.paradigm == "ibm" else action

    def _once_a_compartment(
        self, key: Text, value: Node, when: Node | None
    ) -> Iterator[schema.Action]:
        """The first member of each compartment acts for it, and notes the step in which it did."""
        context, at = self.context, key.at
        for group in groups_of(context, self.states, [*context.machines], "`set_var`", at):
            tests = [is_in(context, context.machines[each], x, at) for each, x in group.items()]
            word = context.fresh(f"{key}_set_at", at)
            last = context.define(word, number(-1, at), once=True)
            first = all_of(when, *tests, fill("last < time", at, last=last))
            yield set_action(key, value, first)
            yield set_action(word, fill("time", at), first)

    def _scratch(self, stem: str, at: Position) -> Text:
        word = self.context.fresh(stem, at)
        self.context.variable(word, number(0, at))
        return word

    def _become(self, given: Block, state: Text, when: Node | None) -> Iterator[schema.Action]:
        mixture, at = read_mixture(self.context, self.newcomers.known, given, "become"), given.at
        if len(mixture) == 1 and is_number(mixture[0][1], 1):
            yield from self._adopt(mixture[0][0], state, when)
            return
        lot, chances = self._scratch("lot", at), [chance for _, chance in mixture]
        yield set_action(lot, fill("uniform(0, 1)", at))
        for index, (row, _) in enumerate(mixture):
            low, high = total(chances[:index], at), total(chances[: index + 1], at)
            test = fill("low <= lot < high", at, low=low, lot=name(lot, at), high=high)
            yield from self._adopt(row, state, all_of(when, test))

    def _adopt(self, row: Row, state: Text, when: Node | None) -> Iterator[schema.Action]:
        context = self.context
        for key, text in row:
            if (states := context.machines.get(key)) is None:
                yield set_action(*setting(context, key, tree(context, text)), when)
            elif states is not self.states or text != state:
                listed = not any(each.neighbours["next"] for each in states.states.values())
                plain = text == "next_state" and listed and not {"next", text} & {*states.states}
                # Ours skips those in the last state, whom EMULSION makes leave and enter it again.
                last = states.states[states.living[-1]]
                plain = plain and not (last.duration or any(last.actions.values()))
                become = {key: Text("next", text.at) if plain else choice(context, states, text)}
                yield schema.Action(position=key.at, become=become, when=maybe(when))

    def _clone(self, given: Block, kind: str, when: Node | None) -> Iterator[schema.Action]:
        """Offspring are split among several prototypes by successive binomial draws."""
        context, at = self.context, given.at
        mixture = read_mixture(context, self.newcomers.known, given, kind)
        amount = floored(tree(context, given.text("amount") or Text("1", at)))

        def produce(row: Row, count: Node) -> schema.Action:
            traits, size = self.newcomers.cloned(row, at), None if is_number(count, 1) else count
            offspring = schema.Offspring(position=at, traits=traits, count=maybe(size))
            return schema.Action(position=at, produce=(offspring,), when=maybe(when))

        if len(mixture) == 1 and is_number(mixture[0][1], 1):
            yield produce(mixture[0][0], amount)
            return
        left, born = self._scratch("unborn", at), self._scratch("born", at)
        parts = {"left": name(left, at), "born": name(born, at)}
        yield set_action(left, amount)
        for index, (row, chance) in enumerate(mixture):
            spent = total((each for _, each in mixture[:index]), at)
            share = fill("min(p / max(1 - spent, 1e-12), 1)", at, p=chance, spent=spent)
            drawn = fill("binomial(left, p)", at, p=share if index else chance, **parts)
            yield set_action(born, drawn)
            yield produce(row, parts["born"])
            if index + 1 < len(mixture):
                yield set_action(left, fill("left - born", at, **parts))
