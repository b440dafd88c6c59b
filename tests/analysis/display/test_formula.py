from pathlib import Path
from xml.etree import ElementTree

import pytest
import sympy as sp

from modelc.analysis.display import typeset
from modelc.analysis.display.formula import formula
from modelc.compiler.ir.symbols import Named
from modelc.compiler.ir.walk import expressions
from modelc.compiler.pipeline import load_model

MODELS = Path(__file__).parents[3] / "models"


def rate_of(text):
    model = load_model(MODELS / "sir.yaml", {"beta": text})
    return model, model.parameters["beta"].value


def test_a_rate_reads_as_it_was_written():
    model = load_model(MODELS / "sir.yaml")
    shown = formula(model, model.machines[0].transitions[0].value)
    assert shown.text == "beta * I / N"
    assert shown.latex == r"\frac{\beta \, I}{N}"
    assert "<mfrac>" in shown.mathml and "<mi>β</mi>" in shown.mathml


@pytest.mark.parametrize(
    "text",
    [
        "1 - (gamma - I) / (2 * N)",
        "-(R + 1)^2 + (-R)^I + R^(1 / 3) + 2^-R + (R^I)^S",
        "gamma / (I / (S + 1)) / 7 + 1e-7 * R + sqrt(S) / sqrt(N)",
        "2 * (1 if 3 <= time < 5 or not (I > 2 and S != 1) else gamma)",
        "(1 if I > 1 else 2) if S > 1 else (3 if R > 1 else 4)",
        "min(I, 3) * max(S, 2) * abs(gamma - 1) * floor(time) * (time % 7) * (I > 2)",
        "exp(-gamma * time) * cos(2 * pi * time / 365) - log(1 - gamma)",
    ],
)
def test_the_text_reads_back_as_the_same_expression(text):
    model, expr = rate_of(text)
    assert rate_of(formula(model, expr).text)[1] == expr


@pytest.mark.parametrize("path", sorted(MODELS.glob("*.yaml")), ids=lambda path: path.stem)
def test_every_expression_of_the_library_is_set(path):
    model = load_model(path)
    for expr in set(expressions(model)):
        shown = formula(model, expr)
        assert ElementTree.fromstring(shown.mathml).tag == "math"
        assert shown.latex.count("{") == shown.latex.count("}")
        assert not any(word in shown.text for word in ("Lookup", "In(", "If(", "Across", "Less"))


def test_names_stay_text():
    hostile = "<script>&\\input{x}$%\x1b"
    model = load_model(MODELS / "sir.yaml")
    shown = formula(model, Named(hostile) / sp.Integer(7))
    assert "".join(ElementTree.fromstring(shown.mathml).itertext()) == hostile[:-1] + " 7"
    assert r"\input" not in shown.latex and r"\$\%" in shown.latex
    assert "\x1b" not in shown.text
    assert typeset.name("latent_period").latex == r"\mathit{latent\_period}"
    assert typeset.name("beta_1").latex == r"\beta_{1}"
