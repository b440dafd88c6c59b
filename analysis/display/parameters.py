"""A spec's parameters as the rows of a table: as written, as used, and where they come from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from modelc.analysis.display.machine_graph import written
from modelc.spec.language import schema
from modelc.spec.language.fields import Cells
from modelc.spec.language.syntax import Formula, Number

MAX_LINES = 24  # of one parameter's values


@dataclass(frozen=True)
class ParameterRow:
    name: str
    by: str
    values: list[str]  # lines
    changed: bool  # by a scenario, or for this run
    unit: str
    desc: str
    source: str


def rows(
    spec: schema.Spec, used: Mapping[str, Any], given: Mapping[str, Any]
) -> list[ParameterRow]:
    """`used` has each constant's value, and `given` those that replace the spec's."""
    found = []
    for name, parameter in spec.parameters.items():
        changes = {k: _shown(v) for k, v in given.items() if name in (k, k.partition(".")[0])}
        changed = bool(changes)
        values = list(_values(name, parameter, used.get(name), changes))
        if len(values) > MAX_LINES:
            values[MAX_LINES:] = [f"and {len(values) - MAX_LINES:,} more"]
        values += (f"{key.partition('.')[2]}: {value}" for key, value in changes.items())
        about = parameter.unit or "", parameter.desc, parameter.source
        found.append(ParameterRow(name, ", ".join(parameter.by), values, changed, *about))
    return found


def _values(
    name: str, parameter: schema.Parameter, used: Any, changes: dict[str, str]
) -> Iterator[str]:
    """Takes from `changes` those that it shows."""
    if name in changes or parameter.value is not None:
        plain = name not in changes and parameter.value and isinstance(parameter.value.tree, Number)
        text = changes.pop(name, None) or written(parameter.value)
        worked_out = isinstance(used, int | float) and not plain and text != _shown(used)
        yield f"{text} = {used:.6g}" if worked_out else text
    elif isinstance(parameter.values, dict):
        for key, cells in parameter.values.items():
            yield f"{key}: {_cells(f'{name}.{key}', cells, changes)}"
    elif parameter.values is not None:
        yield _cells(name, parameter.values, changes)
    elif parameter.file:
        column = f", column {parameter.column}" if parameter.column else ""
        yield f"from {parameter.file}{column}"


def _cells(path: str, cells: Cells, changes: dict[str, str]) -> str:
    if isinstance(cells, Formula):
        return changes.pop(path, None) or written(cells)
    if isinstance(cells, dict):
        return ", ".join(f"{k} {_cells(f'{path}.{k}', v, changes)}" for k, v in cells.items())
    return f"[{', '.join(_cells('', each, changes) for each in cells)}]"


def _shown(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, int | float) else str(value)
