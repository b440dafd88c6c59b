"""Which parameter sets a sweep runs: scenarios, crossed with a grid, a sample or a table."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from modelc.analysis.statistics.sensitivity import saltelli
from modelc.analysis.statistics.sweep_layout import Kind, SweepLayout
from modelc.ensemble.files import expand_home
from modelc.ensemble.messages import check_name, refusal
from modelc.ensemble.parameter_sets import ParameterSet
from modelc.ensemble.request import is_parameter, parameter_hint
from modelc.ensemble.simulation import Simulation
from modelc.runtimes.base import inputs, limits
from modelc.runtimes.base.program import Program
from modelc.spec.diagnostics import Diagnostic, Report
from modelc.studies.sweep.ranges import grid_values, sampled_range
from modelc.studies.sweep.set_tables import read_sets

BASELINE = "baseline"
FEWEST_BLOCKS = 16  # for Sobol indices: fewer leave nothing to resample


@dataclass(frozen=True)
class DesignOptions:
    """The options of `Model.sweep` that choose the parameter sets, unparsed."""

    vary: Mapping[str, Any] | None = None
    scenarios: str | Sequence[str] | bool | None = None
    lhs: int | str | None = None
    sobol: int | str | None = None
    sensitivity: int | str | None = None
    sets: Any = None
    decimal: str | None = None


class Design(Sequence[ParameterSet]):
    """A sweep's parameter sets, each computed on demand. Raises SpecError or RunError."""

    def __init__(self, simulation: Simulation, chosen: DesignOptions) -> None:
        program = simulation.program
        self.warnings: list[Diagnostic] = []
        from_file = isinstance(chosen.sets, str | os.PathLike)
        self.files = [expand_home(chosen.sets)] if from_file else []
        fixed = inputs.flatten(simulation.request.parameters or {})
        scenarios = _scenarios(program, chosen)
        self.layout = self._points(simulation, chosen, scenarios)
        self.warnings += simulation.spec.outline.doubts(self.layout.values)
        for name in fixed.keys() & self.layout.values.keys():
            raise refusal("E750", f"`{name}` is both fixed and varied", f"leave out `-p {name}=…`")
        self._scenarios = [
            self._unless_set(name, program.scenarios.get(name, {}), {*fixed, *self.layout.values})
            for name in scenarios
        ]

    def __len__(self) -> int:
        return self.layout.sets

    def __getitem__(self, index: int) -> ParameterSet:  # type: ignore[override]  # no slices
        layout = self.layout
        point, scenario = divmod(range(layout.sets)[index], len(layout.scenarios))
        values = {name: float(each[point]) for name, each in layout.values.items()}
        names = [*layout.labels[point : point + 1]]
        if layout.scenarios != (BASELINE,):
            names.append(layout.scenarios[scenario])
        return ParameterSet(", ".join(names) or None, {**self._scenarios[scenario], **values})

    def extremes(self) -> list[int]:
        """The sets in which a parameter is at its lowest or highest, in every scenario."""
        ends = [int(i) for x in self.layout.values.values() for i in (x.argmin(), x.argmax())]
        count = len(self._scenarios)
        return sorted({point * count + each for point in (0, *ends) for each in range(count)})

    def _points(
        self, simulation: Simulation, chosen: DesignOptions, scenarios: tuple[str, ...]
    ) -> SweepLayout:
        program, seed = simulation.program, simulation.settings.seed
        samples: dict[Kind, object] = {
            "lhs": chosen.lhs,
            "sobol": chosen.sobol,
            "sensitivity": chosen.sensitivity,
        }
        kinds = [kind for kind, size in samples.items() if size is not None]
        vary = _varied(chosen.vary, program)
        if len(kinds) > 1:
            message = f"`--{kinds[0]}` and `--{kinds[1]}` are two designs"
            raise refusal("E750", message, "keep one")
        if chosen.sets is not None:
            if vary or kinds:
                hint = "add a column to the table, or leave out `--sets`"
                raise refusal("E750", "a table of sets cannot be varied or sampled too", hint)
            percents = simulation.spec.outline.in_percent
            values, labels, warnings = read_sets(chosen.sets, program, chosen.decimal, percents)
            self.warnings += warnings
            points = len(next(iter(values.values())))
            _check_size([points, len(scenarios)], "split the table")
            return SweepLayout("table", scenarios, points, values, labels=labels)
        if kinds:
            return _sample(kinds[0], samples[kinds[0]], vary, scenarios, seed)
        return _grid(vary, scenarios) if vary else SweepLayout("scenarios", scenarios)

    def _unless_set(
        self, scenario: str, values: Mapping[str, float | str], given: set[str]
    ) -> dict[str, float | str]:
        for name in sorted(given & values.keys()):
            message = f"the scenario `{scenario}` sets `{name}`, and your values replace its own"
            hint = "it may then differ less from the others than its name says"
            self.warnings.append(Diagnostic("W750", message, hint=hint, severity="warning"))
        return {name: value for name, value in values.items() if name not in given}


def _scenarios(program: Program, chosen: DesignOptions) -> tuple[str, ...]:
    known = tuple(dict.fromkeys((BASELINE, *program.scenarios)))
    designs = (chosen.vary or None, chosen.sets, chosen.lhs, chosen.sobol, chosen.sensitivity)
    alone, asked = all(each is None for each in designs), chosen.scenarios
    if asked is True or not asked:
        names = known if asked or alone else known[:1]
    else:
        names = (asked,) if isinstance(asked, str) else tuple(dict.fromkeys(asked))
    for name in names:
        check_name("scenario", name, known)
    if alone and len(names) == 1:
        names = tuple(dict.fromkeys((BASELINE, *names)))
    if alone and len(names) == 1:
        example = next(iter(program.settable), "NAME")
        hint = f"vary a parameter, as in `--vary {example}=LOW:HIGH:COUNT`"
        if not program.scenarios:
            hint += ", or add `scenarios` to the spec"
        raise refusal("E750", "there is nothing to sweep: no scenario, and nothing varies", hint)
    return names


def _varied(vary: object, program: Program) -> dict[str, object]:
    if not isinstance(vary, Mapping | None):
        hint = "write it like `vary={'beta': '0.1:0.9:9', 'gamma': [0.1, 0.2]}`"
        raise refusal("E750", "`vary` must give values by name", hint)
    flat, report = inputs.flatten(vary or {}), Report()
    for name in flat:
        if not is_parameter(name, program):
            hint = parameter_hint(name, program)
            report.error("E702", f"there is no parameter `{name}` to vary", None, hint)
    report.raise_errors()
    return flat


def _grid(vary: Mapping[str, object], scenarios: tuple[str, ...]) -> SweepLayout:
    axes = {name: grid_values(name, given) for name, given in vary.items()}
    sizes = [len(values) for values, _ in axes.values()]
    _check_size([*sizes, len(scenarios)], "take fewer values, or sample with `--lhs 1000`")
    mesh = np.meshgrid(*(values for values, _ in axes.values()), indexing="ij")
    values = {name: each.ravel() for name, each in zip(axes, mesh, strict=True)}
    logs = tuple(name for name, (_, log) in axes.items() if log)
    return SweepLayout("grid", scenarios, math.prod(sizes), values, logs)


def _sample(
    kind: Kind, size: object, vary: Mapping[str, object], scenarios: tuple[str, ...], seed: int
) -> SweepLayout:
    count, indices = inputs.whole(f"the size of `--{kind}`", size, least=2), kind == "sensitivity"
    if len(vary) < 1 + indices:
        message = f"`--{kind}` needs {'two or more parameters' if indices else 'a parameter'}"
        raise refusal("E750", f"{message} to vary", "give each as `--vary NAME=LOW:HIGH`")
    ranges = {name: sampled_range(name, given) for name, given in vary.items()}
    _check_size([count, len(vary) + 2 if indices else 1, len(scenarios)], "take a smaller sample")
    if indices and count < FEWEST_BLOCKS:
        message = f"a sample of {count} is too small for Sobol indices"
        raise refusal("E750", message, "start with 256")
    if kind != "lhs" and count.bit_count() > 1:
        above = 1 << count.bit_length()
        message = f"a Sobol sample is even only where its size is a power of 2, unlike {count:,}"
        raise refusal("E750", message, f"take {above // 2} or {above}")
    from scipy.stats import qmc

    sampler = qmc.LatinHypercube if kind == "lhs" else qmc.Sobol
    shares = sampler(len(vary) * (1 + indices), rng=np.random.default_rng(seed)).random(count)
    if indices:
        shares = saltelli(shares)
    values = {name: ranges[name].sample(each) for name, each in zip(ranges, shares.T, strict=True)}
    logs = tuple(name for name, span in ranges.items() if span.log)
    return SweepLayout(kind, scenarios, len(shares), values, logs)


def _check_size(factors: Sequence[int], hint: str) -> None:
    if (sets := math.prod(factors)) > (most := limits.SETS.most):
        product = " × ".join(f"{each:,}" for each in factors if each > 1)
        made = f"{product} = {sets:,}" if "×" in product else product
        message = f"{made} parameter sets are more than the {most:,} allowed"
        raise refusal("E752", message, limits.SETS.hint(hint))
