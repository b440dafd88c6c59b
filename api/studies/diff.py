"""`modelc.diff`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from modelc.analysis.diff.difference import Difference, Row
from modelc.analysis.diff.paradigms import MethodNotes, causes, paradigm_rows
from modelc.analysis.diff.specs import spec_rows
from modelc.compiler.build.cache import CachedSpec
from modelc.compiler.build.standalone import standalone
from modelc.compiler.ir import model as ir
from modelc.compiler.methods.registry import Method, find_method
from modelc.compiler.passes.prune import prune
from modelc.ensemble.files import (
    LoadedModel,
    Source,
    as_emulsion,
    emulsion_document,
    find_spec,
    open_spec,
)
from modelc.ensemble.messages import check_name, refusal
from modelc.ensemble.request import Request, Span, span
from modelc.ensemble.simulation import Simulation
from modelc.runtimes.base import inputs
from modelc.runtimes.base.program import RunError
from modelc.spec.diagnostics import SpecError

_TURNS = ("Time", "turns")  # the section and the label of that row


def diff(
    a: Source,
    b: Source | None = None,
    *,
    paradigms: Sequence[str] = (),
    parameters: Mapping[str, Any] | None = None,
    scenario: str | None = None,
    step: Span | None = None,
    code: bool = False,
    input_dir: str | os.PathLike[str] | None = None,
) -> Difference:
    """What differs in meaning between two specs, or between two paradigms for one. Nothing runs.

    Args:
        a, b: Paths, names of library models, or loaded models.
        paradigms: For one spec, two of them, or one to set against the spec's own. For two specs,
            at most one, in place of their own.
        parameters, scenario: As in `Model.run`. Of two specs, they apply to each that has them.
        step: As in `Model.run`.
        code: Keep the generated modules too.
        input_dir: Where the tables of EMULSION files are.

    Raises:
        SpecError: A spec has mistakes, a name is unknown, or a paradigm cannot run the spec.
        RunError: A value cannot be used.
    """
    methods = [find_method(x) for x in ([paradigms] if isinstance(paradigms, str) else paradigms)]
    if len(methods) not in ((1, 2) if b is None else (0, 1)):
        hint = "write `modelc diff A B`, or `modelc diff SPEC --paradigm ode --paradigm ibm`"
        raise refusal("E704", "diff compares two specs, or one spec under two paradigms", hint)
    given = [a] if b is None else [a, b]
    specs = [_open(each, input_dir, of_two=b is not None) for each in given]
    request = Request(parameters, scenario, step)
    if b is None:
        own = [find_method(specs[0].outline.paradigm)] if len(methods) == 1 else []
        return _of_paradigms(specs[0], [*own, *methods], request, code)
    names = [x.name if isinstance(x, LoadedModel) else Path(x).name for x in given]
    if names[0] == names[1]:
        names = [str(x.path) if isinstance(x, LoadedModel) else os.fspath(x) for x in given]
    methods = methods * 2 or [find_method(spec.outline.paradigm) for spec in specs]
    return _of_specs(specs, names, methods, request, code)


def _open(source: Source, input_dir: str | os.PathLike[str] | None, of_two: bool) -> CachedSpec:
    """Of two files, the `input_dir` is for the EMULSION one alone."""
    if isinstance(source, LoadedModel):
        return source._spec
    native = input_dir is not None and of_two and emulsion_document(*find_spec(source)) is None
    return open_spec(source, None if native else input_dir)


def _of_paradigms(
    spec: CachedSpec, methods: Sequence[Method], request: Request, code: bool
) -> Difference:
    built = [Simulation(spec, method, request, embed=True) for method in methods]
    a, b = (MethodNotes(each.method, each.notes) for each in built)
    rows = paradigm_rows(prune(_resolve(spec, request)), a, b)
    names = a.method.name, b.method.name
    same = all(row.status != "differs" for row in rows)
    if not same:
        verdict = f"Different laws. They differ by {'; by '.join(causes(a, b))}."
        verdict += " `modelc compare` measures by how much."
    elif a.method.family == "ode":
        verdict = "The same equations. The results differ only by the solvers' errors."
    elif a.method.draws == "MEAN":
        verdict = "The same law, and the same results."
    else:
        verdict = "The same law. Single runs differ, but every result has the same distribution."
    sources = _sources(built) if code else None
    return Difference("paradigms", *names, tuple(rows), verdict, names, same, sources)


def _of_specs(
    specs: list[CachedSpec], names: list[str], methods: list[Method], request: Request, code: bool
) -> Difference:
    requests = _request_for_each(specs, request)
    rows = spec_rows(*map(_resolve, specs, requests))
    differing = [row for row in rows if row.status == "differs"]
    same_law, pair = None, (methods[0].name, methods[1].name)
    if methods[0] != methods[1] and [(x.section, x.label) for x in differing] == [_TURNS]:
        # In EMULSION's files, this order comes with the paradigm.
        rows = [replace(row, status="aside") if row in differing else row for row in rows]
        verdict = f"One model under two paradigms, {pair[0]} and {pair[1]}, whose laws can differ"
        verdict, same_law = f"{verdict}, since a step takes its turns in another order.", False
    elif differing:
        verdict = f"Different models. They differ in {_in(differing)}."
    elif methods[0] == methods[1]:
        verdict, same_law = "The same model.", True
    else:
        verdict = f"One model under two paradigms, {pair[0]} and {pair[1]}"
        try:
            same_law = _of_paradigms(specs[0], methods, requests[0], False).same
        except (SpecError, RunError):
            verdict += ", which cannot both run it."
        else:
            verdict += ", which have the same law." if same_law else ", whose laws differ."
        if not same_law:
            verdict += f" `modelc diff SPEC --paradigm {pair[0]} --paradigm {pair[1]}` says why."
    asides = [row for row in rows if row.status == "aside" and row.section != "Parameters"]
    if asides and not differing:
        verdict += f" The files differ in their {_in(asides)}."
    sources = None
    if code:
        each = zip(specs, methods, requests, strict=True)
        sources = _sources([Simulation(*one, embed=True) for one in each])
    return Difference("specs", names[0], names[1], tuple(rows), verdict, pair, same_law, sources)


def _in(rows: list[Row]) -> str:
    *first, last = dict.fromkeys(row.section.lower() for row in rows)
    words = f"{', '.join(first)} and {last}" if first else last
    return words.replace("initial", "initial conditions").replace("stop", "when they stop")


def _sources(built: list[Simulation]) -> tuple[str, str]:
    one, other = (standalone(each.build, each.spec.snapshot).source.decode() for each in built)
    return one, other


def _request_for_each(specs: list[CachedSpec], request: Request) -> list[Request]:
    """Give each spec the parameters and scenario that it has. Refuse those that neither has."""
    if request.scenario is None and not request.parameters:
        return [request, request]
    models = [spec.snapshot.resolve({}).model for spec in specs]
    scenarios = [*dict.fromkeys(name for model in models for name in model.scenarios)]
    if request.scenario is not None:
        check_name("scenario", request.scenario, scenarios)
    known = [
        [name for name, each in model.parameters.items() if not each.hidden]
        + [*model.inlined, *["delta_t"] * (as_emulsion(spec) is not None)]
        for spec, model in zip(specs, models, strict=True)
    ]
    given = inputs.flatten(request.parameters or {})
    for name in given:
        if name.partition(".")[0] not in (*known[0], *known[1]):
            hint = inputs.suggest(name, dict.fromkeys(known[0] + known[1]), "parameters")
            raise refusal("E702", f"there is no parameter `{name}` to set", hint)
    return [
        Request(
            {name: value for name, value in given.items() if name.partition(".")[0] in own},
            request.scenario if request.scenario in model.scenarios else None,
            request.step,
        )
        for model, own in zip(models, known, strict=True)
    ]


def _resolve(spec: CachedSpec, request: Request) -> ir.Model:
    """The model with the request's values as its own."""
    model = spec.snapshot.resolve(request.overrides(spec)).model
    if request.step is None:
        return model
    step = Fraction(span("step", request.step, float(model.time.seconds)))
    return replace(model, time=replace(model.time, step=step.limit_denominator(10**12) or step))
