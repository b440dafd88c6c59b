"""The compiler that MODELC_CHECKED=1 selects: stock `numba.njit`, with every index checked.

It is a slow reference that shares no pass or hint with the fast compiler, and caches nothing on
disk. One added pass checks what `boundscheck` lets by: negative computed indices, and `.flat`.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba.core import cgutils, compiler, ir, types, untyped_passes
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.types.containers import BaseTuple
from numba.extending import intrinsic


def njit(function: Callable[..., Any]) -> Any:
    hints = function.__annotations__.items()
    floats = {name: types.float64 for name, hint in hints if hint in (float, "float")}
    options = {"nogil": True, "error_model": "numpy", "boundscheck": True}
    return numba.njit(function, locals=floats, pipeline_class=_Compiler, **options)


def _check_index(typing: Any, container: Any, index: Any) -> Any:
    """Raise IndexError for an index that numba would wrap around, or would not test."""
    flat, several = isinstance(container, types.NumpyFlatType), isinstance(index, BaseTuple)

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        size = context.get_constant(types.intp, types.intp.maxval)  # `boundscheck` does the rest
        if flat:
            size = context.get_function(len, types.intp(container))(builder, values[:1])
        parts = cgutils.unpack_tuple(builder, values[1]) if several else values[1:]
        for part, type_ in zip(parts, index if several else [index], strict=True):
            if isinstance(type_, types.Integer) and (flat or isinstance(container, types.Array)):
                position = context.cast(builder, part, type_, types.intp)
                cgutils.do_boundscheck(context, builder, position, size)
        return context.get_dummy_value()

    return types.none(container, index), emit


_check = intrinsic(_check_index)


@register_pass(mutates_CFG=False, analysis_only=False)
class _CheckIndices(FunctionPass):  # type: ignore[misc]
    """Call `_check` before each access whose index is not a constant."""

    _name = "modelc_check_indices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            statements, block.body = block.body, []
            for statement in statements:
                at, value = statement.loc, getattr(statement, "value", statement)
                reads = isinstance(value, ir.Expr) and value.op == "getitem"
                if reads or isinstance(statement, ir.SetItem):
                    array = value.value if reads else statement.target
                    pair = array, (value if reads else statement).index
                    check, result = block.scope.make_temp(at), block.scope.make_temp(at)
                    block.append(ir.Assign(ir.Global("check", _check, at), check, at))
                    block.append(ir.Assign(ir.Expr.call(check, pair, (), at), result, at))
                block.append(statement)
        return True


class _Compiler(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        # By then, an access with a constant index has become a statement of another class.
        pipeline.add_pass_after(_CheckIndices, untyped_passes.GenericRewrites)
        pipeline.finalize()
        return [pipeline]
