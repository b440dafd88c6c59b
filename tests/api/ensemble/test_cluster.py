"""A Dask cluster of separate processes gives what threads give, whatever is killed on the way."""

import io
import os
import pickle
import signal
import socket
import subprocess
import sys
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pandas
import pytest
import xarray
from distributed import Client, KilledWorker, LocalCluster
from numpy.testing import assert_array_equal
from slow_link import SlowLink

import modelc
from modelc.compiler.build.cache import source_hash
from modelc.compiler.build.snapshot import Snapshot
from modelc.ensemble import cluster, cluster_faults, cluster_worker
from modelc.ensemble.parameter_sets import ParameterSet

pytestmark = [
    pytest.mark.xdist_group("cluster"),
    pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals"),
]
HERE = Path(__file__).parent
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "scheduler_kwargs": {"dashboard": False},
    "threads_per_worker": 1,
}
GRID = {"runs": 300, "seed": 5, "vary": {"beta": [0.2, 0.4, 0.6], "gamma": [0.1, 0.2]}}

# The command, in small tasks, and held up for good once it has written some of them.
HELD = """
from modelc.cli import main
from modelc.ensemble import cluster
from modelc.results.stored import draft

def batches(job, positions, execution, real=cluster.batches):
    for count, batch in enumerate(real(job, positions, execution)):
        if count == 20:
            print("held", flush=True)
            execution.stop.wait(120)
        yield batch

cluster.batches, cluster.TASK_BYTES = batches, 50_000
draft.BLOCK_BYTES = dict.fromkeys(draft.BLOCK_BYTES, 100_000)
main()
"""


@pytest.fixture(scope="module")
def client():
    with LocalCluster(n_workers=2, **LOOPBACK) as own, Client(own, set_as_default=False) as client:
        yield client


@pytest.fixture
def small_tasks(monkeypatch):
    monkeypatch.setattr(cluster, "TASK_BYTES", 50_000)


def same(a, b):
    xarray.testing.assert_identical(a.to_xarray(), b.to_xarray())


@pytest.mark.parametrize("method", ["compartment", "compartment:gillespie", "ibm", "ode"])
def test_one_thread_two_threads_and_a_cluster_agree(client, method):
    model = modelc.load("sir")
    alone = model.sweep(method, threads=1, **GRID)
    same(model.sweep(method, threads=2, **GRID), alone)
    same(model.sweep(method, client=client, **GRID), alone)


@pytest.mark.thorough
def test_plain_runs_and_their_events(client):
    model, asked = modelc.load("sir"), {"runs": 40, "seed": 2, "start_id": 7, "events": True}
    there, here = model.run("ibm", client=client, **asked), model.run("ibm", **asked)
    same(there, here)
    assert_array_equal(there.events["time"], here.events["time"])


def test_the_command_writes_the_same_file(command, client):
    asked = ("run", "sir", "-r", "500", "--seed", "3")
    command(*asked, "-o", "here.csv")
    command(*asked, "-o", "there.csv", "--scheduler", client.scheduler.address)
    assert Path("there.csv").read_bytes() == Path("here.csv").read_bytes()


def test_workers_need_no_files_of_the_modellers(client):
    files = [Path(name) for name in ("farms.yaml", "farms.csv")]
    for file in files:
        file.write_bytes((HERE.parent / "results/stored" / file).read_bytes())
    model, asked = modelc.load("farms.yaml"), {"runs": 20, "seed": 1}
    here = model.sweep("compartment", **asked)
    for file in files:
        file.unlink()
    same(model.sweep("compartment", client=client, **asked), here)


def test_a_worker_is_killed_halfway(client, small_tasks):
    model, victims = modelc.load("sir"), []
    client.wait_for_workers(2)
    address, pid = next(iter(client.run(os.getpid).items()))

    def kill(finished):
        if finished > 900 and not victims:
            victims.append(finished)
            os.kill(pid, signal.SIGKILL)

    same(model.sweep(client=client, progress=kill, **GRID), model.sweep(**GRID))
    assert victims[0] < 1200
    assert address not in client.nthreads()


def test_the_client_is_killed_and_resumed(command, client):
    asked = ("sweep", "sir", "--vary", "beta=0.2,0.4", "-r", "600", "--seed", "9")
    flags = (*asked, "-o", "a.parquet", "--scheduler", client.scheduler.address)
    with subprocess.Popen([sys.executable, "-c", HELD, *flags], stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline() == b"held\n"
        finally:
            process.kill()
    assert not Path("a.parquet").exists()
    assert "Resumed after" in command(*flags, "--resume").stderr
    command(*asked, "-o", "b.parquet")
    same(modelc.read("a.parquet"), modelc.read("b.parquet"))


def test_a_failed_run_is_named_as_on_threads(command, client, sir_with):
    spec = sir_with(("rate: gamma", "rate: gamma - 0.002 * time"))
    asked = ("sweep", spec, "--vary", "gamma=0.5,0.01", "-r", "50", "--seed", "1")
    here = command(*asked, "-o", "a.csv", status=2).stderr
    Path("a.partial.csv").rename("kept.csv")
    scheduler = ("--scheduler", client.scheduler.address)
    there = command(*asked, "-o", "b.csv", *scheduler, status=2).stderr
    assert "parameter set 1" in there and "to repeat just this run" in there
    assert there == here.replace("a.partial", "b.partial").replace("a.csv", "b.csv")
    assert Path("b.partial.csv").read_bytes() == Path("kept.csv").read_bytes()


def test_a_worker_with_another_numba_is_refused(client, monkeypatch):
    ours = {**cluster_worker.versions(), "numba": "0.1"}
    monkeypatch.setattr(cluster_worker, "versions", lambda: ours)
    with pytest.raises(modelc.RunError, match=r"it has numba .*, and this computer 0\.1"):
        modelc.load("sir").run(runs=5, client=client)


def test_a_worker_without_modelc_says_so_and_lives(client, monkeypatch):
    workers = client.nthreads()
    monkeypatch.setattr(cluster, "MAKE_RUNS", "absent_modelc:make_runs")
    with pytest.raises(modelc.RunError, match="No module named 'absent_modelc'"):
        modelc.load("sir").run(client=client)
    assert set(workers) <= set(client.nthreads())


def test_a_slow_link_carries_each_result_once(client):
    model, asked = modelc.load("sir"), {"runs": 1, "seed": 1, "every": 0.01}
    here = model.run(**asked)
    size = sum(here[name].nbytes for name in here)
    with SlowLink(client.scheduler.address, bytes_a_second=size / 2) as link:
        same(model.run(client=link.address, **asked), here)
    assert size / 4 < link.received < 1.5 * size


@pytest.mark.parametrize(
    "asked",
    [
        ("run", "--keep", "summaries"),
        ("sweep", "--vary", "gamma=0.1,0.2", "--measure", "max(I)", "--keep", "summaries"),
    ],
)
def test_only_summaries_travel(command, client, asked):
    Path("farms.yaml").write_bytes((HERE.parent / "results/stored/farms.yaml").read_bytes())
    herds, runs = 2000, 100
    rows = (f"{number},A,{number % 50}\n" for number in range(herds))
    Path("farms.csv").write_text("herd,county,animals\n" + "".join(rows))
    asked = (*asked, "farms.yaml", "-r", str(runs), "--seed", "1")
    here = command(*asked, "-o", "here.csv").stdout
    with SlowLink(client.scheduler.address) as link:
        assert command(*asked, "-o", "there.csv", "--scheduler", link.address).stdout == here
    assert Path("there.csv").read_bytes() == Path("here.csv").read_bytes()
    assert link.received < runs * herds  # less than a byte for each place


def test_what_needs_rows_still_gets_them(command, client):
    asked = {**GRID, "keep": "summaries", "measures": ["peak", "time_of_max(I)"]}
    same(modelc.load("sir").sweep(client=client, **asked), modelc.load("sir").sweep(**asked))
    flags = ("run", "sir", "-r", "9", "--seed", "1", "--keep", "summaries", "-o", "a.csv")
    command(*flags, "--output-dir", "here")
    command(*flags, "--output-dir", "there", "--scheduler", client.scheduler.address)
    assert Path("there/counts.csv").read_bytes() == Path("here/counts.csv").read_bytes()


def test_a_windows_client_sends_nothing_of_its_system(monkeypatch):
    stored = HERE.parent / "results/stored"
    values = {"gamma": pandas.Series([0.25])[0]}
    here = modelc.load(stored / "farms.yaml").run(
        runs=3, seed=1, parameters=values, duration=pandas.Timedelta(days=2)
    )
    simulation, home = here._simulation, PureWindowsPath(r"C:\Users\Zoë\a\..\study")
    contents = {home / x.name: data for x, data in simulation.spec.snapshot.contents.items()}
    monkeypatch.setattr(simulation.spec, "snapshot", Snapshot(home / "farms.yaml", contents))
    packed = cluster_worker.pack(simulation)

    class OnlyOurs(pickle.Unpickler):
        def find_class(self, module, name):
            assert module.startswith("modelc.")
            return super().find_class(module, name)

    OnlyOurs(io.BytesIO(pickle.loads(packed)[1])).load()
    sets = [ParameterSet(None, {}), ParameterSet(None, {"gamma": -1.0})]
    task = cluster_worker.pack_task(cluster_worker.Task(sets, 3, 0, 6, None))
    made = cluster_worker.make_runs(packed, task)
    assert_array_equal(made.rows.counts[..., 0], here["I"])
    assert made.failure.site.file == str(home / "farms.yaml")


def test_a_checkout_on_windows_has_the_same_source():
    def hashed(folder, text, *strays):
        Path(folder, "inner").mkdir(parents=True)
        for name in ("inner/a.py", "B.yaml", *strays):
            Path(folder, name).write_bytes(text)
        return source_hash(SimpleNamespace(__path__=[folder]))

    assert hashed("a", b"x\n") == hashed("b", b"x\r\n", "Thumbs.db") != hashed("c", b"y\n")


@pytest.mark.thorough
def test_workers_that_dask_kills_for_their_memory(monkeypatch):
    def greedy(*_):
        import time

        held = b"x" * 700_000_000
        time.sleep(60)
        return held

    monkeypatch.setattr(cluster, "resolve_name", lambda _: greedy)
    with LocalCluster(n_workers=1, memory_limit="600MB", **LOOPBACK) as small:
        small.scheduler.allowed_failures = 0
        with pytest.raises(modelc.RunError, match=r"were killed for lack of memory\n.*-limit"):
            modelc.load("sir").run(client=small.scheduler_address)


def test_workers_that_the_system_kills(client):
    died = KilledWorker("task", SimpleNamespace(address="tcp://127.0.0.1:1"), 3)
    match = "died\nhint: most often they are killed for lack of memory"
    with pytest.raises(modelc.RunError, match=match), cluster_faults.explained(client):
        raise died


def test_workers_that_are_paused_or_gone(monkeypatch):
    monkeypatch.setattr(cluster_faults, "PAUSED_SECONDS", -1)
    workers = {"a": {"status": "paused", "metrics": {"task_counts": {"executing": 1}}}}
    fake = SimpleNamespace(
        nthreads=lambda: dict.fromkeys(workers, 2),
        scheduler_info=lambda n_workers: {"workers": workers},
    )
    watch = cluster_faults.WorkerWatch(fake)
    assert watch.threads() == 2
    workers.clear()
    with pytest.warns(UserWarning, match="lost its workers"):
        assert watch.threads() == 0
    workers["b"] = {"status": "paused", "metrics": {"task_counts": {}}}
    with pytest.raises(modelc.RunError, match="paused every worker for lack of memory"):
        watch.threads()


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:{}", "nonsense://127.0.0.1:{}", " "])
def test_an_address_that_does_not_answer(command, monkeypatch, address):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as mute:
        mute.bind(("127.0.0.1", 0))
        address = address.format(mute.getsockname()[1])
        said = command("run", "sir", "--scheduler", address, "-o", "a.csv", status=2).stderr
    assert "E771" in said and "dask scheduler" in said
    assert not Path("a.csv").exists()


@pytest.mark.thorough
def test_a_scheduler_that_is_lost_leaves_the_runs_to_resume(small_tasks):
    model, asked = modelc.load("sir"), {"runs": 3000, "seed": 4}
    with LocalCluster(n_workers=1, **LOOPBACK) as doomed:
        address = doomed.scheduler_address
        with pytest.raises(modelc.RunError, match="the cluster stopped working"):
            model.run(
                output="a.nc",
                client=address,
                progress=lambda n: n > 500 and doomed.close(),
                **asked,
            )
    assert_array_equal(model.run(output="a.nc", resume=True, **asked)["I"], model.run(**asked)["I"])
