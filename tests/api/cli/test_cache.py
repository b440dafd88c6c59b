"""`modelc cache`, and the limit on the cache's size. Nothing here is compiled to machine code."""

import os
from pathlib import Path

import pytest

import modelc
from modelc.compiler.build import cache
from modelc.compiler.methods.registry import find_method
from modelc.models import library
from modelc.runtimes.base import cache_size
from modelc.runtimes.jit import disk_cache

KEYS = [digit * 32 for digit in "0123456789"]
KINDS = {"specs", "builds", "modules", "sent", "machine"}
ODE = find_method("ode")


@pytest.fixture(autouse=True)
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("MODELC_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def files(root):
    return {each: each.read_bytes() for each in root.rglob("*") if each.is_file()}


def copied_sir():
    return cache.copied_spec(
        {Path("/a/sir.yaml"): library()["sir"].read_bytes()}, Path("/a/sir.yaml")
    )


def fill():
    copied_sir().build(ODE, {})
    return disk_cache.read(KEYS[0]) or disk_cache.write(KEYS[0], b"x" * 2_000_000)


def test_it_shows_what_is_there(command, root):
    assert "It is empty" in command("cache").stdout
    assert not root.exists()
    fill()
    lines = [" ".join(line.split()) for line in command("cache").stdout.splitlines()]
    size = sum(map(len, files(root).values()))
    limit = "Limit 500 MB (MODELC_MAX_CACHE_MB)"
    assert lines[:3] == [f"Folder {root}", f"Size {size / 1e6:.1f} MB", limit]
    assert "Compiled code 1 2.0 MB" in lines


@pytest.mark.parametrize("way", ["clear", "--clear", "a limit of 0"])
def test_only_its_own_files_are_deleted(command, root, monkeypatch, way):
    fill()
    own = files(root)
    assert {each.relative_to(root).parts[0] for each in own} == KINDS
    module = next(each for each in own if each.suffix == ".py")
    theirs = [root / "thesis.txt", module.with_name("notes.py"), root / f"machine/{KEYS[1]}.bin"]
    theirs += [root / kind / "notes.txt" for kind in KINDS]
    theirs += [root / kind / KEYS[2] for kind in ("specs", "builds")]
    theirs += [root / kind / KEYS[3] / "mine.py" for kind in ("modules", "sent")]
    theirs.append(root / "specs/.modelc-0123456789ab.part")  # another process is writing it
    for path in theirs:
        path.parent.mkdir(exist_ok=True)
        path.write_text("mine")
    abandoned = root / f"machine/{KEYS[4]}.{KEYS[5]}.tmp"
    abandoned.write_text("half")
    os.utime(abandoned, (0, 0))
    if way.endswith("clear"):
        assert "Cleared 2.0 MB" in command("cache", way).stdout
    else:
        monkeypatch.setenv("MODELC_MAX_CACHE_MB", "0")
        disk_cache.write(KEYS[6], b"code")
    assert files(root) == dict.fromkeys(theirs, b"mine")


def test_the_least_recently_used_go_first(root, monkeypatch):
    monkeypatch.setenv("MODELC_MAX_CACHE_MB", "0.045")
    for age, key in enumerate(KEYS[:4]):
        disk_cache.write(key, b"x" * 10_000)
        os.utime(root / f"machine/{key}.bin", (age, age))
    assert disk_cache.read(KEYS[0])
    disk_cache.write(KEYS[4], b"x" * 10_000)
    assert [bool(disk_cache.read(key)) for key in KEYS[:5]] == [True, False, True, True, True]


def test_a_warm_start_dates_what_it_uses_and_lists_nothing(root, monkeypatch):
    fill()
    for each in cache_size.entries(root):
        os.utime(each.path, (0, 0))
    with monkeypatch.context() as warm:
        warm.setattr(cache_size, "_estimates", {})
        warm.setattr(cache_size, "entries", lambda _: pytest.fail("the cache was listed"))
        fill()
    assert {each.kind for each in cache_size.entries(root) if each.used > 0} == KINDS


def test_builds_need_no_room_in_the_cache(root, monkeypatch):
    monkeypatch.setenv("MODELC_MAX_CACHE_MB", "0")
    assert modelc.load("herds").check("ode").ok
    assert copied_sir().build(ODE, {"beta": "1 / 3"})[1].name == "sir"
    assert not files(root)


@pytest.mark.parametrize("step", ["write", "copy_into"])
def test_another_process_clears_it_at_the_worst_moment(command, monkeypatch, step):
    owner = cache.Build if step == "write" else cache
    real = getattr(owner, step)

    def then_clear(*arguments):
        result = real(*arguments)
        command("cache", "clear")
        return result

    monkeypatch.setattr(owner, step, then_clear)
    if step == "write":  # a module with tables, and one that this process has not imported
        assert modelc.load("herds").check("ode", parameters={"beta": "0.1234 * 1"}).ok
    else:
        assert copied_sir().outline.name == "sir"


def test_a_faulty_limit_is_named(command, monkeypatch):
    monkeypatch.setenv("MODELC_MAX_CACHE_MB", "2 GB")
    assert "MODELC_MAX_CACHE_MB must be a number" in command("cache", status=2).stderr
