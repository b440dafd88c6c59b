"""How many runs a report makes unasked. It counts work and reads no clock, so that it repeats."""

import math
from dataclasses import dataclass

from modelc.compiler.methods.registry import Method

BUDGET = 1e9  # for each method, in turns of one individual: some seconds
MAX_VALUES = 1e7  # in one method's results
RUNS = (500, 200, 100, 50, 20, 10, 5, 2)
FEWEST = 20  # a method that cannot afford so many runs is left out
_DRAW = 8  # the cost of one cell's step, or of one event
_EVENTS = 10  # a guess at an individual's events in a run


@dataclass(frozen=True)
class RunSize:
    """Of one run."""

    individuals: float  # the most at one time
    cells: int  # in all places
    steps: float
    values: int  # in its results

    def runs(self, method: Method) -> int:
        """How many are within the budget."""
        work = _DRAW * self.cells * self.steps
        if method.family == "agent steps":
            work += self.individuals * self.steps
        elif method.family in ("gillespie", "agent events"):
            work += _DRAW * _EVENTS * self.individuals
        return math.floor(BUDGET / max(work, 1))

    def runs_of_all(self, methods: list[Method]) -> int:
        most = min([MAX_VALUES // self.values, *map(self.runs, methods)])
        return next((count for count in RUNS if count <= most), RUNS[-1])
