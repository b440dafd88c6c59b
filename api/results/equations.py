"""Applies a request's values to a model, and derives its equations and R0."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from modelc.compiler.build.cache import CachedSpec
from modelc.ensemble.request import Request, Span, span
from modelc.runtimes.base import inputs
from modelc.spec.diagnostics import SpecError

if TYPE_CHECKING:
    from modelc.analysis.equations import Equations


def equations_of(
    spec: CachedSpec,
    request: Request,
    infected: str | Iterable[str] | None = None,
    at: Span | None = None,
) -> "Equations":
    from modelc.analysis.equations import equations

    resolved = spec.snapshot.resolve(request.overrides(spec))
    if isinstance(infected, str):
        infected = infected.replace(",", " ").split()
    names = None if infected is None else list(map(str, infected))
    time = None if at is None else span("time", at, float(resolved.model.time.seconds))
    try:
        return equations(resolved.model, names, time, inputs.whole("`stages`", request.stages))
    except SpecError as error:
        raise SpecError(spec.snapshot.quote(error.diagnostics, resolved.copy)) from None
