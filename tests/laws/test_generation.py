"""Any spec gives, under any method, a sound module or a refusal. Nothing here is compiled."""

import ast
import subprocess
import sys

import pytest
from differential.seeds import case_of
from real_runs import SPECS
from sampling import all_but

from modelc.compiler.build.cache import CachedSpec
from modelc.compiler.lower import names
from modelc.compiler.methods.registry import METHODS
from modelc.compiler.pipeline import generate, load_model
from modelc.ensemble.request import Request
from modelc.ensemble.simulation import Simulation
from modelc.models import library
from modelc.spec.diagnostics import SpecError


@pytest.mark.parametrize("seed", all_but(range(6), range(24)))
def test_every_method_writes_a_sound_module_or_refuses(seed, tmp_path):
    path = case_of(seed).write(tmp_path)
    spec = CachedSpec(path, path.read_bytes())
    refused = set()
    for method in METHODS.values():
        try:
            simulation = Simulation(spec, method, Request())  # imports and prepares the module
        except SpecError as error:
            assert {each.code for each in error.diagnostics} == {"E502"}
            refused.add(method.name)
        else:
            simulation.build.write(tmp_path / f"{simulation.build.stem}.py")
    assert not refused & {"hybrid", "ibm:step"}
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache", "--select=F821"]
    lint = subprocess.run([*command, tmp_path], capture_output=True, text=True)
    assert lint.returncode == 0, lint.stdout + lint.stderr


def bound_names(source):
    """Those of the module's functions, and of their arguments and locals."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.FunctionDef):
            yield from (node.name, *(each.arg for each in node.args.args))
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id


NAMED = {each: SPECS / f"{each}.yaml" for each in ("individuals", "linked", "travel", "events")}
NAMED |= library()


@pytest.mark.parametrize("spec", all_but(("individuals", "linked", "sir_network"), NAMED))
def test_no_name_in_a_module_is_free_for_the_modeller_to_take(spec, monkeypatch):
    spaces, start = [], names.Names.__init__
    monkeypatch.setattr(names.Names, "__init__", lambda *a: (spaces.append(a[0]), start(*a))[1])
    model, free, checked = load_model(NAMED[spec]), set(), 0
    for method in METHODS.values():
        spaces.clear()
        try:
            source = generate(model, method, trace=method.individuals).source
        except SpecError:
            continue
        module = next(each for each in spaces if each._in_module)
        given = set(module._given.values())
        free |= {x for x in set(bound_names(source)) - given if module.of(object(), x) == x}
        checked += 1
    assert checked
    assert free == set()
