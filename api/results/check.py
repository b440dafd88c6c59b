"""Which methods can run a spec, and how faithfully."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from modelc.compiler.build.cache import CachedSpec
from modelc.compiler.methods.registry import Method
from modelc.ensemble.messages import as_json, from_note, one_line, shorten
from modelc.ensemble.request import Request
from modelc.ensemble.simulation import Simulation
from modelc.runtimes.base.program import RunError
from modelc.spec.diagnostics import Diagnostic, SpecError


@dataclass(frozen=True)
class Verdict:
    status: Literal["exact", "approximate", "refused"]
    diagnostics: tuple[Diagnostic, ...]


@dataclass(frozen=True, repr=False)
class Check:
    diagnostics: tuple[Diagnostic, ...]  # about the spec, whatever the method
    methods: Mapping[str, Verdict]

    @property
    def ok(self) -> bool:
        """Whether one of the methods that were asked about can run the spec."""
        return any(verdict.status != "refused" for verdict in self.methods.values())

    def as_json(self) -> dict[str, Any]:
        return {
            "ok": self.ok,
            "diagnostics": [as_json(shorten(each)) for each in self.diagnostics],
            "methods": {
                name: {
                    "status": verdict.status,
                    "diagnostics": [as_json(shorten(each)) for each in verdict.diagnostics],
                }
                for name, verdict in self.methods.items()
            },
        }

    def __repr__(self) -> str:
        lines = [one_line(shorten(each)) for each in self.diagnostics]
        for name, verdict in self.methods.items():
            lines.append(f"{name}: {verdict.status}")
            lines += [f"  {one_line(shorten(each))}" for each in verdict.diagnostics]
        return "\n".join(lines)


def check_methods(spec: CachedSpec, methods: Iterable[Method], request: Request) -> Check:
    verdicts = {method.name: _verdict(spec, method, request) for method in methods}
    general = tuple(request.shown(spec, spec.outline.warnings))
    if len(verdicts) > 1:
        first, *others = (verdict.diagnostics for verdict in verdicts.values())
        general += tuple(
            each
            for each in first
            if each.severity != "approximation"
            and each not in general
            and all(each in other for other in others)
        )
    return Check(
        general,
        {
            name: Verdict(each.status, tuple(d for d in each.diagnostics if d not in general))
            for name, each in verdicts.items()
        },
    )


def _verdict(spec: CachedSpec, method: Method, request: Request) -> Verdict:
    try:
        simulation = Simulation(spec, method, request)
        simulation.advise()
    except SpecError as error:
        return Verdict("refused", error.diagnostics)
    except RunError as error:
        return Verdict("refused", (from_note(error.note),))
    return Verdict("approximate" if simulation.approximations else "exact", simulation.listed)
