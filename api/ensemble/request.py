"""The options of a run: what to simulate (`Request`), and where to do it (`Execution`)."""

import re
import threading
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import timedelta
from typing import Any, TypeAlias

from modelc.compiler.build.cache import CachedSpec
from modelc.compiler.methods.registry import Method
from modelc.compiler.overrides import DELTA_T
from modelc.ensemble.files import as_emulsion
from modelc.ensemble.messages import check_name, refusal
from modelc.ensemble.network import from_networkx
from modelc.runtimes.base import inputs
from modelc.runtimes.base.program import Graph, Program, RunError, Settings
from modelc.runtimes.engine.driver import Progress
from modelc.spec.diagnostics import Diagnostic, Report, SpecError
from modelc.spec.language.units import SECONDS, time_unit

Span: TypeAlias = float | str | timedelta
Places: TypeAlias = str | int | Iterable[str | int]
Codes: TypeAlias = str | Iterable[str]

# The fields of a `Request` that become `Settings` of the same name, by how they are parsed.
SPANS = ("step", "duration", "every")
TOLERANCES = ("rtol", "atol", "quantum")
COUNTS = ("stages", "max_individuals")


def fields_of(options: type[Any], arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Select, from a function's arguments or a command's flags, the fields of this dataclass."""
    return {each.name: arguments[each.name] for each in fields(options) if each.name in arguments}


@dataclass(frozen=True)
class Execution:
    """Where the runs are made, and how they are followed. The results do not depend on it."""

    threads: int | None = None
    client: Any = None  # a Dask client, or a scheduler's address
    progress: Progress | None = None
    stop: threading.Event | None = None  # setting it has the effect of Ctrl-C
    # Unless it is None, the caller needs no rows, and a cluster sends them `reduced` to these.
    measures: Sequence[str] | None = None


@dataclass(frozen=True)
class Request:
    """The options that affect results, unparsed: a number may be text. None means the default."""

    parameters: Mapping[str, Any] | None = None
    scenario: str | None = None
    step: Span | None = None
    duration: Span | None = None
    every: Span | None = None
    rtol: float | str | None = None
    atol: float | str | None = None
    stages: int | str | None = None
    max_individuals: int | str | None = None
    strict: bool = False
    only: Places | None = None
    level: str | None = None
    events: bool = False
    frames: bool = False
    network: Any = None  # a networkx graph, which becomes a `Graph`
    steps: int | str | None = None  # in place of `duration`
    start_id: int | str = 0
    quantum: float | str | None = None
    ignore: Codes = ()  # of the messages not to show, beside those that the spec names
    network_warnings: tuple[Diagnostic, ...] = ()  # from reading `network`

    def __post_init__(self) -> None:
        object.__setattr__(self, "events", bool(self.events))
        object.__setattr__(self, "ignore", inputs.ignored(self.ignore))
        if self.network is not None and not isinstance(self.network, Graph):
            report = Report()
            object.__setattr__(self, "network", from_networkx(self.network, report))
            object.__setattr__(self, "network_warnings", report.of("warning"))

    def ignores(self, spec: CachedSpec, code: str) -> bool:
        return code in (*self.ignore, *spec.outline.ignored)

    def shown(self, spec: CachedSpec, notes: Iterable[Diagnostic]) -> list[Diagnostic]:
        """Those that are not switched off. Under `strict`, an error may have such a code."""
        return [x for x in notes if x.severity == "error" or not self.ignores(spec, x.code)]

    def split_values(
        self, spec: CachedSpec, method: Method, embed: bool = False
    ) -> tuple[dict[str, float], dict[str, str]]:
        """Split the values into (numbers set at run time, overrides that need a new build).

        With `embed`, all are overrides, and so become the generated module's own values.
        """
        try:
            _, program = spec.build(method, {})
        except SpecError:
            if not self.parameters and self.scenario is None:
                raise
            return {}, self.overrides(spec)  # they may replace what the method refuses
        values = self._values(spec, program.scenarios, program)
        overrides: dict[str, str] = {}
        while True:
            numbers = {
                name: value
                for name, value in values.items()
                if isinstance(value, float) and program.sets(name) and not embed
            }
            if len(numbers) + len(overrides) == len(values):
                return numbers, overrides
            overrides |= {name: str(values[name]) for name in values.keys() - numbers.keys()}
            values = {name: overrides.get(name, value) for name, value in values.items()}
            # An expression can turn a parameter that reads it into a computed one.
            _, program = spec.build(method, overrides)

    def overrides(self, spec: CachedSpec) -> dict[str, str]:
        """All the values of the scenario and the parameters, as text to replace the spec's."""
        scenarios = {} if self.scenario is None else spec.snapshot.resolve({}).model.scenarios
        return {name: str(value) for name, value in self._values(spec, scenarios).items()}

    def doubts(self, spec: CachedSpec) -> list[Diagnostic]:
        """Warn of bare numbers given for parameters whose unit is not the model's."""
        given = inputs.flatten(self.parameters or {})
        return spec.outline.doubts(x for x, value in given.items() if inputs.number(x, value))

    def rows_level(self, spec: CachedSpec) -> str | None:
        """The level to build for. None stands for the innermost, or for a spec with no levels."""
        levels = spec.outline.levels
        if self.level is not None and self.level not in (*levels, "all"):
            hint = inputs.suggest(str(self.level), (*levels, "all") if levels else (), "levels")
            raise refusal("E702", f"there is no level `{self.level}`", hint)
        return None if not levels or self.level == levels[-1] else self.level

    def settings(self, program: Program, numbers: Mapping[str, float], seed: int) -> Settings:
        chosen: dict[str, Any] = {}
        for name in SPANS:
            if (value := getattr(self, name)) is not None:
                chosen[name] = span(name, value, program.unit_seconds)
        for name in TOLERANCES:
            if (value := getattr(self, name)) is not None:
                chosen[name] = inputs.positive(f"`{name}`", value)
        for name in COUNTS:
            if (value := getattr(self, name)) is not None:
                chosen[name] = inputs.whole(f"`{name}`", value)
        chosen |= {"network": self.network, "frames": self.frames}
        return Settings(numbers, seed, only=inputs.places(self.only), **chosen)

    def _values(
        self,
        spec: CachedSpec,
        scenarios: Mapping[str, Mapping[str, object]],
        program: Program | None = None,
    ) -> dict[str, float | str]:
        """Merge the scenario's values and the parameters. With a program, check the names."""
        given: dict[str, object] = {}
        values: dict[str, float | str] = {}
        if self.scenario is not None:
            check_name("scenario", self.scenario, scenarios)
            given |= scenarios[self.scenario]
        asked = inputs.flatten({} if self.parameters is None else self.parameters)
        if "delta_t" in asked and as_emulsion(spec):
            values[DELTA_T] = repr(inputs.positive("`delta_t`", asked.pop("delta_t")))
        if program and (unknown := [name for name in asked if not is_parameter(name, program)]):
            hints = {name: parameter_hint(name, program) for name in unknown}
            raise SpecError(
                Diagnostic("E702", f"there is no parameter `{name}` to set", hint=hint)
                for name, hint in hints.items()
            )
        for name, value in (given | asked).items():
            number = inputs.number(f"`{name}`", value)
            values[name] = str(value).strip() if number is None else number
        return values


def is_parameter(name: str, program: Program) -> bool:
    return program.sets(name) or name in program.computed


def parameter_hint(name: str, program: Program) -> str:
    return inputs.suggest(name, (*program.settable, *program.computed), "parameters")


def span(name: str, value: Span, unit_seconds: float) -> float:
    """A length of time in the model's unit, from a number, `6 hours` or a timedelta."""
    if isinstance(value, timedelta):
        length: float | None = value.total_seconds() / unit_seconds
    elif isinstance(value, str) and (match := re.fullmatch(r"(.*?)([^\W\d]+)\s*", value)):
        amount, unit = inputs.number(f"`{name}`", match[1].strip() or "1"), time_unit(match[2])
        if unit is None:
            hint = inputs.suggest(match[2], (f"{each}s" for each in SECONDS), "units")
            raise RunError("E704", f"`{match[2]}` in `{name}` is not a unit of time", hint=hint)
        length = None if amount is None else amount * int(SECONDS[unit]) / unit_seconds
    else:
        length = inputs.number(f"`{name}`", value)
    if length is None or length < 0 or (length == 0 and name not in ("duration", "time")):
        raise RunError(
            "E704",
            f"`{name}` must be a length of time above 0, not `{value}`",
            hint="give a number in the model's unit, or a span such as `6 hours`",
        )
    return length
