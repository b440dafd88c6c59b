"""`modelc report`: what the page says, and what a real browser makes of it."""

import html
import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import modelc
from modelc.analysis.statistics.workload import RunSize
from modelc.compiler.methods.registry import METHODS
from modelc.ensemble import extras

pytestmark = [
    pytest.mark.filterwarnings("ignore::modelc.ModelWarning"),
    pytest.mark.xdist_group("report"),
]

MARKUP = '</pre><script>alert(1)</script><img src=x> \\N "q" &amp;'
BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
# Loads the page in a frame of each width, since a headless window cannot be made narrow.
PROBE = """<body><script>
const found = {};
function measure(frame) {
  const page = frame.contentDocument, all = (query) => [...page.querySelectorAll(query)];
  const top = (each) => each.getBoundingClientRect().top;
  found[frame.width] = {
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    pictures: all("img").map((each) => each.naturalWidth),
    rows: new Set(all(".panels img").map(top)).size,
    fraction: all("mfrac")[0] && [...all("mfrac")[0].children].map(top),
    outside: all("script, link, [src]:not([src^='data:']), [href]:not([href^='#'])").length,
    lost: all("nav a").filter((each) => !page.querySelector(each.hash)).length,
    lead: page.querySelector(".lead").textContent,
    spec: page.querySelector("#spec").textContent,
    parameters: page.querySelector("#parameters").innerText,
  };
  document.querySelector("output").textContent = JSON.stringify(found);
}
</script><output></output>
<iframe width=1100 src="page.html" onload="measure(this)"></iframe>
<iframe width=360 src="page.html" onload="measure(this)"></iframe>"""


@pytest.fixture(scope="module")
def sir():
    return modelc.load("sir").report(seed=1, causes=False)


def table(page, name):
    """The words in each cell of a section's or a table's rows, by the row's first."""
    body = re.search(rf'id="{name}".*?</table>', page, re.DOTALL)[0]
    rows = [re.findall(r"<t[hd]\b.*?>(.*?)</t[hd]>", row, re.DOTALL) for row in body.split("<tr>")]
    plain = [[" ".join(text(cell).split()) for cell in row] for row in rows if row]
    return {first: rest for first, *rest in plain}


def text(markup):
    return html.unescape(re.sub(r"<[^>]*>", " ", markup.replace("<wbr>", "")))


def test_the_page_gives_the_known_values(sir):
    methods = ["ode:tsit5", "compartment:binomial", "hybrid", "ibm:step", "compartment:gillespie"]
    assert (list(sir.results), sir.runs, sir.absent) == (methods, 500, {})
    assert table(sir.html, "parameters")["beta"] == ["0.5", "1/day", "transmission rate"]
    assert re.search(r"R 0 = 5 ", " ".join(text(sir.html).split()))

    figures = table(sir.html, "figures")
    assert figures[""] == methods
    # With R0 = 5, the ODE's peak is 100 - 20 * (1 + ln(90 / 20)).
    assert figures["peak"][0] == f"{80 - 20 * np.log(4.5):.4g}"
    peaks = np.sort(sir.results["hybrid"].summary["peak"])
    assert figures["peak"][2] == f"{peaks.mean():.4g} {peaks[25]:g} to {peaks[-26]:g}"

    indices = table(sir.html, "indices")
    verdicts = [[cell.split()[1] for cell in indices[method] if cell] for method in methods[1:4]]
    assert verdicts == [["different"], ["different", "same"], ["different", "same", "same"]]
    ode, ibm = (np.array([sir.results[m][s].mean(0) for s in "SIR"]) for m in methods[::3])
    index = 1 - np.trapezoid(np.abs(ode - ibm).sum(0) / 200) / 100
    assert indices["ibm:step"][0].startswith(f"{index:.4f}")


def test_each_panel_has_its_own_means_and_the_ode(sir):
    panels = sir.plot("panels.png").axes
    assert [axes.get_title("left") for axes in panels] == list(sir.results)[1:]
    for axes in panels:
        own, ode = sir.results[axes.get_title("left")], sir.results["ode:tsit5"]
        expected = [each[state].mean(axis=0) for state in "SIR" for each in (own, ode)]
        np.testing.assert_allclose([line.get_ydata() for line in axes.lines], expected)
    assert len({axes.get_ylim() for axes in panels}) == 1


def test_a_small_outbreak_has_panels_of_its_own(sir):
    few = {"prevalence": 0.01, "beta": 0.15}
    small = modelc.load("sir").report(paradigms="ode", parameters=few)
    assert [each.html.count("on their own scale</h3>") for each in (sir, small)] == [0, 1]


def test_a_long_flat_end_is_cut_off(sir):
    report = modelc.load("sir").report(paradigms="ode", duration=1000)
    end = int(report.plot("long.png").axes[0].get_xlim()[1])
    assert 70 < end < 120
    assert f"After day {end} the lines stay flat" in report.html
    assert "stay flat" not in sir.html


def test_the_removed_do_not_dwarf_the_living():
    report = modelc.load("sir_demography").report(paradigms="ode", duration=400)
    assert report.plot("living.png").axes[0].get_ylim()[1] < 150
    assert "D (removed so far) would dwarf the rest" in report.html


def test_emulsions_file_with_a_step_of_its_own(command):
    spec = Path(__file__).parents[4] / "shared/emulsion/features/compart_SIR.yaml"
    if not spec.exists():
        pytest.skip("needs EMULSION's models in ../shared/emulsion")
    command("report", str(spec), "-p", "delta_t=0.5", "--paradigm", "compartment", "-r", "2")
    page = " ".join(text(Path("compart_SIR_report.html").read_text("utf-8")).split())
    assert "steps use 0.5 days" in page
    assert "R 0 = 5 " in page


def test_a_difference_has_its_cause():
    report = modelc.load("sir").report(None, ["compartment", "compartment:gillespie"], seed=1)
    assert "different, because of the time step." in report.html


def test_the_command_on_the_page_makes_the_page_again(command):
    asked = "-p beta=0.25 --duration 4weeks --paradigm ode --paradigm hybrid -r 40 --no-causes"
    first = command("report", "sir", *asked.split())
    assert first.stdout == "sir_report.html\n"
    page = Path("sir_report.html").read_text("utf-8")
    assert table(page, "parameters")["beta"][0] == "0.25 changed from the spec"
    assert re.search(r"R 0 = 2.5 ", " ".join(text(page).split()))
    assert "S at day 28" in table(page, "figures")
    _, *arguments = shlex.split(text(re.search(r'id="command">(.*?)<', page)[1]))
    command(*arguments, "-o", "again.html")
    assert Path("again.html").read_text("utf-8") == page


def test_a_paradigm_that_refuses_is_named_with_its_reason(command, sir_with):
    asked = "--paradigm ode --paradigm ibm -r 2 --duration 20 --seed 1"
    spec = sir_with(
        ("rate: gamma", "rate: gamma * vigour"), more="variables: {vigour: 'uniform(0, 2)'}"
    )
    said = command("report", spec, *asked.split()).stderr
    page = text(Path("model_report.html").read_text("utf-8"))
    for each in (said, page):
        assert re.search(r"ode:tsit5 +refuses the spec: .*variable.*E502", each)
    assert "no differential equations" in page
    assert "nothing to compare" in page


def test_a_large_population_gets_less_work_unless_asked():
    model = modelc.load("sir")
    report = model.report(seed=1, parameters={"size": 1e8}, causes=False)
    assert list(report.results) == ["ode:tsit5", "compartment:binomial"]
    assert list(report.absent) == ["hybrid", "ibm:step", "compartment:gillespie"]
    assert "would take long" in report.html
    town = RunSize(individuals=1e5, cells=3, steps=100, values=300)
    assert town.runs_of_all([METHODS["compartment:binomial"]]) == 500
    assert town.runs_of_all([METHODS["compartment:binomial"], METHODS["ibm:step"]]) == 50


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("-o page.pdf", "end its name with .html"),
        ("-o nowhere/page.html", "make the folder"),
        ("--plot panels.gif", "end its name with .png"),
        ("--paradigm ibn", "did you mean"),
        ("-p betta=1", "did you mean `beta`"),
        ("-p beta=-1", "beta"),
        ("-r 1", "the number of runs"),
    ],
)
def test_mistakes(command, folder, arguments, said):
    assert said in command("report", "sir", *arguments.split(), status=2).stderr
    assert list(folder.iterdir()) == []


def test_without_the_extras(command, monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    said = command("report", "sir", "--paradigm", "ode").stderr
    page = Path("sir_report.html").read_text("utf-8")
    for each in (said, page):
        assert "`diagram` extra" in each
        assert "`plot` extra" in each
    assert "I → R: gamma" in page
    assert "<img" not in page


def test_a_notebook_shows_a_summary_of_a_result(sir_with):
    result = modelc.load(sir_with(("name: sir", "name: <b>sir"))).run("ode", duration=10)
    shown = 'id="all"' + result._repr_html_()
    assert table(shown, "all")["I"] == ["49.45"]
    assert "&lt;b&gt;sir, ode:tsit5" in shown


@pytest.mark.skipif(BROWSER is None, reason="needs chromium on the PATH")
def test_in_a_browser(sir_with, folder):
    quoted = json.dumps(MARKUP)
    spec = sir_with(
        ("Frequency-dependent SIR in a closed population.", quoted),
        ("desc: recovery rate", f"source: {quoted}"),
    )
    modelc.load(spec).report("page.html", runs=30, seed=1, causes=False)
    Path("probe.html").write_text(PROBE)
    flags = shlex.split(
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"
    )
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    arguments = [*flags, f"--user-data-dir={folder / 'profile'}", (folder / "probe.html").as_uri()]
    ran = subprocess.run([BROWSER, *arguments], capture_output=True, timeout=300, check=True)
    found = json.loads(html.unescape(re.search("<output>(.*)</output>", ran.stdout.decode())[1]))

    assert {width: each["rows"] for width, each in found.items()} == {"1100": 2, "360": 4}
    for page in found.values():
        assert (page["overflow"], page["outside"], page["lost"]) == (0, 0, 0)
        assert [width > 200 for width in page["pictures"]] == [True] * 5
        numerator, denominator = page["fraction"]
        assert denominator > numerator + 10
        assert page["lead"] == MARKUP
        assert MARKUP in page["parameters"]
        assert page["spec"] == Path(spec).read_text("utf-8")


def test_the_command_holds_what_only_python_spells_otherwise():
    asked = {"steps": 5, "level": "all", "strict": True}
    made = modelc.load("herds").report(None, "compartment", 2, 1, causes=False, **asked)
    assert "--duration 5.0 --level all --strict" in made.command
