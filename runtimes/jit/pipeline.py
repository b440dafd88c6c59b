"""numba's compiler, cut down to what kernels use, and with indices that never count from the end.

numba tests the sign of every index so that `a[-1]` works. That costs instructions in each access,
and keeps LLVM from vectorising many loops. Here only an index written as a constant may be
negative. MODELC_CHECKED=1 finds any other that is.

Compile time grows with the number of instructions that LLVM is handed, so array accesses and loops
over ranges are emitted directly. Kernels have no closures, comprehensions or `with`.
"""

import copy
import operator
from functools import cache
from typing import Any

from numba.core import (
    cgutils,
    compiler,
    ir,
    lowering,
    registry,
    typed_passes,
    types,
    untyped_passes,
)
from numba.core.compiler_machinery import FunctionPass, PassManager, register_pass
from numba.core.types.containers import BaseTuple, Tuple

from modelc.runtimes.jit.arrays import WORD, address, field_of, new_array, structure


@cache
def _signature(function: Any, arguments: tuple[Any, ...]) -> Any:
    return registry.cpu_target.typing_context.resolve_function_type(function, arguments, {})


@cache
def typing_context() -> Any:
    """Return a copy of numba's typing context that memoises the signatures of operations."""
    shared = registry.cpu_target.typing_context

    def resolve(function: Any, arguments: Any, named: Any) -> Any:
        if named or not isinstance(function, types.Function):
            return shared.resolve_function_type(function, arguments, named)
        return _signature(function, tuple(arguments))

    context = copy.copy(shared)
    context.resolve_function_type = resolve
    return context


def _unsigned(index: Any) -> Any:
    if isinstance(index, BaseTuple):
        return Tuple([_unsigned(each) for each in index])
    return types.uintp if isinstance(index, types.Integer) else index


@register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(FunctionPass):  # type: ignore[misc]
    _name = "modelc_unsigned_indices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        """Lowering casts each index to the type in its access's signature."""
        for access, signature in list(state.calltypes.items()):
            reads = isinstance(access, ir.Expr) and access.op == "getitem"
            if (reads or isinstance(access, ir.SetItem)) and isinstance(
                signature.args[0], types.Array
            ):
                array, index, *value = signature.args
                del state.calltypes[access]
                state.calltypes[access] = signature.replace(args=(array, _unsigned(index), *value))
        return True


class _Lower(lowering.Lower):  # type: ignore[misc]
    def lower_inst(self, inst: Any) -> Any:
        if isinstance(inst, ir.SetItem | ir.StaticSetItem):
            type_ = self.typeof(inst.target.name)
            if (found := self._address(inst.target, inst)) and not found[1]:
                value = self._cast_var(inst.value, type_.dtype)
                if isinstance(type_.dtype, types.Record):  # LLVM would else copy it byte by byte
                    return cgutils.raw_memmove(
                        self.builder, found[0], value, WORD(type_.dtype.size), 1
                    )
                return self.context.pack_value(
                    self.builder, type_.dtype, value, found[0], _alignment(type_)
                )
        return super().lower_inst(inst)

    def lower_expr(self, result: Any, expr: Any) -> Any:
        context, builder = self.context, self.builder
        if expr.op in ("getitem", "static_getitem") and (found := self._address(expr.value, expr)):
            type_, (start, shape) = self.typeof(expr.value.name), found
            made = self.fndesc.calltypes[expr].return_type
            if shape:
                value = new_array(context, builder, made, start, shape)
            else:
                value = context.unpack_value(builder, type_.dtype, start, _alignment(type_))
            return context.cast(builder, value, made, result)
        if expr.op == "getiter" and self.typeof(expr.value.name) == types.range_state64_type:
            return self._start_range(self.loadvar(expr.value.name))
        if expr.op == "iternext" and self.typeof(expr.value.name) == types.range_iter64_type:
            return self._next_in_range(self.loadvar(expr.value.name), result)
        return super().lower_expr(result, expr)

    def lower_binop(self, result: Any, expr: Any, function: Any) -> Any:
        """Skip numba's search for special cases of constant operands, which only powers have."""
        if function in (operator.pow, operator.ipow):
            return super().lower_binop(result, expr, function)
        signature = self.fndesc.calltypes[expr]
        values = list(map(self._cast_var, (expr.lhs, expr.rhs), signature.args))
        type_ = self.context.typing_context.resolve_value_type(function)
        emit = self.context.get_function(type_, _signature(type_, signature.args))
        value = emit(self.builder, values)
        return self.context.cast(self.builder, value, signature.return_type, result)

    def _address(self, array: Any, access: Any) -> tuple[Any, list[Any]] | None:
        """As `arrays.address`. None leaves slices, negative constants and checks to numba."""
        type_ = self.typeof(array.name)
        if not (isinstance(type_, types.Array) and type_.layout == "C") or (
            self.context.enable_boundscheck
        ):
            return None
        if isinstance(access.index, ir.Var):
            index, value = self.typeof(access.index.name), self.loadvar(access.index.name)
            several = isinstance(index, BaseTuple)
            index_types = list(index) if several else [index]
            if not all(isinstance(each, types.Integer) for each in index_types):
                return None
            values = cgutils.unpack_tuple(self.builder, value) if several else [value]
            pairs = zip(values, index_types, strict=True)
            indices = [self.context.cast(self.builder, *pair, types.intp) for pair in pairs]
        else:
            constants = access.index if isinstance(access.index, tuple) else (access.index,)
            if not all(type(each) is int and each >= 0 for each in constants):
                return None
            indices = [WORD(each) for each in constants]
        if not indices:
            return None
        return address(self.context, self.builder, type_, self.loadvar(array.name), indices)

    def _start_range(self, span: Any) -> Any:
        context, builder = self.context, self.builder
        start, stop, step = (
            field_of(context, builder, types.range_state64_type, span, name)
            for name in ("start", "stop", "step")
        )
        counter = cgutils.alloca_once_value(builder, start)
        type_ = types.range_iter64_type
        return structure(context, builder, type_, iter=counter, stop=stop, step=step)

    def _next_in_range(self, iterator: Any, pair: Any) -> Any:
        """One counter and no branch, which is the form of loop that LLVM knows best."""
        context, builder = self.context, self.builder
        counter, stop, step = (
            field_of(context, builder, types.range_iter64_type, iterator, name)
            for name in ("iter", "stop", "step")
        )
        value = builder.load(counter)
        builder.store(builder.add(value, step, flags=["nsw"]), counter)
        before = builder.select(
            builder.icmp_signed(">", step, WORD(0)),
            builder.icmp_signed("<", value, stop),
            builder.icmp_signed(">", value, stop),
        )
        return structure(context, builder, pair, first=value, second=before)


def _alignment(type_: Any) -> int | None:
    return None if type_.aligned else 1


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "modelc_lowering"
    lowering_class = _Lower


_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.GenericRewrites,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    _UnsignedIndices,
    typed_passes.AnnotateTypes,
    _Lowering,
    typed_passes.NoPythonBackend,
)


class Compiler(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        pipeline = PassManager("modelc")
        for each in _PASSES:
            pipeline.add_pass(each)
        pipeline.finalize()
        return [pipeline]
