"""Advice that needs the model's rates: on the bias of a step, and on why a run is slow.

Reading the rates imports sympy, which a run from the cache is otherwise spared. So what is learnt
is kept, and says for most new values that there is nothing to look for.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import modelc.analysis
from modelc.compiler.build.cache import CachedSpec
from modelc.compiler.methods.registry import Method
from modelc.ensemble.messages import as_json, from_json, from_note
from modelc.runtimes.base.program import Job
from modelc.runtimes.engine import pace
from modelc.spec.diagnostics import Diagnostic, SpecError

if TYPE_CHECKING:
    from modelc.compiler.ir.model import Model

_MOST_LOOKS = 20  # for one loaded model, so that a fit's thousands of calls are not slowed
_FAST = 1e4  # a rate times the duration, from which that rate is what makes a run slow
_MANY = 10_000  # individuals
_looks: WeakKeyDictionary[CachedSpec, dict[str, Diagnostic | None]] = WeakKeyDictionary()
_screens: WeakKeyDictionary[CachedSpec, dict[str, Any]] = WeakKeyDictionary()


def step_bias(
    spec: CachedSpec,
    overrides: Mapping[str, str],
    numbers: Mapping[str, float],
    spans: Mapping[str, float],
) -> Diagnostic | None:
    """The note on the bias of this step, for these values, if that is large."""
    screens, looks = _screens.setdefault(spec, {}), _looks.setdefault(spec, {})
    step, duration = spans["step"], spans["duration"]
    if (build := repr((sorted(overrides.items()), step > 1))) not in screens:
        screens[build] = spec.remembered(
            (_source(), build), lambda: _screen(spec.resolved(overrides), step)
        )
    if not _may_be_large(screens[build], numbers, step):
        return None

    def look() -> dict[str, Any]:
        from modelc.analysis.equations.step_bias import step_bias

        note = None
        with suppress(SpecError):  # a run may take a value that a spec may not
            note = step_bias(_model(spec, overrides, numbers, spans))
        return as_json(note) if note else {}

    key = repr((build, sorted(numbers.items()), step, duration))
    if key not in looks and len(looks) < _MOST_LOOKS:
        record = spec.remembered((_source(), key), look)
        looks[key] = from_json(record) if record else None
    return looks.get(key)


@cache
def _source() -> str:
    folder = Path(modelc.analysis.__path__[0], "equations")
    files = (Path(__file__), *sorted(folder.glob("*.py")))
    return sha256(b"".join(map(Path.read_bytes, files))).hexdigest()


def _screen(model: "Model", step: float) -> dict[str, Any]:
    """Each rate over the size that is worth a look, and how it follows each parameter."""
    from modelc.analysis.equations.rate_sizes import powers, rate_sizes
    from modelc.analysis.equations.step_bias import largest_unnoted

    if model.time.clocks_first:  # EMULSION's steps are part of what its files mean
        return {"sizes": []}
    sizes = rate_sizes(model)
    followed = powers(model, sizes)
    return {
        "sizes": [each.rate / largest_unnoted(each, step) for each in sizes],
        "powers": followed,
        "values": {name: float(model.parameters[name].value or 0) for name in followed},
    }


def _may_be_large(screen: Mapping[str, Any], numbers: Mapping[str, float], step: float) -> bool:
    sizes = [size * step for size in screen["sizes"]]
    for name, value in numbers.items() if sizes else ():
        if name not in screen["powers"]:
            return True
        ratio = max(abs(value) / screen["values"][name], 1e-9)
        powers = screen["powers"][name]
        sizes = [
            x * math.exp(min(math.log(ratio) * n, 99)) for x, n in zip(sizes, powers, strict=True)
        ]
    return max(sizes, default=0) > 1


def _model(
    spec: CachedSpec,
    overrides: Mapping[str, str],
    numbers: Mapping[str, float],
    spans: Mapping[str, float],
) -> "Model":
    model = spec.resolved({**overrides, **{name: repr(x) for name, x in numbers.items()}})
    step, duration = (Fraction(repr(float(spans[name]))) for name in ("step", "duration"))
    return replace(model, time=replace(model.time, step=step, duration=duration))


def slow_run(
    spec: CachedSpec,
    method: Method,
    overrides: Mapping[str, str],
    numbers: Mapping[str, float],
    job: Job,
    forecast: pace.Forecast,
) -> Diagnostic:
    """The note on how long the runs will take, with the likeliest cause."""
    spans, reached, at = job.spans, forecast.reached, None
    steps = spans["duration"] / spans["step"] if reached.stepped or method.fixed_step else 0
    why = None
    if (method.individuals or method.one_by_one) and reached.population >= _MANY:
        what = "each individual at each step" if method.stepped else "each event"
        counts = "compartment" if method.stepped else "compartment:tau"
        cause = f"{method.name} follows {what}, and there are {reached.population:,.0f} individuals"
        why = cause, f"if the model allows it, use {counts} or ode"
    sizes = []
    if not (method.stepped or method.fixed_step):  # a step takes as long whatever the rates
        from modelc.analysis.equations.rate_sizes import rate_sizes

        with suppress(SpecError):
            model = _model(spec, overrides, numbers, spans)
            # Just after the time reached, since a run stalls where a rate switches on.
            sizes = rate_sizes(model, reached.time + 1e-6 * spans["step"])
    fastest = max(sizes, key=lambda size: size.rate, default=None)
    if fastest and fastest.rate * spans["duration"] > _FAST:
        origin, unit = fastest.flow.origin, model.time.unit
        cause = f"`{origin.text}` acts about {fastest.rate:.2g} times per {unit}"
        other = "ode:stiff" if method.smooth else "compartment"
        hint = f"check its value and its unit. If it is right, use {other}"
        hint += ". This solver gives up at its limit on steps" * method.smooth
        why, at = (cause, hint), origin.at
    note = from_note(pace.slow_note(forecast, steps, why))
    return replace(note, at=at) if why and why[0] in note.message else note
