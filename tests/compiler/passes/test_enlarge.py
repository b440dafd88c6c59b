"""An enlarged model has the same deterministic limit, whatever it reads or counts."""

import numpy as np
import pytest

import modelc
from modelc.compiler.build.enlarged import EnlargedSpec
from modelc.compiler.passes.enlarge import FACTOR, enlarge
from modelc.compiler.pipeline import load_model
from modelc.ensemble.files import open_spec
from modelc.models import library

pytestmark = pytest.mark.filterwarnings("ignore::modelc.ModelWarning")

SPEC = """
modelc: 1
name: dense
time: {unit: day, duration: 30}
parameters:
  capacity: 200
  force: 0.004 * I
state_machines:
  health:
    states: [S, I, R]
    transitions:
      - {from: S, to: I, rate: force}
      - {from: I, to: R, rate: 0.3 if I > 20 else 0.1}
      - {from: S, to: R, amount: 0.5}
    productions:
      - {from: R, to: S, rate: 0.05 * (1 - N / capacity)}
      - {to: I, rate: 0.2}
initial: {S: 95, I: 5}
events:
  - {at: 10, move: {from: R, to: S, count: 4}}
  - {at: 15, add: {health: I, count: 3}}
"""


def test_density_dependence_amounts_arrivals_and_events(tmp_path):
    (tmp_path / "dense.yaml").write_text(SPEC)
    spec = open_spec(tmp_path / "dense.yaml")
    small, large = (modelc.Model(x).run("compartment:mean") for x in (spec, EnlargedSpec(spec)))
    assert small["I"].max() > 20
    for state in "SIR":
        np.testing.assert_allclose(large[state], FACTOR * small[state], rtol=1e-9)


def test_a_lattice_keeps_its_density():
    lattice = enlarge(load_model(library()["seirs_lattice"])).contacts
    assert lattice.width * lattice.height == FACTOR * 100 * 100


def test_a_listed_network_has_one_size(tmp_path):
    (tmp_path / "edges.csv").write_text("from,to\na,b\nb,c\n")
    text = library()["sir_network"].read_text("utf-8")
    text = text.replace("{kind: binomial, mean_degree: degree}", "{file: edges.csv}")
    (tmp_path / "listed.yaml").write_text(text, "utf-8")
    model = load_model(tmp_path / "listed.yaml")
    with pytest.raises(modelc.SpecError, match="only one size"):
        enlarge(model)
