"""Two models, item against item."""

from collections.abc import Callable, Iterator
from itertools import product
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


class _Side:
    def __init__(self, model: Model, aliases: dict[str, str], loose: bool) -> None:
        self.view = ModelView(Fingerprints(Values(prune(model)), aliases, loose))
        self.meanings = {item: self.view.meaning(item) for item in items_of(self.view)}

    def reads(self, item: Item | None) -> set[str]:
        return self.view.values.parameters(expressions(item.content)) if item else set()


def spec_rows(a: Model, b: Model) -> list[Row]:
    """No row `differs` if, and only if, the two are found to be one model."""
    aliases = _aliases(a, b)
    loose = _states(a, {}) != _states(b, aliases)
    left, right = _Side(a, {}, loose), _Side(b, aliases, loose)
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
    matched = [(x, y) for x, y in pairs if x and y]
    rows += _out_of_order(matched, [*left.meanings], [*right.meanings])
    return sorted(rows, key=lambda row: SECTIONS.index(row.section))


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
    tests: list[Callable[[Item, Item], bool]] = [
        lambda x, y: left.meanings[x] == right.meanings[y],
        lambda x, y: x.label == y.label,
        lambda x, y: True,
    ]
    for alike, x in product(tests, left.meanings):
        others = waiting.get(repr((x.section, x.key)), [])
        if x not in partners and (partner := next((y for y in others if alike(x, y)), None)):
            partners[x] = partner
            others.remove(partner)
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
    if x and y and whole:
        # Only the start of a table is shown, which may hide the difference.
        tables = (key for key, part in x.content.items() if getattr(part, "ndim", 0))
        if any(left.meanings[x][key] != right.meanings[y].get(key) for key in tables):
            a, b = left.view.lines(x.content, whole), right.view.lines(y.content, whole)
    if a and b and {*a} != {*b} and max(len(a), len(b)) > _MOST_LINES:
        common = {*a} & {*b}
        a, b = (tuple(line for line in side if line not in common) for side in (a, b))
    return _cut(a), _cut(b)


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
