"""The printed equations are read back as text, and held against the compiled ODE."""

import ast
import itertools
import json
import math
import re
import runpy
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from click.testing import CliRunner
from real_runs import ODE, load, runner
from scipy.integrate import solve_ivp

import modelc
from modelc.analysis.equations.ode_numeric import NumericOde
from modelc.analysis.equations.ode_system import continuous_part, system_of
from modelc.cli import cli
from modelc.compiler.pipeline import load_model
from modelc.models import library

HERE = Path(__file__).parent


class Printed:
    """Evaluates what `equations` prints, and knows nothing else of the model."""

    def __init__(self, equations, groups, stages=""):
        """`stages` has the letters of several timers. A stage that does not exist is then empty."""
        self.ranges, self.labels = {"a": groups, "b": groups}, {g: g for g in groups}
        self.sums = {k * n: range(1, 5) for k in stages for n in (1, 2)}
        self.ranges |= self.sums
        self.rules, self.slopes = {}, {}
        sections = {each["title"]: each["lines"] for each in equations.to_dict()["sections"]}
        for title in ("Equations", "Where", "Parameters"):
            for line in sections.get(title, ()):
                for k, first, last in re.findall(r"(\w) = (\d+), \.\.\., (\d+)", line["remark"]):
                    self.ranges[k] = range(int(first), int(last) + 1)
                left = line["left"][1:-3] if title == "Equations" else line["left"]
                name, *indices = re.findall(r"\w+", left)
                right = line["right"].replace("a'", "b").replace("^", "**")
                right = re.sub(r"(\w)'", r"\1\1", right)
                code = re.sub(r"sum_over\((\w+), ", r"sum_over('\1', lambda \1: ", right)
                tree = compile(ast.parse(code, mode="eval"), left, "eval")
                choices = (self.ranges.get(i, [int(i) if i.isdigit() else i]) for i in indices)
                for key in itertools.product(*choices):
                    table = self.slopes if title == "Equations" else self.rules
                    table[name, key] = tree, dict(zip(indices, key, strict=True))

    def __call__(self, time, y):
        known, printed = dict(zip(self.slopes, y, strict=True)), self

        def value(name, key):
            if (name, key) not in known:
                rule = self.rules.get((name, key))
                if not rule and self.sums and any(isinstance(index, int) for index in key):
                    return 0
                assert rule or name.startswith("age_"), f"{name}{key} is not defined"
                known[name, key] = evaluate(*rule) if rule else 0
            return known[name, key]

        class Table:
            def __init__(self, name):
                self.name = name

            def __getitem__(self, key):
                return value(self.name, key if isinstance(key, tuple) else (key,))

        class Both(float):  # `I` is the sum of `I[a]`
            __getitem__ = Table.__getitem__

        def named(name):
            if name in busy or not ((name, ()) in known or (name, ()) in self.rules):
                return Table(name)
            busy.add(name)
            both = Both(value(name, ()))
            busy.remove(name)
            both.name = name
            return both

        class Names(dict):
            def __missing__(self, name):
                return named(name)

        def evaluate(code, indices):
            def sum_over(index, term):
                return sum(map(term, (printed.ranges | printed.sums)[index]))

            given = {"sum_over": sum_over, "time": time, "log": math.log, "max": max}
            given["infinity"] = 1e8
            return eval(code, Names({**self.labels, **given, **indices}))

        busy = set()
        return [evaluate(*rule) for rule in self.slopes.values()]


AGES = ["child", "adult", "senior"]
PRINTED = [
    ("sir", [], {("S", ()): 90, ("I", ()): 10}),
    ("sir_demography", [], {("S", ()): 90, ("I", ()): 10}),
    ("host_vector", [], {("Sh", ()): 9990, ("Ih", ()): 10, ("Sv", ()): 20000}),
    ("sir_network", [], {("S", ()): 4999, ("I", ()): 1}),
    (
        "seir_ages",
        AGES[:2],
        {("S", ("child",)): 2495, ("S", ("adult",)): 7485, ("E", (1, "adult")): 20},
    ),
    (
        "seir_vaccination",
        AGES,
        {("S", (a,)): n for a, n in zip(AGES, (19996, 59988, 19996), strict=True)}
        | {("I", ("adult",)): 20},
    ),
    (
        str(HERE / "life_cycle.yaml"),
        AGES[:2],
        {("S", ("adult",)): 500, ("I", (1, "adult")): 50},
    ),
]


@pytest.mark.parametrize(
    ("name", "groups", "start"),
    [
        pytest.param(*c, id=Path(c[0]).stem, marks=pytest.mark.xdist_group(c[0] + ODE))
        for c in PRINTED
    ],
)
def test_the_printed_system_has_the_compiled_solution(name, groups, start):
    printed = Printed(load(name).equations(), groups)
    result = runner(name, ODE)(options={"duration": 35, "every": 5})
    first = [start.get(key, 0) for key in printed.slopes]
    solved = solve_ivp(printed, (0, 35), first, t_eval=result.time, rtol=1e-7, atol=1e-7).y
    for state in {state for state, _ in printed.slopes}:
        rows = [key[0] == state for key in printed.slopes]
        assert solved[rows].sum(0) == pytest.approx(result[state][0], rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("name", ["herds", str(HERE / "life_cycle.yaml")], ids=["herds", "life"])
def test_the_flows_behind_r0_have_the_compiled_solution(name):
    model = load_model(library().get(name, Path(name)))
    ode = NumericOde(system_of(model, continuous_part(model), "health", 20))
    dated = (model.tables[m.times].min() for m in model.movements if hasattr(m, "origins"))
    end = 0.9 * min(dated, default=30)
    result = runner(name, ODE)(options={"duration": end, "every": end})

    def slope(_time, x):
        return ode.flows(ode.values(x)).change(x)

    x = solve_ivp(slope, (0, end), ode.initial(), "DOP853", rtol=1e-9, atol=1e-9).y[:, -1]
    counts = ode.counts(x * ode.living).reshape(len(ode.cells), 3, -1).sum(2)
    for n, state in enumerate("SIR"):
        assert counts[:, n] == pytest.approx(np.ravel(result[state][0, -1]), rel=1e-6, abs=1e-7)


@pytest.mark.xdist_group("timers" + ODE)
def test_every_kind_of_timer_is_printed_as_it_is_solved():
    name = str(HERE / "timers.yaml")
    printed = Printed(load(name).equations(), AGES[:2], stages="kijm")
    result = runner(name, ODE)(options={"every": 4})
    start = {("S", (1, 1, "child")): 500, ("I", (1, 1, 1, 1, "adult")): 50}
    printed.slopes = {  # the others stay empty, and would only make this slow
        (state, key): rule
        for (state, key), rule in printed.slopes.items()
        if key[-3] <= 2 + (key[-1] == "child") and key[-2] <= 1 + (key[-1] == "adult")
    }
    first = [start.get(key, 0) for key in printed.slopes]
    solved = solve_ivp(printed, (0, 12), first, "BDF", result.time, rtol=1e-6, atol=1e-6).y
    for state in "SIR":
        rows = [key[0] == state for key in printed.slopes]
        assert solved[rows].sum(0) == pytest.approx(result[state][0], rel=1e-4, abs=1e-3)


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(x, marks=pytest.mark.xdist_group(x + ODE))
        for x in ("timers", "timers_by_place")
    ],
)
@pytest.mark.filterwarnings("ignore:.*A503")
def test_the_flows_behind_r0_have_the_compiled_derivative(name, tmp_path):
    path = HERE / f"{name}.yaml"
    model = load_model(path)
    ode = NumericOde(system_of(model, continuous_part(model), "health", 20))
    compiled = runpy.run_path(str(load(str(path)).build(ODE, tmp_path / "built.py")))
    x = np.random.default_rng(0).uniform(1, 5, ode.cells.size) * ode.living
    x[ode.open_exits(ode.values(x)) > 0] = 0  # nobody stays there

    # The solver keeps the stages of each combination of states together, and one for the removed.
    order = np.lexsort((*ode.states[::-1], ode.place))
    starts = [ode.entry_cells(states) for states in np.ndindex(ode.counts(x).shape[1:])]
    order = order[ode.living[order] | np.isin(order, starts)]
    found, living = ode.flows(ode.values(x)).change(x)[order], ode.living[order]
    assert found[living] == pytest.approx(compiled["rhs"](0, x[order])[living], abs=1e-12)


@pytest.mark.parametrize("name", sorted(set(library()) - {"france"}))
def test_each_library_model_has_an_answer_or_a_named_reason(name):
    if name in ("herd_parity", "seirs_lattice_pseudocode"):
        with pytest.raises(modelc.SpecError, match=r"no ODE can stand for .*(variables|time_in)"):
            load(name).equations()
        return
    found = load(name).equations()
    assert found.r0 > 1
    assert ElementTree.fromstring(found.html).findall(".//mfrac")
    assert found.latex.count("{") == found.latex.count("}")


def test_what_is_left_out_is_said():
    text = " ".join(load("seir_ages").equations().text.split())
    assert "Events are left out" in text and "(after: 7) is approximated by 20 stages" in text
    assert "stops a run is left out" in load("sir_mixed").equations().text
    assert "mean-field" in load("sir_network").equations().text
    assert "Movements at set times are left out" in load("herds").equations().text


def test_descriptions_stay_text(tmp_path):
    spec = library()["sir"].read_text("utf-8").replace("recovery rate", r"'<b>&\input{x}%'")
    (tmp_path / "m.yaml").write_text(spec, "utf-8")
    found = modelc.load(tmp_path / "m.yaml").equations()
    assert r"<b>&\input{x}%" in "".join(ElementTree.fromstring(found._repr_html_()).itertext())
    assert r"\textless{}b\textgreater{}\&\textbackslash{}input\{x\}\%" in found.latex


def test_the_command_writes_each_format(tmp_path):
    def run(*arguments):
        return CliRunner().invoke(cli, ["equations", *map(str, arguments)])

    assert "dI/dt = beta * S * I / N - gamma * I" in run("sir").stdout
    assert json.loads(run("sir", "-p", "beta=0.3", "--format", "json").stdout)["r0"] == 3
    assert run("sir", "-o", tmp_path / "sir.tex").exit_code == 0
    assert r"R_{0} &= \frac{\beta}{\gamma}" in (tmp_path / "sir.tex").read_text()
    for mistake, words in [
        (["-p", "betta=1"], "did you mean `beta`"),
        (["--scenario", "x"], "no scenario"),
        (["--infected", "X"], "no living state `X`"),
        (["--at", "soon"], "E704"),
        (["-o", tmp_path / "no" / "x.txt"], "cannot write"),
    ]:
        failed = run("sir", *mistake)
        assert failed.exit_code == 2 and words in failed.stderr
