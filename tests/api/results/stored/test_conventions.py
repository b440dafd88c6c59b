"""Files follow their formats' own rules, and those that were written before they did still open."""

import shutil
from datetime import datetime, timedelta
from pathlib import Path
from types import SimpleNamespace

import cftime
import h5netcdf
import numpy as np
import pyarrow.compute
import pyarrow.parquet
import pytest
import xarray
from numpy.testing import assert_array_equal

import modelc
from modelc.ensemble.request import Execution
from modelc.ensemble.study import ParameterSet, Study
from modelc.results.stored import cf_time, draft
from modelc.results.stored.store import Storage, Store

pytestmark = pytest.mark.xdist_group("dated")
each_keep = pytest.mark.parametrize("keep", ["rows", "summaries", "statistics"])

OLD = Path(__file__).parent / "format1"  # the first release wrote these
ASKED = {"runs": 12, "seed": 1}
VARY = {"gamma": [0.7, 50]}
MONDAYS = np.array(["2024-02-26", "2024-03-04", "2024-03-11"], "datetime64[ns]")
OLD_I = [[2, 2, 1], [2, 1, 0], [2, 1, 0], [2, 2, 0], [2, 2, 0], [2, 1, 1]]
OLD_LAST = [1, np.nan, np.nan, np.nan, np.nan, 1]


def dated(old="", new=""):
    Path("dated.yaml").write_text((OLD / "dated.yaml").read_text().replace(old, new))
    return modelc.load("dated.yaml")


@each_keep
@pytest.mark.parametrize("call", ["run", "sweep"])
def test_parquet_has_nulls_and_reads_them_back(call, keep, monkeypatch):
    monkeypatch.setattr(draft, "BLOCK_BYTES", dict.fromkeys(draft.BLOCK_BYTES, 200))
    asked = ASKED | ({"vary": VARY} if call == "sweep" else {"parameters": {"gamma": 50}})
    read, other = (
        getattr(dated(), call)(output=name, keep=keep, **asked) for name in ("a.parquet", "a.csv")
    )
    table = pyarrow.parquet.read_table("a.parquet")
    for name in {"ratio", "last", "summary.last"} & {*table.column_names}:
        assert table[name].null_count
        assert not pyarrow.compute.any(pyarrow.compute.is_nan(table[name])).as_py()
    if keep == "rows":
        assert pyarrow.compute.mean(table["ratio"]).as_py() == 1
    if keep == "statistics":
        np.testing.assert_equal(read.statistics, other.statistics)
    else:
        xarray.testing.assert_equal(read.to_xarray(), other.to_xarray())


def test_a_parameter_that_a_set_leaves_alone_is_null():
    sets = [ParameterSet(None, {"gamma": 0.5}), ParameterSet(None, {})]
    study = Study(dated().run(**ASKED)._simulation, sets, 1)
    Store(study, Storage("a.parquet", "summaries"), sweep={}).run(Execution())
    assert pyarrow.parquet.read_table("a.parquet")["gamma"].to_pylist() == [0.5, None]


@pytest.mark.parametrize("keep", ["rows", "statistics"])
@pytest.mark.parametrize("call", ["run", "sweep"])
def test_netcdf_and_xarray_have_dates(call, keep):
    asked = ASKED | ({"vary": VARY} if call == "sweep" else {})
    read = getattr(dated(), call)(output="a.nc", keep=keep, **asked)
    datasets = [xarray.load_dataset("a.nc")]
    if (call, keep) != ("sweep", "statistics"):
        read.to_xarray().to_netcdf("b.nc", engine="h5netcdf")
        datasets += [read.to_xarray(), xarray.load_dataset("b.nc")]
    for data in datasets:
        assert_array_equal(data["time"], MONDAYS, strict=True)
        assert data["I"]["elapsed"].values.tolist() == [0, 1, 2]
        assert data["elapsed"].attrs["units"] == "weeks"
    with h5netcdf.File("a.nc") as file:
        assert file["time"].attrs["units"] == "days since 2024-02-26 00:00:00"
        assert file["time"][:].tolist() == [0, 7, 14]
    assert read.time.tolist() == [0, 1, 2]


def test_data_frames_keep_the_models_times():
    assert dated().run(**ASKED).to_pandas()["time"][:3].tolist() == [0, 1, 2]
    frame = dated().sweep(vary=VARY, **ASKED).to_pandas(rows=True)
    assert frame["time"][:3].tolist() == [0, 1, 2]
    assert "elapsed" not in frame


def test_with_no_start_the_times_are_numbers_with_units():
    read = modelc.load("sir").run(output="a.nc", duration=2, seed=1)
    for data in (read.to_xarray(), xarray.load_dataset("a.nc")):
        assert (data["time"].values.tolist(), data["time"].attrs["units"]) == ([0, 1, 2], "days")


def test_the_models_own_names_come_first():
    read = dated("  last:", "  elapsed:").run(output="a.nc", **ASKED)
    for data in (read.to_xarray(), xarray.load_dataset("a.nc")):
        assert (data["elapsed"].dims, data["elapsed_"].dims) == (("run",), ("time",))


@pytest.mark.parametrize(
    ("start", "days", "times"),
    [
        ("2024-03-01T00:00:00", 1, [0, 0.1, 0.3, 1000.7]),
        ("2024-03-01T06:30:00", 1 / 24, [0, 1, 36]),
        ("2000-01-01T00:00:00", 365.25 / 12, [0, 1, 13]),
        ("1348-06-24T00:00:00", 365.25, [0, 0.1, 1000.1]),
    ],
)
def test_dates_decode_exactly(start, days, times):
    program = SimpleNamespace(start=start, unit="", unit_seconds=round(days * 86_400))
    found = cf_time.dates(program, np.array(times))
    begun = datetime.fromisoformat(start)
    expected = [begun + timedelta(seconds=round(each * days * 86_400)) for each in times]
    assert found.values.astype("datetime64[us]").tolist() == expected
    decoded = cftime.num2date(found.numbers, **found.encoding)
    assert [each.isoformat() for each in decoded] == [each.isoformat() for each in expected]


def test_a_run_that_outlasts_the_calendar_has_no_dates():
    program = SimpleNamespace(start="2000-01-01T00:00:00", unit="year", unit_seconds=31_557_600)
    ((name, (_, times, attributes)),) = cf_time.coordinates(program, np.array([0, 1e6]), ()).items()
    assert (name, times[-1], attributes["units"]) == ("time", 1e6, "365.25 days")


@pytest.mark.parametrize("kind", ["parquet", "nc"])
def test_old_rows_open_whole(kind):
    read = modelc.read(OLD / f"dated.{kind}")
    assert (read["I"].tolist(), read.time.tolist()) == (OLD_I, [0, 1, 2])
    assert_array_equal(read["ratio"], np.where(OLD_I, 1, np.nan))
    assert_array_equal(read.summary["last"], OLD_LAST)
    assert_array_equal(read.to_xarray()["time"], MONDAYS)


def test_old_summaries_statistics_and_sweeps_open_whole():
    assert_array_equal(modelc.read(OLD / "summaries.parquet").summary["last"], OLD_LAST)
    found = modelc.read(OLD / "statistics.parquet").statistics
    assert_array_equal(found["mean"]["I"], np.mean(OLD_I, axis=0))
    assert found["count"]["last"] == 2
    sweep = modelc.read(OLD / "sweep.parquet")
    assert sweep["I"][0].tolist() == OLD_I
    assert_array_equal(sweep.summary["last"], [OLD_LAST, [np.nan] * 6])


def test_an_old_study_resumes(command, monkeypatch):
    def identity(study, real=Study.identity):
        record = real(study)  # as if the libraries were those that began it
        record["versions"] |= {"python": "3.11.7", "numpy": "2.4.6", "numba": "0.68.1"}
        return record

    monkeypatch.setattr(Study, "identity", identity)
    shutil.copytree(OLD / "killed.parquet.unfinished", "a.parquet.unfinished")
    said = command("run", str(OLD / "dated.yaml"), "-r", "10", "-o", "a.parquet", "--resume").stderr
    assert "Resumed after 6 finished runs" in said
    rest = dated().run(runs=4, start_id=6, seed=1)
    assert modelc.read("a.parquet")["I"].tolist() == OLD_I + rest["I"].tolist()
    last = pyarrow.parquet.read_table("a.parquet")["summary.last"].to_pylist()
    assert last[2:18:3] == [1, None, None, None, None, 1]
