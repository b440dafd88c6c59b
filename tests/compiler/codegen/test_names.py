"""A modeller's names, text and arithmetic mean the same in every kind of generated code."""

import ast
import contextlib
import math
import shutil

import numpy as np
import pytest
from real_runs import BINOMIAL, EVENT, GILLESPIE, HYBRID, IBM, ODE, SPECS, assert_mean, under

from modelc import SpecError
from modelc.compiler.lower.names import Names
from modelc.compiler.methods.registry import METHODS, find_method
from modelc.compiler.pipeline import generate, load_model

each_family = under("names", ODE, BINOMIAL, GILLESPIE, HYBRID, IBM, EVENT)


@each_family
def test_names_units_and_rates(run):
    result = run(100)
    for state in ("E", "N", "end"):
        assert_mean(result[state][:, -1], 1000 / math.e)
    assert_mean(result["moved"][:, -1], 3000 / math.e)
    np.testing.assert_allclose(result["counts"], result["I"], atol=1e-9)
    np.testing.assert_allclose(result.summary["summary"], result["I"][:, -1])


@each_family
def test_arithmetic(run):
    expected = {"now": 2, "values": 2, "chance": 4, "leaving": 2, "who": -2, "people": 0.5}
    expected |= {"runs": -4, "simulate": 116, "half": -1, "untaken": 4}
    result = run()
    assert {name: result[name][0, -1] for name in expected} == expected
    assert np.isnan(result["missing"]).all()


@each_family
def test_derived_parameters_follow(run):
    assert run(size=200)["end"][0, 0] == 200


@pytest.mark.parametrize("method", METHODS)
def test_text_stays_text(method, tmp_path):
    path = tmp_path / 'a"""\nraise SystemExit\n\x0c\u2028\\.yaml'
    shutil.copy(SPECS / "names.yaml", path)
    tree = ast.parse(generate(load_model(path), METHODS[method]).source)
    assert "SystemExit" not in {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}


@pytest.mark.parametrize(
    "method", ["ode:qss3", BINOMIAL, GILLESPIE, "compartment:tau", HYBRID, IBM, EVENT]
)
def test_every_name_of_the_compilers_own_is_reserved(method, monkeypatch):
    """Or a modeller who chose that name would get another model in silence."""
    given, original = set(), Names.of
    monkeypatch.setattr(Names, "of", lambda *args: given.add(name := original(*args)) or name)
    built = 0
    for path in sorted(SPECS.glob("*.yaml")):
        with contextlib.suppress(SpecError):
            source = generate(load_model(path), find_method(method)).source
            used = {x.id for x in ast.walk(ast.parse(source)) if isinstance(x, ast.Name)} - given
            assert [
                name for name in used if original(Names(), name, name) == name and name[0] != "_"
            ] == []
            built += 1
    assert built > 10
