"""Spec to Model: what the file means, with no paradigm in it.

Start at `_passes`, which lists the steps in order. Each reports its mistakes and goes on, so that
a file's mistakes are all found at once. `common/` has what the steps share, and `expressions/`
turns syntax trees into sympy. The other modules and folders each read a part of the spec.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType

from modelc.compiler.ir.model import Model
from modelc.compiler.methods.registry import find_method
from modelc.compiler.resolve.common.context import Context
from modelc.compiler.resolve.common.names import Names
from modelc.compiler.resolve.common.sizes import check_counts
from modelc.compiler.resolve.common.units import Units
from modelc.compiler.resolve.contacts.section import read_contacts, read_listed_network
from modelc.compiler.resolve.expressions import lint_capacities, lint_draws, lint_places
from modelc.compiler.resolve.overrides import quote_override, read_overrides, read_scenarios
from modelc.compiler.resolve.parameters import read_parameters, read_units
from modelc.compiler.resolve.places.declarations import declare_levels
from modelc.compiler.resolve.places.event_levels import with_levels
from modelc.compiler.resolve.places.levels import model_levels
from modelc.compiler.resolve.places.movements import read_movements
from modelc.compiler.resolve.places.place_machines import (
    declare_place_machines,
    place_columns,
    place_events,
)
from modelc.compiler.resolve.population.actions import check_chains
from modelc.compiler.resolve.population.events import read_events
from modelc.compiler.resolve.population.initial import read_initial, read_variables
from modelc.compiler.resolve.population.machines import read_machines
from modelc.compiler.resolve.results import read_outputs, read_stop, read_summaries, state_columns
from modelc.compiler.resolve.timing import read_calendar, read_spans
from modelc.runtimes.base import limits
from modelc.runtimes.base.ignoring import objection, split_codes
from modelc.spec.diagnostics import SpecError, SpecReport, TooLargeError, without_guesswork
from modelc.spec.language.schema import Spec


def resolve(spec: Spec, overrides: Mapping[str, str] = MappingProxyType({})) -> Model:
    """Checks a spec and builds its model. Raises `SpecError` with every mistake in the file.

    `overrides` replace the values of parameters, or of entries such as `susceptibility.child`, by
    expressions.
    """
    report = SpecReport(spec.diagnostics, spec.unread)
    try:
        check_counts(spec)
        time = read_calendar(spec.time, report)
        spec, places = declare_levels(spec, report)
        context = Context(spec, report, Names(spec, report), time, Units(time.seconds), places)
        model = _passes(context, overrides)
        errors = report.of("error")
    except TooLargeError as error:
        found = (*report.of("error")[: limits.ERRORS.most], *error.diagnostics)
        errors = tuple(dict.fromkeys(found))
    errors = without_guesswork(errors, spec.guesses)
    if errors:
        raise SpecError(quote_override(error, overrides) for error in errors)
    return model


def _passes(context: Context, overrides: Mapping[str, str]) -> Model:
    spec = context.spec
    context.time = read_spans(context)
    states = tuple(state_columns(context))  # first, so that the states give their counts' names
    read_units(context)
    declare_place_machines(context)
    listed = read_listed_network(context)
    read_parameters(context, read_overrides(context, overrides))
    contacts = read_contacts(context, listed)
    states += tuple(place_columns(context))
    scenarios = read_scenarios(context)
    variables = tuple(read_variables(context))
    machines = tuple(read_machines(context))
    check_chains(context, machines)
    initial = tuple(read_initial(context))
    events = with_levels(context, (*place_events(context), *read_events(context)), machines)
    movements = tuple(read_movements(context))
    outputs = tuple(read_outputs(context, states))
    stop = read_stop(context)
    summaries = tuple(read_summaries(context))
    if contacts and not context.nearby:
        message, hint = "nothing reads the contacts", "write a rate like `beta * neighbours(I)`"
        context.report.warn("W122", message, spec.key_at("contacts"), hint)
    if not spec.translated and not context.report.of("error"):
        written = events[len(events) - len(spec.events) :]  # the others are the places' machines
        lint_capacities.check_capacities(context, machines, written, movements)
        lint_places.check_places(context, machines, written)
        lint_draws.check_noise(context, machines)
    remarks = context.report.of("warning") + context.report.of("note")
    return Model(
        name=spec.name or Path(spec.position.file).stem,
        time=context.time,
        parameters=context.parameters,
        measures=context.measures,
        machines=machines,
        initial=initial,
        columns=states + outputs,
        paradigm=_paradigm(context),
        variables=variables,
        events=events,
        levels=tuple(model_levels(context)),
        movements=movements,
        contacts=contacts,
        nearby=context.nearby,
        stop=stop,
        trackers=tuple(context.trackers.values()),
        summaries=summaries,
        scenarios=scenarios,
        tables=context.tables,
        files=dict(spec.files) | context.files | context.places.files,
        inlined=tuple(str(name) for name, each in spec.parameters.items() if each.each_use),
        own_units=context.own_units,
        cycles=context.cycles,
        schedules=tuple(context.schedules),
        in_percent=tuple(str(name) for name, unit in context.declared.items() if unit.percent),
        warnings=tuple(quote_override(each, overrides) for each in remarks),
        ignored=tuple(_ignored(context)),
        desc=spec.desc,
        source=spec.source,
    )


def _ignored(context: Context) -> Iterator[str]:
    for word in context.spec.ignore:
        for code in split_codes(word):
            if refused := objection(code):
                context.report.error("E203", refused[0], word.at, refused[1])
            yield code


def _paradigm(context: Context) -> str:
    given = context.spec.paradigm
    if not given:
        return "compartment"
    try:
        find_method(given)
    except SpecError as error:
        context.report.diagnostics += (replace(each, at=given.at) for each in error.diagnostics)
    return str(given)
