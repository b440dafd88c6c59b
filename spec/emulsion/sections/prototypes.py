"""`prototypes`, as the file and its tables give them, and the ways to choose among several."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from modelc.spec.emulsion.context import LAWS, Context
from modelc.spec.emulsion.expressions.choices import portion
from modelc.spec.emulsion.expressions.constants import is_always_one, known_value, required_value
from modelc.spec.emulsion.expressions.translate import tree
from modelc.spec.emulsion.reading.blocks import Block, refuse, unknown
from modelc.spec.emulsion.syntax import fill, number, total
from modelc.spec.language.syntax import Node, names_in, show
from modelc.spec.tables.cells import is_number
from modelc.spec.text.document import Items, Text

Assignment: TypeAlias = tuple[Text, Text]  # a machine or a variable, and its value
Row: TypeAlias = tuple[Assignment, ...]  # in the order in which EMULSION applies them
Mixture: TypeAlias = list[tuple[Row, Node]]  # rows with their chances

_METHODS = ("ordered", "ordered_cycle", "random_replace", "random_noreplace")
_LABELS = ("desc", "prototype_name")
_MOST_SHUFFLED = 60  # rows, since each one's rank is compared with every other's


@dataclass(frozen=True)
class Prototype:
    """One row, or a collection of them."""

    name: Text
    rows: tuple[Row, ...]
    select: str = "random_replace"
    weights: tuple[Node, ...] = ()  # none if they are equal
    filter: Text | None = None

    @property
    def shares(self) -> list[Node]:
        at = self.name.at
        if not self.weights:
            return [fill("1 / n", at, n=number(len(self.rows), at))] * len(self.rows)
        summed = total(self.weights, at)
        return [fill("a / b", at, a=each, b=summed) for each in self.weights]


Named: TypeAlias = dict[Text, Prototype]
Prototypes: TypeAlias = Mapping[str, Named]  # by level


def read_prototypes(context: Context, section: Block) -> Prototypes:
    context.check_levels(section, "prototypes", *context.levels.names)
    return {
        level: {
            name: _prototype(context, name, given) for name, given in section.named(level).items()
        }
        for level in context.levels.names
    }


def _prototype(context: Context, name: Text, given: Block) -> Prototype:
    given.prose("desc")
    first, last = _listed(context, given, "begin_with"), _listed(context, given, "end_with")
    if "file" not in given.entries:
        plain = [key for key in given.entries if key not in ("desc", "begin_with", "end_with")]
        row = _states_first(context, [(key, _value(given, key)) for key in plain])
        return Prototype(name, ((*first, *row, *last),))
    file, select = given.needed("file"), given.needed("select")
    kept, dropped = given.texts("include_values"), given.texts("exclude_values")
    test = given.text("filter")
    given.finish()
    table = context.table(file) if file else None
    method, _, column = (each.strip() for each in select.removesuffix(")").partition("("))
    if method not in _METHODS:
        unknown(context.report, "way to `select`", select, _METHODS)
    if table is None:
        context.report.unread.update(context.words.keys())  # any of them may be one of its columns
        return Prototype(name, ((),))
    rows = [row for row in table.rows if not kept or _holds(row, kept)]
    rows = [row for row in rows if not _holds(row, dropped)]
    weights: list[float] = []
    with context.report.catching():
        cells = [row[table.column(Text(column, select.at))] for row in rows] if column else []
        what = f"`{column}`"
        weights = [required_value(context, tree(context, cell), what) or 0 for cell in cells]
    if weights and method.startswith("ordered"):
        rows, weights = [rows[i] for i in sorted(range(len(rows)), key=weights.__getitem__)], []
    used = [
        (index, head)
        for index, head in enumerate(table.header)
        if head == "population_id"
        or (head not in _LABELS and context.words[head] > (head == column))
    ]
    found = (_states_first(context, [(head, row[i]) for i, head in used]) for row in rows)
    numbers = tuple(number(each, select.at) for each in weights)
    return Prototype(name, tuple((*first, *row, *last) for row in found), method, numbers, test)


def _listed(context: Context, given: Block, key: str) -> list[Assignment]:
    found = ((name, _value(item, name)) for item in given.each(key) for name in item.entries)
    return [each for each in found if not context.is_hidden(each[0])]


def _value(given: Block, key: Text) -> Text:
    if isinstance(given.take(key), Items):
        hint = "a variable holds one number"
        refuse(given.report, f"a list as the value of `{key}`", key.at, hint)
        return Text("0", key.at)
    value = given.needed(key)
    if re.fullmatch(r"serial(\(.*\))?", value):
        refuse(given.report, "`serial`", value.at, "it stops EMULSION 1.2.1 too")
        return Text("0", key.at)
    return value


def _states_first(context: Context, row: Sequence[Assignment]) -> Row:
    kept = (each for each in row if not context.is_hidden(each[0]))
    return tuple(sorted(kept, key=lambda each: each[0] not in context.machines))


def _holds(row: Sequence[Text], values: Sequence[Text]) -> bool:
    def plain(cell: str) -> str | float:
        return float(cell) if re.fullmatch(r"-?\d+\.?\d*|-?\.\d+", cell) else str(cell)

    return bool({*map(plain, row)} & {*map(plain, values)})


def apply_filters(context: Context, prototypes: Prototypes) -> None:
    """Comes after the parameters, which a `filter` may read."""
    for named in prototypes.values():
        for name, given in named.items():
            kept = list(range(len(given.rows)))
            if given.filter:
                test = tree(context, given.filter)
                kept = [index for index in kept if _passes(context, test, given.rows[index])]
            if not kept:
                hint = "check its table, `filter`, `include_values` and `exclude_values`"
                context.report.error("E202", f"`{name}` has no row to choose", name.at, hint)
            rows = tuple(given.rows[index] for index in kept) or ((),)
            weights = tuple(given.weights[index] for index in kept if given.weights)
            named[name] = Prototype(name, rows, given.select, weights)


def _passes(context: Context, test: Node, row: Row) -> bool:
    read = {each.text for each in names_in(test)}
    known = {
        str(key): required_value(context, tree(context, value), f"`{key}`") or 0
        for key, value in row
        if key in read and is_number(value)
    }
    return required_value(context, test, "a `filter`", known) != 0


def find_prototype(context: Context, known: Named, name: Text) -> Prototype:
    if name not in known:
        unknown(context.report, "prototype", name, known)
    return known.get(name, Prototype(name, ((),)))


def default_row(context: Context, prototypes: Prototypes, level: str) -> Row:
    if (name := context.levels.defaults.get(level)) is None:
        return ()
    first, *others = find_prototype(context, prototypes[level], name).rows
    if others:
        refuse(context.report, "a collection as a `default_prototype`", name.at)
    return first


def read_mixture(context: Context, known: Named, given: Block, key: str) -> Mixture:
    """The rows that `key` and `proba` choose among, with their chances, which may sum below 1."""
    chosen = [find_prototype(context, known, name) for name in given.texts(key)]
    chances = [tree(context, each) for each in given.texts("proba") or given.texts("proportion")]
    at = given.at
    if not chosen:
        given.missing(f"a prototype under `{key}`", "name one, or a list of them")
    elif not chances:
        chances = [fill("1 / n", at, n=number(len(chosen), at))] * len(chosen)
    elif len(chances) == len(chosen) - 1:
        chances.append(fill("max(1 - p, 0)", at, p=total(chances, at)))
    elif len(chances) != len(chosen):
        message = f"there are {len(chances)} probabilities for {len(chosen)} prototypes"
        context.report.error("E314", message, chances[0].at, "only the last may be left out")
    if len(chosen) == 1 and not {"proba", "proportion"} & {*given.entries}:
        chances = [number(1, at)]
    rows = []
    for prototype, chance in zip(chosen, chances, strict=False):
        if len(prototype.rows) == 1:
            rows.append((prototype.rows[0], chance))
            continue
        if prototype.select != "random_replace":
            what = f"`{prototype.select}`, other than alone in `initial_conditions`,"
            refuse(context.report, what, at, "write `select: random_replace`")
        for row, share in zip(prototype.rows, prototype.shares, strict=True):
            joint = share if show(chance) == "1" else fill("a * b", at, a=chance, b=share)
            rows.append((row, joint))
    return rows


def leaves_some_out(context: Context, given: Block) -> bool:
    """Whether the chances of a line of `initial_conditions` fall short of 1."""
    chances = [tree(context, each) for each in given.texts("proba") or given.texts("proportion")]
    if not chances or len(chances) != len(given.texts("prototype")):
        return False
    summed = total(chances, given.at)
    known = known_value(context, summed)
    return not is_always_one(context, summed) if known is None else known < 1 - 1e-9


def read_portions(
    context: Context, known: Named, given: Block, amount: Node
) -> list[tuple[Prototype, Node]]:
    """Each prototype of a line with `proportions`, and its number. The last takes what is left."""
    chosen = [find_prototype(context, known, name) for name in given.texts("prototype")]
    shares, at = [tree(context, each) for each in given.texts("proportions")], given.at
    if not shares or len(shares) != len(chosen):
        message = f"there are {len(shares)} proportions for {len(chosen)} prototypes"
        context.report.error("E314", message, at, "give one for each")
        return []
    summed = total(shares, at)
    if (known_value(context, summed) or 0) > 1 + 1e-9:
        context.report.error("E314", "the proportions add up to more than 1", at, "lower them")
    rest = fill("1 - p", at, p=total(shares[:-1], at))
    shares[-1] = fill("p if all >= 1 else rest", at, p=shares[-1], all=summed, rest=rest)
    amount = held(context, amount)
    shares = [held(context, each) for each in shares]
    return [(each, portion(context, amount, shares, n)) for n, each in enumerate(chosen)]


def held(context: Context, value: Node) -> Node:
    """A value whose draws are made once, however often it is read."""
    if not context.calls(value, *LAWS):
        return value
    drawn = context.in_each_population(value, "number")
    return context.define(context.fresh("drawn", value.at), drawn, once=True)


def ranks(context: Context, prototype: Prototype) -> list[Node]:
    """Each row's rank in the order of use. A shuffle sorts by exponential draws, once a run."""
    at, size = prototype.name.at, len(prototype.rows)
    if prototype.select == "random_noreplace" and size > _MOST_SHUFFLED:
        what = f"`random_noreplace` among more than {_MOST_SHUFFLED} rows"
        refuse(context.report, what, at, "write `select: random_replace`, or shuffle the table")
    if prototype.select != "random_noreplace" or size > _MOST_SHUFFLED:
        return [number(index, at) for index in range(size)]
    lots, turns = [], list[Node]()
    for index, weight in enumerate(prototype.weights or [number(1, at)] * size, 1):
        word = context.internal(f"{prototype.name}_lot_{index}", at)
        lots.append(context.define(word, fill("exponential(rate=w)", at, w=weight), once=True))
    for index, lot in enumerate(lots, 1):
        word = context.internal(f"{prototype.name}_turn_{index}", at)
        earlier = (fill("a < b", at, a=other, b=lot) for other in lots if other is not lot)
        turns.append(context.define(word, total(earlier, at)))
    return turns
