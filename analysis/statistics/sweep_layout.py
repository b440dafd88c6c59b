"""How the parameter sets of a sweep are laid out: points, and at each point every scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

import numpy as np

from modelc.runtimes.base.program import Floats

Kind: TypeAlias = Literal["scenarios", "grid", "lhs", "sobol", "sensitivity", "table"]


@dataclass(frozen=True)
class SweepLayout:
    """Set `point * len(scenarios) + s` is scenario s at that point. The first is the reference."""

    kind: Kind
    scenarios: tuple[str, ...]
    points: int = 1
    values: Mapping[str, Floats] = field(default_factory=dict)  # of what varies, as (points,)
    logs: tuple[str, ...] = ()  # the parameters that vary on a log scale
    labels: tuple[str, ...] = ()  # of the points, where a table names them

    @property
    def sets(self) -> int:
        return self.points * len(self.scenarios)

    @property
    def sampled(self) -> bool:
        return self.kind in ("lhs", "sobol", "sensitivity")

    def finished(self, sets: int) -> "SweepLayout":
        """The points at which every scenario is among the first so many sets."""
        points = sets // len(self.scenarios)
        if points == self.points:
            return self
        values = {name: each[:points] for name, each in self.values.items()}
        kind = "table" if self.kind == "sensitivity" else self.kind  # a part gives no indices
        return replace(self, kind=kind, points=points, values=values, labels=self.labels[:points])

    def record(self) -> dict[str, Any]:
        """All but the values, as JSON can hold it."""
        lists = {"scenarios": self.scenarios, "varied": self.values, "logs": self.logs}
        lists["labels"] = self.labels
        return {"design": self.kind, **{name: list(each) for name, each in lists.items()}}

    @classmethod
    def from_record(
        cls, record: Mapping[str, Any], by_set: Mapping[str, Sequence[Any]], sets: int
    ) -> "SweepLayout":
        scenarios, logs, labels = (tuple(record[key]) for key in ("scenarios", "logs", "labels"))
        values = {x: np.array(by_set[x][:: len(scenarios)], float) for x in record["varied"]}
        return cls(record["design"], scenarios, sets // len(scenarios), values, logs, labels)

    def name(self, index: int) -> str:
        point, scenario = divmod(index, len(self.scenarios))
        parts = [f"{name}={each[point]:.6g}" for name, each in self.values.items()]
        if self.labels:
            parts = [self.labels[point]]
        if len(self.scenarios) > 1 or not parts:
            parts.append(self.scenarios[scenario])
        return ", ".join(parts)
