"""Level one of the build cache. Nothing here is compiled to machine code."""

import os
import signal
import subprocess
import sys

import pytest

from modelc import compiler
from modelc.compiler import pipeline
from modelc.compiler.build import atomic, cache
from modelc.compiler.methods.registry import find_method
from modelc.runtimes.base.program import Settings
from modelc.spec.diagnostics import SpecError

SPEC = """\
modelc: 1
name: decay
time: {unit: day, duration: 10}
parameters:
  loss: 0.25
  risk: {by: health, file: data/risk.csv, column: risk}
state_machines:
  health:
    states: [A, B]
    transitions:
      - {from: A, to: B, rate: loss * risk}
initial: {A: 100}
"""
BINOMIAL, ODE = find_method("compartment"), find_method("ode")
BUILD = """
import sys
from pathlib import Path
from modelc.compiler.build.cache import CachedSpec
from modelc.compiler.methods.registry import find_method
path = Path(sys.argv[1])
print(CachedSpec(path, path.read_bytes()).build(find_method("compartment"), {})[0].digest)
"""


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setenv("MODELC_CACHE", str(tmp_path / "cache"))
    (tmp_path / "data").mkdir()
    (tmp_path / "data/risk.csv").write_text("health,risk\nA,2\nB,0\n")
    (tmp_path / "decay.yaml").write_text(SPEC)
    return tmp_path / "decay.yaml"


@pytest.fixture
def work(monkeypatch):
    """The calls that reach the compiler."""
    calls = []

    def watch(name):
        real = getattr(pipeline, name)
        monkeypatch.setattr(pipeline, name, lambda *a, **k: calls.append(name) or real(*a, **k))

    watch("load_model")
    watch("generate")
    return calls


def load(path):
    return cache.CachedSpec(path, path.read_bytes())


def values(spec, method=BINOMIAL, **overrides):
    return spec.build(method, overrides)[1].prepare(Settings()).parameters


def cached_files(path):
    return [each for each in (path.parent / "cache").rglob("*") if each.is_file()]


def test_a_hit_does_not_reach_the_compiler(path, work):
    first = load(path)
    built = first.build(BINOMIAL, {})
    assert work == ["load_model", "generate"]
    second = load(path)
    assert (second.outline, second.build(BINOMIAL, {})) == (first.outline, built)
    assert len(work) == 2


def test_warnings_are_remembered(path, work):
    path.write_bytes(SPEC.encode() + "# café\n".encode("cp1252"))
    warnings = load(path).outline.warnings
    assert warnings
    assert load(path).outline.warnings == warnings
    assert work == ["load_model"]


def test_each_option_has_its_own_build(path, work):
    spec = load(path)
    assert values(spec)["loss"] == 0.25
    assert values(spec, loss="1 / 8")["loss"] == 0.125
    assert spec.build(ODE, {})[1].paradigm == ODE.name
    spec.build(BINOMIAL, {}, certain=True)
    assert work.count("generate") == 4


def test_a_changed_spec_or_table_is_never_stale(path):
    assert values(load(path))["risk"] == [2, 0]
    for file, old, new in ((path, "0.25", "0.75"), (path.parent / "data/risk.csv", "A,2", "A,3")):
        before = file.stat()
        file.write_text(file.read_text().replace(old, new))
        os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
        now = values(load(path))
    assert (now["loss"], now["risk"]) == (0.75, [3, 0])
    (path.parent / "data/risk.csv").unlink()
    with pytest.raises(SpecError, match=r"risk\.csv"):
        load(path)


def test_a_change_to_modelc_is_never_stale(path, work, monkeypatch):
    templates = path.parent / "compiler/templates"
    templates.mkdir(parents=True)
    monkeypatch.setattr(compiler, "__path__", [str(templates.parent), *compiler.__path__])
    monkeypatch.setattr(cache, "own_source", cache.own_source.__wrapped__)
    for text in ("one", "one", "two"):
        (templates / "kernel.py.jinja").write_text(text)
        load(path).build(BINOMIAL, {})
    assert work.count("generate") == 2


def test_a_loaded_spec_ignores_later_edits(path):
    load(path)
    spec = load(path)  # from the cache, so it has never been through the compiler
    path.write_text("not a spec")
    (path.parent / "data/risk.csv").unlink()
    assert values(spec, ODE)["loss"] == 0.25
    assert values(spec, loss="1 / 8")["risk"] == [2, 0]
    after = spec.build(BINOMIAL, {})[0]

    path.write_text(SPEC)
    (path.parent / "data/risk.csv").write_text("health,risk\nA,2\nB,0\n")
    for file in cached_files(path):
        file.unlink()
    assert load(path).build(BINOMIAL, {})[0] == after


def test_a_table_that_cannot_be_kept_is_not_mixed_in(path):
    table = path.parent / "data/risk.csv"
    path.write_text(SPEC.replace("data/risk.csv", str(table)))
    load(path)
    spec = load(path)
    table.write_text("health,risk\nA,5\nB,0\n")
    with pytest.raises(SpecError, match="load the model again"):
        spec.build(BINOMIAL, {})


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data.replace(b"e", b"a")]
)
@pytest.mark.parametrize("folder", ["specs", "builds", "modules"])
def test_damage_is_mended(path, damage, folder):
    built = load(path).build(BINOMIAL, {})[0]
    whole = {file: file.read_bytes() for file in cached_files(path) if folder in file.parts}
    assert whole
    for file, data in whole.items():
        file.write_bytes(damage(data))
    assert load(path).build(BINOMIAL, {})[0] == built
    assert {file: file.read_bytes() for file in whole} == whole


def test_a_cache_that_cannot_be_written_is_done_without(path, monkeypatch):
    monkeypatch.setenv("MODELC_CACHE", str(path / "under a file"))  # stops root too
    assert values(load(path))["risk"] == [2, 0]


def test_processes_can_build_at_once_after_one_was_killed(path):
    die = "import os, pathlib; pathlib.Path.replace = lambda *_: os.kill(os.getpid(), 9)\n"
    killed = subprocess.run([sys.executable, "-c", die + BUILD, path], check=False)
    assert killed.returncode == -signal.SIGKILL
    command = [sys.executable, "-c", BUILD, path]
    builders = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(2)]
    digests = {builder.communicate()[0].strip() for builder in builders}
    assert digests == {load(path).build(BINOMIAL, {})[0].digest}


def test_a_replaced_file_keeps_its_mode_and_its_links(tmp_path):
    file, link = tmp_path / "file", tmp_path / "link"
    file.write_text("old")
    file.chmod(0o640)
    link.symlink_to(file)
    atomic.write(link, b"new")
    assert (file.read_text(), file.stat().st_mode & 0o777) == ("new", 0o640)
    assert link.is_symlink()
    assert sorted(tmp_path.iterdir()) == [file, link]
