"""What only a real process shows: imports, signals, pipes, a full disk and a terminal."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and terminals")

MODELC = (sys.executable, "-m", "modelc")
COMPILER = {"sympy", "pydantic", "yaml", "pandas", "scipy", "jinja2", "pint", "matplotlib", "rich"}
PATIENCE = 120  # seconds; only a hang comes near it


@pytest.fixture(autouse=True)
def warm(command):
    command("run", "sir")


def start(*arguments, **options):
    def restore_ctrl_c():  # a job in the background inherits it as ignored
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "preexec_fn": restore_ctrl_c}
    return subprocess.Popen([*MODELC, *arguments], text=True, **pipes | options)


def finish(process):
    try:
        return process.communicate(timeout=PATIENCE)
    finally:
        process.kill()


def imported(*arguments):
    command = [sys.executable, "-X", "importtime", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip() for line in log.splitlines()}


def test_help_and_import_are_light():
    assert not imported("-m", "modelc", "run", "--help") & {*COMPILER, "numba", "numpy"}
    assert not imported("-c", "import modelc") & {*COMPILER, "numba", "numpy", "click"}


def test_a_warm_run_imports_no_part_of_the_compiler():
    modules = imported("-m", "modelc", "run", "sir", "-p", "beta=0.3", "-o", "a.csv")
    assert "numba" in modules
    assert not modules & COMPILER - imported("-c", "import numba")  # it reads scipy's version


def test_ctrl_c_stops_one_long_kernel(folder):
    process = start("run", "sir", "--duration", "1e13", "--every", "1e12", "-p", "gamma=1e-15")
    while "seed" not in process.stderr.readline():
        assert process.poll() is None
    time.sleep(1)
    process.send_signal(signal.SIGINT)
    assert finish(process) == ("", "Interrupted.\n")
    assert process.returncode == 130


def test_ctrl_c_keeps_the_finished_runs_apart_from_the_old_file(command, folder):
    Path("a.csv").write_text("old")
    process = start("run", "sir", "-r", "1e9", "--seed", "1", "-o", "a.csv")
    while not any(each.stat().st_size > 100_000 for each in folder.glob("*.unfinished/draft")):
        assert process.poll() is None
        time.sleep(0.01)
    process.send_signal(signal.SIGINT)
    _, errors = finish(process)
    record = json.loads(Path("a.partial.csv.json").read_text())
    assert (process.returncode, record["complete"]) == (130, False)
    assert f"Interrupted after {record['runs']:,} of" in errors
    left = ["a.csv", "a.csv.unfinished", "a.partial.csv", "a.partial.csv.json"]
    assert sorted(each.name for each in folder.iterdir()) == left
    assert Path("a.csv").read_text() == "old"
    whole = command("run", "sir", "-r", str(record["runs"]), "--seed", "1", "-o", "-").stdout
    assert Path("a.partial.csv").read_text() == whole


def test_a_closed_pipe_ends_quietly():
    process = start("run", "sir", "-r", "1e9", "--seed", "1", "-o", "-")
    assert process.stdout.readline().startswith("run,time,")
    process.stdout.close()
    assert "Error" not in finish(process)[1]
    assert process.returncode == 141


def test_a_disk_that_fills_leaves_the_old_file_whole(folder):
    import resource

    Path("a.csv").write_text("old")

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    process = start("run", "sir", "-r", "1000", "-o", "a.csv", preexec_fn=small_disk)
    assert "cannot write `a.csv`" in finish(process)[1]
    assert process.returncode == 2
    assert [each.read_text() for each in folder.iterdir() if each.is_file()] == ["old"]


def test_memory_does_not_grow_with_the_runs():
    def peak(runs):
        process = start("run", "sir", "-r", runs, "--threads", "2", "--summary", os.devnull)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0
        finish(process)
        return usage.ru_maxrss

    assert peak("400000") < 1.25 * peak("40000")  # holding them would take 1.6 GB


def test_long_work_shows_progress_on_a_terminal():
    import pty

    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    process = start("run", "sir", "-r", "1e9", stderr=terminal, env=environment)
    os.close(terminal)
    shown = b""
    try:
        while b"of 1,000,000,000 runs" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        assert "final_size" in finish(process)[0]
    finally:
        process.kill()
        os.close(screen)
