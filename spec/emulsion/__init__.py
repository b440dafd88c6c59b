"""The front end for EMULSION's YAML: it yields a `Spec` whose positions are in that file.

Each module translates one section, through a `Block`, which refuses the keys that nobody asked for.
So a new feature is a new reader, and until it has one it is refused by name.
"""

from pathlib import Path

from modelc.spec.diagnostics import Report
from modelc.spec.document import Entries, Text
from modelc.spec.emulsion.blocks import Block
from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.levels import read_levels
from modelc.spec.emulsion.machines import read_machines
from modelc.spec.emulsion.outputs import read_outputs
from modelc.spec.emulsion.parameters import read_parameters
from modelc.spec.emulsion.processes import read_processes
from modelc.spec.emulsion.prototypes import read_initial, read_prototypes
from modelc.spec.emulsion.states import read_states
from modelc.spec.emulsion.timing import read_clock, read_time
from modelc.spec.schema import Spec


def translate(document: Entries, report: Report, data: Path) -> Spec:
    """Mistakes are kept in `Spec.diagnostics`, unless the levels or the states cannot be read."""
    model = Block(document, report)
    model.require("time_info", "levels", "processes", "state_machines", "initial_conditions")
    sections = {key: model.block(key) for key in _MAPPINGS}
    name = model.prose("model_name")
    model.finish()

    levels = read_levels(sections["levels"])
    machines = dict(sections["state_machines"].blocks())
    states = {each: read_states(each, block) for each, block in machines.items()}
    if levels is None or not states or not all(each.living for each in states.values()):
        if not states:
            model.missing("a state machine", "add one under `state_machines`")
        raise model.failure()

    context = Context(report, levels, states, frozenset(sections["parameters"].entries))
    clock = read_clock(context, sections["time_info"])
    order = read_processes(context, sections["processes"], sections["grouping"])
    prototypes = read_prototypes(context, sections["prototypes"])
    period, outputs = read_outputs(context, sections["outputs"])
    desc, source = _credits(sections["model_info"])
    spec = Spec(
        position=document.at,
        modelc=Text("1", document.at),
        name=name,
        desc=desc,
        source=source,
        paradigm=levels.paradigm,
        time=read_time(clock, period),
        parameters=read_parameters(context, sections["parameters"]),
        state_machines=read_machines(context, machines, order, prototypes, clock.step),
        initial=read_initial(context, sections["initial_conditions"], prototypes),
        outputs=outputs,
    )
    found = {"diagnostics": tuple(report.diagnostics), "unread": frozenset(report.unread)}
    return spec.model_copy(update=found)


_MAPPINGS = (
    *("model_info", "time_info", "levels", "processes", "grouping", "state_machines"),
    *("parameters", "prototypes", "initial_conditions", "outputs"),
)


def _credits(info: Block) -> tuple[str, str]:
    """`model_info` is free text: all but its abstract says where the model comes from."""
    others = (f"{key}: {info.prose(key)}" for key in info.entries if key != "abstract")
    return info.prose("abstract"), "; ".join(others)
