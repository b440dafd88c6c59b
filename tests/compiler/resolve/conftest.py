from datetime import date, timedelta
from pathlib import Path

import pytest
import sympy as sp

from modelc.compiler.ir.symbols import TIME, Calendar, Lookup, Named, Own
from modelc.compiler.resolve import resolve
from modelc.spec.diagnostics import SpecError
from modelc.spec.read import read_spec


@pytest.fixture
def model(tmp_path):
    """Resolves a small spec. Each keyword is a section, or a part of the `health` machine."""

    def model(overrides=None, way="rate: 1", **sections):
        health = {
            "states": sections.pop("states", "[S, I, R, D: {remove: true}]"),
            "transitions": sections.pop("transitions", f"\n      - {{from: S, to: I, {way}}}"),
            "productions": sections.pop("productions", "[]"),
        }
        age = sections.pop("age", "{states: [child, adult, senior]}")
        machines = "".join(f"\n    {key}: {value}" for key, value in health.items())
        sections = {
            "modelc": "1",
            "time": "{duration: 10, start: 2024-01-01}",
            "state_machines": f"\n  health:{machines}\n  age: {age}",
            "initial": "{S: 9, I: 1}",
        } | sections
        path = tmp_path / "spec.yaml"
        path.write_text("".join(f"{k}: {v}\n" for k, v in sections.items()), encoding="utf-8")
        return resolve(read_spec(path), overrides or {})

    return model


@pytest.fixture
def mistakes(model):
    """Each error's code, with the text that it marks."""

    def mistakes(**sections):
        with pytest.raises(SpecError) as caught:
            model(**sections)
        found = []
        for each in caught.value.diagnostics:
            assert each.hint
            at = each.at
            line = each.excerpt or Path(at.file).read_text("utf-8").split("\n")[at.line - 1]
            found.append((each.code, line[at.column - 1 :][: at.length]))
        return found

    return mistakes


@pytest.fixture
def evaluate():
    """The value of an expression, or of a parameter, at a time and for given state indices."""

    def evaluate(model, expr, time=0, **states):
        expr = Named(expr) if isinstance(expr, str) else expr
        values = {Named(k): p.value for k, p in model.parameters.items() if p.value is not None}
        while expr.free_symbols & values.keys():
            expr = expr.xreplace(values)
        own = {Own(machine): sp.Integer(index) for machine, index in states.items()}
        expr = expr.xreplace({TIME: sp.Rational(time), **own})
        expr = expr.replace(Lookup, lambda name, i: model.parameters[name.name].entries[i])
        return expr.replace(Calendar, _calendar)

    return evaluate


def _calendar(field, days):
    day = (date(1970, 1, 1) + timedelta(int(days))).timetuple()
    fields = {"year": 0, "month": 1, "day_of_month": 2, "day_of_year": 7}
    return sp.Integer(day[fields[field.name]])
