"""No edit of a runtime file may leave stale machine code, wherever that file is moved."""

import ast
import importlib
import importlib.util
import inspect
from functools import cache
from pathlib import Path
from types import ModuleType

import pytest
from numba.extending import is_jitted

from modelc.runtimes import kernel
from modelc.runtimes.jit import cache_keys, decorators

ROOT = "modelc.runtimes"
FILES = {
    ".".join([ROOT, *path.relative_to(cache_keys.RUNTIMES).with_suffix("").parts]).removesuffix(
        ".__init__"
    ): path
    for path in cache_keys.RUNTIMES.rglob("*.py")
}


@cache
def imports(module):
    """The runtime modules that one imports, by any form of the statement."""
    package = module if FILES[module].stem == "__init__" else module.rpartition(".")[0]
    names = set()
    for node in ast.walk(ast.parse(FILES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            source = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names |= {source, *(f"{source}.{alias.name}" for alias in node.names)}
    return names & FILES.keys() - {ROOT}


def reached(*modules):
    found = list(modules)
    for module in found:
        found += imports(module).difference(found)
    return found


def forget():
    cache_keys.source_of.cache_clear()
    cache_keys.toolchain.cache_clear()


def ignored_edits(key, modules):
    """Those of the modules that can be edited with no change in `key()`."""
    before, ignored = key(), []
    for module in modules:
        name = cache_keys.runtime_module(str(FILES[module]))
        with pytest.MonkeyPatch.context() as patch:
            patch.setitem(
                cache_keys._SOURCES, name, cache_keys._SOURCES[name] + "\nEDITED = True\n"
            )
            forget()
            if key() == before:
                ignored.append(module)
        forget()
    return ignored


def test_a_runtime_function_is_keyed_by_all_that_its_file_imports():
    compiled = {
        function.py_func.__module__: function
        for module in FILES
        for function in vars(importlib.import_module(module)).values()
        if is_jitted(function)
    }
    assert len(compiled) > 10
    for module, function in compiled.items():
        assert not ignored_edits(function._key, reached(module)), module


def test_a_kernel_is_keyed_by_all_that_it_can_import():
    """Constants are left out here, since the key holds their values."""
    origins = {}
    for name, value in vars(kernel).items():
        if isinstance(value, ModuleType):
            origins[value.__name__] = name
        elif inspect.isfunction(function := inspect.unwrap(value)):
            origins[function.__module__] = name
    assert len(origins) > 10
    for module in origins.keys() & FILES.keys():
        source = f"def caller(): return {origins[module]}"
        exec(source, names := dict(vars(kernel)))

        def key(source=source, caller=names["caller"]):
            made = cache_keys.ModuleKey(source)
            made.add(caller)
            return made.value

        assert not ignored_edits(key, reached(module)), module


def test_the_toolchain_is_keyed_by_the_whole_package_and_its_imports():
    folder = Path(decorators.__file__).parent
    own = [name for name, path in FILES.items() if folder in path.parents]
    own.remove(decorators.__package__)  # only a docstring
    assert not ignored_edits(cache_keys.toolchain, reached(*own))


def test_a_function_whose_source_is_unknown_is_never_stored():
    exec(compile("def one(): return 1", cache_keys.RUNTIMES / "absent.py", "exec"), names := {})
    function = decorators.helper(names["one"])
    assert function._key is None and function() == 1
