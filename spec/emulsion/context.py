"""What the sections of a file need to know of one another."""

from collections.abc import Mapping
from dataclasses import dataclass

from modelc.spec.diagnostics import Report
from modelc.spec.document import Text
from modelc.spec.emulsion.blocks import Block, refuse, unknown
from modelc.spec.emulsion.levels import Levels
from modelc.spec.emulsion.states import States


@dataclass(frozen=True)
class Context:
    report: Report
    levels: Levels
    machines: Mapping[Text, States]
    parameters: frozenset[str]

    def owners(self, state: str) -> list[States]:
        return [each for each in self.machines.values() if state in each.states]

    def only_level(self, section: Block, level: str, what: str, *others: str) -> None:
        """Refuses the keys of a section by level, but for this level and these other keys."""
        names = (self.levels.population, self.levels.individuals)
        for key in section.entries:
            if key in names and key != level:
                refuse(self.report, f"`{what}` at the level `{key}`", key.at)
            elif key not in (level, *others):
                unknown(self.report, "level", key, names)
