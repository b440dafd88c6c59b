"""The parameters that `input_data` reads from tables."""

from collections.abc import Mapping, Sequence

from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions.translate import is_in, tree
from modelc.spec.emulsion.reading.add_ons import refuse_add_on
from modelc.spec.emulsion.reading.blocks import Block, refuse, unknown
from modelc.spec.emulsion.syntax import all_of, fill, join, number, parameter, total, written
from modelc.spec.language import schema
from modelc.spec.language.fields import Cells
from modelc.spec.language.syntax import Node
from modelc.spec.tables.cells import read_numbers
from modelc.spec.tables.table import Table
from modelc.spec.text.document import Text

KnownValues = Sequence[Mapping[str, float]] | None  # what is known of each population before a run

_CLOCKS = ("step", "time")
_MOST_TESTED = 300  # rows of a table that becomes one expression


def read_input_data(context: Context, section: Block) -> list[Block]:
    """Declares the names that tables give. `read_table_parameters` reads their values."""
    for given in section.each("preprocessing"):
        file, kind = given.needed("file"), given.text("class_name")
        refuse_add_on(context.report, "preprocessor", kind or file, file.at, file)
    tables = list(section.each("data_based_parameters"))
    for given in tables:
        context.given.update(given.block("parameters").entries)
    section.finish()
    return tables


def read_table_parameters(context: Context, given: Block, known: KnownValues) -> None:
    """Reads one table's parameters. A parameter of the same name under `parameters` wins."""
    level, file, keys = given.needed("level"), given.needed("file"), given.texts("key_variables")
    if level not in context.levels.names:
        unknown(context.report, "level", level, context.levels.names)
    given.require("key_variables", "parameters")
    table, listed = context.table(file) if file else None, given.block("parameters")
    # A population's clock moves on only once its individuals have had their turn.
    lag = context.step if level != context.levels.individuals and {*keys} & {*_CLOCKS} else 0
    for key, about in listed.blocks():
        texts = {"desc": about.prose("desc"), "source": about.prose("source")}
        about.finish()
        found = parameter(number(0, key.at), key.at)
        with context.report.catching():
            if table is not None:
                found = _from_table(context, table, key, keys, known, lag)
                if lag and key not in context.parameters:
                    context.for_rows[key] = _from_table(context, table, key, keys, known, 0)
        if key in context.parameters:
            message = f"`{key}` is also under `parameters`, so EMULSION leaves its table unread"
            context.report.warn("W803", message, key.at, "take it out of `parameters`")
        context.parameters.setdefault(key, found.model_copy(update=texts))
    given.finish("desc")


def _numbers(context: Context, table: Table, column: Text) -> list[float]:
    cells, codes = table.distinct(table.column(column))
    values = read_numbers(cells, table, None, context.report)
    return [values[code] for code in codes.tolist()]


def _from_table(
    context: Context, table: Table, column: Text, keys: list[Text], known: KnownValues, lag: float
) -> schema.Parameter:
    at, values = column.at, _numbers(context, table, column)
    clocks, others = [k for k in keys if k in _CLOCKS], [k for k in keys if k not in _CLOCKS]
    if known is None or len(clocks) > 1 or not all({*others} <= {*each} for each in known):
        return parameter(_tested(context, table, keys, values, lag), at)
    scale = context.step if clocks == ["step"] else 1
    times = [each * scale for each in _numbers(context, table, clocks[0])] if clocks else None
    labels = [_numbers(context, table, key) for key in others]
    by_time: dict[float, dict[tuple[float, ...], float]] = {}
    for row, value in enumerate(values):
        at_time = by_time.setdefault(times[row] if times else 0, {})
        at_time[tuple(each[row] for each in labels)] = value
    placed = bool(others and context.levels.metapopulation)
    wanted = [tuple(each[key] for key in others) for each in (known if placed else known[:1])]
    current: dict[tuple[float, ...], float] = {}
    cells: dict[Text, Cells] = {}
    last = None
    for time in sorted(by_time):
        current |= by_time[time]
        if missing := next((each for each in wanted if each not in current), None):
            label = ", ".join(f"{key} {each:g}" for key, each in zip(others, missing, strict=True))
            message = f"the table has no `{column}` for {label}"
            context.report.error("E405", message, table.header[0].at, "add a row for it")
            break
        if last != (now := [current[each] for each in wanted]):
            row_cells, last = tuple(written(number(each, at)) for each in now), now
            cells[Text(f"{time + lag:.12g}", at)] = row_cells if placed else row_cells[0]
    if not cells or not (placed or clocks):
        return parameter(number(last[0] if last else 0, at), at)
    by = (*([Text("time", at)] if clocks else []), *([context.levels.population] if placed else []))
    nested = cells if clocks else next(iter(cells.values()))
    return schema.Parameter(position=at, by=by, values=nested)


def _tested(
    context: Context, table: Table, keys: list[Text], values: list[float], lag: float
) -> Node:
    """The table as one expression with a test for each row, for keys that change during a run."""
    at = table.header[0].at
    if len(values) > _MOST_TESTED:
        what = f"a table of over {_MOST_TESTED} rows whose `key_variables` change during a run"
        refuse(context.report, what, keys[0].at)
        return number(0, at)

    def test(key: Text, cell: Text) -> Node:
        if (states := context.machines.get(key)) is not None:
            states.check(cell, context.report, living=False)
            return is_in(context, states, cell, cell.at)
        value = tree(context, cell)
        if lag and key in _CLOCKS:
            value = join("+", value, number(1 if key == "step" else lag, at))
        return join("==", tree(context, key), value)

    terms = []
    for row, value in zip(table.rows, values, strict=True):
        holds = all_of(*(test(key, row[table.column(key)]) for key in keys)) or number(1, at)
        terms.append(fill("x if holds else 0", at, x=number(value, at), holds=holds))
    return total(terms, at)
