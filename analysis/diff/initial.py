"""The first individuals: by cell where they can be counted, or else as the spec lists them."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from modelc.analysis.diff.model_view import Item, MachineName, ModelView
from modelc.compiler.ir.model import Initial
from modelc.compiler.ir.symbols import Expr

_SECTION = "Initial"
Cell = tuple[int, ...]


def initial_items(view: ModelView) -> Iterator[Item]:
    values, entries = view.values, view.model.initial
    cells = [_cells(each) if _is_only_counts(view, each) else None for each in entries]
    amounts = [
        values.inline(amount)
        for entry, own in zip(entries, cells, strict=True)
        for amount in (own.values() if own else [entry.count])
    ]
    # Rounding breaks ties by the order of the entries, the machines and the states.
    exact = all(map(values.is_whole, amounts))
    if not exact and all(cells) and all(each.is_Rational and each >= 0 for each in amounts):
        yield from _by_cell(view, cells, _rounded(view))
        return
    if exact:
        yield from _by_cell(view, cells, None)
    listed: list[Item] = []
    for entry, own in zip(entries, cells, strict=True):
        if own is None or not exact:
            listed.append(_as_listed(view, entry, [] if exact else [*listed]))
    yield from listed


def _is_only_counts(view: ModelView, entry: Initial) -> bool:
    """Whether counts of cells say all of it."""
    certain = all(len(branches) == 1 for branches in entry.newcomer.states)
    more = view.fields(entry, "count", "newcomer", "random") | view.fields(entry.newcomer, "states")
    return not more and (certain or not entry.random)


def _cells(entry: Initial) -> dict[Cell, Expr]:
    found: dict[Cell, Expr] = {}
    for branches in product(*entry.newcomer.states):
        cell = tuple(each.state for each in branches)
        found[cell] = found.get(cell, 0) + sp.Mul(entry.count, *(each.share for each in branches))
    return found


def _by_cell(view: ModelView, cells: list[dict[Cell, Expr] | None], rounded: Any) -> Iterator[Item]:
    totals: dict[Cell, Expr] = {}
    for cell, amount in (each for own in cells if own for each in own.items()):
        totals[cell] = totals.get(cell, 0) + amount
    for cell, total in sorted(totals.items()):
        if (amount := view.values.inline(total)) != 0:
            content = {"": total}
            if rounded is not None and amount != int(rounded[cell]):
                content["in whole individuals"] = int(rounded[cell])
            yield Item(_SECTION, *_named(view, [[state] for state in cell]), content)


def _named(view: ModelView, states: list[list[int]]) -> tuple[str, Any]:
    """A label and a key, from the states that each machine may start in."""
    machines = zip(view.model.machines, states, strict=True)
    certain = [(machine, own[0]) for machine, own in machines if len(own) == 1]
    label = " and ".join(view.state_label(*each) for each in certain)
    key = sorted((view.fingerprints.alias(each.name), each.states[at].name) for each, at in certain)
    return label or "individuals", key


def _rounded(view: ModelView) -> Any:
    """Each cell's count, as a run rounds it."""
    from modelc.runtimes.base.program import Site
    from modelc.runtimes.population.initial import Entry, populate

    shape = [len(each.states) for each in view.model.machines]
    entries = []
    for entry in view.model.initial:
        shares = [np.zeros((1, size)) for size in shape]
        for share, branches in zip(shares, entry.newcomer.states, strict=True):
            for branch in branches:
                share[0, branch.state] += _number(view, branch.share)
        site = Site(file=entry.at.file, line=entry.at.line, column=entry.at.column, label="")
        entries.append(Entry(site, np.array([_number(view, entry.count)]), shares, False))
    return populate(entries, True, int(np.prod(shape)))[0].sum(axis=0).reshape(shape)


def _number(view: ModelView, expr: Expr) -> float:
    value = view.values.inline(expr)
    return float(value) if value.is_Rational else 0.0  # a share of nobody may be anything


def _as_listed(view: ModelView, entry: Initial, follows: list[Item]) -> Item:
    states = [[each.state for each in branches] for branches in entry.newcomer.states]
    content = {"count": entry.count} | view(entry.newcomer)
    content |= view.fields(entry, "count", "newcomer", "pool")
    if entry.pool:
        pools = dict.fromkeys(each.pool for each in view.model.initial if each.pool)
        content["share of the drawn group"] = list(pools).index(entry.pool) + 1
    split = [x for x, own in zip(view.model.machines, states, strict=True) if len(own) > 1]
    amounts = map(view.values.inline, _cells(entry).values())
    if split and not entry.random and not all(map(view.values.is_whole, amounts)):
        content["rounded in the order"] = [
            {MachineName(each.name): view.values.states[each.name]} for each in split
        ]
    return Item(_SECTION, *_named(view, states), content, follows=follows)
