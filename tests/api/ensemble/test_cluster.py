"""A Dask cluster of separate processes gives what threads give, whatever is killed on the way."""

import os
import pickle
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest
import xarray
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal

import modelc
from modelc.ensemble import cluster, cluster_worker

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
    def pack(simulation, real=cluster_worker.pack):
        order = pickle.loads(real(simulation))
        return pickle.dumps(order._replace(versions={**order.versions, "numba": "0.1"}))

    monkeypatch.setattr(cluster_worker, "pack", pack)
    with pytest.raises(modelc.RunError, match=r"it has numba .*, and this computer 0\.1"):
        modelc.load("sir").run(runs=5, client=client)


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
