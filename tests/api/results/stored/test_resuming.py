"""After Ctrl-C, a kill or a full disk, `--resume` gives what an unbroken run gives."""

import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import xarray
from numpy.testing import assert_array_equal

import modelc
from modelc.ensemble.study import Study
from modelc.results.stored import recorder, statistics
from modelc.results.stored.journal import Journal
from modelc.runtimes.engine import driver

posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and limits")
each_kind = pytest.mark.parametrize("kind", ["csv", "parquet", "nc"])
HERE = Path(__file__).parent

# The command, but with small batches, and held up for good once it has written some of them.
HELD = """
import sys
from modelc.cli import main
from modelc.ensemble.study import Study
from modelc.results.stored import draft
from modelc.runtimes.engine import driver

def batches_by_set(self, execution, skip, real=Study.batches_by_set):
    for count, piece in enumerate(real(self, execution, skip)):
        if count == 20:
            print("held", flush=True)
            execution.stop.wait(120)
        yield piece

Study.batches_by_set, driver.BATCH_BYTES = batches_by_set, 20_000
draft.BLOCK_BYTES = dict.fromkeys(draft.BLOCK_BYTES, 100_000)
main()
"""


def names():
    return sorted(each.name for each in Path().iterdir())


def same(read, made):
    xarray.testing.assert_identical(read.to_xarray(), made.to_xarray())


@pytest.fixture
def break_at(monkeypatch):
    """The next study is in small batches, and gets this exception after so many of them."""
    monkeypatch.setattr(driver, "BATCH_BYTES", 20_000)
    real = Study.batches_by_set

    def arrange(count, error=KeyboardInterrupt):
        def batches_by_set(*arguments):
            monkeypatch.setattr(Study, "batches_by_set", real)
            for _, piece in zip(range(count), real(*arguments), strict=False):
                yield piece
            raise error

        monkeypatch.setattr(Study, "batches_by_set", batches_by_set)

    return arrange


@posix
@each_kind
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_after_a_signal(command, kind, how):
    asked = ("run", "sir", "-r", "300", "--threads", "2", "-o", f"a.{kind}")
    Path(f"a.{kind}").write_text("old")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", HELD, *asked], **pipes) as process:
        try:
            assert process.stdout.readline() == "held\n"
            assert "another modelc is writing" in command(*asked, "--resume", status=2).stderr
        finally:
            process.send_signal(getattr(signal, how))
        errors = process.communicate(timeout=120)[1]
    seed = int(re.search(r"--seed (\d+)", errors)[1])
    whole = modelc.load("sir").run(runs=300, seed=seed)
    assert Path(f"a.{kind}").read_text() == "old"
    if how == "SIGINT":
        assert (process.returncode, "--resume" in errors) == (130, True)
        part = modelc.read(f"a.partial.{kind}")
        assert (0 < part.runs < 300, part.provenance["complete"]) == (True, False)
        assert_array_equal(part["I"], whole["I"][: part.runs])
    assert "would be lost" in command(*asked, status=2).stderr
    resumed = command(*asked, "--resume", "--threads", "1")
    assert re.search(r"Resumed after \d\d+ finished runs", resumed.stderr)
    assert resumed.stdout == command("run", "sir", "-r", "300", "--seed", str(seed)).stdout
    same(modelc.read(f"a.{kind}"), whole)
    assert set(names()) - {"a.csv.json"} == {f"a.{kind}"}


@posix
@pytest.mark.parametrize(
    ("kind", "runs", "room"),  # the journal fills it first, or else the file does
    [("parquet", 300, 200_000), ("csv", 900, 1_200_000), ("nc", 20, 30_000), ("parquet", 1, 4000)],
)
def test_after_a_full_disk(command, kind, runs, room):
    import resource

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    whole = modelc.load("sir").run(runs=runs, seed=1)
    asked = ("run", "sir", "-r", str(runs), "--seed", "1", "-o", f"a.{kind}")
    failed = subprocess.run(
        [sys.executable, "-m", "modelc", *asked],
        preexec_fn=small_disk,
        capture_output=True,
        text=True,
    )
    assert (failed.returncode, names()) == (2, [f"a.{kind}.unfinished"])
    assert f"cannot write `a.{kind}`: file too large" in failed.stderr
    assert ("--resume" in failed.stderr, "Traceback" in failed.stderr) == (True, False)
    assert "Resumed after" in command(*asked, "--resume").stderr
    same(modelc.read(f"a.{kind}"), whole)


@pytest.mark.filterwarnings("ignore::modelc.ModelWarning")
@pytest.mark.parametrize("keep", ["rows", "summaries", "statistics"])
@pytest.mark.parametrize("error", [KeyboardInterrupt, MemoryError])  # the second saves nothing
def test_in_python_and_broken_twice(break_at, monkeypatch, keep, error):
    monkeypatch.setattr(statistics, "BUDGET_BYTES", 1)
    ticks = iter(range(10**6))
    monkeypatch.setattr(recorder, "monotonic", lambda: next(ticks))  # saves every 20 pieces or so
    model, asked = modelc.load("sir"), {"runs": 700, "keep": keep, "output": "a.parquet"}
    for resume in (False, True):
        break_at(45, error)
        with pytest.raises(error) as caught:
            model.run(**asked, seed=None if resume else 7, resume=resume)
    if error is KeyboardInterrupt:
        assert 45 * 4 < caught.value.result.runs < 700
    seen = []
    resumed = model.run(**asked, resume=True, progress=seen.append)
    assert (seen[0] > 200, names()) == (True, ["a.parquet"])
    monkeypatch.setattr(driver, "BATCH_BYTES", 300_000)
    same(resumed, model.run(**asked | {"output": "b.parquet"}, seed=7, threads=1))
    assert [note.code for note in resumed.approximations] == ["A760"] * (keep == "statistics")


def test_a_torn_or_spoilt_journal_loses_only_its_tail(break_at, command):
    asked = ("run", "sir", "-r", "100", "--seed", "1", "-o", "a.csv")
    break_at(10)
    command(*asked, status=130)
    log = Path("a.csv.unfinished/log")
    data = bytearray(log.read_bytes()[:-9])
    data[len(data) // 2] ^= 1
    log.write_bytes(data)
    kept = modelc.read("a.partial.csv").runs
    assert 0 < int(re.search(r"after (\d+)", command(*asked, "--resume").stderr)[1]) <= kept / 2
    assert Path("a.csv").read_text() == command(*asked[:-1], "-").stdout


def test_the_other_files_cover_the_recovered_runs(break_at, command):
    asked = ("run", "sir", "-r", "40", "--seed", "1")
    break_at(4)
    command(*asked, "-o", "a.csv", "--keep", "summaries", status=130)
    others = ("--summary", "b.csv", "--plot", "b.png")
    command(*asked, "-o", "a.csv", "--keep", "summaries", "--resume", *others)
    command(*asked, "--summary", "c.csv", "--plot", "c.png")
    assert Path("a.csv").read_text() == Path("b.csv").read_text() == Path("c.csv").read_text()
    assert Path("b.png").read_bytes() == Path("c.png").read_bytes()


@pytest.mark.xdist_group("farms")
def test_what_has_changed_is_named_and_nothing_is_lost(break_at, command):
    for name in ("farms.yaml", "farms.csv"):
        shutil.copy(HERE / name, name)
    asked = ("run", "farms.yaml", "--paradigm", "compartment", "-r", "999", "-o", "a.nc")
    break_at(2)
    command(*asked, "--seed", "1", status=130)
    log = Path("a.nc.unfinished/log").read_bytes()

    def refused(*more):
        return command(*asked, "--resume", *more, status=2).stderr

    assert "the seed was 1 and is now 2" in refused("--seed", "2")
    assert "the parameter `gamma` was not given and is now 0.2" in refused("-p", "gamma=0.2")
    assert "the number of runs was 999 and is now 5" in refused("-r", "5")
    assert "`duration` was 2" in refused("--duration", "3")
    assert "what is kept was rows and is now summaries" in refused("--keep", "summaries")
    assert "`--events` cannot be resumed" in refused("--events", "e.csv")
    for name, old, new, said in [
        ("farms.yaml", b"gamma: 0.5", b"gamma: 0.6", "the spec changed"),
        ("farms.csv", b"300", b"301", "farms.csv` changed"),
    ]:
        text = Path(name).read_bytes()
        Path(name).write_bytes(text.replace(old, new))
        assert said in refused()
        Path(name).write_bytes(text)
    assert Path("a.nc.unfinished/log").read_bytes() == log
    command(*asked, "--resume")
    assert "nothing to resume" in refused()


def test_resuming_what_was_never_begun_begins_it(command):
    command("run", "sir", "-o", "a.csv", "--resume")
    assert names() == ["a.csv", "a.csv.json"]
    assert "only results that go to a file" in command("run", "sir", "--resume", status=2).stderr


def test_the_runs_before_a_failed_one_are_kept(command):
    asked = ("run", "sir_demography", "--paradigm", "ibm", "--seed", "1", "--duration", "30")
    whole = modelc.load("sir_demography").run("ibm", runs=200, seed=1, duration=30)
    sizes = (whole["S"] + whole["I"] + whole["R"]).max(axis=1)
    limit = str((sizes[:3].max() + sizes.max()) // 2)
    failed = command(*asked, "-r", "200", "--max-individuals", limit, "-o", "a.nc", status=2)
    kept = modelc.read("a.partial.nc")
    assert f"Kept {kept.runs} finished runs in a.partial.nc" in failed.stderr
    assert f"run {kept.runs}" in failed.stderr
    assert_array_equal(kept["I"], whole["I"][: kept.runs])
    assert not Path("a.nc").exists()


def test_a_link_does_not_get_round_the_lock(command):
    Path("b.csv").symlink_to("a.csv")
    journal = Journal(Path("a.csv"))
    assert "another modelc is writing" in command("run", "sir", "-o", "b.csv", status=2).stderr
    journal.close(keep=False)
    command("run", "sir", "-o", "b.csv")
    assert Path("b.csv").is_symlink()
    assert modelc.read("b.csv").runs == 1
