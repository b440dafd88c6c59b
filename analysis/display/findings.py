"""What a comparison finds for a pair of sides, and the words for it."""

from collections.abc import Sequence
from dataclasses import dataclass

from modelc.analysis.display.text import readable, table
from modelc.analysis.statistics.verdict import Discrepancy

REFINEMENT = 16  # times, for the step, the quantum, the stages and the population
# A share of a difference. What goes as the step or as 1 / population leaves a sixteenth.
REMOVED_BELOW = 0.15
CAUSE_BELOW = 0.6  # with more than this left by every change, none is called a cause

Changes = tuple[str, ...]

# Each cause: its name, and the experiment that tests it.
CAUSES = {
    "mixing": ("who meets whom", "the contacts mixed"),
    "extinction": ("early extinction", "early extinctions left out"),
    "step": ("the time step", f"a step {REFINEMENT} times shorter"),
    "quantum": ("the solver's quantum", f"a quantum {REFINEMENT} times smaller"),
    "stages": ("the stages that stand in for a stay", f"{REFINEMENT} times the stages"),
    "population": ("the population's size", f"a population {REFINEMENT} times larger"),
}


@dataclass(frozen=True)
class Experiment:
    changes: Changes  # keys of `CAUSES`
    skipped: str = ""  # why it was not made
    similarity: float | None = None
    left: float = 1.0  # the share of the difference that remains
    same: bool = False
    shrank: bool = False  # the widest gap narrowed by more than chance would make it
    extinct: tuple[float, float] | None = None  # the share of each side's runs that was left out
    widest: Discrepancy | None = None  # what is still beyond sampling error

    @property
    def removes(self) -> bool:
        return self.shrank and (self.same or self.left <= REMOVED_BELOW)

    def outcome(self) -> str:
        if self.skipped:
            return f"not tried, as {self.skipped}"
        if self.same:
            return "no difference is left" if self.shrank else "too few runs to tell"
        if self.left > 1.15:
            return "the difference grows"
        if self.left > 0.85:
            return "the difference stays"
        share = "under 1%" if self.left < 0.01 else f"{self.left:.0%}"
        rest = f"{share} of the difference is left"
        if (gap := self.widest) is None:
            return rest
        return f"{rest} (at most {_rough(abs(gap.a - gap.b))} in {gap.state})"


@dataclass(frozen=True)
class Pair:
    a: str
    b: str
    similarity: float
    difference: Discrepancy | None
    experiments: tuple[Experiment, ...] = ()
    unit: str = "time"
    tolerance: float | None = None  # where both sides are deterministic
    margin: float = 0.0  # about the widest gap in a mean that sampling error could hide
    investigated: bool = True

    @property
    def same(self) -> bool:
        return self.difference is None

    @property
    def explained(self) -> bool:
        """Whether some experiment removed the difference, and not just a part of it."""
        return any(each.removes for each in self.experiments)

    @property
    def causes(self) -> Changes:
        return tuple(dict.fromkeys(name for each in self._decisive() for name in each.changes))

    def _decisive(self) -> list[Experiment]:
        """Those that remove the difference or, failing that, the simplest that removes much."""
        if self.explained:
            return [each for each in self.experiments if each.removes]
        shrunk = [each for each in self.experiments if each.shrank]
        least = min((each.left for each in shrunk), default=1.0)
        if least > CAUSE_BELOW:
            return []
        near = [each for each in shrunk if each.left <= least + REMOVED_BELOW]
        return sorted(near, key=lambda each: (len(each.changes), each.left))[:1]

    @property
    def verdict(self) -> str:
        if self.same and self.tolerance is not None:
            return f"the same, to within {100 * self.tolerance:g}% of each state's peak"
        if self.same:
            return f"the same within sampling error (±{_rough(self.margin)} in a mean count)"
        if not self.investigated:
            return "different"
        if not self.causes:
            return "different, and no experiment explains it"
        why = ", or of ".join(
            _joined_with_and([CAUSES[name][0] for name in each.changes])
            for each in self._decisive()
        )
        # A finer step leaves a sixteenth by design. What mixing leaves has some other cause.
        whole = any(x.same or set(x.changes) - {"mixing", "extinction"} for x in self._decisive())
        extent = "partly " if not self.explained else "" if whole else "mostly "
        return f"different, {extent}because of {why}"

    @property
    def details(self) -> list[str]:
        """Where the sides differ and by how much, then each experiment."""
        gap = self.difference
        if gap is None:
            return []
        when = f"from {self.unit} {gap.first:g} to {gap.last:g}"
        if gap.first == gap.last:
            when = f"at {self.unit} {gap.first:g}"
        states = list(gap.states)
        states[4:] = [f"{len(states) - 4} more"] if len(states) > 5 else states[4:]
        what = {"mean": "mean ", "spread": "the standard deviation of "}[gap.kind]
        what = what if self.tolerance is None else ""
        size = _rough(abs(gap.a - gap.b)) + (f" ± {_rough(2 * gap.error)}" if gap.error else "")
        lines = [
            f"{_joined_with_and(states)} differ{'s' * (len(states) == 1)}"
            f"{' in spread' * (gap.kind == 'spread')} {when}.",
            f"Most at {self.unit} {gap.time:g}: {what}{gap.state} is {readable(gap.a)} against "
            f"{readable(gap.b)}, a gap of {size}.",
        ]
        if gap.first == 0:
            lines.append("They do not start from the same counts.")
        for each in self.experiments:
            if each.extinct and each.changes == ("extinction",):
                in_a, in_b = each.extinct
                lines.append(f"Runs that die out early: {in_a:.1%} against {in_b:.1%}.")
            changed = _joined_with_and([CAUSES[name][1] for name in each.changes])
            lines.append(f"With {changed}: {each.outcome()}.")
        return lines


def triangle(labels: Sequence[str], pairs: Sequence[Pair]) -> str:
    """The similarity indices, with a mark on each pair that differs."""
    digits = 6 if any(0.9999 < each.similarity < 1 for each in pairs) else 4
    cells = {(x.a, x.b): format_similarity(x.similarity, digits) + " *"[not x.same] for x in pairs}
    rows = [["", "", *(f"{number} " for number in range(1, len(labels)))]]
    for row, label in enumerate(labels):
        rows.append([str(row + 1), label, *(cells[other, label] for other in labels[:row])])
    return table(rows, "><" + ">" * (len(labels) - 1))


def format_similarity(similarity: float, digits: int = 4) -> str:
    return f"{similarity:.{digits}f}"


def _joined_with_and(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _rough(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"
