"""The state of a translation: the file's names, and the parts of the spec built so far."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from modelc.spec.diagnostics import Position, Report
from modelc.spec.emulsion.reading.blocks import Block, refuse, unknown
from modelc.spec.emulsion.reading.levels import Levels
from modelc.spec.emulsion.reading.states import States
from modelc.spec.emulsion.syntax import fill, name, parameter, written
from modelc.spec.language import schema
from modelc.spec.language.syntax import Call, Name, Node, is_number, walk
from modelc.spec.tables.table import Table, read_table
from modelc.spec.text.document import Text

LAWS = (
    *("uniform", "integer", "exponential", "gamma", "lognormal", "weibull", "normal", "beta"),
    *("bernoulli", "binomial", "poisson"),
)


@dataclass
class Context:
    report: Report
    levels: Levels
    machines: Mapping[Text, States]
    data: Path  # the folder of the tables
    words: Counter[str]  # every word of the file
    level_of: dict[Text, Text] = field(default_factory=dict)  # of each machine and variable
    given: set[str] = field(default_factory=set)  # the names of the file's parameters
    add_ons: set[str] = field(default_factory=set)  # statevars that are already refused
    calendar: dict[str, Node] = field(default_factory=dict)  # parameters once they are read
    changing: set[str] = field(default_factory=set)  # the variables that actions set
    assigned: dict[str, list[Text]] = field(default_factory=dict)  # each variable's values
    raised: set[str] = field(default_factory=set)  # the variables that actions add to
    lowered: set[str] = field(default_factory=set)  # and those that they take from
    settings: dict[str, Text] = field(default_factory=dict)  # of `time_info`, read as parameters
    # The arguments that a translation writes more than once, each with what it is an argument of.
    repeated: list[tuple[str, Node]] = field(default_factory=list)
    once: set[str] = field(default_factory=set)  # parameters whose draws hold for a run
    size: Node | None = None  # the number of populations
    step: float = 1.0

    parameters: dict[Text, schema.Parameter] = field(default_factory=dict)
    # A table's parameter without its one-step lag. It is added to the spec if an output reads it.
    for_rows: dict[str, schema.Parameter] = field(default_factory=dict)
    variables: dict[Text, schema.Variable] = field(default_factory=dict)  # of individuals
    events: list[schema.Event] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)
    _taken: set[str] = field(default_factory=set)

    def owners(self, state: str) -> list[States]:
        return [each for each in self.machines.values() if state in each.states]

    def machines_of(self, level: str) -> list[States]:
        return [each for key, each in self.machines.items() if self.level_of[key] == level]

    def is_individual(self, word: str) -> bool:
        return self.level_of.get(Text(word, self.levels.individuals.at)) == self.levels.individuals

    @property
    def everywhere(self) -> str:
        """The prefix for all populations: the metapopulation if it has variables, else `all`."""
        outer = self.levels.metapopulation
        return str(outer) if outer and outer in self.level_of.values() else "all"

    def check_levels(self, section: Block, what: str, *allowed: str | None) -> None:
        for key in section.entries:
            if key in self.levels.names and key not in allowed:
                refuse(self.report, f"`{what}` at the level `{key}`", key.at)
            elif key not in allowed:
                unknown(self.report, "level", key, self.levels.names)

    def internal(self, stem: str, at: Position) -> Text:
        """A name that the file does not use. The same stem always gives the same name."""
        while stem in self.words:
            stem += "_"
        return Text(stem, at)

    def fresh(self, stem: str, at: Position) -> Text:
        """A name that the file does not use, and a new one at each call."""
        word, count = self.internal(stem, at), 1
        while word in self._taken:
            count += 1
            word = self.internal(f"{stem}_{count}", at)
        self._taken.add(word)
        return word

    def define(self, word: Text, value: Node, desc: str = "", once: bool = False) -> Name:
        self.parameters.setdefault(word, parameter(value, word.at, desc))
        if once:
            self.once.add(word)
        return name(word, word.at)

    def variable(self, word: Text, first: Node, desc: str = "") -> Name:
        variable = schema.Variable(position=word.at, first=written(first), desc=desc)
        self.variables.setdefault(word, variable)
        self.level_of.setdefault(word, self.levels.individuals)
        return name(word, word.at)

    def in_each_population(self, value: Node, stem: str) -> Node:
        """A first value, whose draws are made for each population."""
        if not (self.levels.metapopulation and self.calls(value, *LAWS)):
            return value
        return self.define(self.fresh(f"any_{stem}", value.at), value)

    def definition(self, node: Node) -> Node | None:
        found = self.parameters.get(Text(node.text, node.at)) if isinstance(node, Name) else None
        return found.value.tree if found and found.value else None

    def reach(self, tree: Node) -> Iterator[Node]:
        """Every node of a tree, and of the parameters that are expanded where it uses them."""
        waiting, seen = [tree], set(self.once)
        while waiting:
            for node in walk(waiting.pop()):
                yield node
                if isinstance(node, Name) and node.parts[-1] not in seen:
                    seen.add(node.parts[-1])
                    waiting += filter(None, [self.definition(name(node.parts[-1], node.at))])

    def calls(self, tree: Node, *functions: str) -> list[Call]:
        found = (each for each in self.reach(tree) if isinstance(each, Call))
        return [each for each in found if each.function.text in functions]

    def names(self, tree: Node) -> set[str]:
        return {part for each in self.reach(tree) if isinstance(each, Name) for part in each.parts}

    def over_a_step(self, proba: Node) -> Node:
        """Converts a `proba`, which is per unit of time, to the probability per step."""
        plain = self.step == 1 or is_number(proba, 1)
        return proba if plain else fill("1 - (1 - p) ^ step", proba.at, p=proba)

    def per_unit(self, amount: Node) -> Node:
        """Converts an `amount`, which is per step, to the amount per unit of time."""
        return amount if self.step == 1 else fill("n / step", amount.at, n=amount)

    def is_hidden(self, variable: Text) -> bool:
        """Whether a parameter of the same name shadows this variable. If so, it warns."""
        if variable in self.given:
            message = f"this has no effect, since `{variable}` is also a parameter, which wins"
            self.report.warn("W803", message, variable.at, "take it out of `parameters`")
        return variable in self.given

    def table(self, file: Text) -> Table | None:
        with self.report.catching():
            path = self.data / file.replace("\\", "/")
            table = read_table(path, file.at, self.report)
            self.files[str(table.path.absolute())] = table.sha256
            return table
        return None
