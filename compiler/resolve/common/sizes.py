"""Checks the limits on a model's size, before any work that grows with it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from modelc.compiler.ir import model
from modelc.compiler.ir.symbols import Expr, Measured, Named, Nearby
from modelc.runtimes.base import limits
from modelc.spec.diagnostics import Position, too_large
from modelc.spec.language.schema import Spec

_WHOLE = "with its parameters written out, this expression"


def check_counts(spec: Spec) -> None:
    """Limits the levels, machines, states and transitions. The error is at the first too many."""

    def check(limit: limits.Limit, places: list[Position], owner: str, things: str) -> None:
        if len(places) > (most := limit.most):
            raise too_large(f"{owner} has more than {most:,} {things}", places[most], limit)

    check(limits.LEVELS, [name.at for name in spec.levels], "the spec", "levels")
    check(limits.MACHINES, [name.at for name in spec.state_machines], "the spec", "state machines")
    transitions: list[Position] = []
    for machines in (spec.state_machines, *(each.state_machines for each in spec.levels.values())):
        for name, machine in machines.items():
            check(limits.STATES, [state.at for state in machine.states], f"`{name}`", "states")
            transitions += (each.position for each in machine.transitions)
    check(limits.TRANSITIONS, transitions, "the spec", "transitions")


class Sizes:
    """Measures expressions with their parameters written out, as later stages will meet them.

    Forty parameters that each read the one before twice are a short spec, and 2^40 terms.
    """

    def __init__(
        self,
        parameters: Mapping[str, model.Parameter],
        measures: Mapping[str, model.Measure],
        nearby: Mapping[str, model.Measure],
    ) -> None:
        self._parameters, self._measures = parameters, {Measured: measures, Nearby: nearby}
        self._known: dict[Expr, tuple[int, int]] = {}
        self._most, self._deepest = limits.TERMS.most, limits.DEPTH.most
        self._built = self._open = 0

    @contextmanager
    def building(self, at: Position) -> Iterator[None]:
        """Limits the nodes built too, since an `each_use` parameter is rebuilt at every use."""
        self._built = self._built + 1 if self._open else 1
        self._open += 1
        try:
            self._refuse(self._built, self._open, at)
            yield
        finally:
            self._open -= 1

    def check(self, expr: Expr, at: Position) -> None:
        self._refuse(*self._size(expr), at)

    def _refuse(self, terms: int, depth: int, at: Position) -> None:
        if terms > self._most:
            raise too_large(f"{_WHOLE} has more than {self._most:,} terms", at, limits.TERMS)
        if depth > self._deepest:
            raise too_large(f"{_WHOLE} nests more than {self._deepest} deep", at, limits.DEPTH)

    def _size(self, expr: Expr) -> tuple[int, int]:
        """The number of terms, and the depth. Its parts are cached, so the recursion is shallow."""
        if expr not in self._known:
            parts = self._parts(expr)
            sizes = [self._size(part) for part in parts]
            depth = max((depth for _, depth in sizes), default=0)
            written_out = isinstance(expr, Named) and any(part.args for part in parts)
            self._known[expr] = 1 + sum(terms for terms, _ in sizes), depth + (not written_out)
        return self._known[expr]

    def _parts(self, expr: Expr) -> tuple[Expr, ...]:
        if isinstance(expr, Named) and (parameter := self._parameters.get(expr.name)):
            return () if parameter.value is None else (parameter.value,)
        if type(expr) in self._measures and (found := self._measures[type(expr)].get(expr.name)):
            return found.condition, found.value
        return tuple(expr.args)
