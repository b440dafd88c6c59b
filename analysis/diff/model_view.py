"""Any part of a model as nested dicts and lists, for `diff` to compare and to print.

Every field of every dataclass goes in, unless `IGNORED_FIELDS` names it. So a field that is added
to the model is compared and shown with no change here.
"""

from collections.abc import Iterator, Mapping
from dataclasses import MISSING, dataclass, field, fields, is_dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp

from modelc.analysis.diff.difference import Lines
from modelc.analysis.diff.fingerprint import Fingerprints, of_array
from modelc.analysis.display.formula import formula
from modelc.compiler.ir import model as ir
from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.ir.walk import expressions, rebuilt, with_expressions

# Where and how a thing was written.
IGNORED_FIELDS = frozenset({"at", "text", "desc", "source", "colour", "file", "rows"})
_TABLES = {
    ir.Initial: ("nodes",),
    ir.Level: ("labels", "of"),
    ir.DatedMoves: ("times", "origins", "targets", "counts", "states"),
}
_VERBS = {ir.SetVariable: "set", ir.SetParameter: "set parameter", ir.Produce: "add"}
_WORDS = {"in_turn": "individuals act in turn", "each_run": "a new graph for each run"}


class MachineName(str):
    """A machine's name, which the other model may spell otherwise."""


@dataclass(eq=False)
class Item:
    """One thing that a model says. It is set against the other model's with the same `key`."""

    section: str
    label: str
    key: Any
    content: dict[str, Any]
    matters: bool = True  # it bears on what happens in a run
    hidden: dict[str, Any] = field(default_factory=dict)  # compared, but not worth showing
    follows: list["Item"] = field(default_factory=list)  # where the order matters


class ModelView:
    def __init__(self, fingerprints: Fingerprints) -> None:
        self.fingerprints = fingerprints
        self.values, self.model = fingerprints.values, fingerprints.model
        self.in_turn = isinstance(self.model.contacts, ir.Lattice) and self.model.contacts.in_turn
        self.tables_seen: set[str] = set()

    def __call__(self, part: Any, machine: str | None = None) -> Any:
        """`machine` is the one whose states the part's branches lead to."""
        if isinstance(part, ir.Newcomer):
            machines = zip(self.model.machines, part.states, strict=True)
            who = {MachineName(each.name): self(to, each.name) for each, to in machines}
            return who | self.fields(part, "states")
        if isinstance(part, ir.Law):
            named = dict(zip(sy.LAWS[part.name], part.arguments, strict=True))
            return part.arguments[0] if part.name == "fixed" else {part.name: named}
        if is_dataclass(part):
            if isinstance(part, ir.Move) and part.machine is None:
                return {"remove": self.fields(part, "to")}
            return {_VERBS.get(type(part), type(part).__name__.lower()): self.fields(part)}
        if isinstance(part, Mapping):
            return {key: self(each) for key, each in part.items()}
        if not isinstance(part, tuple):
            return part
        if machine and part and isinstance(part[0], ir.Branch):
            return self._branches(part, self.values.states[machine])
        return [self(each) for each in part]

    def _branches(self, branches: tuple[ir.Branch, ...], states: list[str]) -> Any:
        if len(branches) == 1 and branches[0].share == 1:
            return states[branches[0].state]
        shares: dict[str, Expr] = {}
        for branch in branches:
            shares[states[branch.state]] = shares.get(states[branch.state], 0) + branch.share
        return shares

    def fields(self, part: Any, *without: str, machine: str | None = None) -> dict[str, Any]:
        """All but those that have their default value."""
        content: dict[str, Any] = {}
        for each in fields(part):
            name, value = each.name, getattr(part, each.name)
            if name in IGNORED_FIELDS or name in without or value is None:
                continue
            plain = self.values.inline(value) if isinstance(value, sp.Basic) else value
            if each.default is not MISSING and plain == each.default:
                continue
            if name in _TABLES.get(type(part), ()):
                content[name] = self.table(value)
            elif name == "machine":
                content[name] = MachineName(value)
            else:
                content[name] = self(value, getattr(part, "machine", machine))
        return content

    def state_label(self, machine: ir.Machine, state: int) -> str:
        """With its machine, if another has a state of that name."""
        name = machine.states[state].name
        shared = sum(names.count(name) for names in self.values.states.values()) > 1
        return f"{machine.name}.{name}" if shared else name

    def table(self, key: str) -> Any:
        self.tables_seen.add(key)
        return self.model.tables[key]

    def meaning(self, item: Item) -> dict[str, Any]:
        """Equal for two items only if they say the same."""
        content = item.content | item.hidden
        inlined = map(self.values.inline, expressions(content))
        draws = {draw for expr in inlined for draw in expr.atoms(sy.Draw)}
        # A draw's number only tells it from the others, and depends on its place in the file.
        serials = sorted({draw.args[1] for draw in draws})

        def renumbered(expr: Expr) -> Expr:
            expr = rebuilt(expr, renumbered)
            if isinstance(expr, sy.Draw):
                return sy.Draw(expr.args[0], serials.index(expr.args[1]), *expr.args[2:])
            return expr

        def of(part: Any) -> Any:
            if isinstance(part, dict):
                return {of(key): of(each) for key, each in part.items()}
            if isinstance(part, list):
                return [*map(of, part)]
            if isinstance(part, sp.Basic):
                return self.fingerprints(renumbered(self.values.inline(part)) if draws else part)
            if isinstance(part, np.ndarray):
                return of_array(part)
            if isinstance(part, MachineName):
                return f"machine {self.fingerprints.alias(part)}"
            return part

        return dict(of(content))

    def lines(self, content: Mapping[str, Any], whole: bool = False) -> Lines:
        """With `whole`, each entry of a table has its own line."""
        return tuple(
            line for key, part in content.items() for line in self._lines(key, part, whole)
        )

    def _lines(self, key: str, part: Any, whole: bool) -> Iterator[str]:
        key = key if isinstance(key, MachineName) else _WORDS.get(key, key)
        lead = f"{key}: " if key else ""
        if isinstance(part, np.ndarray) and whole:
            for index, entry in np.ndenumerate(part):
                yield f"{key}, entry {', '.join(str(at + 1) for at in index)}: {entry}"
        elif isinstance(part, list) and part and isinstance(part[0], dict):
            yield from (("" if key == "effects" else lead) + self.words(each) for each in part)
        elif isinstance(part, dict) and all(isinstance(x, sp.Basic) for x in part.values()):
            yield from (f"{key} {state}: {self._both(share)}" for state, share in part.items())
        elif isinstance(part, sp.Basic):
            yield lead + self._both(part)
        elif key == "after":
            yield lead + self.words(with_expressions(part, self.values.inline))
        else:
            yield lead + self.words(part)

    def words(self, part: Any) -> str:
        if isinstance(part, dict):
            if {*part} == {"name", "value"}:
                return f"{part['name']} to {self.words(part['value'])}"
            return ", ".join(self._pair(key, each) for key, each in part.items())
        if isinstance(part, list):
            return ", ".join(map(self.words, part))
        if isinstance(part, sp.Basic):
            return formula(self.model, self.values.reader.expand(part)).text
        if isinstance(part, np.ndarray):
            first = ", ".join(map(str, part.ravel()[:4]))
            return first if part.size <= 4 else f"{first}, … ({part.size:,} values)"
        if isinstance(part, bool):
            return "yes" if part else "no"
        return self.words(sp.Rational(part)) if isinstance(part, Fraction) else str(part)

    def _pair(self, key: str, part: Any) -> str:
        words = self.words(part)
        if not isinstance(part, dict):
            return words if isinstance(key, MachineName) else f"{key}: {words}"
        return f"{key} {words}" if {*part} == {"name", "value"} else f"{key} ({words})"

    def _both(self, expr: Expr) -> str:
        """With the parameters' names, and then with their values."""
        named, inlined = self.words(expr), self.values.inline(expr)
        if inlined == self.values.reader.expand(expr):
            return named
        valued = formula(self.model, _decimals(inlined)).text
        return f"{named}{', that is' if isinstance(expr, sy.Condition) else ' ='} {valued}"


def _decimals(expr: Expr) -> Expr:
    """`0.5 * I / N` and not `I / (2 * N)`."""
    if expr.is_comparable:
        return expr if expr.is_Rational and 10**15 % expr.q == 0 else expr.evalf()
    scale, rest = expr.as_coeff_Mul()
    if scale.is_Rational and not scale.is_Integer and not rest.is_Add:
        return sp.Float(scale) * rest
    return expr
