"""The states of a machine, as the file gives them."""

from collections.abc import Mapping
from dataclasses import dataclass

from modelc.spec.diagnostics import Report, suggest
from modelc.spec.emulsion.reading.blocks import Block
from modelc.spec.text.document import Part, Text

MOMENTS = ("on_enter", "on_stay", "on_exit")


@dataclass(frozen=True)
class State:
    desc: str
    colour: str
    remove: bool
    duration: Text | None
    neighbours: Mapping[str, Text | None]  # its `next` and its `previous`
    actions: Mapping[str, list[Part]]  # by moment


@dataclass(frozen=True)
class States:
    machine: Text
    states: Mapping[Text, State]  # by their names in the file
    default: Text | None
    block: Block  # the rest of the machine

    @property
    def living(self) -> list[Text]:
        return [name for name, state in self.states.items() if not state.remove]

    def spec_name(self, name: Text) -> Text:
        """The state's name in the spec.

        The column of an `autoremove` state is always 0, and that of a `remove` state accumulates.
        So the state takes another name, and leaves its own to an output.
        """
        return name if name in self.living else Text(f"{name}_so_far", name.at)

    def neighbour(self, name: Text, side: str) -> Text:
        """The `next` or the `previous` state. At either end of the list, it is this one."""
        given, living = self.states[name].neighbours[side], self.living
        if given is not None and given in self.states:
            return given
        index = living.index(name) + (1 if side == "next" else -1)
        return living[index] if 0 <= index < len(living) else name

    def check(self, name: Text, report: Report, living: bool = True) -> bool:
        """Whether this is one of the states. If not, the report says why."""
        if name not in self.states:
            if name:
                hint = suggest(name, self.states, f"states of `{self.machine}`")
                report.error("E302", f"unknown state `{name}`", name.at, hint)
            return False
        if living and name not in self.living:
            message = f"nobody is ever in `{name}`, since it has `autoremove`"
            report.error("E313", message, name.at, "only a transition or `become` can lead to it")
            return False
        return True


def read_states(machine: Text, block: Block) -> States:
    states: dict[Text, State] = {}
    default = None
    for name, given in block.named("states").items():
        states[name] = State(
            ": ".join(filter(None, (given.prose("name"), given.prose("desc")))),
            given.prose("fillcolor"),
            given.flag("autoremove"),
            given.text("duration"),
            {side: given.text(side) for side in ("next", "previous")},
            {moment: given.items(moment) for moment in MOMENTS},
        )
        if given.flag("default"):
            if default is not None:
                message = f"this `default` has no effect, since `{default}` comes first"
                block.report.warn("W803", message, name.at, "keep one of them")
            elif states[name].remove:
                message = f"`{name}` cannot be the `default` state of `{machine}`"
                block.report.error("E206", message, name.at, "choose one with no `autoremove`")
            else:
                default = name
        given.finish("line_style", "properties")  # for EMULSION's own plots, and for add-ons
    found = States(machine, states, default, block)
    for state in states.values():
        for neighbour in filter(None, state.neighbours.values()):
            found.check(neighbour, block.report, living=False)
    if not found.living:
        message = f"`{machine}` has no state to live in"
        block.report.error("E206", message, machine.at, "list one under `states`, as `- S: {…}`")
    return found
