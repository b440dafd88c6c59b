"""The states of a machine."""

from collections.abc import Mapping
from dataclasses import dataclass

from modelc.spec import schema
from modelc.spec.diagnostics import Report, suggest
from modelc.spec.document import Text
from modelc.spec.emulsion.blocks import Block


@dataclass(frozen=True)
class States:
    machine: Text
    states: Mapping[Text, schema.State]  # by their names in the file
    default: Text | None

    @property
    def living(self) -> list[Text]:
        return [name for name, state in self.states.items() if not state.remove]

    def ours(self, name: Text) -> Text:
        """The state's name in the spec.

        The column of an `autoremove` state is always 0, and that of a `remove` state accumulates.
        So the state takes another name, and leaves its own to an output.
        """
        return name if name in self.living else Text(f"{name}_so_far", name.at)

    def check(self, name: Text, report: Report, living: bool = True) -> bool:
        """Whether this is one of the states. If not, the report says why."""
        if name not in self.states:
            if name:
                hint = suggest(name, self.states, f"states of `{self.machine}`")
                report.error("E302", f"unknown state `{name}`", name.at, hint)
            return False
        if living and name not in self.living:
            message = f"nobody is ever in `{name}`, since it has `autoremove`"
            report.error("E313", message, name.at, "only a transition's `to` can name it")
            return False
        return True


def read_states(machine: Text, block: Block) -> States:
    states: dict[Text, schema.State] = {}
    default = None
    for name, given in block.named("states").items():
        states[name] = schema.State(
            position=name.at,
            desc=": ".join(filter(None, (given.prose("name"), given.prose("desc")))),
            colour=given.prose("fillcolor"),
            remove=given.flag("autoremove"),
        )
        if given.flag("default"):
            if default is not None or states[name].remove:
                message = f"`{name}` cannot be the `default` state of `{machine}`"
                hint = "a machine has at most one, and it has no `autoremove`"
                block.report.error("E206", message, name.at, hint)
            else:
                default = name
        given.finish()
    found = States(machine, states, default)
    if not found.living:
        message = f"`{machine}` has no state to live in"
        block.report.error("E206", message, machine.at, "list one under `states`, as `- S: {…}`")
    return found
