"""Visits and rewrites the nested dataclasses, mappings and tuples that make up a model."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar, cast

import sympy as sp

from modelc.compiler.ir.symbols import Expr

T = TypeVar("T")


def parts(whole: Any) -> Iterator[Any]:
    """`whole` and everything nested in it. An expression is yielded but not entered."""
    yield whole
    if dataclasses.is_dataclass(whole):
        whole = vars(whole)
    if isinstance(whole, Mapping | tuple | list):
        for part in whole.values() if isinstance(whole, Mapping) else whole:
            yield from parts(part)


def each(kind: type[T], whole: Any) -> Iterator[T]:
    return (part for part in parts(whole) if isinstance(part, kind))


def expressions(whole: Any) -> Iterator[Expr]:
    return each(sp.Basic, whole)


def rewritten(whole: T, rewrite: Callable[[Any], Any]) -> T:
    """A copy in which every part has been through `rewrite`, the innermost first."""
    copy: Any = whole
    if dataclasses.is_dataclass(whole):
        copy = type(whole)(**rewritten(vars(whole), rewrite))  # type: ignore[misc]
    elif isinstance(whole, Mapping):
        copy = {key: rewritten(part, rewrite) for key, part in whole.items()}
    elif isinstance(whole, tuple):
        copy = tuple(rewritten(part, rewrite) for part in whole)
    return cast(T, rewrite(copy))


def with_expressions(whole: T, rewrite: Callable[[Expr], Expr]) -> T:
    return rewritten(whole, lambda part: rewrite(part) if isinstance(part, sp.Basic) else part)


def rebuilt(expr: Expr, rewrite: Callable[[Expr], Expr]) -> Expr:
    """The expression with each of its arguments rewritten."""
    arguments = tuple(rewrite(argument) for argument in expr.args)
    return expr if arguments == expr.args else expr.func(*arguments)
