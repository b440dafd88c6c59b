"""Two models, item against item."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from modelc.analysis.diff.difference import Lines, Row, Status
from modelc.analysis.diff.fingerprint import Fingerprints
from modelc.analysis.diff.items import SECTIONS, items_of
from modelc.analysis.diff.model_view import Item, ModelView
from modelc.analysis.diff.values import Values
from modelc.compiler.ir.model import Model
from modelc.compiler.ir.walk import expressions
from modelc.compiler.passes.prune import prune

_MOST_LINES = 8
ItemPair = tuple[Item | None, Item | None]


@dataclass
class _Side:
    view: ModelView
    meanings: dict[Item, dict[str, Any]]

    def reads(self, item: Item | None) -> set[str]:
        return self.view.values.parameters(expressions(item.content)) if item else set()


def spec_rows(a: Model, b: Model) -> list[Row]:
    """No row `differs` if, and only if, the two are found to be one model."""
    aliases = _aliases(a, b)
    loose = _states(a, {}) != _states(b, aliases)
    left, right = _side(a, {}, loose), _side(b, aliases, loose)
    pairs = list(_pairs(left, right))
    unequal = {(x, y) for x, y in pairs if not x or not y or left.meanings[x] != right.meanings[y]}
    mattering = {(x, y) for x, y in unequal if (x and x.matters) or (y and y.matters)}
    changed = {x.label for x, y in unequal if x and y and x.section == "Parameters"}
    blamed = {name for x, y in mattering for name in left.reads(x) | right.reads(y)}

    rows = []
    for x, y in pairs:
        item = x or y
        assert item
        status: Status = "aside" if (x, y) in unequal else "same"
        note = ""
        if (x, y) in mattering:
            status = "differs"
        elif item.section == "Parameters" and status == "aside":
            if item.label in blamed:
                status = "differs"
            elif x and y:
                note = "this changes nothing that happens in a run"
        shown = _lines(left, right, x, y, whole=status != "same")
        if x and y and status != "same" and shown[0] == shown[1]:
            through = sorted(changed & (left.reads(x) | right.reads(y)))
            note = _why(left.meanings[x], right.meanings[y], through)
            if through and shown[0] and len(shown[0]) > 2:
                shown = (shown[0][0], "…"), (shown[0][0], "…")
        rows.append(Row(item.section, item.label, *shown, status, note))
    rows += _out_of_order(
        [(x, y) for x, y in pairs if x and y], [*left.meanings], [*right.meanings]
    )
    return sorted(rows, key=lambda row: SECTIONS.index(row.section))


def _side(model: Model, aliases: dict[str, str], loose: bool) -> _Side:
    view = ModelView(Fingerprints(Values(prune(model)), aliases, loose))
    return _Side(view, {item: view.meaning(item) for item in items_of(view)})


def _states(model: Model, aliases: dict[str, str]) -> set[tuple[str, str, bool]]:
    return {
        (aliases.get(machine.name, machine.name), state.name, state.remove)
        for machine in model.machines
        for state in machine.states
    }


def _aliases(a: Model, b: Model) -> dict[str, str]:
    """`a`'s name for each machine of `b` that it knows by another: the one with its states."""
    ours, theirs = ({x.name: {s.name for s in x.states} for x in each.machines} for each in (a, b))
    taken = {level.name for level in b.levels} | theirs.keys()
    free = {name: states for name, states in ours.items() if name not in taken}
    aliases = {}
    for name, states in theirs.items():
        shared = {other: len(states & own) for other, own in free.items() if states & own}
        if shared and name not in ours:
            aliases[name] = max(shared, key=shared.__getitem__)
            del free[aliases[name]]
    return aliases


def _pairs(left: _Side, right: _Side) -> Iterator[ItemPair]:
    """Among items with one key, the equal ones pair first, then those with one label."""
    waiting: dict[str, list[Item]] = {}
    for item in right.meanings:
        waiting.setdefault(repr((item.section, item.key)), []).append(item)
    partners: dict[Item, Item] = {}
    for by in ("meaning", "label", "order"):
        for x in (each for each in left.meanings if each not in partners):
            others = waiting.get(repr((x.section, x.key)), [])
            for y in others:
                alike = (
                    left.meanings[x] == right.meanings[y] if by == "meaning" else x.label == y.label
                )
                if alike or by == "order":
                    partners[x] = y
                    others.remove(y)
                    break
    yield from ((x, partners.get(x)) for x in left.meanings)
    yield from ((None, y) for others in waiting.values() for y in others)


def _out_of_order(pairs: list[tuple[Item, Item]], a: list[Item], b: list[Item]) -> Iterator[Row]:
    places = {item: at for side in (a, b) for at, item in enumerate(side)}
    partner = dict(pairs) | {y: x for x, y in pairs}
    swapped: set[tuple[Item, Item]] = set()
    for later, twin in partner.items():
        for earlier in later.follows:
            if earlier in partner and places[partner[earlier]] > places[twin]:
                swapped.add((earlier, later) if later in a else (twin, partner[earlier]))
    for first, second in sorted(swapped, key=lambda pair: [*map(places.get, pair)]):
        there = f"{first.label}, then {second.label}"
        back = f"{partner[second].label}, then {partner[first].label}"
        note = "the one that comes first can change what the other does"
        yield Row(first.section, "order", (there,), (back,), "differs", note)


def _lines(
    left: _Side, right: _Side, x: Item | None, y: Item | None, whole: bool
) -> tuple[Lines | None, Lines | None]:
    """Of a long item, the first lines that the other side lacks."""
    a = left.view.lines(x.content) if x else None
    b = right.view.lines(y.content) if y else None
    if x and y and whole and _hides(left, right, x, y):
        a, b = left.view.lines(x.content, whole), right.view.lines(y.content, whole)
    if a and b and {*a} != {*b} and max(len(a), len(b)) > _MOST_LINES:
        common = {*a} & {*b}
        a, b = (tuple(line for line in side if line not in common) for side in (a, b))
    return _cut(a), _cut(b)


def _hides(left: _Side, right: _Side, x: Item, y: Item) -> bool:
    """Whether the difference is in a table, of which only the start is shown."""
    tables = (key for key, part in x.content.items() if getattr(part, "ndim", 0))
    return any(left.meanings[x][key] != right.meanings[y].get(key) for key in tables)


def _cut(lines: Lines | None) -> Lines | None:
    if lines is None or len(lines) <= _MOST_LINES:
        return lines
    return (*lines[: _MOST_LINES - 1], f"… and {len(lines) - _MOST_LINES + 1:,} more")


def _why(a: dict[str, Any], b: dict[str, Any], through: list[str]) -> str:
    """For two items that read alike."""
    if through:
        return f"it differs through {', '.join(through)}"
    keys = [key or "value" for key in a | b if a.get(key) != b.get(key)]
    return f"these read alike, but differ in what they rest on: {', '.join(keys)}"
