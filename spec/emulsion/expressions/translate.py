"""Translates the syntax tree of an EMULSION expression into one of ours.

Every name is looked up, since `N`, `I` and `day` mean different things in the two languages.
"""

from collections.abc import Iterator
from dataclasses import replace

from modelc.spec.diagnostics import Position
from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions import aggregates, functions
from modelc.spec.emulsion.expressions.spelling import CASE, WHOLE, respelt
from modelc.spec.emulsion.reading.blocks import refuse, unknown
from modelc.spec.emulsion.reading.states import States
from modelc.spec.emulsion.syntax import all_of, call, fill, join, name, number, total
from modelc.spec.language import syntax
from modelc.spec.language.parser import formula
from modelc.spec.language.syntax import Node
from modelc.spec.text.document import FLAGS, Text

# EMULSION hands these to sympy, which compares the forms and not the values.
_FORMAL = {"==": "`Eq(a, b)`", "!=": "`Ne(a, b)`"}
_BUILT_IN = {
    **{"time": "time", "delta_t": "step", "step": "floor(time / step + 1e-9)", "pi": "pi"},
    "population_id": "place_number - 1",
}
EXIT, ENTERED, CREATED = "_time_to_exit_", "_time_entered_", "creation_step"
_NOT_NUMBERS = ("simu_id", "agent_id", "agid", "population", "oo")
_MOST_GROUPED = 8  # states in a name


def expression(context: Context, text: Text, level: str | None = None) -> syntax.Formula:
    """Parses and translates. The formula keeps the original text, for messages to quote."""
    given = formula(respelt(text), context.report)
    return syntax.Formula(_Translator(context, level).tree(given.tree), " ".join(text.split()))


def tree(context: Context, text: Text, level: str | None = None) -> Node:
    return expression(context, text, level).tree


def is_in(context: Context, states: States, state: Text, at: Position) -> Node:
    """The test for being in a state. A population's own state is stored as an index."""
    if state not in states.living:
        return number(0, at)
    own = context.is_individual(states.machine)
    wanted = name(state, at) if own else number(states.living.index(state), at)
    return join("==", name(states.machine, at), wanted)


def time_in_state(context: Context, machine: str, at: Position) -> Node:
    if context.is_individual(machine):
        return syntax.Name((str(machine), "time_in_state"), at)
    return fill("time - t", at, t=name(context.internal(f"{machine}_since", at), at))


def duration_of(context: Context, machine: str, at: Position) -> syntax.Name:
    """The variable for the duration that was drawn on entry."""
    word = context.internal(f"{machine}_duration", at)
    if context.is_individual(machine):
        context.variable(word, number(0, at), f"how long it must keep its state of {machine}")
    return name(word, at)


def is_count(context: Context, word: str) -> bool:
    """Whether a name of a translated expression stands for a number of individuals."""
    return bool(context.owners(word)) or (word == "N" and word not in context.words)


class _Translator:
    def __init__(self, context: Context, level: str | None, within: tuple[str, ...] = ()) -> None:
        self.context, self.level, self.within = context, level, within
        self.outer = level is not None and level == context.levels.metapopulation

    def tree(self, node: Node) -> Node:
        match node:
            case syntax.Number() | syntax.Broken():
                return node
            case syntax.Name():
                return self._name(node)
            case syntax.Unary():
                return replace(node, operand=self.tree(node.operand))
            case syntax.Chain():
                if odd := [each for each in node.operators if each in _FORMAL]:
                    hint = f"EMULSION does not compare values with it; write {_FORMAL[odd[0]]}"
                    refuse(self.context.report, f"the operator `{odd[0]}`", node.at, hint)
                    return syntax.Broken(node.at)
                return self._chain(node)
            case syntax.Call(keywords=()):
                if test := self._state_test(node):
                    return test
                arguments = [self.tree(part) for each in node.arguments for part in _parts(each)]
                return functions.apply(self.context, node.function, arguments)
        refuse(self.context.report, f"`{syntax.show(node)}`", node.at)
        return syntax.Broken(node.at)

    def _chain(self, node: syntax.Chain) -> Node:
        signs, operands, whole = list[str](), [self.tree(node.operands[0])], False
        for sign, operand in zip(node.operators, node.operands[1:], strict=True):
            if isinstance(operand, syntax.Name) and operand.text == WHOLE:
                whole = True
                continue
            signs, operands = [*signs, sign], [*operands, self.tree(operand)]
            if whole:
                quotient = syntax.Chain(tuple(signs), tuple(operands), node.at)
                signs, operands, whole = [], [call("floor", node.at, quotient)], False
        return syntax.Chain(tuple(signs), tuple(operands), node.at) if signs else operands[0]

    def _state_test(self, node: syntax.Call) -> Node | None:
        """Translates `Eq(health_state, S)` or its `Ne`. None for any other call."""
        if node.function.text not in ("Eq", "Ne") or len(node.arguments) != 2:
            return None
        machine, state = (Text(syntax.show(each), each.at) for each in node.arguments)
        states = self.context.machines.get(machine)
        if states is None or state not in states.states:
            return None
        test = is_in(self.context, states, state, node.at)
        return test if node.function.text == "Eq" else syntax.Unary("not", test, node.at)

    def _name(self, node: syntax.Name) -> Node:
        context, word, at = self.context, node.text, node.at
        if word in context.given:
            return syntax.Name((context.everywhere, word), at) if self.outer else node
        if word in context.level_of and word not in context.machines:
            return node
        if word in context.calendar:
            return context.define(Text(word, at), context.calendar[word])
        if word in _BUILT_IN:
            return fill(_BUILT_IN[word], at)
        if word.lower() in FLAGS:
            return number(FLAGS[word.lower()], at)
        found = self._count(word, at) or self._of_machine(word, at) or self._aggregate(word, at)
        return found or self._other(word, at) or self._unknown(word, at)

    def _other(self, word: str, at: Position) -> Node | None:
        context = self.context
        if word in context.settings and word not in self.within:
            inner = _Translator(context, self.level, (*self.within, word))
            return inner.tree(formula(respelt(context.settings[word]), context.report).tree)
        if word == CREATED:
            return context.variable(Text(word, at), fill(_BUILT_IN["step"], at))
        if word == "population" and self.level in context.levels.names[1:]:
            return self._count(f"total_{self.level}", at)
        return fill("exp(1)", at) if word == "E" and not context.owners(word) else None

    def _count(self, word: str, at: Position) -> Node | None:
        context, levels = self.context, self.context.levels
        prefix, _, rest = word.partition("_")
        if prefix == "is" and context.owners(rest):
            return self._test([rest], at)
        if prefix != "total":
            return None
        if rest == levels.metapopulation:  # the number of its populations
            return call(f"{context.everywhere}.places", at)
        wide = f"{context.everywhere}." if self.outer else ""
        if rest in levels.names:
            if not wide and "N" not in context.words:
                return name("N", at)
            return call(f"{wide}count", at)
        states = next(self._split(rest, relative=True), None)
        if states is None:
            return None
        return self._relative(states, wide, at)

    def _relative(self, states: list[str], wide: str, at: Position) -> Node:
        """A count in which `my_age` is the individual's own state, and `other_age` all the rest."""
        for index, word in enumerate(states):
            if (machine := self._whose(word)) is None:
                continue
            terms = []
            for state in machine.living:
                count = self._relative([*states[:index], state, *states[index + 1 :]], wide, at)
                template = "n * test" if word.startswith("my_") else "n * (not test)"
                terms.append(
                    fill(template, at, n=count, test=is_in(self.context, machine, state, at))
                )
            return total(terms, at)
        return self._of_states(states, wide, at)

    def _whose(self, word: str) -> States | None:
        side, _, machine = word.partition("_")
        relative = side in ("my", "other") and not self.context.owners(word)
        return self.context.machines.get(Text(machine, Position("", 0))) if relative else None

    def _of_states(self, states: list[str], wide: str, at: Position) -> Node:
        context = self.context
        test, owners = self._test(states, at), [context.owners(each)[0] for each in states]
        if not all(context.is_individual(each.machine) for each in owners):
            return call(f"{context.everywhere}.places", at, test)
        if isinstance(test, syntax.Chain) and len(states) == 1:
            machine = (str(owners[0].machine),) if states == ["N"] else ()
            return syntax.Name((*filter(None, [wide[:-1]]), *machine, states[0]), at)
        if not isinstance(test, syntax.Chain):
            return test if isinstance(test, syntax.Broken) else number(0, at)
        if any(isinstance(each, syntax.Number) for each in test.operands):
            return number(0, at)
        bare = join("and", *(name(each, at) for each in states))
        return call(f"{wide}count", at, test if "N" in states else bare)

    def _split(self, words: str, relative: bool = False, depth: int = 0) -> Iterator[list[str]]:
        """The ways to read `I_J` as states, whose own names may hold a `_`."""

        def is_state(word: str) -> bool:
            return bool(self.context.owners(word) or (relative and self._whose(word)))

        if is_state(words):
            yield [words]
        for cut in (index for index, each in enumerate(words) if each == "_"):
            if depth < _MOST_GROUPED and is_state(words[:cut]):
                others = self._split(words[cut + 1 :], relative, depth + 1)
                yield from ([words[:cut], *each] for each in others)

    def _test(self, states: list[str], at: Position) -> Node:
        tests = []
        for state in states:
            owner, *others = self.context.owners(state)
            if others:
                message = f"several machines have a state `{state}`"
                self.context.report.error("E303", message, at, "rename one of them")
                return syntax.Broken(at)
            tests.append(is_in(self.context, owner, Text(state, at), at))
        return all_of(*tests) or tests[0]

    def _of_machine(self, word: str, at: Position) -> Node | None:
        context = self.context
        if (machine := word.removeprefix("duration_in_")) != word and machine in context.machines:
            if f"{ENTERED}{machine}" in context.level_of:  # the file sets it
                return fill("time - n * step", at, n=name(f"{ENTERED}{machine}", at))
            return time_in_state(context, machine, at)
        if (machine := word.removeprefix(ENTERED)) != word and machine in context.machines:
            return fill("(time - spent) / step", at, spent=time_in_state(context, machine, at))
        if (state := word.removeprefix("index_")) != word and context.owners(state):
            return number([*context.owners(state)[0].states].index(Text(state, at)) + 1, at)
        if state != word and state.startswith("my_") and (own := self._whose(state)):
            ranks = ((is_in(context, own, each, at), n) for n, each in enumerate(own.states, 1))
            return total((fill("n * test", at, n=number(n, at), test=x) for x, n in ranks), at)
        if (machine := word.removeprefix(EXIT)) != word and machine in context.machines:
            spent, due = time_in_state(context, machine, at), duration_of(context, machine, at)
            return fill("(time - spent + due) / step", at, spent=spent, due=due)
        return None

    def _aggregate(self, word: str, at: Position) -> Node | None:
        context, levels = self.context, self.context.levels
        for stem, given in sorted(levels.aggregates.items(), key=lambda each: -len(each[0])):
            states = next(self._split(word.removeprefix(f"{stem}_")), None)
            if word != stem and not (states and word.startswith(f"{stem}_")):
                continue
            if stem in self.within:
                context.report.error("E304", f"`{stem}` depends on itself", at, "collect another")
                return syntax.Broken(at)
            inner = _Translator(context, None, (*self.within, stem))
            collect = given.collect
            if collect == "population" and collect not in (*context.given, *context.level_of):
                size = f"total_{levels.population}" if given.level == levels.metapopulation else "1"
                collect = Text(size, collect.at)
            collected = formula(collect, context.report).tree
            value = inner.tree(collected)
            among = self._test(states, at) if states and word != stem else None
            if given.level != levels.metapopulation:
                return aggregates.over_individuals(context, given.operator, value, among)
            if among:
                value = fill("x if test else 0", at, x=value, test=among)
            elif given.operator == "sum" and _names_count(context, collected, value):
                return _Translator(context, given.level).tree(collected)
            return aggregates.over_populations(context, given.operator, value)
        return None

    def _unknown(self, word: str, at: Position) -> syntax.Broken:
        context = self.context
        if word in (*_NOT_NUMBERS, *context.machines):
            refuse(context.report, f"`{word}` as a number", at)
        # A refused part may define the name or, as `aggregate_vars` does, its stem.
        elif word not in context.add_ons and not any(
            f"{word}_".startswith(f"{each}_") for each in context.report.unread - {"total"}
        ):
            totals = [f"total_{s}" for each in context.machines.values() for s in each.states]
            known = [*sorted(context.given), *context.level_of, *context.calendar, *totals]
            known += [f"total_{context.levels.population}", *context.levels.aggregates]
            unknown(context.report, "name", Text(word, at), known)
        return syntax.Broken(at)


def _parts(argument: Node) -> tuple[Node, ...]:
    is_case = isinstance(argument, syntax.Call) and argument.function.text == CASE
    return syntax.children(argument) if is_case else (argument,)


def _names_count(context: Context, given: Node, translated: Node) -> bool:
    if not isinstance(given, syntax.Name):
        return False
    if isinstance(translated, syntax.Call):
        return translated.function.text == "count"
    return isinstance(translated, syntax.Name) and is_count(context, translated.parts[-1])
