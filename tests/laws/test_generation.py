"""Any spec gives, under any method, a sound module or a refusal. Nothing here is compiled."""

import subprocess
import sys

import pytest
from random_specs import Reach, random_spec
from sampling import all_but

from modelc.compiler.cache import CachedSpec
from modelc.compiler.methods import METHODS
from modelc.request import Request
from modelc.simulation import Simulation
from modelc.spec.diagnostics import SpecError


@pytest.mark.parametrize("seed", all_but(range(6), range(24)))
def test_every_method_writes_a_sound_module_or_refuses(seed, tmp_path):
    reach = Reach(min(seed % 6, Reach.ANYTHING))
    path = tmp_path / "random.yaml"
    path.write_text(random_spec(seed, reach))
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
    assert reach > Reach.INDIVIDUALS or "ibm:event" not in refused
    assert reach > Reach.COUNTS or not refused
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache", "--select=F821"]
    lint = subprocess.run([*command, tmp_path], capture_output=True, text=True)
    assert lint.returncode == 0, lint.stdout + lint.stderr
