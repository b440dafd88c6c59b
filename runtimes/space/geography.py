"""The places of a run: which they are, how they nest, and which of them the rows are for."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes.base.program import Integers, RunError
from modelc.runtimes.base.spelling import closest

Labels = NDArray[np.str_]


class Geography:
    """Arrays over places are over those that run, in their table's order."""

    def __init__(self, levels: Sequence[tuple[str, Labels, Integers]], only: Sequence[str]) -> None:
        self.labels = {name: labels for name, labels, _ in levels}
        self.inside = {name: np.asarray(of, np.int64) for name, _, of in levels}
        everywhere = len(levels[-1][2]) if levels else 1
        chosen = np.full(everywhere, not only)
        for text in only:
            chosen |= self._named(text)
        self.inside = {name: of[chosen] for name, of in self.inside.items()}
        self.size = int(chosen.sum())
        # From a place's row in its table to its index in the run. -1 stays -1.
        self.index = np.append(np.where(chosen, np.cumsum(chosen) - 1, -1), -1)
        # An order in which the places inside any one place are next to each other.
        self.order = np.lexsort([np.arange(self.size), *reversed(self.inside.values())])

    def _named(self, text: str) -> Any:
        level, _, label = text.partition("=")
        levels, label = ([level], label) if level in self.labels and label else (self.labels, text)
        found = [name for name in levels if label in self.labels[name]]
        masks = [self.labels[name][self.inside[name]] == label for name in found]
        if not found:
            known = [str(each) for name in levels for each in self.labels[name]]
            close = closest(label, known)
            hint = f"did you mean `{close}`?" if close else "give the id of a place of a level"
            raise RunError("E640", f"there is no place `{label}`", hint=hint)
        if any((mask != masks[0]).any() for mask in masks):
            hint = "write " + " or ".join(f"`{name}={label}`" for name in found)
            raise RunError("E640", f"`{label}` names a place in several levels", hint=hint)
        return masks[0]

    def units(self, level: str) -> int:
        return len(self.labels[level]) if level in self.labels else 1

    def around(self, level: str | None) -> tuple[Integers, Integers]:
        """For each place, where in `order` its enclosing place of a level starts and ends."""
        if level not in self.inside:
            return np.zeros(self.size, np.int64), np.full(self.size, self.size)
        of = self.inside[level]
        first = np.full(self.units(level), self.size)
        np.minimum.at(first, of[self.order], np.arange(self.size))
        return first[of], first[of] + np.bincount(of)[of]

    def rows(self, level: str | None) -> tuple[Integers, dict[str, Labels]]:
        """Each place's position in the rows, or -1, and the labels of those positions."""
        names = list(self.labels)
        shown = names if level is None else names[: names.index(level) + 1 if level in names else 0]
        leaders = np.unique(self.inside[shown[-1]], return_index=True)[1] if shown else [0]
        positions = np.full(self.size, -1)
        positions[leaders] = np.arange(len(leaders))
        return positions, {name: self.labels[name][self.inside[name][leaders]] for name in shown}

    def describe(self, place: int) -> str:
        if not self.labels:
            return ""
        level = next(reversed(self.labels))
        return f"{level} `{self.labels[level][self.inside[level][place]]}`"
