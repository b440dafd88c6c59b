"""The front end for EMULSION's YAML: it yields a `Spec` whose positions are in that file.

Start at `translate`. `reading/` parses the file, `expressions/` translates its expressions, and
`sections/` translates each section. Every mapping is read through a `Block`, which refuses the keys
that nothing read, so a feature with no translation is refused by name.
"""

from collections import Counter
from pathlib import Path

from modelc.spec.diagnostics import Report, SpecError
from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions.functions import refuse_repeated_draws
from modelc.spec.emulsion.reading.add_ons import refuse_add_on
from modelc.spec.emulsion.reading.blocks import Block
from modelc.spec.emulsion.reading.legacy import upgrade
from modelc.spec.emulsion.reading.levels import read_levels
from modelc.spec.emulsion.reading.states import read_states
from modelc.spec.emulsion.sections import input_data, parameters, populations, timing, variables
from modelc.spec.emulsion.sections.counters import Counters
from modelc.spec.emulsion.sections.machines import paradigm, read_machines
from modelc.spec.emulsion.sections.newcomers import Newcomers, read_initial
from modelc.spec.emulsion.sections.outputs import for_output, read_outputs
from modelc.spec.emulsion.sections.place_machines import read_place_machines
from modelc.spec.emulsion.sections.processes import check_groupings, read_processes
from modelc.spec.emulsion.sections.prototypes import apply_filters, read_prototypes
from modelc.spec.emulsion.syntax import fill, maybe, number, written
from modelc.spec.language.schema import Spec
from modelc.spec.text.document import Entries, Text, words

_MAPPINGS = (
    *("model_info", "time_info", "levels", "processes", "grouping", "state_machines", "actions"),
    *("parameters", "statevars", "input_data", "prototypes", "initial_conditions", "outputs"),
)


def translate(document: Entries, report: Report, data: Path) -> Spec:
    """Mistakes are kept in `Spec.diagnostics`, unless the levels or the states cannot be read."""
    upgrade(document, report)
    model, at = Block(document, report), document.at
    model.require("time_info", "levels", "processes", "state_machines", "initial_conditions")
    sections = {key: model.block(key) for key in _MAPPINGS}
    name = model.prose("model_name")
    ignore = tuple(model.texts("ignore"))  # the one key of ours that such a file may have
    for module in model.texts("modules"):
        refuse_add_on(report, "module", module, module.at)
    model.finish("distributions")  # which only add-ons can read
    context = _context(model, sections, data)

    # The names, which every expression needs.
    clock = timing.read_clock(context, sections["time_info"])
    tables = input_data.read_input_data(context, sections["input_data"])
    processes = read_processes(context, sections["processes"], sections["grouping"])
    prototypes = read_prototypes(context, sections["prototypes"])
    variables.infer_levels(context, prototypes, processes.order)
    used = (part for key, part in document.items() if key not in ("statevars", "model_info"))
    mentions = Counter(word for part in used for word in variables.plain_words(part))
    descs = variables.read_statevars(context, sections["statevars"], mentions)
    variables.warn_of_idle_keys(context, descs, mentions)
    check_groupings(context, processes)
    for key in [key for key in context.level_of if key not in context.machines]:
        if context.is_individual(key):
            context.variable(key, number(0, key.at), descs.get(key, ""))

    # The values.
    parameters.read_parameters(context, sections["parameters"], sections["initial_conditions"])
    context.step = timing.read_span(context, clock, "delta_t") or 1.0
    apply_filters(context, prototypes)
    known = populations.read_populations(context, sections["initial_conditions"], prototypes, descs)
    for table in tables:
        input_data.read_table_parameters(context, table, known)

    # What happens.
    newcomers, counters = Newcomers(context, prototypes), Counters(context, prototypes)
    initial = tuple(read_initial(newcomers, sections["initial_conditions"]))
    machines = read_machines(newcomers, counters, processes)
    counters.define(initial)
    shown = read_place_machines(context, prototypes, processes)

    # What is reported.
    period, outputs = read_outputs(context, sections["outputs"], shown)
    time, stop = timing.read_time(context, clock, period), timing.read_stop(context, clock)
    stop = for_output(context, stop, shown) if stop else None
    sections["time_info"].finish()
    refuse_repeated_draws(context)
    values = parameters.finished(context)
    levels = populations.as_levels(context, values)
    info = sections["model_info"]
    credits = (f"{key}: {info.prose(key)}" for key in info.entries if key != "abstract")
    return Spec(
        position=at,
        modelc=Text("1", at),
        name=name,
        desc=info.prose("abstract"),
        source="; ".join(credits),
        paradigm=paradigm(context, machines),
        ignore=ignore,
        time=time,
        levels=levels,
        parameters=values,
        variables=context.variables,
        state_machines=machines,
        initial=initial,
        events=tuple(context.events),
        stop=maybe(stop),
        outputs=outputs,
        summaries={Text("stopped_at", at): written(fill("final(time)", at))} if stop else {},
        diagnostics=tuple(report.diagnostics),
        unread=frozenset(report.unread),
        files=tuple(context.files.items()),
        translated=True,
    )


def _context(model: Block, sections: dict[str, Block], data: Path) -> Context:
    levels = read_levels(sections["levels"])
    states = {key: read_states(key, block) for key, block in sections["state_machines"].blocks()}
    if levels is None or not states or not all(each.living for each in states.values()):
        if not states:
            model.missing("a state machine", "add one under `state_machines`")
        raise SpecError(model.report.of("error"))
    context = Context(model.report, levels, states, data, Counter(words(model.entries)))
    context.given.update(sections["parameters"].entries)
    called = {word for _, word in variables.find_keys(sections["state_machines"].entries, "action")}
    for action, given in sections["actions"].blocks():
        given.finish("desc")
        if action in called or any(each.code == "E802" for each in model.report.diagnostics):
            refuse_add_on(model.report, "action", action, action.at)
            context.add_ons.add(action)
    return context
