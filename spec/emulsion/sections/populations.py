"""The populations of a metapopulation, and the first values of their variables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

from modelc.spec.diagnostics import Position
from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions.constants import known_value
from modelc.spec.emulsion.expressions.translate import EXIT, tree
from modelc.spec.emulsion.reading.blocks import Block, refuse
from modelc.spec.emulsion.sections import prototypes
from modelc.spec.emulsion.sections.input_data import KnownValues
from modelc.spec.emulsion.sections.links import zero_unless
from modelc.spec.emulsion.sections.newcomers import in_turn
from modelc.spec.emulsion.sections.prototypes import Prototype, Prototypes, Row
from modelc.spec.emulsion.sections.state_values import state_shares
from modelc.spec.emulsion.syntax import all_of, fill, floored, number, parameter, total, written
from modelc.spec.language import schema
from modelc.spec.language.syntax import Node, show
from modelc.spec.text.document import Text

_MOST_TESTED = 12  # kinds of population in an expression. More become a list of values
_MOST_LISTED = 1_000_000


@dataclass(frozen=True)
class _Batch:
    """One line of the metapopulation's `initial_conditions`."""

    amount: Node
    listed: Prototype | None  # a collection whose rows take turns
    mixture: prototypes.Mixture


def read_populations(
    context: Context, section: Block, by_level: Prototypes, descs: Mapping[str, str]
) -> KnownValues:
    """Makes a parameter of each variable of a population, or of the metapopulation."""
    levels = context.levels
    batches = list(_batches(context, section, by_level[levels.population]))
    for level in levels.names[1:]:
        default = dict(prototypes.default_row(context, by_level, level))
        own = batches if level == levels.population else []
        kinds = [(default | dict(row), test) for row, test in _kinds(context, own)]
        kinds = kinds or [(default, None)]
        rows = _in_order(context, own) if len(kinds) > _MOST_TESTED else None
        for word in [key for key, holder in context.level_of.items() if holder == level]:
            values = [(_first(context, word, row), test) for row, test in kinds]
            found = parameter(_either(values, word.at), word.at)
            each = [_first(context, word, default | dict(row)) for row in rows or ()]
            if each and all(known_value(context, value) is not None for value in each):
                listed = tuple(map(written, each))
                found = schema.Parameter(position=word.at, by=(level,), values=listed)
            context.parameters[word] = found.model_copy(update={"desc": descs.get(word, "")})
            context.once.add(word)
    default = dict(prototypes.default_row(context, by_level, levels.population))
    return _known_values(context, batches, default)


def _batches(context: Context, section: Block, known: prototypes.Named) -> Iterator[_Batch]:
    outer = context.levels.metapopulation
    for given in section.each(outer) if outer else ():
        amount, listed = floored(tree(context, given.needed("amount"))), in_turn(known, given)
        if "proportions" in given.entries:
            for each, size in prototypes.read_portions(context, known, given, amount):
                turns = each if each.select != "random_replace" else None
                yield _Batch(size, turns, list(zip(each.rows, each.shares, strict=True)))
            given.finish("desc", "proba")
            continue
        mixture = [] if listed else prototypes.read_mixture(context, known, given, "prototype")
        if prototypes.leaves_some_out(context, given):
            hint = "make the probabilities add up to 1"
            refuse(context.report, "a number of populations that is left to chance", given.at, hint)
        wanted = known_value(context, amount) or 0
        if listed and listed.select != "ordered_cycle" and wanted > len(listed.rows):
            message = f"`{listed.name}` has {len(listed.rows)} rows for {wanted:g} populations"
            context.report.error("E311", message, given.at, "write `select: ordered_cycle`")
        yield _Batch(amount, listed, mixture)
        given.finish("desc")


def _kinds(context: Context, batches: Sequence[_Batch]) -> Iterator[tuple[Row, Node | None]]:
    """Each prototype's row, and the test of whether the current population has it."""
    for index, batch in enumerate(batches):
        at = batch.amount.at
        before = total((each.amount for each in batches[:index]), at)
        last = total((before, batch.amount), at)
        above = fill("place_number > n", at, n=before) if index else None
        below = fill("place_number <= n", at, n=last) if index + 1 < len(batches) else None
        within = all_of(above, below)
        if batch.listed:
            template = "(place_number - 1 - before) % n" if index else "(place_number - 1) % n"
            mine = fill(template, at, before=before, n=number(len(batch.listed.rows), at))
            word = context.fresh("table_row", at)
            mine = context.define(word, mine, "its row of the table, from 0")
            turns = prototypes.ranks(context, batch.listed)
            for row, turn in zip(batch.listed.rows, turns, strict=True):
                yield row, all_of(within, fill("mine == turn", at, mine=mine, turn=turn))
        else:
            tests = _random_choice(context, [chance for _, chance in batch.mixture], at)
            for (row, _), test in zip(batch.mixture, tests, strict=True):
                yield row, all_of(within, test)


def _random_choice(context: Context, chances: Sequence[Node], at: Position) -> list[Node | None]:
    """A test for each outcome, of which one holds in each population, by one draw a run."""
    if len(chances) < 2:
        return [None] * len(chances)
    draw = context.define(context.internal("any_share", at), fill("uniform(0, 1)", at))
    lot = context.define(context.fresh("lot", at), draw, once=True)
    known = [known_value(context, each) for each in chances]
    bounds = [total(chances[: index + 1], at) for index in range(len(chances) - 1)]
    if len(chances) > _MOST_TESTED and None not in known:
        bounds = [number(each, at) for each in accumulate(each or 0 for each in known)][:-1]
    above = [None, *(fill("lot >= edge", at, lot=lot, edge=edge) for edge in bounds)]
    below = [*(fill("lot < edge", at, lot=lot, edge=edge) for edge in bounds), None]
    return [all_of(*tests) for tests in zip(above, below, strict=True)]


def _first(context: Context, key: Text, row: Mapping[Text, Text]) -> Node:
    at = key.at
    if (states := context.machines.get(key)) is not None:
        found = state_shares(context, states, row.get(key, Text("default", at)))
        if isinstance(found, Text):
            known = states.check(found, context.report)
            return number(states.living.index(found) if known else 0, at)
        tests = _random_choice(context, list(found.values()), at)
        return _either([(number(index, at), test) for index, test in enumerate(tests)], at)
    if key not in row or key.startswith(EXIT):
        return number(0, at)
    return context.in_each_population(tree(context, row[key]), key)


def _either(values: Sequence[tuple[Node, Node | None]], at: Position) -> Node:
    if len({show(value) for value, _ in values}) == 1:
        return values[0][0]
    if len(values) <= _MOST_TESTED and all(test for _, test in values[:-1]):
        found = values[-1][0]
        for value, test in reversed(values[:-1]):
            found = fill("x if test else y", at, x=value, test=test or value, y=found)
        return found
    return total((zero_unless(test, value) for value, test in values if show(value) != "0"), at)


def _in_order(context: Context, batches: Sequence[_Batch]) -> list[Row] | None:
    """Each population's row, or None if they are chosen at random or are too many."""
    rows: list[Row] = []
    for batch in batches:
        cycle = batch.listed.rows if batch.listed else [row for row, _ in batch.mixture]
        amount = known_value(context, batch.amount)
        drawn = batch.listed.select == "random_noreplace" if batch.listed else len(cycle) != 1
        if drawn or amount is None or amount > _MOST_LISTED:
            return None
        rows += (cycle[index % len(cycle)] for index in range(int(amount)))
    return rows


def _known_values(
    context: Context, batches: Sequence[_Batch], default: dict[Text, Text]
) -> KnownValues:
    rows = _in_order(context, batches) if batches else [()]
    size = known_value(context, context.size) if context.size else 1
    if size is None or not 1 <= size <= _MOST_LISTED:
        return None
    known: dict[Row, dict[str, float]] = {}
    for row in {*(rows or ())}:
        given = (default | dict(row)).items()
        steady = ((k, v) for k, v in given if k not in (*context.changing, *context.machines))
        values = ((key, known_value(context, tree(context, value))) for key, value in steady)
        known[row] = {key: value for key, value in values if value is not None}
    return [
        {"population_id": float(index), **(known[rows[index]] if rows else {})}
        for index in range(int(size))
    ]


def as_levels(
    context: Context, parameters: dict[Text, schema.Parameter]
) -> dict[Text, schema.Level]:
    """Builds `levels`, and moves the metapopulation's own variables there from `parameters`."""
    levels = context.levels
    if levels.metapopulation is None or context.size is None:
        return {}
    outer, at = levels.metapopulation, levels.metapopulation.at
    held = {
        key: schema.Variable(position=key.at, first=given.value, desc=given.desc)
        for key, given in parameters.items()
        if context.level_of.get(key) == outer and given.value
    }
    for key in held:
        del parameters[key]
    inner = schema.Level(
        position=at,
        outer=outer if held else None,
        count=written(context.size),
        desc=levels.descs[levels.population],
    )
    one = written(number(1, at))
    enclosing = schema.Level(position=at, count=one, variables=held, desc=levels.descs[outer])
    return {**({outer: enclosing} if held else {}), levels.population: inner}
