"""From what someone asks for to a model's equations."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from modelc.compiler.build.cache import CachedSpec
from modelc.ensemble.request import Request, Span, span
from modelc.runtimes.base import inputs
from modelc.spec.diagnostics import SpecError

if TYPE_CHECKING:
    from modelc.analysis.equations import Equations


def equations_of(
    spec: CachedSpec,
    parameters: Mapping[str, Any] | None,
    scenario: str | None,
    infected: str | Iterable[str] | None,
    at: Span | None,
    stages: int | str,
) -> "Equations":
    from modelc.analysis.equations import equations

    resolved = spec.snapshot.resolve(Request(parameters, scenario).overrides(spec))
    if isinstance(infected, str):
        infected = infected.replace(",", " ").split()
    names = None if infected is None else list(map(str, infected))
    time = None if at is None else span("time", at, float(resolved.model.time.seconds))
    try:
        return equations(resolved.model, names, time, inputs.whole("`stages`", stages))
    except SpecError as error:
        raise SpecError(spec.snapshot.quote(error.diagnostics, resolved.copy)) from None
