"""Named arrays that compiled code receives as one pointer.

numba passes a tuple of arrays by value, seven words or more for each, which slows both the calls
and their compilation. A bundle is a table of addresses and shapes that is read where it is needed.
"""

import hashlib
from collections.abc import Container
from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, lower_getattr_generic, models, register_model, unbox
from numpy.typing import DTypeLike

from modelc.runtimes.jit.arrays import WORD, new_array


def record(dtype: DTypeLike) -> Any:
    """A zeroed record whose fields are attributes, in Python as in compiled code."""
    return np.zeros(1, np.dtype((np.record, dtype)))[0]


class _Member(NamedTuple):
    type_: Any  # as numba sees it
    offset: int  # in the table
    shape: tuple[int, ...]  # if it is fixed


class Bundle:
    """C-contiguous arrays, records and other bundles, each read as an attribute.

    The shapes of the `fixed` arrays are compiled in, so that loops over them can be unrolled. Fix
    only shapes that the generated code determines: each new shape means another compilation.
    """

    def __init__(self, fixed: Container[str] = (), /, **members: Any) -> None:
        self.__dict__.update(members)
        words: list[int] = []
        slots = []
        for name, member in members.items():
            type_, described = _describe(member)
            shape = tuple(described[1:]) if name in fixed else ()
            slots.append((name, _Member(type_, len(words), shape)))
            words += described
        self._words = np.array(words, np.int64)
        self._address = self._words.ctypes.data
        self._numba_type_ = _bundle_type(tuple(slots))

    def attach(self, **members: Any) -> None:
        """Replace some members with values of the same type."""
        for name, member in members.items():
            if member is self.__dict__[name]:
                continue
            type_, offset, shape = self._numba_type_.layout[name]
            given, described = _describe(member)
            if given is not type_ or (shape and shape != member.shape):
                raise TypeError(f"{name} must be a {type_}{shape or ''}, not a {given}")
            self._words[offset : offset + len(described)] = described
            self.__dict__[name] = member

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(name)


def _describe(member: Any) -> tuple[Any, list[int]]:
    if isinstance(member, Bundle):
        return member._numba_type_, [member._address]
    if isinstance(member, np.void):
        array: Any = member.base  # `record` makes each the only item of one
        return _element_type(member.dtype), [array.ctypes.data]
    if not member.flags.c_contiguous:
        raise TypeError("a bundle's arrays must be C-contiguous")
    return _array_type(member.dtype, member.ndim), [member.ctypes.data, *member.shape]


@cache
def _element_type(dtype: np.dtype[Any]) -> Any:
    return numba.from_dtype(dtype)


@cache
def _array_type(dtype: np.dtype[Any], dimensions: int) -> Any:
    return types.Array(_element_type(dtype), dimensions, "C")


class _BundleType(types.Type):  # type: ignore[misc, unused-ignore]
    def __init__(self, slots: tuple[tuple[str, _Member], ...]) -> None:
        self.layout = dict(slots)
        described = ";".join(f"{name}:{slot.type_}{slot.shape}" for name, slot in slots)
        super().__init__(f"Bundle_{hashlib.sha256(described.encode()).hexdigest()[:16]}")


_bundle_type = cache(_BundleType)


@register_model(_BundleType)
class _BundleModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, type_: _BundleType) -> None:
        super().__init__(manager, type_, WORD.as_pointer())


@infer_getattr
class _MemberTypes(AttributeTemplate):  # type: ignore[misc]
    key = _BundleType

    def generic_resolve(self, type_: _BundleType, name: str) -> Any:
        return type_.layout[name].type_ if name in type_.layout else None


def _load_member(context: Any, builder: Any, type_: _BundleType, table: Any, name: str) -> Any:
    member, offset, fixed = type_.layout[name]

    def word(index: int) -> Any:
        loaded = builder.load(builder.gep(table, [WORD(offset + index)]))
        if not context.enable_boundscheck:
            # The table is constant during a call, so LLVM may move these loads out of loops.
            loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
        return loaded

    if not isinstance(member, types.Array):
        return builder.inttoptr(word(0), context.get_value_type(member))
    shape = [WORD(fixed[axis]) if fixed else word(1 + axis) for axis in range(member.ndim)]
    data = builder.inttoptr(word(0), context.get_data_type(member.dtype).as_pointer())
    return new_array(context, builder, member, data, shape)


def _unbox(type_: _BundleType, bundle: Any, unboxing: Any) -> Any:
    python = unboxing.pyapi
    address = python.object_getattr_string(bundle, "_address")
    table = unboxing.builder.inttoptr(python.long_as_longlong(address), WORD.as_pointer())
    python.decref(address)
    return NativeValue(table, is_error=cgutils.is_not_null(unboxing.builder, python.err_occurred()))


lower_getattr_generic(_BundleType)(_load_member)
unbox(_BundleType)(_unbox)
