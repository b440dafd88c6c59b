"""The tutorial, the reference and the demo work as they are written."""

import os
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path
from unittest.mock import patch

import pytest
from sampling import all_but

import modelc
from modelc.cli import cli

ROOT = Path(__file__).parents[2]


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text("utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def run_commands(page, command):
    printed = ""
    for line in "".join(blocks(page, "sh")).splitlines():
        setting, line = re.fullmatch(r"(?:([A-Z_]+=\S+) )?(.*)", line).groups()
        program, *arguments = shlex.split(line, comments=True)
        if program == "modelc":
            differs = arguments[0] in ("compare", "diff")  # the pages compare what differs
            with patch.dict(os.environ, [setting.split("=")] if setting else []):
                printed += command(*arguments, status=int(differs)).output
        elif program != "make":  # `.ci/run` does that
            printed += subprocess.check_output([sys.executable, *arguments], text=True)
    return printed


def test_the_tutorial(command):
    [spec] = blocks("first-model.md", "yaml")
    mistake, *results = blocks("first-model.md", "text")
    Path("flu.yaml").touch()
    assert "the file is empty" in command("check", "flu.yaml", status=2).stderr
    Path("flu.yaml").write_text(spec.replace("1 / illness", "1 / ilness"))
    assert command("check", "flu.yaml", status=2).stderr.strip() == mistake.strip()
    Path("flu.yaml").write_text(spec)
    printed = run_commands("first-model.md", command)
    for result in results:  # the last digits may differ on another kind of CPU
        assert shape(result) in shape(printed)
    assert Path("flu.png").exists()
    assert "compartment and ibm: the same" in printed


def test_every_link_leads_somewhere():
    lost = []
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for file, anchor in re.findall(r"]\(([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                lost.append(f"{page.name}: {file}#{anchor}")
    assert lost == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def shape(text):
    return re.sub(r" *[\d.,]+ *", "#", text)


def test_the_reference(command, folder, monkeypatch):
    assert "run,time,S,I,R" in run_commands("commands.md", command)
    monkeypatch.syspath_prepend(folder)
    for example in blocks("commands.md", "python"):
        exec(example, {})


def test_the_reference_has_every_command_and_option():
    text = (ROOT / "docs/commands.md").read_text("utf-8")
    for name, command in cli.commands.items():
        options = [flag for each in command.params for flag in each.opts if flag[0] == "-"]
        assert [word for word in (f"modelc {name}", *options) if word not in text] == []


def test_the_demo(capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["demo", "build/demo.png"])
    runpy.run_path(ROOT / "examples/four_paradigms.py", run_name="__main__")
    rows = re.findall(r"^(\w+)\S* +\d+ .* ms", capsys.readouterr().out, re.MULTILINE)
    assert rows == ["ode", "compartment", "hybrid", "ibm"]
    assert Path("build/demo.png").read_bytes().startswith(b"\x89PNG")


def test_the_page_for_users_of_emulsion(command):
    Path("flock.yaml").write_bytes((ROOT / "tests/spec/emulsion/flock.yaml").read_bytes())
    run_commands("emulsion.md", command)
    assert all(
        Path(each).exists() for each in ("outputs/counts.csv", "flock.png", "our_flock.yaml")
    )


@pytest.mark.xdist_group("report")
def test_the_page_on_reports(command):
    assert "flowchart LR" in run_commands("reports.md", command)
    for example in blocks("reports.md", "python"):
        exec(example, {})
    made = ("sir_demography_diagram.svg", "life.png", "sir_report.html", "slow.png", "panels.pdf")
    assert all(Path(each).exists() for each in made)


def test_the_readme_shows_the_model_of_its_picture():
    Path("sir.yaml").write_text(blocks("../README.md", "yaml")[0])
    assert modelc.diff("sir.yaml", "sir").same


@pytest.mark.xdist_group("report")
@pytest.mark.thorough
def test_the_study_of_sir_in_every_paradigm(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["study", "out"])
    runpy.run_path(ROOT / "examples/sir_paradigms.py", run_name="__main__")
    for model in ("sir", "sir_demography"):
        for picture in ("panels", "diagram"):
            assert Path(f"out/{model}_{picture}.png").read_bytes().startswith(b"\x89PNG")
    assert len(re.findall(r"^sir.* ms", Path("out/times.txt").read_text("utf-8"), re.M)) == 10
    assert Path("out/diffs.txt").read_text("utf-8").count("The same law") == 2


@pytest.mark.xdist_group("sweep")
def test_the_page_on_experiments(command):
    printed = run_commands("experiments.md", command)
    assert shape(*blocks("experiments.md", "text")) in shape(printed)
    exec(*blocks("experiments.md", "python"), {})
    assert all(Path(f"{each}.png").exists() for each in ("scenarios", "grid", "sobol", "peak"))


def test_the_page_on_stored_results(command):
    run_commands("results.md", command)
    for example in blocks("results.md", "python"):
        exec(example, {})
    assert modelc.read("sir.nc").keep == "summaries"


def run_examples(page):
    """Each as a script of its own, which is what a cluster's workers need."""
    for example in blocks(page, "python"):
        Path("example.py").write_text(example, "utf-8")
        subprocess.run([sys.executable, "example.py"], check=True, capture_output=True)


PAGES = ("diff.md", "equations.md", "limits.md", "compare.md", "contacts.md", "clusters.md")


@pytest.mark.parametrize("page", all_but(PAGES[:3], PAGES))
def test_a_page_works_as_it_is_written(command, page):
    printed = " ".join(run_commands(page, command).replace("│", " ").split())
    run_examples(page)
    for text in blocks(page, "text") if page != "contacts.md" else ():  # there it is a table
        for line in text.splitlines():
            assert shape(" ".join(line.split())) in shape(printed)


@pytest.mark.thorough
def test_the_readme(command):
    Path("sir.yaml").write_text(blocks("../README.md", "yaml")[0])
    run_commands("../README.md", command)
    run_examples("../README.md")
    made = ("sir.png", "sir_report.html", "flu.png", "flu.csv", "flu.svg")
    assert all(Path(each).exists() for each in made)


def test_the_ode_module_goes_to_scipy(command):
    page = (ROOT / "docs/paradigms.md").read_text("utf-8")
    command(*re.search(r"`modelc (build [^`]*)`", page)[1].split())
    run_examples("paradigms.md")


def test_the_architecture_page(command):
    run_commands("architecture.md", command)
    assert "workspace" in Path("sir.py").read_text("utf-8")
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    named = re.findall(r"`((?:api|analysis|compiler|runtimes|spec|tests)/[\w./]*)`", page)
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_no_page_has_commands_or_examples_that_are_not_run():
    own = Path(__file__).read_text("utf-8")
    pages = [each.name for each in ROOT.glob("docs/*.md")]
    runnable = [page for page in pages if blocks(page, "sh") or blocks(page, "python")]
    assert [page for page in runnable if f'"{page}"' not in own] == []
