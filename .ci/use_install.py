"""Uses the modelc that is installed for this Python. Give its extras: `all` or `none`."""

import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import modelc


def command(line: str, status: int = 0) -> str:
    program = Path(sys.executable).with_name("modelc")
    done = subprocess.run([program, *line.split()], capture_output=True, encoding="utf-8")
    printed = done.stdout + done.stderr
    assert done.returncode == status, f"modelc {line} ended with {done.returncode}:\n{printed}"
    return printed


def base() -> None:
    assert Path(modelc.__file__).is_relative_to(sys.prefix)
    assert version("modelc-epi") in command("--version")
    command("run sir --paradigm ibm")
    command("run sir --paradigm ibm -r 20 --seed 1 -o sir.csv")
    result = modelc.read("sir.csv")
    assert (result["S"] + result["I"] + result["R"] == 100).all() and result["R"].max() > 50
    command("report sir")
    assert "ibm" in Path("sir_report.html").read_text("utf-8")
    assert "seirs_lattice" in command("models")
    assert modelc.load("france").name == "france"  # it has tables, and units

    command("new flu.yaml")
    Path("rain.csv").write_bytes("date;дождь в Москве\n3 Jan 2024;0,5\n".encode("cp1251"))
    Path("rain.yaml").write_text(with_table("rain.csv"))
    command("check rain.yaml")


def with_table(file: str) -> str:
    return (
        "modelc: 1\ntime: {start: 2024-01-01, duration: 9}\n"
        f"parameters: {{rain: {{by: time, file: {file}}}}}\n"
        "state_machines: {health: {states: [S, I], transitions: [{from: S, to: I, rate: rain}]}}\n"
        "initial: {S: 9}\n"
    )


def without_extras() -> None:
    Path("rain.xlsx").write_bytes(b"PK\x03\x04")
    Path("book.yaml").write_text(with_table("rain.xlsx"))
    for extra, line in {
        "plot": "run sir --plot sir.png",
        "diagram": "diagram sir -o sir.svg",
        "parquet": "run sir -o sir.parquet",
        "netcdf": "run sir -o sir.nc",
        "excel": "check book.yaml",
    }.items():
        assert f"`{extra}` extra" in command(line, status=2), line


def with_extras() -> None:
    import networkx
    import openpyxl
    from distributed import Client, LocalCluster

    expected = modelc.read("sir.csv")
    for name in ("sir.parquet", "sir.nc"):
        command(f"run sir --paradigm ibm -r 20 --seed 1 -o {name}")
        assert (modelc.read(name)["I"] == expected["I"]).all()
    assert expected.to_pandas()["I"].sum() == expected.to_xarray()["I"].sum() == expected["I"].sum()
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=1, **local) as cluster, Client(cluster) as client:
        shared = modelc.load("sir").run("ibm", runs=20, seed=1, client=client)
    assert (shared["I"] == expected["I"]).all()
    expected.plot("sir.png")
    assert Path("sir.png").read_bytes().startswith(b"\x89PNG")
    assert "data:image" in Path("sir_report.html").read_text("utf-8")
    command("diagram sir -o sir.svg")
    command("sweep sir --paradigm ibm --sobol 4 --vary beta=0.1:0.9")

    from modelc.ensemble.network import (
        from_networkx,  # running on a network would compile one more kernel
    )

    labels = from_networkx(networkx.path_graph("abc")).labels
    assert labels is not None and list(labels) == ["a", "b", "c"]

    book = openpyxl.Workbook()
    for row in (("time", "rain"), (0, 0.5)):
        book.worksheets[0].append(row)
    book.save("rain.xlsx")
    Path("book.yaml").write_text(with_table("rain.xlsx"))
    Path("rain.csv").write_text("time,rain\n0,0.5\n")
    assert modelc.diff("book.yaml", "rain.yaml").same


if __name__ == "__main__":
    base()
    {"all": with_extras, "none": without_extras}[sys.argv[1]]()
