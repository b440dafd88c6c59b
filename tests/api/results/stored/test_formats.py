"""Each kind of file holds what was run, for modelc and for pandas and xarray alone."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas
import pyarrow.parquet
import pytest
import xarray
from numpy.testing import assert_allclose, assert_array_equal

import modelc
from modelc.ensemble import extras
from modelc.ensemble.request import Execution
from modelc.results.stored import draft, header, results_file
from modelc.results.stored.store import Storage, Store

pytestmark = pytest.mark.xdist_group("farms")
each_kind = pytest.mark.parametrize("kind", ["csv", "parquet", "nc"])

HERE = Path(__file__).parent
FARMS = str(HERE / "farms.yaml")
HERDS, COUNTIES = ["01", "NA", "=1+1"], ["NA", "NA", 'Côte, "est"']


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(draft, "BLOCK_BYTES", dict.fromkeys(draft.BLOCK_BYTES, 1000))


def run(**options):
    return modelc.load(FARMS).run("compartment", **{"runs": 70, "seed": 1, "start_id": 5} | options)


def table(path):
    if path.endswith("csv"):
        return pandas.read_csv(path, dtype={"time": float})
    if path.endswith("parquet"):
        return pandas.read_parquet(path)
    with xarray.open_dataset(path) as data:
        return data.to_dataframe().reset_index()


@each_kind
@pytest.mark.parametrize("at_once", [0, 1e9])
def test_a_file_gives_back_what_was_run(kind, at_once, monkeypatch):
    monkeypatch.setattr(results_file, "AT_ONCE_BYTES", at_once)
    made = run()
    run(output=f"a.{kind}")
    read = modelc.read(f"a.{kind}")
    assert np.isnan(made["set"]).any()
    for name in made:
        assert_array_equal(read[name], made[name], strict=True)
    with pytest.raises(KeyError, match="did you mean `set`"):
        read["sets"]
    xarray.testing.assert_identical(read.to_xarray(), made.to_xarray())
    pandas.testing.assert_frame_equal(read.to_pandas(), made.to_pandas())
    assert (list(read.places), list(read.levels["county"])) == (HERDS, COUNTIES)
    for name in ("run_ids", "seed", "paradigm", "parameters", "provenance", "columns"):
        assert getattr(read, name) == getattr(made, name)
    assert (repr(read) == repr(made)) == bool(at_once)


@each_kind
def test_pandas_and_xarray_need_no_modelc(kind):
    made = run().to_pandas()
    run(output=f"a.{kind}")
    found = table(f"a.{kind}")
    for name in ("run", "time", "I", "R", "set"):
        assert_array_equal(found[name], made[name], strict=True)
    if kind != "csv":
        assert (list(found["herd"][:3]), list(found["county"][:3])) == (HERDS, COUNTIES)
    if kind == "parquet":
        assert_array_equal(found["summary.left"].dropna(), run().summary["left"])


@each_kind
def test_only_summaries(kind):
    read = run(output=f"a.{kind}", keep="summaries")
    assert_array_equal(read.summary["left"], run().summary["left"])
    pandas.testing.assert_frame_equal(table(f"a.{kind}"), read.to_pandas())
    assert list(read.to_pandas()) == ["run", "left"]
    with pytest.raises(modelc.SpecError, match="holds its summaries, and no rows"):
        read["I"]


@each_kind
def test_only_statistics(kind):
    made, read = run(), run(output=f"a.{kind}", keep="statistics")
    found = read.statistics
    assert_allclose(found["mean"]["I"], made["I"].mean(axis=0))
    assert_allclose(found["q97.5"]["set"], np.quantile(made["set"], 0.975, axis=0))
    assert found["median"]["left"] == np.median(made.summary["left"])
    assert list(found["count"]["set"][0]) == [70, 70, 0]
    assert (read.runs, read.approximations) == (70, ())
    frame = table(f"a.{kind}")
    assert_array_equal(frame[frame["statistic"] == "q5"]["I"], found["q5"]["I"].ravel())


@each_kind
@pytest.mark.parametrize("stop_after", [None, 25])
def test_a_sweeps_rows_carry_their_set(kind, stop_after):
    from modelc.ensemble.study import ParameterSet, Study

    values = [{"gamma": 0.1}, {}, {"gamma": 0.3}, {"gamma": 0.4}]
    sets = list(map(ParameterSet, ["slow", None, "=x", None], values))
    study = Study(run()._simulation, sets, 10)
    store = Store(study, Storage(f"a.{kind}"), sweep={})
    if stop_after:
        batches_by_set = study.batches_by_set

        def cut_short(*arguments):
            for piece in batches_by_set(*arguments):
                left = stop_after - store.finished
                yield piece._replace(
                    batch=piece.batch._replace(rows=piece.batch.rows.part(0, left))
                )
                if store.finished == stop_after:
                    raise KeyboardInterrupt

        study.batches_by_set = cut_short
        with pytest.raises(KeyboardInterrupt):
            store.run(Execution())
    else:
        store.run(Execution())
    found = table(str(store.written[0])).dropna(subset="I")
    assert len(found) == 9 * (stop_after or 40)
    third = found[found["set_"] == 2]
    alone = run(runs=5 if stop_after else 10, parameters={"gamma": 0.3})
    assert_array_equal(third["I"], alone["I"].ravel())
    assert set(third["gamma"]) == {0.3}
    assert set(third["scenario"]) == {"'=x" if kind == "csv" else "=x"}
    assert found[found["set_"] == 1]["gamma"].isna().all()
    read = modelc.Result.from_contents(results_file.ResultsFile(store.written[0]), 2)
    xarray.testing.assert_equal(read.to_xarray(), alone.to_xarray())


@each_kind
def test_files_of_format_1_still_open(kind):
    read = modelc.read(HERE / f"format1/farms.{kind}")
    assert read["I"].tolist() == [
        [[300, 20, 0], [164, 12, 0], [103, 5, 0]],
        [[300, 20, 0], [187, 13, 0], [127, 8, 0]],
    ]
    assert (read["I"] + read["R"] == [300, 20, 0]).all()
    assert_array_equal(read["set"][0, 0], [1, 1, np.nan])
    assert_array_equal(read.summary["left"], read["I"][:, -1].sum(axis=1))
    assert (list(read.places), list(read.levels["county"])) == (HERDS, COUNTIES)
    assert (read.seed, read.parameters["gamma"], list(read.time)) == (1, 0.5, [0, 1, 2])


def test_reading_needs_no_compiler():
    path = str(HERE / "format1/farms.parquet")
    code = f"import sys, modelc; print(modelc.read({path!r})); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "left" in printed
    assert not {"numba", "sympy", "yaml", "jinja2"} & set(printed)


@each_kind
def test_a_newer_format_is_refused(kind, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(header, "FORMAT", 2)
        run(output=f"a.{kind}")
    with pytest.raises(modelc.SpecError, match="in format 2, and this modelc reads up to format 1"):
        modelc.read(f"a.{kind}")


@each_kind
def test_a_damaged_file_is_refused(kind):
    run(output=f"a.{kind}")
    path = Path(f"a.{kind}")
    whole = path.read_bytes()
    at = len(whole) // 2
    if kind == "parquet":
        chunk = pyarrow.parquet.read_metadata(path).row_group(0).column(4)
        at = chunk.data_page_offset + chunk.total_compressed_size - 1
    elif kind == "nc":
        import h5py

        with h5py.File(path) as file:
            at = file["I"].id.get_chunk_info(0).byte_offset + 20
    changed = whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]
    for broken in (b"", whole[: len(whole) // 2], changed):
        path.write_bytes(broken)
        with pytest.raises(modelc.SpecError, match="is damaged"):
            modelc.read(path)


def test_foreign_and_missing_files_are_refused():
    frame = pandas.DataFrame({"I": [1]})
    frame.to_csv("a.csv")
    frame.to_parquet("a.parquet")
    frame.to_xarray().to_netcdf("a.nc", engine="h5netcdf")
    shutil.copy("a.csv", "b.csv")
    Path("b.csv.json").write_text(json.dumps([1]))
    for name in ("a.csv", "a.parquet", "a.nc", "b.csv", FARMS):
        with pytest.raises(modelc.SpecError, match="not a file of modelc's results"):
            modelc.read(name)
    with pytest.raises(modelc.SpecError, match="does not exist"):
        modelc.read("c.nc")


def test_rows_left_in_a_file_are_not_taken_from_its_successor(monkeypatch):
    monkeypatch.setattr(results_file, "AT_ONCE_BYTES", 0)
    first = run(output="a.parquet")
    run(output="a.parquet", seed=2)
    with pytest.raises(modelc.SpecError, match="has been replaced"):
        first["I"]


@pytest.mark.parametrize(("kind", "extra"), [("parquet", "parquet"), ("nc", "netcdf")])
def test_a_missing_library_names_its_extra(command, folder, monkeypatch, kind, extra):
    monkeypatch.setattr(extras, "find_spec", lambda name: None)
    assert f'".[{extra}]"' in command("run", "sir", "-o", f"a.{kind}", status=2).stderr
    assert not list(folder.iterdir())
