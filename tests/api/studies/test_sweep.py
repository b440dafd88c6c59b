"""Sweeps, against plain runs and against laws that are known."""

import csv
import signal
from pathlib import Path

import numpy as np
import pandas
import pytest
from scipy import stats

import modelc
from modelc.ensemble.study import Study

pytestmark = pytest.mark.xdist_group("sweep")

SCENARIOS = "\nscenarios:\n  masks: {beta: 0.48}\n  care: {gamma: 0.2}\n  same: {size: 100}\n"
ISHIGAMI = """
modelc: 1
name: ishigami
time: {unit: day, duration: 1}
parameters: {a: 0, b: 0, c: 0}
state_machines:
  health:
    states: [S, R]
    transitions: [{from: S, to: R, rate: 1}]
initial: {S: 1}
summaries:
  f: final(sin(a) + 7 * sin(b)^2 + 0.1 * c^4 * sin(a))
  size: final(N)
"""


@pytest.fixture
def model(sir_with):
    return modelc.load(sir_with(more=SCENARIOS))


def rows(path):
    return list(csv.DictReader(Path(path).read_text("utf-8").splitlines()))


def test_each_set_of_a_crossed_grid_is_the_plain_run_of_its_values(model):
    vary = {"prevalence": "0.1:0.3:3", "size": [200, 50]}
    sweep = model.sweep(runs=7, seed=3, vary=vary, scenarios=["care", "baseline"], every=5)
    assert sweep.parameters["prevalence"].tolist() == [0.1] * 4 + [0.2] * 4 + [0.3] * 4
    assert sweep.parameters["size"].tolist() == [200, 200, 50, 50] * 3
    assert sweep.names[2] == "prevalence=0.1, size=50, care"
    for index, scenario in enumerate(sweep.scenarios):
        values = {name: each[index] for name, each in sweep.parameters.items()}
        chosen = None if scenario == "baseline" else scenario
        plain = model.run(runs=7, seed=3, parameters=values, scenario=chosen, every=5)
        assert np.array_equal(sweep["I"][index], plain["I"])
        assert np.array_equal(sweep.summary["peak"][index], plain.summary["peak"])


def test_the_scenarios_are_the_default_and_pairing_narrows_their_differences(model):
    sweep = model.sweep(runs=2000, seed=1, keep="summaries")
    assert sweep.scenarios.tolist() == ["baseline", "masks", "care", "same"]
    assert np.ravel(sweep.difference("peak", "same")).tolist() == [0, 0, 0]
    _, low, high = sweep.difference("peak", "masks")
    base, masks = sweep.summary["peak"][:2]
    apart = stats.ttest_ind(masks, base).confidence_interval()
    assert high - low < 0.6 * (apart.high - apart.low)
    assert sweep.difference("peak", "baseline", "masks").low == pytest.approx(-high)
    with pytest.raises(KeyError, match="kept only summaries"):
        sweep["I"]


def test_the_intervals_of_differences_cover_the_true_one(model):
    # With no transmission, each of 50 cases is still ill at day 5 with chance exp(-5 gamma).
    truth = 50 * (np.exp(-5 * 0.2) - np.exp(-5 * 0.1))
    given = {"beta": 0, "prevalence": 0.5}
    options = {"scenarios": "care", "measures": "final(I)", "duration": 5}
    covered = 0
    for seed in range(1000):
        sweep = model.sweep(None, 10, seed, given, 1, **options)
        _, low, high = sweep.difference("final(I)", "care")
        covered += low[0] <= truth <= high[0]
    assert 930 <= covered <= 970  # three standard errors; a normal interval would give 918


def test_sobol_indices_of_ishigamis_function():
    Path("f.yaml").write_text(ISHIGAMI)
    vary = dict.fromkeys("abc", (-np.pi, np.pi))
    sweep = modelc.load("f.yaml").sweep("ode", seed=1, vary=vary, sensitivity=2048)
    a, b, ac = (1 + np.pi**4 / 50) ** 2 / 2, 49 / 8, 0.08 * np.pi**8 / 225
    found = sweep.indices("f")
    for estimate, exact in ((found.first_order, [a, b, 0]), (found.total, [a + ac, b, ac])):
        shares = np.array(exact) / (a + b + ac)
        assert estimate.value == pytest.approx(shares, abs=0.015)
        assert (estimate.low < shares).all() and (shares < estimate.high).all()
        assert (estimate.high - estimate.low < 0.13).all()
    assert "`size` has no indices, since it does not vary" in repr(sweep)


@pytest.mark.parametrize("kind", ["lhs", "sobol"])
def test_a_sample_has_one_point_in_each_stratum_and_follows_the_seed(model, kind):
    def sample(seed):
        vary = {"beta": (0.2, 0.6), "gamma": "0.01:1:log", "size": "1:8:whole"}
        return model.sweep(None, 1, seed, {"prevalence": 0}, vary=vary, **{kind: 64}).parameters

    values = sample(1)
    for shares in ((values["beta"] - 0.2) / 0.4, 1 + np.log10(values["gamma"]) / 2):
        assert sorted(np.floor(64 * shares)) == list(range(64))
    assert sorted(values["size"]) == np.arange(1, 9).repeat(8).tolist()
    assert np.array_equal(sample(1)["beta"], values["beta"])
    assert not np.array_equal(sample(2)["beta"], values["beta"])


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.1:0.5:5", [0.1, 0.2, 0.3, 0.4, 0.5]),
        ("1e-3:1:4:log", [0.001, 0.01, 0.1, 1]),
        (" 1/4, 0.1 ", [0.25, 0.1]),
        ("1:3:5:whole", [1, 2, 3]),
    ],
)
def test_the_values_of_a_grid(model, text, values):
    assert model.sweep(vary={"beta": text}).parameters["beta"].tolist() == values


@pytest.mark.parametrize(
    "content",
    [
        b"name,beta,gamma\nlow,0.25,0.125\nhigh,0.5,0.1\n",
        "Our sets\r\nName;Beta;GAMMA\r\nlow;0,25;0,125\r\n\r\nhigh;0,5;0,1\r\n".encode("utf-16"),
        b'"","beta","gamma"\n"low",25%,0.125\n"high",0.5,1e-1\n',
    ],
)
def test_a_table_of_sets(model, content):
    Path("sets.csv").write_bytes(content)
    frame = pandas.DataFrame({"name": ["low", "high"], "beta": [0.25, 0.5], "gamma": [0.125, 0.1]})
    for sets in ("sets.csv", frame, frame.to_dict("records")):
        found = model.sweep(sets=sets).to_pandas()
        assert found[list(frame)].to_dict("list") == frame.to_dict("list")


def test_measures_of_rows_and_the_frames(model):
    measures = ["max(I)", "time_of_max(I)", "sum(incidence)", "final(S)"]
    sweep = model.sweep(runs=4, seed=1, vary={"beta": [0.3, 0.6]}, measures=measures, start_id=5)
    summary = sweep.summary
    assert np.array_equal(summary["max(I)"], summary["peak"])
    assert np.array_equal(summary["time_of_max(I)"], sweep["I"].argmax(axis=2))
    assert np.array_equal(summary["sum(incidence)"] + 10, summary["final_size"])
    assert np.array_equal(100 - summary["final(S)"], summary["final_size"])
    data = sweep.to_xarray()
    assert data["I"].sel(set=1, run=6, time=9) == sweep["I"][1, 1, 9]
    assert sweep.to_pandas().query("beta == 0.6").peak.tolist() == summary["peak"][1].tolist()
    long = sweep.to_pandas(rows=True).query("beta == 0.6 and run == 6")
    assert long["I"].tolist() == sweep["I"][1, 1].tolist()


def test_a_column_may_share_its_name_with_the_axis_of_sets(sir_with):
    spec = sir_with(("percent_infectious:", "set:"))
    sweep = modelc.load(spec).sweep(runs=3, seed=1, vary={"beta": [0.2, 0.4]})
    assert np.array_equal(sweep.to_xarray()["column.set"], sweep["set"])
    frame = sweep.to_pandas(rows=True)
    assert np.array_equal(frame["column.set"], sweep["set"].ravel())
    assert frame["set"].unique().tolist() == [0, 1]


def test_a_spec_with_no_summaries_reports_its_columns(command, sir_with):
    spec = sir_with(("summaries:\n  final_size: final(I + R)\n  peak: max(I)\n", ""))
    printed = command("sweep", spec, "--vary", "beta=0,0.5", "--seed", "1").stdout
    assert all(each in printed for each in ("final(S)", "max(incidence)", "--measure", "--runs"))
    assert printed.splitlines()[3].split()[:2] == ["0", "90"]


def test_the_command_gives_what_python_does(command, model):
    flags = "--vary size=100,200 --scenario baseline --scenario care -r 300 --seed 2"
    files = "--table t.csv --summary s.csv"
    printed = command("sweep", "model.yaml", *flags.split(), *files.split()).stdout
    sweep = model.sweep(None, 300, 2, vary={"size": [100, 200]}, scenarios=["baseline", "care"])
    assert printed.strip() == repr(sweep)
    pandas.testing.assert_frame_equal(pandas.read_csv("t.csv"), sweep.table())
    pandas.testing.assert_frame_equal(pandas.read_csv("s.csv"), sweep.to_pandas())


@pytest.mark.parametrize("kind", ["csv", "parquet", "nc"])
def test_a_file_gives_the_sweep_back(command, model, kind):
    flags = "--vary prevalence=0.1:0.5:log --lhs 3 --all-scenarios -r 4 --seed 2"
    printed = command("sweep", "model.yaml", *flags.split(), "-o", f"r.{kind}").stdout
    made = model.sweep(None, 4, 2, vary={"prevalence": "0.1:0.5:log"}, lhs=3, scenarios=True)
    read = modelc.read(f"r.{kind}")
    assert read.to_xarray().equals(made.to_xarray())
    assert repr(read) == repr(made) == printed.strip()


def test_a_file_of_summaries_or_of_statistics(model):
    whole = model.sweep(runs=30, seed=1, measures=["peak", "max(R)"], output="r.nc")
    assert np.array_equal(whole.summary["max(R)"], whole["R"][:, :, -1])
    few = model.sweep(runs=30, seed=1, output="s.parquet", keep="summaries")
    assert np.array_equal(few.summary["peak"], whole.summary["peak"])
    means = model.sweep(runs=30, seed=1, output="m.nc", keep="statistics")
    assert means.statistics["mean"]["I"] == pytest.approx(whole["I"].mean(axis=1))
    pandas.testing.assert_frame_equal(*(x.table()[["mean", "difference"]] for x in (means, few)))
    with pytest.raises(modelc.SpecError, match="not its runs"):
        means.difference("peak", "care")


def test_an_interrupted_sample_is_resumed_with_its_own_seed(command, model, monkeypatch):
    batches = Study.batches

    def broken(study, *arguments):
        sixth = 6 * study.runs
        for batch in batches(study, *arguments):
            if batch.runs.stop > sixth:
                yield batch._replace(rows=batch.rows.part(0, sixth - batch.first))
                signal.raise_signal(signal.SIGINT)
                raise KeyboardInterrupt
            yield batch

    flags = [
        "sweep",
        "model.yaml",
        "--vary",
        "prevalence=0.1:0.5",
        "--lhs",
        "3",
        "--all-scenarios",
        "-r",
        "50",
    ]
    files = ["-o", "r.parquet", "--table", "t.csv"]
    with monkeypatch.context() as patch:
        patch.setattr(Study, "batches", broken)
        assert "--resume" in command(*flags, *files, status=130).stderr
        with pytest.raises(modelc.Interrupted, match="4 finished sets"):
            model.sweep(vary={"prevalence": [0.1, 0.2]}, scenarios=True)
    part = modelc.read("r.partial.parquet")
    assert len(part) == 4 and not Path("t.csv").exists()
    resumed = command(*flags, *files, "--resume")
    assert "Resumed after 300" in resumed.stderr
    assert resumed.stdout == command(*flags, "--seed", str(part.seed)).stdout
    assert np.array_equal(modelc.read("r.parquet")["I"][:4], part["I"])


def test_a_value_that_replaces_a_scenarios_is_not_silent(model):
    with pytest.warns(modelc.ModelWarning, match="`masks` sets `beta`"):
        sweep = model.sweep(runs=3, parameters={"beta": 0.3}, scenarios="masks")
    assert np.array_equal(*sweep["I"])


def test_a_sets_name_stays_text(command, model):
    Path("sets.csv").write_text("name,beta\n=1+1,0.2\n<b>$x^$,0.3\n")
    command("sweep", "model.yaml", "--sets", "sets.csv", "--table", "t.csv", "--plot", "p.svg")
    assert rows("t.csv")[0]["name"] == "'=1+1"
    assert "&lt;b&gt;" in model.sweep(sets="sets.csv")._repr_html_()


def test_plots_show_the_means(model, folder):
    vary = {"beta": "0.1:0.9:8", "size": "100:700:7"}
    sweep = model.sweep(runs=5, seed=1, vary=vary)
    means = sweep.summary["peak"].mean(axis=1).reshape(8, 7)
    [mesh] = sweep.plot(folder / "map.png", "peak").axes[0].collections
    assert np.allclose(mesh.get_array(), means.T)
    [line] = sweep.plot(folder / "line.png", "peak", "size").axes[0].lines
    assert np.allclose(line.get_xydata().T, [np.arange(100, 800, 100), means.mean(axis=0)])
    sweep = model.sweep(runs=5, seed=1)
    dots = sweep.plot(folder / "dots.png", "peak").axes[1].collections[-1].get_offsets()
    assert dots[2, 0] == sweep.difference("peak", "care").value


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--vary bta=1,2", "did you mean `beta`?"),
        ("--vary beta", "needs a name and values"),
        ("--vary beta=0.1:0.9", "`beta=0.1:0.9:9`"),
        ("--vary beta=0.1:0.9:0.1", "not the step"),
        ("--vary beta=0.9:0.1:9", "must be below"),
        ("--vary beta=0:1:9:log", "cannot reach 0"),
        ("--vary beta=0,1:0,9:9", "decimal comma"),
        ("--vary beta=0,1,0,2", "commas separate values"),
        ("--vary size=1,000", "commas separate values"),
        ("--vary beta=0.1,,0.2", "a value is missing"),
        ("--vary beta=0.1,nan", "`nan` is not a number"),
        ("--vary beta=1,2 --vary beta=3", "varied twice"),
        ("--vary beta=1,2 -p beta=3", "both fixed and varied"),
        ("--vary beta=0:1:1e12", "too many values"),
        ("--vary beta=0:1:2000 --vary gamma=0:1:2000", "2,000 × 2,000 = 4,000,000"),
        ("--vary gamma=0.1,0.2,-1", "with gamma=-1"),
        ("--vary beta=0:1:5 --lhs 10", "leave out the `:5`"),
        ("--vary beta=0,1 --lhs 10", "needs a range"),
        ("--vary beta=0:1 --sobol 100", "take 64 or 128"),
        ("--vary beta=0:1 --sensitivity 64", "two or more"),
        ("--vary beta=0:1 --lhs 4 --sobol 4", "two designs"),
        ("--scenario mask", "did you mean `masks`?"),
        ("--scenario baseline", "nothing to sweep"),
        ("--measure peek", "did you mean `peak`?"),
        ("--measure I", "`max(I)`"),
        ("--against beta --plot p.png", "is not varied"),
        ("--table t.xlsx", "end its name with .csv"),
        ("--table t.csv --summary t.csv", "named twice"),
        ("--sets good.csv --table good.csv", "holds the parameter sets"),
        ("--sets good.csv -o good.csv", "holds the parameter sets"),
        ("-o t.csv --table t.csv", "named twice"),
        ("--sets none.csv", "cannot read `none.csv`"),
        ("--sets empty.csv", "empty.csv:3:5: error E403: this cell is empty"),
        ("--sets typo.csv", "typo.csv:1:6: error E702"),
        ("--sets total.csv", "total.csv:4:1: error E751"),
        ("--sets doubt.csv", "--decimal point"),
    ],
)
def test_bad_input_is_refused_before_any_work(command, model, folder, monkeypatch, flags, words):
    monkeypatch.delattr("modelc.ensemble.study.Study.batches_by_set")
    tables = {"good": "beta\n1\n", "empty": "beta,gamma\n1,2\n0.3,\n", "typo": "beta,gama\n1,2\n"}
    tables |= {"doubt": "beta;size\n1;1.000\n", "total": "name,beta\na,1\nb,2\nTotal,4\n"}
    for name, text in tables.items():
        Path(f"{name}.csv").write_text(text)
    before = set(folder.iterdir())
    said = command("sweep", "model.yaml", *flags.split(), status=2).stderr
    assert words in said and "hint: " in said
    assert set(folder.iterdir()) == before
