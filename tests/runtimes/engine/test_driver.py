"""The driver, the CSV writer and a module's own commands, on a job written in plain Python."""

import csv
import io
import signal
import threading
import time
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from modelc.runtimes.base import inputs
from modelc.runtimes.base.program import Column, Note, Program, Rows, RunError, Site
from modelc.runtimes.engine import csv_writer, driver, script

COLUMNS = (Column("S", True, "health"), Column("share", False), Column("I", True, "health"))


class Job:
    """Run r counts r in `S`. Runs in `fail` fail, and those from `hang` on wait to be halted."""

    places = 1

    def __init__(self, fail=(), hang=None, pause=0.0, times=3, notes=(), beta=0.5):
        self.levels = {}
        self.times = np.arange(times) / 2
        self.fail, self.hang, self.pause, self.notes, self.beta = fail, hang, pause, notes, beta
        self.calls = []
        self.hanging = threading.Event()
        self.halted = threading.Event()

    def new_rows(self, runs):
        shape = (runs, len(self.times), 1)
        return Rows(
            np.zeros((*shape, 2), np.int64),
            np.zeros((*shape, 1)),
            np.zeros((runs, 1)),
            np.empty(runs, object),
        )

    def worker(self):
        return self

    def run_notes(self):
        return ()

    def fill(self, first, rows, halt):
        self.calls.append((first, len(rows.counts), threading.get_ident()))
        for index in range(len(rows.counts)):
            run = first + index
            if self.hang is not None and run >= self.hang:
                self.hanging.set()
                while not halt[0]:
                    time.sleep(0.001)
                self.halted.set()
                return False
            if self.pause:
                time.sleep(self.pause)
            if run in self.fail:
                time.sleep(0.05 * (run == min(self.fail)))  # the lowest is the last to be found
                raise RunError("E600", f"run {run} failed", run=run)
            rows.counts[index, :, 0] = run, 8_000_000_000
            rows.values[index] = self.beta if run != 1 else np.nan
            rows.summaries[index] = run / 3
        return True


PROGRAM = Program(
    name="fake",
    paradigm="ibm:step",
    unit="day",
    unit_seconds=86400.0,
    start=None,
    deterministic=False,
    lanes=1,
    columns=COLUMNS,
    summaries=("third",),
    settable=("beta",),
    computed=("force",),
    scenarios={},
    prepare=lambda settings: Job(**settings.parameters),
)


def numbers(batch):
    return batch.rows.counts[:, 0, 0, 0].tolist()


@pytest.mark.parametrize("threads", [1, 2, 7])
@pytest.mark.parametrize("lanes", [1, 64])
@pytest.mark.parametrize("runs", [1, 5, 1000])
def test_every_run_is_made_once_and_lands_in_its_row(threads, lanes, runs):
    job = Job()
    rows = driver.collect(job, runs, lanes=lanes, threads=threads)
    assert rows.counts[:, 0, 0, 0].tolist() == list(range(runs))
    assert sum(size for _, size, _ in job.calls) == runs


def test_batches_come_in_order_from_any_first_run():
    stream = driver.batches(Job(pause=0.0005), range(10, 200), threads=3)
    assert [run for batch in stream for run in numbers(batch)] == list(range(10, 200))


def test_quick_runs_go_in_few_batches_of_whole_lanes():
    job = Job()
    driver.collect(job, 5000, lanes=64, threads=1)
    assert all(size % 64 == 0 for _, size, _ in job.calls[:-1])
    assert len(job.calls) < 5000 / 64 / 2


def test_slow_runs_are_shared_and_none_is_on_the_callers_thread():
    job = Job(pause=0.02)
    driver.collect(job, 12, threads=2)
    threads = {thread for *_, thread in job.calls}
    assert len(threads) == 2
    assert threading.get_ident() not in threads


def test_threads_stay_only_a_little_ahead_of_a_slow_consumer():
    job = Job(times=100_000)  # one run fills a batch
    with closing(driver.batches(job, range(1000), threads=2)) as stream:
        for _ in range(5):
            next(stream)
        time.sleep(0.2)
        assert len(job.calls) <= 5 + 8


@pytest.mark.parametrize("threads", [1, 4])
def test_the_lowest_failure_is_raised_after_the_runs_before_it(threads):
    seen = []
    with pytest.raises(RunError, match="run 37 failed"):
        job = Job(fail=(37, 60, 90), pause=0.0005)
        for batch in driver.batches(job, range(100), threads=threads):
            seen += numbers(batch)
    assert seen == list(range(37))


def test_any_other_exception_reaches_the_caller():
    class Greedy(Job):
        def worker(self):
            raise MemoryError

    with pytest.raises(MemoryError):
        driver.collect(Greedy(), 10, threads=2)


@pytest.mark.parametrize("how", ["signal", "event"])
def test_an_interrupt_halts_the_kernel_and_keeps_the_finished_runs(how):
    job, stop, seen = Job(hang=4, pause=0.06), threading.Event(), []

    def interrupt():
        job.hanging.wait()
        time.sleep(0.2)
        stop.set() if how == "event" else signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            for batch in driver.batches(job, range(100), threads=1, stop=stop):
                seen += numbers(batch)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert seen == [0, 1, 2, 3]
    assert job.halted.wait(10)


def test_a_consumer_that_never_has_to_wait_is_stopped_too():
    stop, seen = threading.Event(), 0
    with pytest.raises(KeyboardInterrupt):
        for _ in driver.batches(Job(times=100_000), range(200), threads=2, stop=stop):
            time.sleep(0.02)
            stop.set()
            seen += 1
    assert seen <= 1 + 8 + 1


def test_an_interrupt_is_not_lost_when_the_runs_are_already_finished():
    def interrupt(finished):
        if finished == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(driver.batches(Job(), range(3), progress=interrupt))


def test_abandoning_the_batches_halts_the_threads():
    job = Job(hang=1)
    with closing(driver.batches(job, range(100), threads=2)) as stream:
        next(stream)
        job.hanging.wait()
    assert job.halted.wait(10)


def test_progress_rises_to_the_number_of_runs():
    seen = []
    list(driver.batches(Job(pause=0.001), range(50), threads=2, progress=seen.append))
    assert seen == sorted(seen)
    assert seen[-1] == 50


def test_results_past_the_limit_are_refused_unless_they_are_streamed(monkeypatch):
    with pytest.raises(RunError, match=r"88,000.0 GB.*limit is 4 GB(.|\n)*MODELC_MAX_GB"):
        driver.collect(Job(), 10**12)
    monkeypatch.setenv("MODELC_MAX_GB", "1e-6")
    with pytest.raises(RunError, match="100 runs"):
        driver.collect(Job(), 100)
    assert sum(len(batch.runs) for batch in driver.batches(Job(), range(100))) == 100
    with pytest.raises(RunError, match="1 run would"):
        next(driver.batches(Job(times=1000), range(100)))


def written(columns, job, rows):
    file = io.BytesIO()
    csv_writer.RowWriter(file, columns, job.times).write(driver.Batch(0, rows))
    return file.getvalue().decode()


def test_csv_has_integers_empty_missing_values_and_plain_times():
    job = Job()
    assert written(COLUMNS, job, driver.collect(job, 2)).split("\n") == [
        "run,time,S,share,I",
        *(f"0,{time},0,0.5,8000000000" for time in (0, 0.5, 1)),
        *(f"1,{time},1,,8000000000" for time in (0, 0.5, 1)),
        "",
    ]


def test_floats_come_back_from_csv_bit_for_bit():
    job = Job(times=50_000)  # more than is formatted at once
    rows = driver.collect(job, 1)
    random = np.random.default_rng(1)
    rows.values.flat = random.normal(size=50_000) * 10.0 ** random.integers(-300, 300, 50_000)
    read = [float(row["share"]) for row in csv.DictReader(io.StringIO(written(COLUMNS, job, rows)))]
    assert read == rows.values.ravel().tolist()


def test_labels_stay_text_in_a_spreadsheet():
    job = Job()
    columns = (Column("=1+1", True), Column('a "b",\nc', False), Column("<b>état", True))
    header = next(csv.reader(io.StringIO(written(columns, job, driver.collect(job, 1)))))
    assert header == ["run", "time", "'=1+1", 'a "b",\nc', "<b>état"]


@pytest.mark.parametrize(
    ("given", "value"),
    [
        *[("1/7", 1 / 7), ("1e-3", 0.001), ("010", 10), (" −.5 ", -0.5), (np.float32(2), 2)],
        *[(True, 1), ("2 * gamma", None), ("min(1,2)", None), ("nan", None)],
    ],
)
def test_numbers_are_read_as_people_type_them(given, value):
    assert inputs.number("`beta`", given) == value


@pytest.mark.parametrize(
    ("given", "message"),
    [
        *[
            ("0,5", "decimal comma(.|\n)*`0.5`"),
            ("1,000", "write `1000`, or `1` for"),
            ("1/0", "finite"),
        ],
        *[(float("nan"), "finite"), (10**400, "finite"), ([1, 2], "one number"), (None, "one")],
    ],
)
def test_what_is_not_a_number_is_named(given, message):
    with pytest.raises(RunError, match=message):
        inputs.number("`beta`", given)


def test_seeds_keep_every_digit():
    assert inputs.seed(str(2**64 - 1)) == 2**64 - 1
    for wrong in (2**64, -1, "1.5", "abc"):
        with pytest.raises(RunError, match="the seed"):
            inputs.seed(wrong)


def test_a_modules_run_gives_arrays_by_name():
    result = script.run(PROGRAM, 4, 0, {"beta": "1/4"})
    assert {name: each.shape for name, each in result.items()} == {
        "time": (3,),
        "third": (4,),
        **dict.fromkeys(("S", "share", "I"), (4, 3)),
    }
    assert result["share"][0, 0] == 0.25
    assert script.run(replace(PROGRAM, deterministic=True), 4, 0, {})["S"].shape == (1, 3)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [({"betta": 1}, "did you mean `beta`"), ({"force": 1}, "build"), ({"beta": "2*I"}, "build")],
)
def test_a_module_refuses_what_it_cannot_set(parameters, message):
    with pytest.raises(RunError, match=message):
        script.run(PROGRAM, 1, 0, parameters)


def test_a_module_warns_of_its_approximations():
    note = Note("A501", "approximation", "a chain", Site("the time in I", "m.yaml", 7))
    program = replace(PROGRAM, prepare=lambda _: Job(notes=(note,)))
    with pytest.warns(script.ModelWarning, match="m.yaml:7:1: approximation A501: a chain"):
        script.run(program, 1, 0, {})


def test_a_module_is_a_command(capsys):
    script.main(PROGRAM, ["-r", "3", "-p", "beta=0.1"])
    out, err = capsys.readouterr()
    assert out.splitlines()[-1] == "2,1,2,0.1,8000000000"
    assert err.startswith("seed: ")
    with pytest.raises(SystemExit, match="2"):
        script.main(PROGRAM, ["-p", "beta=0,1"])
    assert "decimal comma" in capsys.readouterr().err
