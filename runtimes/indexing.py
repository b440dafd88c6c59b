"""numba's compiler, with indices that never count from the end.

numba tests the sign of every index so that `a[-1]` works. That costs instructions in each access,
and keeps LLVM from vectorising many loops. Here only an index written as a constant may be
negative. NUMBA_BOUNDSCHECK=1 finds any other that is.
"""

from typing import Any

from numba.core import compiler, ir, types
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.typed_passes import NoPythonSupportedFeatureValidation
from numba.core.types.containers import BaseTuple, Tuple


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


class Compiler(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.add_pass_after(_UnsignedIndices, NoPythonSupportedFeatureValidation)
        pipeline.finalize()
        return [pipeline]
