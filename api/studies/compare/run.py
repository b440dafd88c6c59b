"""`modelc.compare`: chooses the sides, runs them, and judges each pair."""

import os
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

from modelc.analysis.statistics.sample import align, shared_rows
from modelc.analysis.statistics.verdict import TOLERANCE
from modelc.compiler.build.cache import CachedSpec
from modelc.compiler.methods.registry import USUAL, find_method
from modelc.ensemble.files import LoadedModel, Source, expand_home, open_spec
from modelc.ensemble.messages import refusal, warn
from modelc.ensemble.request import Request
from modelc.ensemble.simulation import Simulation
from modelc.runtimes.base import inputs
from modelc.spec.diagnostics import Diagnostic, Report, SpecError
from modelc.spec.tables.table import names_table
from modelc.studies.compare.causes import BUDGET, PairComparer
from modelc.studies.compare.result import Comparison
from modelc.studies.compare.results_table import ResultsTable
from modelc.studies.compare.sides import Side, SideRunner, Watcher

RUNS = 2000
_FEW_RUNS = 30


def compare(
    *sources: Source,
    paradigms: str | Sequence[str] = (),
    runs: int | str = RUNS,
    seed: int | str | None = None,
    parameters: Mapping[str, Any] | None = None,
    threads: int | str | None = None,
    tolerance: float | str = TOLERANCE,
    causes: bool = True,
    budget: float | str = BUDGET,
    states: Sequence[str] = (),
    input_dir: str | os.PathLike[str] | None = None,
    watch: Watcher | None = None,
    show: Callable[[Sequence[Diagnostic]], None] | None = None,
    **options: Any,
) -> Comparison:
    """Run each spec under each paradigm, and say which results differ, where and why.

    Args:
        sources: Models, specs, "SPEC@PARADIGM" for a spec under just that paradigm, or CSV files.
        paradigms: By default, a spec alone runs under the usual five, and otherwise under its own.
        runs: For each stochastic side.
        seed: By default one is drawn. Each side gets a seed of its own from it.
        tolerance: Between deterministic sides, as a share of each state's peak.
        causes: Whether to look for the cause of each difference by experiment.
        budget: An experiment that would take more seconds than this is not made.
        states: The columns to compare, where all the sources are CSV files.
        watch: Shows progress. See `modelc.studies.compare.sides.Watcher`.
        show: Takes the warnings and notes, in place of Python's `warnings`.
        options: As for `Model.run`: `scenario`, `step`, `duration`, `every`, `quantum` and so on.

    Raises:
        SpecError, RunError: As for `Model.run`, or the sides have nothing in common.
    """
    count = inputs.whole("the number of runs", runs, least=2)
    within = inputs.positive("the tolerance", tolerance)
    seconds = inputs.positive("the budget", budget)
    threads = inputs.threads(threads)
    runner = SideRunner(inputs.seed(seed), threads, watch or SideRunner.watch)
    asked = [paradigms] if isinstance(paradigms, str) else list(paradigms)
    report = Report()

    request = Request(parameters, **options)
    chosen = _choose(sources, asked, request, input_dir, runner, report)
    built = [each for each in chosen.values() if isinstance(each, Simulation)]
    unit = built[0].program.unit if built else "time"
    unit_seconds = built[0].program.unit_seconds if built else 1.0
    read = _read({k: x for k, x in chosen.items() if isinstance(x, Path)}, built, states, report)
    sides = [
        runner.run(label, x, count, unit_seconds) if isinstance(x, Simulation) else read[label]
        for label, x in chosen.items()
    ]
    for side in sides:
        if side.sample.runs < _FEW_RUNS and not side.sample.deterministic:
            message = f"{side.label} has too few runs ({side.sample.runs}) to show most differences"
            report.warn("W731", message, None, "a verdict of `the same` says little")
    for a, b in combinations(sides, 2):
        _check_overlap(a, b, unit, report)

    pairs = list(PairComparer(runner, unit_seconds, within, seconds).pairs(sides, unit, causes))

    ignored = {*request.ignore, *(code for each in built for code in each.spec.outline.ignored)}
    found = [note for each in built for note in each.listed]
    found += (note for note in report.diagnostics if note.code not in ignored)
    notes = list({(note.code, note.message, note.at): note for note in found}.values())
    loud = [note for note in notes if note.severity != "approximation" or note.code not in ignored]
    (show or warn)(loud)
    return Comparison(_title(built, runner.seed), sides, pairs, runner.seed, within, notes)


def _choose(
    sources: Sequence[Source],
    paradigms: list[str],
    request: Request,
    input_dir: str | os.PathLike[str] | None,
    runner: SideRunner,
    report: Report,
) -> dict[str, Simulation | Path]:
    """Build every side, by label, so that any refusal comes before the first run."""
    for paradigm in paradigms:
        find_method(paradigm)
    opened = [_open(source, input_dir) for source in sources]
    specs = {each.path: each for _, each, _ in opened if isinstance(each, CachedSpec)}
    if paradigms and not specs:
        raise refusal("E730", "there is no spec to run under these paradigms", "name one")
    chosen: dict[str, Simulation | Path] = {}
    seen = Counter[str]()

    def unique(label: str) -> str:
        seen[label] += 1
        return label if seen[label] == 1 else f"{label} ({seen[label]})"

    for name, source, own in opened:
        if isinstance(source, Path):
            chosen[unique(name)] = source
            continue
        usual = len(sources) == 1 and not own and not paradigms
        wanted = [own] if own else paradigms or [source.outline.paradigm]
        if usual:
            methods = [*map(find_method, USUAL)]
            wanted = [*USUAL, *(each for each in wanted if find_method(each) not in methods)]
        if [path.stem for path in specs].count(source.path.stem) == 1:
            name = source.path.stem  # its folder is needed only to tell it from another
        for paradigm in wanted:
            label = unique(paradigm if len(specs) == 1 else f"{name}@{paradigm}")
            try:
                chosen[label] = runner.prepare(label, source, find_method(paradigm), request)
            except SpecError as error:
                first = error.diagnostics[0]
                if not usual or first.code != "E502":  # this method's refusal
                    raise
                message = f"{paradigm} is left out: {first.message}"
                report.diagnostics.append(replace(first, message=message, severity="note", hint=""))
    if len(chosen) < 2:
        hint = "give two paradigms, or another spec or CSV file"
        few = Diagnostic("E730", "a comparison needs at least two sides", hint=hint)
        raise SpecError([*report.diagnostics, few])
    return chosen


def _open(
    source: Source, input_dir: str | os.PathLike[str] | None
) -> tuple[str, CachedSpec | Path, str]:
    """Its name, the spec or the table's path, and the paradigm after an `@`."""
    if isinstance(source, LoadedModel):
        return source.name, source._spec, ""
    if not isinstance(source, str | os.PathLike):
        hint = "give a model, a spec or a CSV file, and paradigms as `paradigms=[...]`"
        raise refusal("E730", f"a {type(source).__name__} cannot be compared", hint)
    name, own = os.fspath(source), ""
    if names_table(str(name)):
        if not os.path.isfile(expand_home(name)):  # noqa: PTH113 (Path's raises for a long name)
            raise refusal("E731", f"the file `{name}` does not exist")
        return name, expand_home(name), ""
    if "@" in Path(name).name and not os.path.exists(expand_home(name)):  # noqa: PTH110
        name, _, own = name.rpartition("@")
    return name, open_spec(name, input_dir), own


def _read(
    paths: Mapping[str, Path], built: Sequence[Simulation], states: Sequence[str], report: Report
) -> dict[str, Side]:
    """A table is read in the terms of the first spec: its states, levels, unit and step."""
    tables = {label: ResultsTable(path, report) for label, path in paths.items()}
    machines: dict[str, list[str]] = {}
    removed: list[str] = []
    if built and states:
        raise refusal("E730", "the spec already says which the states are", "leave out `states`")
    if built:
        for column in built[0].program.columns:
            if column.machine is not None:
                group = removed if column.removed else machines.setdefault(column.machine, [])
                group.append(column.name)
    elif states:
        machines[""] = list(states)
    else:
        first, *others = (table.quantities() for table in tables.values())
        machines[""] = [name for name in first if all(name in each for each in others)]
        if not machines[""]:
            raise refusal("E730", "the files have no column of counts in common")
        message = f"with no spec, these columns are taken for states: {', '.join(machines[''])}"
        report.warn("W731", message, None, "choose among them with --state")
    levels = built[0].spec.outline.levels if built else ()
    step = built[0].job.spans["step"] if built else 1.0
    return {
        label: Side(label, table.sample(list(machines.values()), removed, levels, step))
        for label, table in tables.items()
    }


def _check_overlap(a: Side, b: Side, unit: str, report: Report) -> None:
    x, y, both = a.sample, b.sample, f"{a.label} and {b.label}"
    if not x.counts.keys() & y.counts.keys() or not align(x, y)[0].machines:
        hint = f"one has {', '.join(x.counts)} and the other {', '.join(y.counts)}"
        raise refusal("E730", f"{both} have no state in common", hint)
    shared = x.time[shared_rows(x.time, y.time)[0]]
    if not (shared > 0).any():
        hint = "give them the same times with --every and --duration"
        raise refusal("E730", f"{both} have no time in common after the start", hint)
    if shared[-1] < max(x.time[-1], y.time[-1]) * (1 - 1e-9):
        message = f"{both} are compared only up to {unit} {shared[-1]:g}, their last in common"
        report.warn("W731", message, None)


def _title(built: Sequence[Simulation], seed: int) -> str:
    parts = list(dict.fromkeys(each.spec.outline.name for each in built)) or ["Results from files"]
    if built and built[0].request.scenario is not None:
        parts.append(f"scenario {built[0].request.scenario}")
    return ", ".join([*parts, f"seed {seed}"])
