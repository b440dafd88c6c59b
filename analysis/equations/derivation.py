"""Derives a model's equations and R0, and gathers them into sections with their notes."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from modelc.analysis.display import typeset as ts
from modelc.analysis.display.formula import Notation
from modelc.analysis.display.text import units
from modelc.analysis.equations.disease_free import disease_free, find_infected
from modelc.analysis.equations.equation_sheet import Equations, Reproduction, Section
from modelc.analysis.equations.evaluation import Array
from modelc.analysis.equations.ode_numeric import NumericOde
from modelc.analysis.equations.ode_system import OdeSystem, continuous_part, system_of
from modelc.analysis.equations.ode_writing import EquationWriter, Line, is_derived
from modelc.analysis.equations.r0_formula import closed_form
from modelc.analysis.equations.reproduction import NextGeneration, next_generation
from modelc.compiler.ir.flows import targets_of
from modelc.compiler.ir.model import Model
from modelc.compiler.ir.reads import Reader
from modelc.compiler.ir.symbols import TIME, Lookup, Named
from modelc.spec.diagnostics import SpecError

_MOST_LISTED = 40
_R0 = replace(ts.name("R0"), text="R0")


def equations(
    model: Model, infected: Sequence[str] | None = None, at: float | None = None, stages: int = 20
) -> Equations:
    """`at` is the time at which R0 reads the rates. Raises SpecError where there is no ODE."""
    part = continuous_part(model)
    found = find_infected(part, infected)
    timed = (m.name for m in model.machines if any(t.kind == "after" for t in m.transitions))
    system = system_of(model, part, [*found, *timed, model.machines[0].name][0], stages)
    writer = EquationWriter(system)
    states = found.get(system.main.name, [])
    sections = [
        Section("Equations", writer.odes, [f"Time is in {units(model.time.unit)}."]),
        Section("Where", writer.definitions, list(_ranges(writer))),
        Section("Parameters", *_parameters(writer)),
        Section("What the equations assume or leave out", [], system.notes),
    ]
    result = Reproduction(tuple(system.main.states[state].name for state in states))
    try:
        if states and at is None and _has_daily_schedule(system):
            reason = "with a daily schedule, each hour has its own. Choose one with --at"
            result = replace(result, reason=reason)
        elif states:
            others = [f"the infection in {name}" for name in list(found)[1:]]
            result, more = _reproduction(NumericOde(system, at or 0.0), states, result, others)
            sections += more
        else:
            reason = "no rate of entering a state grows with the number in it or after it. "
            reason += "To name the infected states, use --infected"
            result = replace(result, reason=reason)
    except SpecError as error:
        problem = error.diagnostics[0]
        hint = f"; {problem.hint}" * bool(problem.hint)
        result = replace(result, reason=problem.message + hint)
    if result.reason:
        sections.append(Section("Basic reproduction number", [], [f"No R0: {result.reason}."]))
    return Equations(model.name, tuple(s for s in sections if s.lines or s.notes), result)


def _ranges(writer: EquationWriter) -> Iterator[str]:
    system, letters = writer.system, writer.symbols.letters
    for machine in system.machines[1:]:
        names = ", ".join(machine.states[state].name for state in machine.living)
        yield f"{letters[machine.name]} runs over {machine.name}: {names}."
    for level in system.model.levels[-1:]:
        size = len(system.model.tables[level.labels])
        yield f"{letters[level.name]} runs over {level.name}: {size:,} places."
        for outer in system.model.levels[:-1]:
            yield (
                f"The index {outer.name} is the one that {letters[level.name]} is in, and a count "
                "with that index is the sum over its places."
            )
    first, *competing = (letters[k.name] for k in writer.symbols.stages[system.main.name])
    if any(c.size > 1 and c.flow.machine is system.main for c in system.chains.values()):
        yield f"A first index that is a number, or {first}, is a stage."
        if competing:
            listed = ", ".join([first, *competing])
            yield f"Timers that compete have a stage index each, in the file's order: {listed}."
    for machine in system.machines[1:]:
        if listed := ", ".join(letters[k.name] for k in writer.symbols.stage_indices(machine)):
            yield (
                f"{listed}: the stage of each timer in {machine.name}, from 1. A group with no "
                "such timer stays in stage 1, and a stage that does not exist holds nobody."
            )
    comparisons = ("== ", "!= ", "> ", ">= ", "< ", "<= ")
    if any(mark in line.right.text for line in writer.odes for mark in comparisons):
        yield "A test in brackets is 1 where it holds, and 0 elsewhere."


def _parameters(writer: EquationWriter) -> tuple[list[Line], list[str]]:
    model, notation = writer.system.model, writer.symbols.notation
    lines, notes = [], []
    for name, each in sorted(model.parameters.items(), key=lambda item: item[1].at.line):
        if Named(name) not in writer.symbols.used or is_derived(each):
            continue
        remark = "; ".join(filter(None, (each.unit, each.desc)))
        if each.value is not None:
            lines.append(Line.of(ts.name(name), notation(each.value), remark))
        elif not 0 < len(each.entries) <= _MOST_LISTED:
            axes = ", ".join((*["time"] * bool(each.times), *each.by))
            notes.append(f"{name} is a table, by {axes}.")
        else:
            machines = [model.machine(axis) for axis in each.by]
            keys = np.ndindex(*(len(machine.states) for machine in machines))
            for key, entry in zip(keys, each.entries, strict=True):
                if all(k in machine.living for k, machine in zip(key, machines, strict=True)):
                    left = notation(Lookup(Named(name), *key))
                    lines.append(Line.of(left, notation(entry), remark))
                    remark = ""
    used = {model.parameters[n.name].unit for n in writer.symbols.used if isinstance(n, Named)}
    if used - {"", model.time.unit, f"1/{model.time.unit}"}:
        notes.append("Each keeps its own unit, and the equations hold the factors of conversion.")
    return lines, notes


def _reproduction(
    ode: NumericOde, states: list[int], result: Reproduction, others: list[str]
) -> tuple[Reproduction, list[Section]]:
    infected = np.isin(ode.states[0], states)
    free = disease_free(ode, states, infected)
    found = next_generation(ode, free.counts, infected)
    closed = closed_form(ode, free.counts, infected, found)
    notes = [
        "The spectral radius of the next-generation matrix.",
        f"Infected states: {', '.join(result.infected)}.",
        *_assumptions(ode, found),
        *(f"It is for {ode.system.main.name}: {other} runs its course." for other in others),
    ]
    if not np.allclose(free.counts, free.start, rtol=1e-6):
        with suppress(SpecError):
            early = next_generation(ode, free.start, infected).r0
            result = replace(result, at_start=early)
            notes.append(f"In the initial population, made susceptible, R0 is {early:.6g}.")
    if free.later is not None and not np.allclose(free.later, free.start, rtol=1e-6):
        with suppress(SpecError):
            late = next_generation(ode, free.later, infected).r0
            if not np.isclose(late, found.r0):
                notes.append(
                    "The population changes even without infection. At the equilibrium that it "
                    f"reaches, R0 is {late:.6g}."
                )
    lines, formula = [], None
    if closed:
        symbols = {symbol: _count_symbol(ode, cell) for symbol, cell in closed.cells.items()}
        notation = Notation(ode.system.model, special=symbols)
        if closed.r0 is not None:
            formula = notation(closed.r0)
            if formula.text != f"{found.r0:.6g}":
                lines.append(Line.of(_R0, formula))
        else:
            kinds = [ts.words(" ".join(_labels(ode, cell))) for cell in found.kinds]
            for (row, column), _ in np.ndenumerate(found.matrix):
                left = ts.indexed(ts.name("K"), [kinds[row], kinds[column]])
                lines.append(Line.of(left, notation(closed.matrix[row][column])))
            notes.insert(1, "K[i, j] is the number of cases of kind i that one of kind j makes.")
    when = f"with the rates of time {ode.time:g}" * _varies(ode.system)
    lines.append(Line.of(_R0, ts.number(f"{found.r0:.6g}"), when))
    # Summed over places and stages, under a cell of the first place.
    totals = ode.counts(free.counts).sum(0)
    counts = {int(ode.entry_cells(key)[0]): float(totals[*key]) for key in np.argwhere(totals)}
    state = [Line.of(_count_symbol(ode, c), ts.number(f"{n:.8g}")) for c, n in counts.items()]
    remarks = [free.why, "All other compartments are empty."]
    remarks += ["Counts are summed over the places."] * (len(ode.cells) > 1)
    if len(state) > _MOST_LISTED:
        state, remarks = [], [free.why, f"Its {len(state):,} counts are listed by --format json."]
    result = replace(
        result,
        value=found.r0,
        formula=formula,
        cycle=found.cycle,
        population=free.kind,
        disease_free={".".join(_labels(ode, cell)): n for cell, n in counts.items()},
    )
    return result, [
        Section("Disease-free state", state, remarks),
        Section("Basic reproduction number", lines, notes),
    ]


def _assumptions(ode: NumericOde, found: NextGeneration) -> Iterator[str]:
    system = ode.system
    if found.cycle > 1:
        yield (
            f"Infection goes round {found.cycle} kinds of case, and this is the mean for one step. "
            f"Over the whole cycle, one case makes R0^{found.cycle} = {found.r0**found.cycle:.6g}."
        )
    if _varies(system):
        yield (
            "Rates that vary with time are held at one time, which --at sets. This is neither "
            "their average nor the threshold of a periodic model."
        )
    if found.imported:
        yield "Infection from outside needs no case, and counts only as far as cases change it."
    if system.model.contacts is not None:
        yield "It is the mean-field value, and not that of the network or lattice."
    if len(ode.cells) > 1:
        yield (
            "It is for all places together, with their coupling and their movements by rate. It is "
            "above 1 if the infection can grow anywhere."
        )


def _varies(system: OdeSystem) -> bool:
    reader = Reader(system.model)
    rates = [flow.rate * share for flow in system.flows for _, share in targets_of(flow.choices)]
    return TIME in reader.leaves(*reader.with_measures(rates))


def _has_daily_schedule(system: OdeSystem) -> bool:
    """Whether some rate changes far more within the first day than from it to the next."""
    if not _varies(system):
        return False
    day = 86400 / float(system.model.time.seconds)
    local = replace(system, flows=tuple(f for f in system.flows if f.kind != "movement"))

    def rates(hour: int) -> Array:
        ode = NumericOde(local, day * hour / 24)
        return ode.flows(ode.values(ode.initial() + 1)).rate

    midnight, *hours, next_midnight = map(rates, range(0, 25, 3))
    drift = np.abs(next_midnight - midnight) + 1e-9 * np.abs(midnight)
    return bool((np.abs(np.array(hours) - midnight) > 2 * drift + 0.01 * midnight).any())


def _labels(ode: NumericOde, cell: int) -> list[str]:
    """A cell's state, then its stages unless all are the first, then its groups."""
    pairs = list(zip(ode.system.machines, (each[cell] for each in ode.states), strict=True))
    state, *groups = (machine.states[own].name for machine, own in pairs)
    stages = [ode.stage(chain)[cell] for pair in pairs for chain in ode.system.timers(*pair)]
    return [state, *(f"stage {stage + 1}" for stage in stages if any(stages)), *groups]


def _count_symbol(ode: NumericOde, cell: int) -> ts.Formula:
    """Of a cell's disease-free count."""
    state, *groups = _labels(ode, cell)
    free = ts.power(ts.name(state), ts.number("0"))
    free = replace(free, text=f"{ts.name(state)}_0", binding=ts.Binding.ATOM)
    return ts.indexed(free, [ts.words(group) for group in groups])
