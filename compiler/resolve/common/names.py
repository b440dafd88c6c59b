"""The symbol table of a spec: its machines, states and named transitions."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from modelc.spec.diagnostics import Position, Report, SpecError, mistake, suggest
from modelc.spec.language import schema
from modelc.spec.language.syntax import KEYWORDS
from modelc.spec.text.document import Text

# Control characters, Unicode's line breaks, and halves of characters, which no file can hold.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


@dataclass(frozen=True)
class States:
    machine: str
    names: tuple[str, ...]
    living: tuple[int, ...]

    @property
    def removed(self) -> tuple[int, ...]:
        return tuple(index for index in range(len(self.names)) if index not in self.living)

    def find(self, name: str) -> int | None:
        for spelling in (name, name.removeprefix(f"{self.machine}.")):
            if spelling in self.names:
                return self.names.index(spelling)
        return None

    def following(self, state: int) -> int | None:
        return next((index for index in self.living if index > state), None)


class Names:
    def __init__(self, spec: schema.Spec, report: Report) -> None:
        self.spec, self.report = spec, report
        self.machines = {
            str(name): self._states(name, machine) for name, machine in spec.state_machines.items()
        }
        self.owners: dict[str, list[States]] = {}
        for states in self.machines.values():
            for state in states.names:
                self.owners.setdefault(state, []).append(states)
        self.crossings = [str(name) for name in _crossings(spec) if name]
        self.changing = {str(name) for name in _set_names(spec) if name in spec.parameters}
        self.changing.update(str(name) for each in spec.levels.values() for name in each.variables)
        self._check_clashes()
        _check_characters(spec, report)
        if not self.machines and not report.of("error"):
            at, hint = spec.key_at("state_machines"), "add one, like `health: {states: [S, I, R]}`"
            report.error("E202", "there is no state machine", at, hint)

    def defines(self, name: str) -> bool:
        return name in self.spec.parameters or name in self.spec.variables or name in self.owners

    def unknown(self, what: str, name: str, at: Position, hint: str) -> SpecError:
        """The error for an unknown name, or a silent one if an unreadable part may define it."""
        if not name or {*name.split(".")} <= self.report.unread:
            return SpecError(())
        if not self.machines and what != "parameter":
            return SpecError(())
        return mistake("E302", f"unknown {what} `{name}`", at, hint)

    def machine(self, name: str, at: Position) -> States:
        if name not in self.machines:
            raise self.unknown("machine", name, at, suggest(name, self.machines, "machines"))
        return self.machines[name]

    def index(self, states: States, name: str, at: Position) -> int:
        index = states.find(name)
        if index is not None:
            return index
        hint = suggest(name, states.names, f"states of `{states.machine}`")
        if name in self.owners:
            hint = f"it is a state of `{self.owners[name][0].machine}`, not of `{states.machine}`"
        raise self.unknown("state", name, at, hint) if states.names else SpecError(())

    def having(self, name: str) -> list[States]:
        """The machines in which `S` or `health.S` names a state."""
        return [each for each in self.machines.values() if each.find(name) is not None]

    def state(self, name: str, at: Position, prefer: str | None = None) -> tuple[States, int]:
        """Finds `S` or `health.S` in whichever machine has it."""
        owners = self.having(name)
        owners = [each for each in owners if each.machine == prefer] or owners
        if not owners:
            error = self.unknown("state", name, at, suggest(name, self.owners, "states"))
            raise error if self.owners else SpecError(())
        if len(owners) > 1:
            hint = "write " + " or ".join(f"`{each.machine}.{name}`" for each in owners)
            raise mistake("E303", f"several machines have a state `{name}`", at, hint)
        return owners[0], self.index(owners[0], name, at)

    def crossing(self, name: str, at: Position) -> str:
        if name in self.crossings:
            return str(name)
        hint = suggest(name, self.crossings, "named transitions")
        raise self.unknown("transition", name, at, hint if self.crossings else "give it a `name`")

    def label(self, states: States, index: int) -> str:
        """A state's name, as `machine.state` where it would otherwise be ambiguous."""
        name = states.names[index]
        shared = len(self.owners[name]) > 1 or name in ("run", "time")
        return f"{states.machine}.{name}" if shared else name

    def _states(self, name: Text, machine: schema.Machine) -> States:
        living = tuple(i for i, state in enumerate(machine.states.values()) if not state.remove)
        if not living and (machine.states or not self.report.of("error")):
            hint = "list a state that is not `remove: true`"
            self.report.error("E206", f"`{name}` has no state to live in", name.at, hint)
        return States(str(name), tuple(map(str, machine.states)), living)

    def _check_clashes(self) -> None:
        spec, seen = self.spec, dict[str, tuple[str, Text]]()
        states = [state for machine in spec.state_machines.values() for state in machine.states]
        levels = spec.levels.values()
        kinds: dict[str, Iterable[Text]] = {
            "level": spec.levels,
            "machine": spec.state_machines,
            "machine of a place": [name for each in levels for name in each.state_machines],
            "state": states,
            "variable": spec.variables,
            "parameter": spec.parameters,
        }
        for kind, names in kinds.items():
            for name in names:
                other, first = seen.setdefault(name, (kind, name))
                if first is not name and (kind != "state" or other == "level"):
                    message = f"`{name}` is both a {kind} and, on line {first.at.line}, a {other}"
                    self.report.error("E303", message, name.at, "rename one of them")
                elif kind != "state" and (name in KEYWORDS or not name.isidentifier()):
                    hint = "use letters, digits and `_`, and none of " + ", ".join(KEYWORDS)
                    self.report.error("E303", f"a {kind} cannot be called `{name}`", name.at, hint)


def _check_characters(spec: schema.Spec, report: Report) -> None:
    """For the names that need not be plain words. They head columns and are typed in commands."""
    owners: list[schema.Spec | schema.Level] = [spec, *spec.levels.values()]
    machines = [each for owner in owners for each in owner.state_machines.values()]
    names = [state for machine in machines for state in machine.states]
    names += [each.name for machine in machines for each in machine.transitions if each.name]
    names += [*filter(None, _crossings(spec)), *spec.outputs, *spec.summaries, *spec.scenarios]
    for name in dict.fromkeys(names):
        if found := _CONTROL.search(name):
            known = {"\n": "a line break", "\r": "a line break", "\t": "a tab"}
            what = known.get(found[0], f"the control character U+{ord(found[0]):04X}")
            shown = _CONTROL.sub(lambda each: repr(each[0])[1:-1], name)
            hint = "write the name on one line, and put any longer text under `desc`"
            report.error("E303", f"the name `{shown}` holds {what}", name.at, hint)


def _crossings(spec: schema.Spec) -> Iterator[Text | None]:
    for machine in spec.state_machines.values():
        yield from (transition.name for transition in machine.transitions)
        yield from (production.name for production in machine.productions)
    yield from (event.name for event in spec.events)
    yield from (movement.name for movement in spec.movements)


def _set_names(spec: schema.Spec) -> Iterator[Text]:
    for event in spec.events:
        yield from event.set
    owners: list[schema.Spec | schema.Level] = [spec, *spec.levels.values()]
    for machine in (each for owner in owners for each in owner.state_machines.values()):
        lists = [transition.on_cross for transition in machine.transitions]
        lists += (each.on_enter + each.on_stay + each.on_exit for each in machine.states.values())
        yield from (name for actions in lists for action in actions for name in action.set)
