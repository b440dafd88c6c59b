"""`diff` must never call two models the same when a part that bears on a run differs."""

import dataclasses
from datetime import timedelta
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

from modelc.analysis.diff.specs import spec_rows
from modelc.compiler.ir import model as m
from modelc.compiler.ir import symbols as sy
from modelc.compiler.passes.prune import prune
from modelc.compiler.pipeline import load_model
from modelc.models import library

PARTS = ["time", "machines", "initial", "variables", "events"]
PARTS += ["levels", "movements", "contacts", "stop"]
# Words and places; names that only outputs count by; conventions, which have their own test.
NO_MEANING = {"at", "text", "desc", "colour", "file", "name", "numbered"}
NO_MEANING |= {"clocks_first", "nearest", "births_last", "by_individual"}


def mutants(part, path):
    """Each copy of the part in which one thing has changed, with the path to that thing."""
    if isinstance(part, m.Branch):
        yield (*path, "state"), dataclasses.replace(part, state=abs(part.state - 1))
        yield (*path, "share"), dataclasses.replace(part, share=part.share / 2)
    elif dataclasses.is_dataclass(part):
        for field in dataclasses.fields(part):
            if field.name not in NO_MEANING:
                for where, new in mutants(getattr(part, field.name), (*path, field.name)):
                    yield where, dataclasses.replace(part, **{field.name: new})
    elif isinstance(part, tuple):
        for at in sorted({0, len(part) - 1}) if part else ():
            for where, new in mutants(part[at], (*path, at)):
                yield where, (*part[:at], new, *part[at + 1 :])
            if path[-1] in ("transitions", "productions", "events", "movements", "effects"):
                yield (*path, at, "dropped"), (*part[:at], *part[at + 1 :])
    elif isinstance(part, sy.Condition):
        yield path, sy.Not(part)
    elif isinstance(part, sp.Basic):
        yield path, sy.Less(sy.TIME, 3) if path[-1] == "when" else part + sp.Rational(1, 10**9)
    elif isinstance(part, bool):
        yield path, not part
    elif isinstance(part, Fraction):
        yield path, part * 2
    elif isinstance(part, int):
        yield path, abs(part - 1)
    elif hasattr(part, "year"):
        yield path, part + timedelta(days=1)
    elif isinstance(part, str) and part in OTHER_WORD:
        yield path, OTHER_WORD[part]


OTHER_WORD = {"rate": "proba", "proba": "rate", "moore": "von_neumann", "jump": "walk"}


def harmless(model, path):
    if path[0] == "initial" and path[-1] == "random":  # there is nothing to draw
        return all(len(each) == 1 for each in model.initial[path[1]].newcomer.states)
    return path == ("time", "every")


def shows(rows):
    return any(row.status == "differs" and (row.a != row.b or row.note) for row in rows)


@pytest.mark.parametrize(
    "name",
    ["herd_parity", "herds", "seir_vaccination", "seirs_lattice_pseudocode", "sir_network"],
)
def test_a_change_in_any_field_is_shown(name):
    model = prune(load_model(library()[name]))
    assert not shows(spec_rows(model, model))
    tried, missed = 0, []
    for part in PARTS:
        for path, new in mutants(getattr(model, part), (part,)):
            if not harmless(model, path):
                tried += 1
                if not shows(spec_rows(model, dataclasses.replace(model, **{part: new}))):
                    missed.append(path)
    assert tried > 25
    assert missed == []


@pytest.mark.parametrize("name", ["herds", "france"])
def test_a_change_in_any_table_is_shown(name):
    model = load_model(library()[name])
    lines = {each.rows for each in model.movements if isinstance(each, m.DatedMoves)}
    assert len(model.tables) > 3
    for key in model.tables.keys() - lines:
        table = model.tables[key].copy()
        last = table.flat[-1]
        table.flat[-1] = "?" if table.dtype.kind == "U" else abs(last - 1)
        rows = spec_rows(model, dataclasses.replace(model, tables={**model.tables, key: table}))
        assert any(row.status != "same" and (row.a != row.b or row.note) for row in rows), key


def test_what_the_model_gains_later_is_compared_too():
    model = load_model(library()["sir"])
    grown = dataclasses.make_dataclass("Grown", [("wind", int, 0)], bases=(m.Model,), frozen=True)
    rows = spec_rows(grown(**vars(model), wind=1), grown(**vars(model), wind=2))
    assert [(row.label, row.a, row.b) for row in rows if row.status != "same"] == [
        ("wind", ("1",), ("2",))
    ]
    tables = (dataclasses.replace(model, tables={"new": np.array([x])}) for x in (1, 2))
    assert shows(spec_rows(*tables))
