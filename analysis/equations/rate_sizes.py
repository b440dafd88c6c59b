"""How large each of a model's rates can be, for advice on steps and on slow runs."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import sympy as sp

from modelc.analysis.equations.evaluation import Array, Evaluator
from modelc.analysis.equations.ode_system import checked_shape, mean_time
from modelc.compiler.ir.flows import Flow, flows_of
from modelc.compiler.ir.model import Model, Production, SetParameter
from modelc.compiler.ir.reads import Reader
from modelc.compiler.ir.symbols import TIME, Measured, Own
from modelc.compiler.ir.walk import each
from modelc.compiler.passes.mean_field import mean_field
from modelc.spec.diagnostics import SpecError

_TIMES = 7  # at which a rate that varies is read. A prime, so as not to fall in with a cycle
_MOST_READINGS = 1000  # of a rate, to learn how it follows the parameters


class RateSize(NamedTuple):
    flow: Flow
    rate: float  # for each individual, or for a place. A timer's is 1 over its mean
    reads_counts: bool

    @property
    def kind(self) -> str:
        origin = self.flow.origin
        return "birth" if isinstance(origin, Production) else origin.kind


def rate_sizes(model: Model, time: float | None = None) -> list[RateSize]:
    """Each flow's largest rate at a time or, by default, during the run.

    A rate that reads counts is taken as if nearly everyone were in the states that it reads.
    One that cannot be worked out ahead, as from an individual's variable, is left out.
    """
    model = mean_field(model)
    reader, found = Reader(model), []
    try:
        counts = _spread_evenly(model)
    except SpecError:
        return []
    for flow in flows_of(model):
        rate = flow.rate if flow.timer is None else 1 / mean_time(flow.timer)
        if any(model.measures[name].kind != "count" for name in reader.measures([rate])):
            continue
        times = [time or 0.0]
        if time is None and TIME in reader.leaves(rate):
            times = list(np.linspace(0, float(model.time.duration), _TIMES + 1))
        largest, reads_counts = 0.0, reader.reads(Measured, rate)
        with suppress(SpecError):
            for variant in _as_events_set(model, reader, rate):
                for moment in times:
                    values = Evaluator(variant, model.machines, counts, moment)
                    largest = max(largest, _largest(values, flow, values(rate)))
            scale = len(flow.machine.living) if reads_counts else 1
            found.append(RateSize(flow, largest * scale, reads_counts))
    return found


def _spread_evenly(model: Model) -> Array:
    shape = checked_shape(model, [len(machine.states) for machine in model.machines])
    counts = np.zeros(shape)
    values = Evaluator(model, model.machines, counts)
    sizes: Array = np.zeros(())
    for group in model.initial:
        with suppress(SpecError):  # it is drawn
            sizes = sizes + values(group.count)
    counts[np.ix_(range(len(counts)), *(machine.living for machine in model.machines))] = 1
    return np.asarray(counts * np.maximum(sizes, 1) / counts[0].sum())


def _as_events_set(model: Model, reader: Reader, rate: sp.Expr) -> Iterator[Model]:
    """The model, and a copy for each constant that an event gives to a parameter of this rate."""
    yield model
    read = {str(leaf) for leaf in reader.leaves(rate)}
    for setting in each(SetParameter, model.events):
        if setting.name in read and not reader.leaves(setting.value):
            changed = replace(model.parameters[setting.name], value=setting.value)
            yield replace(model, parameters={**model.parameters, setting.name: changed})


def _largest(values: Evaluator, flow: Flow, rates: Array) -> float:
    own = values.all_cells().indices[Own(flow.machine.name)]
    applies = np.isin(own, flow.sources or flow.machine.living) & (values.counts > 0)
    return float(np.where(applies & np.isfinite(rates), rates, 0).max())


def _scaled(model: Model, name: str, factor: float) -> Model:
    """The model with a parameter that is one number multiplied."""
    parameter = model.parameters[name]
    changed = replace(parameter, value=parameter.value * sp.Rational(factor))
    return replace(model, parameters={**model.parameters, name: changed})


def powers(model: Model, sizes: list[RateSize]) -> Mapping[str, list[float]]:
    """For each parameter that is one number, the power to which each of `sizes` follows it."""
    names = [
        name
        for name, parameter in model.parameters.items()
        if parameter.value is not None and parameter.value.is_Rational and parameter.value > 0
    ]
    found = {}
    for name in names[: _MOST_READINGS // max(len(sizes), 1)]:
        halved = rate_sizes(_scaled(model, name, 0.5))
        found[name] = [
            float(np.log2(before.rate / after.rate)) if before.rate and after.rate else 0.0
            for before, after in zip(sizes, halved, strict=True)
        ]
    return found
