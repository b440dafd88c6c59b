"""Compile one function for one signature, and serialise the result.

numba optimises every function and emits machine code for it, then does both again in each caller.
Here a callee stays LLVM bitcode, and only what Python calls is optimised as a whole and emitted.
"""

import copy
import pickle
from collections.abc import Callable
from types import FunctionType
from typing import Any, NamedTuple

import llvmlite.binding as llvm
from numba.core import codegen, compiler, registry, serialize
from numba.core.environment import Environment

from modelc.runtimes.base.garbage import uncollected
from modelc.runtimes.jit import aliasing, pipeline
from modelc.runtimes.jit.fast_builtins import BUILTINS

_OPTIONS = {
    "nopython": True,
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


class Code(NamedTuple):
    descriptor: Any  # numba's: the symbols, and the types of the arguments and the result
    library: Any
    environment: Any  # the Python objects that a wrapper needs; None for a callee

    def with_arguments(self, arguments: tuple[Any, ...]) -> "Code":
        descriptor = copy.copy(self.descriptor)
        descriptor.argtypes = arguments
        return self._replace(descriptor=descriptor)


class _Callee(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Bitcode to link into callers."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        """Put off linking until an entry point needs this code, or it is stored."""
        self._finalize_final_module()

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def add_ir_module(self, module: Any) -> None:
        super().add_ir_module(_with_hints(module))


def _libraries_to_link(library: Any) -> list[Any]:
    """List callers before their callees, since linking drops what nothing yet calls."""
    found: dict[Any, None] = {}

    def visit(caller: Any) -> None:
        for callee in caller._linking_libraries:
            if callee not in found:
                if isinstance(callee, _Callee):  # any other has its callees inside it
                    visit(callee)
                found[callee] = None

    visit(library)
    return list(reversed(found))


class _Executable(codegen.JITCodeLibrary):  # type: ignore[misc]
    def finalize(self) -> None:
        self._linking_libraries = _libraries_to_link(self)
        super().finalize()

    def add_ir_module(self, module: Any) -> None:
        super().add_ir_module(_with_hints(module))

    def _optimize_final_module(self) -> None:
        _hide_numba_functions(self._final_module)
        super()._optimize_final_module()


def _hide_numba_functions(module: Any) -> None:
    """Make numba's own functions private: another process may reuse their untagged names."""
    for function in module.functions:
        if function.linkage == llvm.Linkage.linkonce_odr and "6modelc" not in function.name:
            function.linkage = llvm.Linkage.internal


def _with_hints(module: Any) -> Any:
    aliasing.add_alias_metadata(module)
    # On Intel's AVX-512 processors LLVM stops at 256 bits unless it is asked.
    for function in module.functions:
        if not function.is_declaration:
            # llvmlite's own `add` knows no attribute that has a value.
            set.add(function.attributes, '"prefer-vector-width"="512"')
    return module


def build(
    function: Callable[..., Any], arguments: tuple[Any, ...], tag: str, callee: bool, inline: bool
) -> Code:
    """Compile. `tag` goes into the symbols, and must differ wherever the code does.

    numba tells its symbols apart by a counter, which repeats from one process to the next.
    """
    target = registry.cpu_target
    flags = compiler.Flags()
    target.options.parse_as_flags(
        flags, _OPTIONS | {"no_cpython_wrapper": callee, "forceinline": callee and inline}
    )
    flags.no_compile = True
    names = BUILTINS | function.__globals__
    renamed = FunctionType(
        function.__code__, names, None, function.__defaults__, function.__closure__
    )
    renamed.__module__ = __name__  # numba imports it by name, which a generated module may lack
    renamed.__qualname__ = f"{function.__name__}_{tag}"
    library = (_Callee if callee else _Executable)(target.target_context.codegen(), tag)
    library.enable_object_caching()
    with uncollected():
        contexts = pipeline.typing_context(), target.target_context
        result = compiler.compile_extra(
            *contexts, renamed, arguments, None, flags, {}, library, pipeline.Compiler
        )
    library._ensure_finalized()
    return Code(result.fndesc, library, None if callee else result.environment)


def dump(code: Code) -> bytes | None:
    """Serialise the code. None if it holds an address in this process."""
    libraries = [] if code.environment is not None else _libraries_to_link(code.library)
    if any(each.has_dynamic_globals for each in (code.library, *libraries)):
        return None
    descriptor = code.with_arguments(()).descriptor
    descriptor.typemap = descriptor.calltypes = None
    module = code.library._final_module
    if code.environment is None:
        module = module.clone()
        for each in libraries:
            module.link_in(each._get_module_for_linking(), preserve=True)
        _hide_numba_functions(module)
        return bytes(serialize.dumps((descriptor, module.as_bitcode(), None, ())))
    imports = [
        symbol.name
        for symbol in (*module.functions, *module.global_variables)
        if symbol.is_declaration and not symbol.name.startswith("llvm")
    ]
    machine_code = code.library._get_compiled_object()
    return bytes(serialize.dumps((descriptor, machine_code, code.environment.consts, imports)))


def load(content: bytes) -> Code:
    """Undo `dump`. The argument types are not stored: restore them with `with_arguments`."""
    descriptor, body, constants, imports = pickle.loads(content)
    context = registry.cpu_target.target_context
    if constants is None:
        library = _Callee(context.codegen(), descriptor.qualname)
        library._final_module = llvm.parse_bitcode(body)
        library._finalize_final_module()
        return Code(descriptor, library, None)
    # numba's own cache always refreshes, which imports most of its compiler and scipy.linalg.
    # All that machine code can need from that is the address of a symbol.
    if not all(llvm.address_of_symbol(name) for name in imports):
        context.refresh()
    library = _Executable(context.codegen(), descriptor.qualname)
    library.enable_object_caching()
    library._set_compiled_object(body)
    library._finalize_final_module()
    context.codegen()._engine._defined_symbols.add(descriptor.llvm_cpython_wrapper_name)
    environment = Environment.from_fndesc(descriptor)
    environment.consts[:] = constants
    return Code(descriptor, library, environment)
