import importlib.util
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from numba.core.errors import NumbaError

from modelc.runtimes.base.cache_folder import cache_folder
from modelc.runtimes.jit import cache_keys, decorators, disk_cache, machine_code
from modelc.runtimes.jit.decorators import helper, inlined

MODULE = '''"""A model, from sir.yaml."""
import sys

import numpy as np

from modelc.runtimes.kernel import compiler_for
from modelc.runtimes.kernel import to_uniform

jit = compiler_for(__file__)
OFFSET = 0.0

# ---- Kernel


@jit.inlined
def scaled(x):
    """Line 12."""
    return 2.0 * x  # infection


@jit.helper
def apply(function, x):
    return function(x)


@jit.entry
def kernel(values):
    if values[0] < 0:
        raise ValueError("negative")
    return apply(scaled, values[0]) + to_uniform(np.uint64(0)) + OFFSET


# ---- Set-up
DEFAULT = 21.0


def run():
    return kernel(np.array([DEFAULT]))


if __name__ == "__main__":
    print(run(), "compiled" if "numba.np.linalg" in sys.modules else "loaded")
'''


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("MODELC_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(decorators, "_loaded", {})
    return tmp_path / "cache"


@pytest.fixture
def builds(monkeypatch):
    """The names of the functions compiled so far."""
    names, build = [], machine_code.build

    def recording(function, *rest):
        names.append(function.__name__)
        return build(function, *rest)

    monkeypatch.setattr(machine_code, "build", recording)
    return names


@pytest.fixture
def script(tmp_path):
    path = tmp_path / "model.py"
    path.write_text(MODULE)
    return path


def imported(path, text=MODULE):
    path.write_text(text)
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def start(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.Popen(
        command, env=os.environ | environment, stdout=subprocess.PIPE, text=True
    )


def output(process):
    text = process.communicate()[0]
    assert process.returncode == 0
    return text.strip()


def test_the_cache_folder(cache, monkeypatch):
    assert cache_folder() == cache
    monkeypatch.delenv("MODELC_CACHE")
    assert "modelc" in cache_folder().parts and cache_folder() != cache


def test_division_by_zero_is_numpys():
    assert helper(lambda x: 1.0 / x)(0.0) == np.inf


def test_a_kernel_cannot_allocate():
    with pytest.raises(NumbaError, match="NRT"):
        helper(lambda: np.zeros(3).sum())()


def test_whole_numbers_are_converted_where_a_float_is_declared(builds):
    @inlined
    def square(x: float, sign=1.0):
        return sign * (x * x)

    @helper
    def caller(n):
        return square(n) + square(2) + square(x=0.5)

    assert caller(2**40) == 2.0**80
    assert builds == ["caller", "square"]
    assert square(2**40, -1.0) == -(2.0**80)


@pytest.mark.parametrize(
    ("old", "new", "result"),
    [
        ("sir.yaml", "other.yaml", 42),
        ("Line 12.", "Line\n    13.", 42),
        ('    """Line 12."""\n', "", 42),
        ("# infection", "\n\n    # contagion", 42),
        ("DEFAULT = 21.0", "DEFAULT = 4.0", 8),
    ],
)
def test_an_edit_that_leaves_the_kernel_alone_compiles_nothing(tmp_path, builds, old, new, result):
    first = imported(tmp_path / "first.py")
    assert first.run() == 42
    builds.clear()
    assert imported(tmp_path / "second.py", MODULE.replace(old, new)).run() == result
    assert first.run() == 42
    assert not builds


@pytest.mark.parametrize(
    ("text", "old", "new", "result"),
    [
        (MODULE, "2.0 * x", "3.0 * x", 63),
        (MODULE, "OFFSET = 0.0", "OFFSET = 1.0", 43),
        (MODULE.replace("# ----", "#"), "2.0 * x", "3.0 * x", 63),
        (MODULE.replace("@jit.entry", "# ---- Set-up\n@jit.entry"), "+ OFFSET", "+ 2", 44),
    ],
    ids=["the kernel", "a global", "no markers", "a function outside the markers"],
)
def test_an_edit_that_changes_the_code_is_never_stale(tmp_path, text, old, new, result):
    first = imported(tmp_path / "first.py", text)
    assert first.run() == 42
    assert imported(tmp_path / "second.py", text.replace(old, new)).run() == result
    assert first.run() == 42


def test_layouts_that_look_alike_get_their_own_code(tmp_path):
    text = MODULE.replace("values[0]", "values[0].x")
    kernel = imported(tmp_path / "fields.py", text).kernel
    for fields, result in (("xy", 2), ("yx", 4)):
        layout = [(name, float) for name in fields]
        assert kernel(np.array([(1, 2)], layout)) == result
        assert kernel((NamedTuple("Pair", layout)(1.0, 2.0),)) == result


def test_a_runtime_function_takes_named_tuples_of_one_layout(monkeypatch):
    source = "def first(pair): return pair.x"
    monkeypatch.setitem(cache_keys._SOURCES, "pairs", source)
    names = {}
    exec(compile(source, cache_keys.RUNTIMES / "pairs.py", "exec"), names)
    first = helper(names["first"])
    caller = helper(lambda pair: first(pair))
    for value in (1.0, 2.0):
        assert caller(NamedTuple("Pair", [("x", float)])(value)) == value


def test_a_script_and_an_import_share_machine_code(script, tmp_path, builds):
    assert output(start(script)) == "42.0 compiled"
    moved = script.rename(tmp_path / "moved.py")
    assert output(start(moved)) == "42.0 loaded"
    module = imported(tmp_path / "any name.py")
    assert module.run() == 42
    with pytest.raises(ValueError, match="negative"):
        module.kernel(np.array([-1.0]))
    assert not builds


def test_a_new_model_reuses_the_runtimes_code(script):
    output(start(script))
    script.write_text(MODULE.replace("2.0 * x", "3.0 * x"))
    spy = (
        "import runpy, sys; from modelc.runtimes.jit import machine_code\n"
        "build = machine_code.build\n"
        "machine_code.build = lambda f, *rest: print(f.__name__) or build(f, *rest)\n"
        "print(runpy.run_path(sys.argv[1], run_name='__main__') and '')"
    )
    assert output(start("-c", spy, script)).split()[:4] == ["kernel", "apply", "scaled", "63.0"]


def test_another_cpu_compiles_for_itself(script):
    assert output(start(script)) == "42.0 compiled"
    assert output(start(script, NUMBA_CPU_NAME="generic")) == "42.0 compiled"


@pytest.mark.parametrize(
    ("edited", "matters"),
    [
        ("numerics/samplers", True),
        ("numerics/streams", True),
        ("jit/machine_code", True),
        ("jit/pipeline", True),
        ("engine/driver", False),
    ],
)
def test_the_key_follows_the_source_that_a_kernel_reaches(tmp_path, edited, matters):
    def key(folder):
        copied = imported(folder / "jit/cache_keys.py", Path(cache_keys.__file__).read_text())
        return copied.toolchain(), copied.source_of("numerics.draws")

    here = shutil.copytree(cache_keys.RUNTIMES, tmp_path / "here")
    there = shutil.copytree(here, tmp_path / "there")
    assert key(here) == key(there)
    (there / f"{edited}.py").write_text("")
    assert (key(here) != key(there)) == matters


def test_a_kernel_is_keyed_by_the_runtimes_that_it_calls(monkeypatch):
    from modelc.runtimes.jit.intrinsics import either
    from modelc.runtimes.numerics import interval_arithmetic, samplers

    def described():
        cache_keys.source_of.cache_clear()
        return [
            cache_keys._describe_value(each)
            for each in (samplers.binomial, interval_arithmetic, either)
        ]

    before = described()
    with monkeypatch.context() as patch:
        patch.setitem(cache_keys._SOURCES, "jit.intrinsics", "")
        patch.setitem(cache_keys._SOURCES, "numerics.interval_arithmetic", "")
        assert not set(described()) & set(before)
    assert described() == before


def test_processes_that_build_at_once(script):
    for process in [start(script) for _ in range(2)]:
        assert output(process).startswith("42.0")
    assert output(start(script)) == "42.0 loaded"


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_build_killed_as_it_writes(script):
    dying = (
        "import os, pathlib, runpy, sys; write = pathlib.Path.write_bytes\n"
        "pathlib.Path.write_bytes = lambda p, b: (write(p, b[:99]), os.kill(os.getpid(), 9))\n"
        "runpy.run_path(sys.argv[1], run_name='__main__')"
    )
    with start("-c", dying, script) as process:
        assert process.wait() == -signal.SIGKILL
    assert output(start(script)) == "42.0 compiled"


def test_a_corrupt_cache_is_rebuilt(script, cache):
    output(start(script))
    files = list(cache.rglob("*.bin"))
    assert len(files) == 2  # the kernel, and the runtime function that it calls
    for file in files:
        file.write_bytes(file.read_bytes()[:-200])
    assert output(start(script)) == "42.0 compiled"
    assert output(start(script)) == "42.0 loaded"


@pytest.mark.parametrize(
    "damage",
    [
        lambda content, other: b"",
        lambda content, other: content[:-1],
        lambda content, other: content[:-1] + b"?",
        lambda content, other: b"garbage" * 50,
        lambda content, other: other,
    ],
    ids=["empty", "truncated", "one byte", "garbage", "another key's file"],
)
def test_a_damaged_file_is_a_miss(cache, damage):
    disk_cache.write("one", b"code")
    disk_cache.write("two", b"other code")
    assert disk_cache.read("one") == b"code"
    one, two = sorted(cache.rglob("*.bin"))
    one.write_bytes(damage(one.read_bytes(), two.read_bytes()))
    assert disk_cache.read("one") is None


@pytest.mark.parametrize("obstacle", ["read-only", "a file"])
def test_a_cache_that_cannot_be_written(tmp_path, cache, obstacle):
    if obstacle == "read-only":
        cache.mkdir(mode=0o500)
    else:
        cache.write_text("")  # stops root too
    assert imported(tmp_path / "model.py").run() == 42


def test_a_constant_index_counts_from_the_end_and_no_other_is_tested():
    @helper
    def ends(row, table, index):
        row[-1] += 1.0
        return row[-1] + table[index, -1 + table.shape[1]] + table[-1, -1]

    assert ends(np.arange(3.0), np.arange(6.0).reshape(2, 3), 0) == 3 + 2 + 5


def test_a_store_is_seen_through_another_view_of_the_same_kind():
    @helper
    def through_views(numbers, same_numbers, places, place):
        numbers[0], places[0].total, places[0].count[1] = 1.0, 1.0, 1.0
        same_numbers[0], place.total = 2.0, 3.0
        counts = place.count
        counts[1] = 4.0
        first = numbers[0], places[0].total, places[0].count[1]
        places[0] = places[1]
        return (*first, place.total, counts[1])

    numbers, places = np.zeros(1), np.zeros(2, [("total", "f8"), ("count", "f8", (2,))])
    assert through_views(numbers, numbers[:], places, places[0]) == (2, 3, 4, 0, 0)
