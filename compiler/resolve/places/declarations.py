"""Orders the levels, and declares their variables and their tables' columns as parameters."""

import re
from collections.abc import Iterator
from typing import Any

from modelc.compiler.resolve.common.hierarchy import COORDINATES, Labels, Places
from modelc.spec.diagnostics import Report, suggest
from modelc.spec.language import schema
from modelc.spec.language.fields import Section
from modelc.spec.language.syntax import KEYWORDS, Formula, names_in
from modelc.spec.tables.cells import is_number
from modelc.spec.tables.table import Table, folded
from modelc.spec.text.document import Text


def declare_levels(spec: schema.Spec, report: Report) -> tuple[schema.Spec, Places]:
    """The spec with a parameter for each column of numbers and for each variable of a place."""
    places = Places(_in_order(spec, report))
    if not spec.levels:
        return spec, places
    if "contacts" in spec.written:
        hint = "a network or a lattice is one place; link places with `movements` or `sum_over`"
        message = "`levels` and `contacts` do not go together"
        report.error("E206", message, spec.key_at("contacts"), hint)
    ids = (level.id for level in spec.levels.values() if level.id)
    places.expected = [*spec.levels, *ids, *spec.state_machines, "time", "date", "from", "to"]
    places.expected += (head for each in spec.movements for head in each.columns.values())
    parameters, used = dict(spec.parameters), set(_words(spec))
    if "distance" in used:
        used.update(*COORDINATES)
    for level, given in spec.levels.items():
        for name, variable in given.variables.items():
            first = schema.Parameter(
                position=name.at, value=variable.first, unit=variable.unit, desc=variable.desc
            )
            _declare(parameters, name, first, report)
            places.level_of[name] = str(level)
        for name, machine in given.state_machines.items():
            places.level_of[name] = str(level)
            places.machines[name] = Labels(str(name), list(map(str, machine.states)), "state")
    for level, given in spec.levels.items():
        if given.file is None:
            continue
        with report.catching():
            table = places.table(given.file, report)
            for name, head in _columns(spec, places, table, used):
                known = parameters.get(name)
                source = {"by": (level,), "file": given.file, "column": head}
                if known is None or known.value or known.values or known.file:
                    column = schema.Parameter(position=name.at, by=(level,))
                    if not (known and name in spec.parameters and known.file == given.file):
                        _declare(parameters, name, column.model_copy(update=source), report)
                else:  # declared for its unit or its description
                    parameters[name] = known.model_copy(update=source)
                if name == "N":
                    message = "`N` is this column, and not the number alive"
                    report.warn("W102", message, name.at, "write `count()` for everyone alive")
            continue
        report.unread.update(used)  # any of them may be one of its columns
    return spec.model_copy(update={"parameters": parameters}), places


def _declare(
    parameters: dict[Text, schema.Parameter], name: Text, given: schema.Parameter, report: Report
) -> None:
    if name in parameters:
        at = parameters[name].position
        message = f"`{name}` is already defined, on line {at.line} of `{at.file}`"
        report.error("E303", message, name.at, "rename one of them")
    parameters.setdefault(name, given)


def _in_order(spec: schema.Spec, report: Report) -> list[str]:
    """Each level but the outermost is `in` another, and no two are in the same one."""
    inner: dict[str | None, Text] = {}
    errors = len(report.diagnostics)
    for name, given in spec.levels.items():
        outer = given.outer
        if name in ("all", "run", "time"):
            report.error("E303", f"a level cannot be called `{name}`", name.at, "rename it")
        if outer is not None and outer not in spec.levels:
            hint = suggest(outer, (each for each in spec.levels if each != name), "other levels")
            report.error("E302", f"unknown level `{outer}`", outer.at, hint)
        elif outer in inner:
            message = f"`{name}` and `{inner[outer]}` are side by side, but levels must nest"
            report.error("E320", message, name.at, f"add `in: {inner[outer]}`")
        inner.setdefault(outer, name)
    order: list[str] = []
    while (following := inner.get(order[-1] if order else None)) is not None:
        order.append(str(following))
    astray = [name for name in spec.levels if name not in order]
    if astray and len(report.diagnostics) == errors:
        message = f"`{astray[0]}` is inside itself"
        report.error("E320", message, astray[0].at, "the outermost level has no `in`")
    return [*order, *map(str, astray)]


def _columns(
    spec: schema.Spec, places: Places, table: Table, used: set[str]
) -> Iterator[tuple[Text, Text]]:
    """Each column of numbers: its name as the spec spells it, and its heading."""
    ids = {folded(key) for name, level in spec.levels.items() for key in (name, level.id or name)}
    defined = {*spec.variables, *spec.state_machines, *places.level_of}
    defined.update(state for machine in spec.state_machines.values() for state in machine.states)
    defined.update(name for name, given in spec.parameters.items() if given.value or given.values)
    # `N` is never taken for a column `n`, since it means something else.
    spellings = {folded(word): word for word in sorted(used - defined - {"N"})}
    for index, head in enumerate(table.header):
        word = re.sub(r"[\s-]+", "_", head)
        word = word if word in used else spellings.get(folded(head), word)
        if folded(head) in ids or not word.isidentifier() or word in KEYWORDS:
            continue
        cells = [cell for cell in table.distinct(index)[0] if cell]
        numbers = sum(map(is_number, cells))
        # In a column that is used, a stray word is a mistake of its row.
        if numbers and (numbers == len(cells) or word in used - defined):
            yield Text(word, head.at), head
        else:
            places.texts[word] = cells[0] if cells else head


def _words(part: Any) -> Iterator[str]:
    """Every word that an expression of the spec may use as a name."""
    if isinstance(part, Formula):
        for name in names_in(part.tree):
            yield from name.parts
    elif isinstance(part, Section):
        for key, value in vars(part).items():
            yield from _words(value)
            if key in ("traits", "parameters"):  # a trait is text until its key is known
                texts = (each for pair in value.items() for each in pair if isinstance(each, str))
                yield from re.findall(r"\w+", " ".join(texts))
    elif isinstance(part, dict | tuple):
        for each in part.values() if isinstance(part, dict) else part:
            yield from _words(each)
