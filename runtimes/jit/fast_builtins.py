"""`int`, `min` and `max` as inline instructions. numba's own are compiled in every process."""

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def _int(typing: Any, x: Any) -> Any:
    result = types.unliteral(x) if isinstance(x, types.Integer) else types.intp
    return result(x), lambda context, builder, _, values: context.cast(builder, *values, x, result)


def _min_or_max(comparison: Any) -> Any:
    """As in Python, a later value wins only if the comparison holds, which it never does of NaN."""

    def choose(typing: Any, *numbers: Any) -> Any:
        result = typing.unify_types(*map(types.unliteral, numbers))

        def emit(context: Any, builder: Any, _: Any, packed: Any) -> Any:
            compare = context.get_function(comparison, types.boolean(result, result))
            given = zip(cgutils.unpack_tuple(builder, packed[0]), numbers, strict=True)
            best, *others = (context.cast(builder, value, kind, result) for value, kind in given)
            for other in others:
                best = builder.select(compare(builder, (other, best)), other, best)
            return best

        return result(types.StarArgTuple.from_types(numbers)), emit

    return intrinsic(choose)


BUILTINS = {
    "int": intrinsic(_int),
    "min": _min_or_max(operator.lt),
    "max": _min_or_max(operator.gt),
}
