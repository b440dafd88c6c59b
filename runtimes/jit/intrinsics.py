"""Machine instructions that Python cannot express, as functions for compiled code only."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic


def _instruction(signature: Any, emit: Callable[..., Any]) -> Any:
    """A function, for compiled code only, whose body is what `emit` gives LLVM's builder."""

    def typed() -> tuple[Any, Any]:
        return signature, lambda context, builder, _, values: emit(builder, *values)

    # numba reads the number of arguments from the typing function's own.
    by_count = (lambda _, a: typed(), lambda _, a, b: typed(), lambda _, a, b, c: typed())
    return intrinsic(by_count[len(signature.args) - 1])


def _emit_multiply_add(builder: Any, *values: Any) -> Any:
    double = ir.DoubleType()
    kind = ir.FunctionType(double, [double] * 3)
    return builder.call(builder.module.declare_intrinsic("llvm.fmuladd", [double], kind), values)


def _emit_high_product(builder: Any, a: Any, b: Any) -> Any:
    wide = ir.IntType(128)
    product = builder.mul(builder.zext(a, wide), builder.zext(b, wide))
    return builder.trunc(builder.lshr(product, wide(64)), a.type)


as_bits: Callable[[float], np.uint64] = _instruction(
    types.uint64(types.float64), lambda builder, x: builder.bitcast(x, ir.IntType(64))
)
as_float: Callable[[np.uint64], float] = _instruction(
    types.float64(types.uint64), lambda builder, x: builder.bitcast(x, ir.DoubleType())
)
# a * b + c, fused on every CPU that can, in scalar and vector code alike.
multiply_add: Callable[[float, float, float], float] = _instruction(
    types.float64(types.float64, types.float64, types.float64), _emit_multiply_add
)
# The upper 64 bits of a * b.
high_product: Callable[[np.uint64, np.uint64], np.uint64] = _instruction(
    types.uint64(types.uint64, types.uint64), _emit_high_product
)
# The position of the lowest bit that is set.
lowest_bit: Callable[[np.uint64], int] = _instruction(
    types.int64(types.uint64), lambda builder, x: builder.cttz(x, ir.IntType(1)(1))
)


def _either(context: Any, condition: Any, then: Any, otherwise: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        chosen = builder.select(*values)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return then(types.boolean, then, then), emit


# `then if condition else otherwise`, without a branch for the CPU to mispredict.
either: Callable[[bool, Any, Any], Any] = intrinsic(_either)


def _compare_bytes(context: Any, limits: Any, first: Any, low: Any, high: Any) -> Any:
    """Set bit i, of 16, if `limits[first + i]` exceeds the low 7 bits of byte i of two words."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array, offset, *words = values
        row, pair = ir.VectorType(ir.IntType(8), 16), ir.VectorType(ir.IntType(64), 2)
        fields = cgutils.create_struct_proxy(limits)(context, builder, value=array)
        if context.enable_boundscheck:
            for index in (offset, builder.add(offset, offset.type(15))):
                cgutils.do_boundscheck(context, builder, index, fields.nitems)
        start = builder.gep(fields.data, [offset])
        loaded = builder.load(builder.bitcast(start, row.as_pointer()), align=1)
        drawn = ir.Constant(pair, None)
        for lane, word in enumerate(words):
            drawn = builder.insert_element(drawn, word, ir.IntType(32)(lane))
        drawn = builder.and_(builder.bitcast(drawn, row), ir.Constant(row, [127] * 16))
        passed = builder.bitcast(builder.icmp_unsigned("<", drawn, loaded), ir.IntType(16))
        return builder.zext(passed, ir.IntType(64))

    return types.uint64(limits, types.int64, types.uint64, types.uint64), emit


compare_bytes = intrinsic(_compare_bytes)
