"""`record_change` as a total of crossings, which every paradigm can count."""

from collections.abc import Mapping, Sequence

from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.reading.states import States
from modelc.spec.emulsion.sections.links import Link
from modelc.spec.emulsion.sections.newcomers import may_start_in
from modelc.spec.emulsion.sections.prototypes import Prototypes
from modelc.spec.emulsion.sections.variables import find_keys, plain_words
from modelc.spec.emulsion.syntax import call, name, number, total, written
from modelc.spec.language import schema
from modelc.spec.language.syntax import Node, is_number
from modelc.spec.text.document import Items, Part, Text, words


def _recorded(actions: Sequence[Part]) -> list[Text]:
    return [word for each in actions for _, word in find_keys(each, "record_change")]


def _settled(states: States, value: Text | None) -> bool:
    return value in states.states or (value in (None, "default") and states.default is not None)


class Counters:
    """Finds the variables that only `record_change` touches. Others stay as `set` actions."""

    def __init__(self, context: Context, prototypes: Prototypes) -> None:
        self.context = context
        self.machines = context.machines_of(context.levels.individuals)
        forced = self._forced(prototypes)
        read = self._read(prototypes)
        recorded = _recorded([each.block.entries for each in self.machines])
        self.terms: dict[Text, list[Node]] = {
            word: [] for word in recorded if word not in read and word in context.level_of
        }
        for states in self.machines:
            for state in states.states.values():
                moments = ("on_stay", "on_enter", "on_exit")[: 3 if states.machine in forced else 1]
                for word in (w for moment in moments for w in _recorded(state.actions[moment])):
                    self.terms.pop(word, None)

    def _forced(self, prototypes: Prototypes) -> set[Text]:
        """The machines whose state an action sets, or a newborn draws, with no transition."""
        known, found = prototypes[self.context.levels.individuals], set()
        for states in self.machines:
            for key, word in find_keys(states.block.entries, "become", "set_var"):
                rows = known[word].rows if key == "become" and word in known else ()
                found |= {word, *(machine for row in rows for machine, _ in row)}
            for _, word in find_keys(states.block.entries, "prototype"):
                for row in known[word].rows if word in known else ():
                    given = dict(row)
                    found |= {
                        each.machine
                        for each in self.machines
                        if each is not states and not _settled(each, given.get(each.machine))
                    }
        return found

    def _read(self, prototypes: Prototypes) -> set[str]:
        context, at = self.context, self.context.levels.population.at
        machines = Items((each.block.entries for each in context.machines.values()), at)
        found = set(plain_words(machines, "record_change"))
        every = (each for known in prototypes.values() for each in known.values())
        found.update(words([value for each in every for row in each.rows for _, value in row]))
        found.update(words([each.collect for each in context.levels.aggregates.values()]))
        return found.union(*(context.names(name(w, at)) for w in found if w in context.given))

    def changed_by(self, states: States, link: Link) -> list[Text]:
        leaving = states.states[link.source].actions["on_exit"]
        actions = (*leaving, *link.on_cross, *states.states[link.target].actions["on_enter"])
        return [word for word in _recorded(actions) if word in self.terms]

    def name(self, states: States, link: Link) -> Text | None:
        return self._named(f"{link.source}_to_{link.target}", link, self.changed_by(states, link))

    def name_births(self, link: Link, traits: Mapping[Text, object]) -> Text | None:
        entered: list[Part] = []
        for states in self.machines:
            if isinstance(state := traits.get(states.machine), Text) and state in states.states:
                entered += states.states[state].actions["on_enter"]
        counters = [word for word in _recorded(entered) if word in self.terms]
        return self._named(f"births_from_{link.source}", link, counters)

    def _named(self, stem: str, link: Link, counters: Sequence[Text]) -> Text | None:
        if not counters:
            return None
        word = self.context.fresh(stem, link.at)
        for counter in counters:
            self.terms[counter].append(call("total", link.at, name(word, link.at)))
        return word

    def define(self, initial: Sequence[schema.Group]) -> None:
        """Defines each total, with the first individuals' entries. Call it after the machines."""
        context = self.context
        for word, terms in self.terms.items():
            at, given = word.at, context.parameters[word]
            first = [
                name(state, at)
                for states in self.machines
                for state in states.living
                for each in _recorded(states.states[state].actions["on_enter"])
                if each == word and may_start_in(initial, states.machine, state)
            ]
            if first or not (given.value and is_number(given.value.tree, 0)):
                start = context.internal(f"{word}_at_start", at)
                context.parameters[start] = given.model_copy(update={"desc": ""})
                context.once.add(start)
                terms.insert(0, name(start, at))
            if first:
                settings = {start: written(total([terms[0], *first], at))}
                times = (written(number(0, at)),)
                context.events.append(schema.Event(position=at, times=times, set=settings))
            del context.parameters[word]
            context.once.discard(word)
            context.define(word, total(terms, at), given.desc)
