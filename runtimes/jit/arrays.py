"""C-contiguous arrays as LLVM values, in a few instructions where numba's own take dozens."""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba.np.numpy_support import as_dtype

WORD = ir.IntType(64)
_EXACT = ("nuw", "nsw")


def structure(context: Any, builder: Any, type_: Any, **fields: Any) -> Any:
    """Build the LLVM struct for a numba type. Fields that are not given are zero."""
    model, value = context.data_model_manager[type_], context.get_value_type(type_)(None)
    for name, field in fields.items():
        position = model.get_field_position(name)
        if isinstance(field, list):
            for axis, item in enumerate(field):
                value = builder.insert_value(value, item, [position, axis])
        else:
            value = builder.insert_value(value, field, position)
    return value


def field_of(context: Any, builder: Any, type_: Any, value: Any, name: str, *axis: int) -> Any:
    position = context.data_model_manager[type_].get_field_position(name)
    return builder.extract_value(value, [position, *axis])


def new_array(context: Any, builder: Any, type_: Any, data: Any, shape: list[Any]) -> Any:
    size, items = WORD(as_dtype(type_.dtype).itemsize), shape[-1]
    strides = [size]
    for length in reversed(shape[:-1]):
        strides.insert(0, builder.mul(items, size))
        items = builder.mul(items, length)
    fields = {"nitems": items, "itemsize": size, "data": data, "shape": shape, "strides": strides}
    return structure(context, builder, type_, **fields)


def address(
    context: Any, builder: Any, type_: Any, array: Any, indices: Sequence[Any]
) -> tuple[Any, list[Any]]:
    """Return a pointer to an item or subarray, and the shape of the axes not indexed."""
    shape = [field_of(context, builder, type_, array, "shape", n) for n in range(1, type_.ndim)]
    flat = indices[0]
    for axis, length in enumerate(shape, 1):
        flat = builder.mul(flat, length, flags=_EXACT)
        if axis < len(indices):
            flat = builder.add(flat, indices[axis], flags=_EXACT)
    data = field_of(context, builder, type_, array, "data")
    return builder.gep(data, [flat], inbounds=True), shape[len(indices) - 1 :]
