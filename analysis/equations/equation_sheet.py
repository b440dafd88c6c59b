"""What `Model.equations()` returns, and how it is laid out as text, LaTeX, HTML and JSON."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any

from modelc.analysis.display import typeset as ts
from modelc.analysis.display.text import printable
from modelc.analysis.display.typeset import Formula
from modelc.analysis.equations.ode_writing import Line

_WIDTH, _SET_WIDTH = 100, 75  # in characters of text, for a terminal and for a typeset line
_SCROLLING = "overflow: auto hidden; padding: 0.5em 0"


@dataclass(frozen=True)
class Section:
    title: str
    lines: Sequence[Line]
    notes: Sequence[str]


@dataclass(frozen=True)
class Reproduction:
    infected: tuple[str, ...]
    value: float | None = None
    reason: str = ""  # why there is no value
    formula: Formula | None = None
    cycle: int = 1  # generations until a case makes one of its own kind
    population: str | None = None  # "equilibrium" or "initial"
    disease_free: Mapping[str, float] = field(default_factory=dict)
    at_start: float | None = None  # in the initial population, if that is not the equilibrium


@dataclass(frozen=True, repr=False)
class Equations:
    """A model's ODE system, disease-free state and R0."""

    name: str
    sections: tuple[Section, ...]
    reproduction: Reproduction

    @property
    def r0(self) -> float | None:
        """None where there is none, and `reproduction.reason` says why."""
        return self.reproduction.value

    @property
    def text(self) -> str:
        blocks = [printable(self.name)]
        for section in self.sections:
            rows = [row for line in section.lines for row in _text(line)]
            for note in section.notes:
                rows += textwrap.wrap(printable(note), _WIDTH - 2, subsequent_indent="  ")
            blocks.append("\n  ".join([section.title, *rows]))
        return "\n\n".join(blocks) + "\n"

    @property
    def latex(self) -> str:
        """A part of a document, which needs amsmath."""
        blocks = [f"% {printable(self.name)}. Needs \\usepackage{{amsmath}}."]
        for section in self.sections:
            rows = [rf"\paragraph{{{section.title}}}"]
            if section.lines:
                body = " \\\\\n".join(row for line in section.lines for row in _latex(line))
                rows += [r"\begin{align*}", body, r"\end{align*}"]
            long = filter(_is_long, section.lines)
            remarks = (f"${x.left.latex}$: {ts.latex_text(x.remark)}." for x in long)
            blocks.append("\n".join([*rows, *remarks, *map(ts.latex_text, section.notes)]))
        return "\n\n".join(blocks) + "\n"

    @property
    def mathml(self) -> str:
        """The differential equations alone, as one `<math>` element."""
        return _mathml(self.sections[0].lines)

    @property
    def html(self) -> str:
        """Every section, for a page. It needs no script and no network."""
        parts = []
        for section in self.sections:
            parts.append(f"<h4>{section.title}</h4>")
            if section.lines:
                parts.append(f'<div style="{_SCROLLING}">{_mathml(section.lines)}</div>')
            if section.notes:
                parts.append(f"<p>{escape(printable(' '.join(section.notes)))}</p>")
        return f'<div class="modelc-equations">{"".join(parts)}</div>'

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` writes."""

        def line(each: Line) -> dict[str, str]:
            left, right = each.left, each.right
            latex = f"{left.latex} = {right.latex}"
            return {"left": left.text, "right": right.text, "latex": latex, "remark": each.remark}

        found, formula = self.reproduction, self.reproduction.formula
        return {
            "model": self.name,
            "r0": found.value,
            "r0_formula": formula and {"text": formula.text, "latex": formula.latex},
            "r0_at_start": found.at_start,
            "no_r0": found.reason or None,
            "cycle": found.cycle,
            "infected": list(found.infected),
            "population": found.population,
            "disease_free": dict(found.disease_free),
            "sections": [
                {"title": s.title, "lines": [*map(line, s.lines)], "notes": list(s.notes)}
                for s in self.sections
            ],
        }

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return self.html


def _wrapped_terms(line: Line, width: int) -> list[Formula]:
    """The right-hand side, cut between terms into rows that fit."""
    rows: list[list[tuple[bool, Formula]]] = [[]]
    for term in line.terms:
        if rows[-1] and len(ts.total([*rows[-1], term]).text) > width:
            rows.append([])
        rows[-1].append(term)
    nothing = True, Formula("", "{}", "<mrow></mrow>")
    return [ts.total([nothing, *row] if n else row) for n, row in enumerate(rows)]


def _is_long(line: Line) -> bool:
    return bool(line.remark) and len(line.right.text) + len(line.remark) > 50


def _text(line: Line) -> Iterator[str]:
    indent = " " * (len(line.left.text) + 2)
    first, *rest = _wrapped_terms(line, _WIDTH - len(indent) - 3)
    *rows, last = [f"{line.left} = {first}", *(f"{indent}{row}" for row in rest)]
    yield from rows
    remark = f"({printable(line.remark)})" * bool(line.remark)
    if remark and len(last) + len(remark) + 5 > _WIDTH:
        yield last
        yield from (f"    {row}" for row in textwrap.wrap(remark, _WIDTH - 6))
    else:
        yield f"{last}   {remark}".rstrip()


def _latex(line: Line) -> list[str]:
    first, *rest = _wrapped_terms(line, _SET_WIDTH)
    rows = [f"  {line.left.latex} &= {first.latex}", *(rf"  &\quad {row.latex}" for row in rest)]
    if line.remark and not _is_long(line):
        rows[-1] += rf" \qquad {ts.words(line.remark).latex}"
    return rows


def _mathml(lines: Sequence[Line]) -> str:
    def cell(markup: str, side: str) -> str:
        style = f"text-align: {side}; text-align: -webkit-{side}; padding: 0.25em 0.15em"
        return f'<mtd style="{style}">{markup}</mtd>'

    rows = []
    for line in lines:
        sides = [side.markup for side in _wrapped_terms(line, _SET_WIDTH)]
        if line.remark:
            sides[-1] += f'<mspace width="2em"></mspace>{ts.words(line.remark).markup}'
        for n, side in enumerate(sides):
            left = "" if n else f"{line.left.markup}<mo>=</mo>"
            rows.append(f"<mtr>{cell(left, 'right')}{cell(side, 'left')}</mtr>")
    return f'<math><mtable displaystyle="true">{"".join(rows)}</mtable></math>'
