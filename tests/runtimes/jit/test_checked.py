"""MODELC_CHECKED=1 must catch every wrong index, and give the fast compiler's results to the bit.

The variable is read on import, so that side runs in a subprocess, with this file as its script.
"""

import os
import pickle
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

import modelc
from modelc.compiler.methods.registry import METHODS, find_method
from modelc.runtimes.jit import checked
from modelc.runtimes.jit.bundle import Bundle, record
from modelc.runtimes.jit.intrinsics import compare_bytes

SPECS = Path(__file__).parents[2] / "compiler" / "specs"

# Each case is a spec, a method and options. A group shares one subprocess.
CHEAP = [("sir", "compartment", {})]
COUNTS = [
    ("sir", "ode:qss2", {}),
    ("sir", "compartment:gillespie", {"runs": 70}),  # several runs side by side, in vector lanes
    ("sir", "compartment:tau", {"parameters": {"size": 100_000}}),
    ("seir_ages", "compartment:mean", {"duration": 20}),  # two machines, and timers
    (SPECS / "independent_places.yaml", "compartment:gillespie", {}),
    (SPECS / "linked.yaml", "ode", {}),  # places that are linked in every way, and stages
    (SPECS / "travel.yaml", "compartment:gillespie", {}),  # movements and events
    (SPECS / "cohort_transfer.yaml", "compartment", {}),
]
INDIVIDUALS = [
    # The population grows some twentyfold, so its arrays are outgrown twice.
    ("sir_demography", "ibm:step", {"parameters": {"birth": 0.04}, "events": True}),
    (SPECS / "individuals.yaml", "hybrid", {"parameters": {"birth": 0.5}}),  # variables, actions
    (SPECS / "travel.yaml", "ibm:event", {}),
    ("sir_network", "ibm:event", {"parameters": {"size": 200}, "events": True}),
    ("seirs_lattice", "ibm:step", {"duration": 30}),
]


def results(spec, method, options):
    with warnings.catch_warnings(action="ignore", category=modelc.ModelWarning):
        result = modelc.load(spec).run(method, **{"runs": 3, "seed": 1} | options)
    found = {name: result[name] for name in result.columns} | result.summary
    if options.get("events"):
        found |= {f"events.{name}": result.events[name] for name in result.events.columns}
    return found


def when_checked(task, folder):
    """What one of this file's functions returns under MODELC_CHECKED=1, with an empty cache."""
    environment = os.environ | {"MODELC_CHECKED": "1", "MODELC_CACHE": str(folder)}
    environment["NUMBA_OPT"] = "1"  # compiles sooner, and leans less on LLVM's optimiser
    command = [sys.executable, __file__]
    output = subprocess.check_output(command, input=pickle.dumps(task), env=environment)
    assert not list(folder.rglob("*.bin")), "checked machine code must never be stored"
    return pickle.loads(output)


def all_results(cases):
    return [results(*case) for case in cases]


@pytest.mark.parametrize(
    "cases",
    [
        pytest.param(CHEAP, id="cheap"),
        pytest.param(COUNTS, id="counts", marks=pytest.mark.thorough),
        pytest.param(INDIVIDUALS, id="individuals", marks=pytest.mark.thorough),
    ],
)
def test_both_compilers_give_the_same_results(cases, tmp_path):
    for case, found in zip(cases, when_checked(("all_results", cases), tmp_path), strict=True):
        np.testing.assert_equal(found, results(*case), err_msg=str(case))


def test_the_cases_cover_every_family_of_methods():
    covered = {find_method(method).family for _, method, _ in CHEAP + COUNTS + INDIVIDUALS}
    assert covered == {method.family for method in METHODS.values()}


def error_from_short_rows():
    """Run a kernel on the driver's threads, with one row too few for its results."""
    from modelc.runtimes.base.program import Rows

    empty = Rows.empty
    Rows.empty = lambda runs, times, *rest: empty(runs, times - 1, *rest)
    try:
        modelc.load("sir").run("compartment:mean", threads=2)
    except IndexError as error:
        return error


def test_the_switch_reports_a_write_past_a_bundles_array_in_a_worker_thread(tmp_path):
    assert isinstance(when_checked(("error_from_short_rows",), tmp_path), IndexError)


def read(bundle, index):
    return bundle.row[index]


def write(bundle, index):
    bundle.row[index] = 1.0


def add_in_table(bundle, index):
    bundle.inner.table[0, index] += 1.0


def read_column(bundle, index):
    return bundle.inner.table[:, index][0]


def write_in_record(bundle, index):
    bundle.place.count[index] = 1.0


def read_flat(bundle, index):
    return bundle.inner.table[:1].flat[index]


def write_flat(bundle, index):
    bundle.place.count.flat[index] = 1.0


def read_vector(bundle, index):
    return compare_bytes(bundle.marks, index, np.uint64(0), np.uint64(0))


@pytest.mark.parametrize(
    "access",
    [read, write, add_in_table, read_column, write_in_record, read_flat, write_flat, read_vector],
)
def test_an_index_past_either_end_is_an_error(access):
    bundle = Bundle(
        row=np.zeros(3),
        inner=Bundle(("table",), table=np.zeros((2, 3))),
        place=record([("count", "f8", (3,)), ("next", "f8")]),
        marks=np.zeros(18, np.uint8),
    )
    compiled = checked.njit(access)
    for index in (0, 2):
        compiled(bundle, index)
    for index in (-1, 3):
        with pytest.raises(IndexError):
            compiled(bundle, index)


def test_what_the_fast_compiler_allows_is_still_allowed():
    def last_and_square(row, x: float):
        return row[-1], x * x, 1.0 / row[0]

    assert checked.njit(last_and_square)(np.arange(3.0), 2**40) == (2, 2.0**80, np.inf)


if __name__ == "__main__":
    name, *arguments = pickle.load(sys.stdin.buffer)
    pickle.dump(globals()[name](*arguments), sys.stdout.buffer)
