"""The decorators that compile kernels and what they call.

Compiled code releases the GIL, divides by zero as numpy does, and cannot allocate: every array
comes from Python. Only a constant index may be negative (see `pipeline`). An integer passed
for a parameter annotated `float` is converted. Every decorated function can be called both from
Python and from other decorated functions, but not recursively.

Indices are not checked, unless MODELC_CHECKED=1 is set before this module is imported.
"""

import contextlib
import inspect
import os
import uuid
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar, cast

from numba.core import compiler, event, registry, types, typing
from numba.core.compiler_lock import global_compiler_lock
from numba.core.datamodel import models, register_default
from numba.core.imputils import lower_constant
from numba.core.types.misc import unliteral

from modelc.runtimes.jit import cache_keys, disk_cache, machine_code

F = TypeVar("F", bound=Callable[..., Any])
Key = Callable[[], str]  # gives a digest of the source that a function depends on

CHECKED = os.environ.get("MODELC_CHECKED", "0") not in ("", "0")
# By key, so that no symbol is defined twice when two modules hold the same kernel.
_loaded: dict[str, machine_code.Code] = {}


def helper(function: F) -> F:
    """Compile a function that kernels call. LLVM decides whether to inline it."""
    return _compile(function, _runtime_key(function), inline=False)


def inlined(function: F) -> F:
    """Compile a function that LLVM inlines into every caller."""
    return _compile(function, _runtime_key(function), inline=True)


class ModuleCompiler:
    """The decorators of one generated module."""

    def __init__(self, key: cache_keys.ModuleKey | None) -> None:
        self._key = key

    def entry(self, function: F) -> F:
        """Mark a function that Python calls. It is compiled like any helper."""
        return self.helper(function)

    def helper(self, function: F) -> F:
        return self._decorate(function, inline=False)

    def inlined(self, function: F) -> F:
        return self._decorate(function, inline=True)

    def _decorate(self, function: F, inline: bool) -> F:
        key = self._key
        if key is None:
            return _compile(function, None, inline)
        key.add(function)
        return _compile(function, lambda: key.value, inline, store_callee=False)


def compiler_for(module_file: str) -> ModuleCompiler:
    """Decorators for the module whose `__file__` is given.

    Its machine code is keyed by the code between the lines `# ---- Kernel` and `# ---- Set-up`,
    by the globals that this code reads, and by `cache_keys.toolchain`.
    """
    try:
        return ModuleCompiler(cache_keys.ModuleKey(Path(module_file).read_text(encoding="utf-8")))
    except OSError:
        return ModuleCompiler(None)


def count_compilations(activity: Any) -> Any:
    """A context in which `activity.compiling` counts the threads that compile, or wait to."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            activity.compiling += 1

        def on_end(self, _: object) -> None:
            activity.compiling -= 1

    return event.install_listener("numba:compiler_lock", Listener())


def _compile(function: F, key: Key | None, inline: bool, store_callee: bool = True) -> F:
    if CHECKED:
        from modelc.runtimes.jit import checked

        return cast(F, checked.njit(function))
    return cast(F, _Function(function, key, inline, store_callee))


def _runtime_key(function: Callable[..., Any]) -> Key | None:
    """None for a function outside `runtimes/`, which is then not cached on disk."""
    code = function.__code__
    if (module := cache_keys.runtime_module(code.co_filename)) is None:
        return None
    return lambda: f"{module}:{cache_keys.source_of(module)}:{code.co_firstlineno}"


class _Function(registry.CPUDispatcher):  # type: ignore[misc]
    """A numba dispatcher that compiles through `machine_code` and caches in `disk_cache`."""

    def __init__(
        self,
        function: Callable[..., Any],
        key: Key | None,
        inline: bool,
        store_callee: bool,
    ) -> None:
        super().__init__(function, targetoptions={"nopython": True})
        # No key covers a closure's variables, so nested functions are not cached.
        self._key = None if "<locals>" in function.__qualname__ else key
        self._inline = inline
        self._store_callee = store_callee
        self._parameters = inspect.signature(function)
        self._callees: dict[tuple[Any, ...], machine_code.Code] = {}
        self._type = _FunctionType(self)

    @property
    def _numba_type_(self) -> Any:
        return self._type

    def _compilation_chain_init_hook(self) -> None:
        """Skip the search for numba's plug-ins, which it repeats before it really compiles."""

    def compile(self, arguments: tuple[Any, ...]) -> Any:
        """Compile or load an overload. numba calls this when Python passes new types."""
        with global_compiler_lock:
            if arguments not in self.overloads:
                code = self._code(self._convert(arguments), callee=False)
                self.add_overload(
                    compiler.compile_result(
                        typing_context=self.typingctx,
                        target_context=self.targetctx,
                        entry_point=self.targetctx.get_executable(
                            code.library, code.descriptor, code.environment
                        ),
                        signature=typing.signature(code.descriptor.restype, *arguments),
                        objectmode=False,
                        fndesc=code.descriptor,
                        library=code.library,
                        environment=code.environment,
                        lifted=(),
                        metadata={},
                    )
                )
            return self.overloads[arguments].entry_point

    def call_signature(self, given: tuple[Any, ...], named: Mapping[str, Any]) -> Any:
        """Return the signature of a call from compiled code, compiling the callee if need be."""
        arguments = self._convert(self.fold_argument_types(given, named)[1])
        if arguments not in self._callees:
            code = self._callees[arguments] = self._code(arguments, callee=True)
            self.targetctx.insert_user_function((self, arguments), code.descriptor, [code.library])
        result = self._callees[arguments].descriptor.restype
        return typing.signature(result, *arguments).replace(pysig=self._parameters)

    def _convert(self, arguments: tuple[Any, ...]) -> tuple[Any, ...]:
        """Widen types, so that `f(1)`, `f(2)` and `f(0.5)` share one compilation."""
        parameters = self._parameters.parameters.values()
        return tuple(
            types.float64
            if parameter.annotation in (float, "float") and isinstance(type_, types.Integer)
            else unliteral(type_)
            for type_, parameter in zip(arguments, parameters, strict=True)
        )

    def _code(self, arguments: tuple[Any, ...], callee: bool) -> machine_code.Code:
        def build(tag: str) -> machine_code.Code:
            return machine_code.build(self.py_func, arguments, tag, callee, self._inline)

        signature = cache_keys.signature(arguments)
        if self._key is None or signature is None or (callee and not self._store_callee):
            return build(uuid.uuid4().hex)
        key = cache_keys.digest(
            cache_keys.toolchain(), self._key(), self.__qualname__, signature, callee
        )
        if key not in _loaded and (content := disk_cache.read(key)):
            # The result's type may name a class in a module that now has another name.
            with contextlib.suppress(ImportError, AttributeError):
                _loaded[key] = machine_code.load(content)
        if key not in _loaded:
            _loaded[key] = build(key)
            if content := machine_code.dump(_loaded[key]):
                disk_cache.write(key, content)
        # Two modules may each define a named tuple, with one layout but as two types.
        return _loaded[key].with_arguments(arguments)


class _FunctionType(types.Dispatcher):
    """A `_Function` as compiled code sees it. Its type identifies it, so it needs no value."""

    def get_call_type(self, context: Any, given: tuple[Any, ...], named: Mapping[str, Any]) -> Any:
        return cast(_Function, self.dispatcher).call_signature(given, named)

    def get_impl_key(self, signature: Any) -> Any:
        return self.dispatcher, signature.args


def _empty_value(context: Any, builder: Any, type_: Any, value: Any) -> Any:
    # numba would embed the object's address, and code that holds one cannot be cached.
    return context.get_dummy_value()


register_default(_FunctionType)(models.OpaqueModel)
lower_constant(_FunctionType)(_empty_value)
