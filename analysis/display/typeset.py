"""Mathematics set three ways at once: as plain text, as LaTeX and as MathML.

Every piece of a user's text comes in through `name` or `words`, which escape it.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from html import escape
from itertools import pairwise

from modelc.analysis.display.text import printable


class Binding(IntEnum):
    """How tightly a formula holds together: a loose one needs brackets inside a tight one."""

    CHOICE = 0
    OR = 1
    AND = 2
    NOT = 3
    RELATION = 4
    SUM = 5
    PRODUCT = 6
    POWER = 7
    ATOM = 8


@dataclass(frozen=True)
class Formula:
    text: str
    latex: str  # for maths mode, with amsmath
    markup: str  # one MathML element
    binding: Binding = Binding.ATOM

    def __str__(self) -> str:
        return self.text

    @property
    def mathml(self) -> str:
        """A whole `<math>` element, which a browser shows with no script."""
        return f'<math displaystyle="true">{self.markup}</math>'


_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
_GREEK = {
    word: unicodedata.lookup(f"GREEK {case} LETTER {word.upper().replace('MBD', 'MD')}")
    for case, names in (("SMALL", _SMALL), ("CAPITAL", _CAPITAL))
    for word in names.split()
}
_COMMANDS = {key: rf"\{word}" for word, letter in _GREEK.items() for key in (word, letter)}
_IN_TEXT = {
    **{mark: rf"\{mark}" for mark in "#$%&_{}"},
    **{letter: rf"\ensuremath{{\{word}}}" for word, letter in _GREEK.items()},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
# Each sign as text, LaTeX and MathML.
_SIGNS = {
    "+": (" + ", " + ", "+"),
    "-": (" - ", " - ", "−"),
    "*": (" * ", r" \, ", "\u2062"),
    "·": (" * ", r" \cdot ", "⋅"),
    ",": (", ", ", ", ","),
    "=": (" = ", " = ", "="),
    "==": (" == ", " = ", "="),
    "!=": (" != ", r" \neq ", "≠"),
    "<": (" < ", " < ", "&lt;"),
    "<=": (" <= ", r" \leq ", "≤"),
    ">": (" > ", " > ", "&gt;"),
    ">=": (" >= ", r" \geq ", "≥"),
    "%": (" % ", r" \bmod ", "mod"),
    "and": (" and ", r" \text{ and } ", "and"),
    "or": (" or ", r" \text{ or } ", "or"),
}


def latex_text(text: str) -> str:
    """Text for LaTeX's text mode."""
    return "".join(_IN_TEXT.get(each, each) for each in printable(text))


def name(text: str) -> Formula:
    """A Greek letter's name becomes the letter, and `beta_1` takes a subscript."""
    text = printable(text)
    parts = re.fullmatch(r"([^\W\d_]+)(?:_([A-Za-z0-9]{1,3})|([0-9]+))", text)
    if parts and (len(parts[1]) == 1 or parts[1] in _GREEK):
        return replace(indexed(name(parts[1]), [name(parts[2] or parts[3])]), text=text)
    if text.isascii() and text.isdigit():
        return number(text)
    if text in _COMMANDS:
        latex = _COMMANDS[text]
    elif re.fullmatch(r"[A-Za-z]", text):
        latex = text
    elif re.fullmatch(r"\w+", text, re.ASCII):
        latex = r"\mathit{" + text.replace("_", r"\_") + "}"
    else:
        latex = rf"\textit{{{latex_text(text)}}}"
    return Formula(text, latex, f"<mi>{escape(_GREEK.get(text, text))}</mi>")


def words(text: str) -> Formula:
    """Upright text."""
    text = printable(text)
    markup = escape(text).replace(" ", "\u00a0")
    return Formula(text, rf"\text{{{latex_text(text)}}}", f"<mtext>{markup}</mtext>")


def number(digits: str) -> Formula:
    """`digits` is a number as Python writes it."""
    if digits.startswith("-"):
        return negated(number(digits[1:]))
    if "e" not in digits:
        return Formula(digits, digits, f"<mn>{escape(digits)}</mn>")
    mantissa, exponent = digits.split("e")
    scale = power(number("10"), number(str(int(exponent))))
    whole = joined("·", [number(mantissa), scale], Binding.PRODUCT)
    return replace(whole, text=f"{mantissa}e{int(exponent)}")


def row(*parts: Formula, binding: Binding = Binding.ATOM) -> Formula:
    text, latex = "".join(p.text for p in parts), "".join(p.latex for p in parts)
    return Formula(text, latex, f"<mrow>{''.join(p.markup for p in parts)}</mrow>", binding)


def sign(key: str) -> Formula:
    text, latex, mark = _SIGNS[key]
    space = ' rspace="0.22em"' if key == "*" else ""
    return Formula(text, latex, f"<mo{space}>{mark}</mo>")


def joined(key: str, parts: Iterable[Formula], binding: Binding = Binding.CHOICE) -> Formula:
    pieces = [piece for part in parts for piece in (sign(key), part)][1:]
    return pieces[0] if len(pieces) == 1 else row(*pieces, binding=binding)


def bracketed(inner: Formula, left: str = "(", right: str = ")") -> Formula:
    tall = any(mark in inner.latex for mark in (r"\frac", r"\sum", r"\begin", r"\left"))
    latex = rf"\left{left}{inner.latex}\right{right}" if tall else left + inner.latex + right
    fence = "<mo>{}</mo>" if tall else '<mo stretchy="false">{}</mo>'
    markup = f"<mrow>{fence.format(left)}{inner.markup}{fence.format(right)}</mrow>"
    return Formula(left + inner.text + right, latex, markup)


def operand(inner: Formula, binding: Binding) -> Formula:
    """In brackets, unless it binds at least this tightly."""
    return inner if inner.binding >= binding else bracketed(inner)


def negated(inner: Formula) -> Formula:
    minus = Formula("-", "-", "<mo>−</mo>")
    return row(minus, operand(inner, Binding.PRODUCT), binding=Binding.SUM)


def total(terms: Sequence[tuple[bool, Formula]]) -> Formula:
    """Each term comes with whether it is added."""
    if not terms:
        return number("0")
    (added, first), *rest = terms
    if not rest:
        return first if added else negated(first)
    pieces = [operand(first, Binding.SUM) if added else negated(first)]
    for added, term in rest:
        pieces += [sign("+" if added else "-"), operand(term, Binding.PRODUCT)]
    return row(*pieces, binding=Binding.SUM)


def product(factors: Sequence[Formula]) -> Formula:
    if len(factors) < 2:
        return factors[0] if factors else number("1")
    factors = [*map(_inner_factor, factors[:-1]), factors[-1]]
    pieces = [operand(factors[0], Binding.PRODUCT)]
    for before, factor in pairwise(factors):
        # Words and digits that only stand side by side would run together.
        wordy = any(re.search(r"\\(math|text)it", each.latex) for each in (before, factor))
        key = "·" if wordy or factor.latex[0].isdigit() else "*"
        pieces += [sign(key), operand(factor, Binding.PRODUCT)]
    return row(*pieces, binding=Binding.PRODUCT)


def fraction(top: Formula, bottom: Formula) -> Formula:
    return Formula(
        f"{operand(top, Binding.PRODUCT).text} / {operand(bottom, Binding.POWER).text}",
        rf"\frac{{{top.latex}}}{{{bottom.latex}}}",
        f"<mfrac>{top.markup}{bottom.markup}</mfrac>",
        Binding.PRODUCT,
    )


def power(base: Formula, exponent: Formula) -> Formula:
    base = operand(base, Binding.ATOM)
    return Formula(
        f"{base.text}^{operand(exponent, Binding.ATOM).text}",
        f"{{{base.latex}}}^{{{exponent.latex}}}",
        f"<msup>{base.markup}{exponent.markup}</msup>",
        Binding.POWER,
    )


def root(inner: Formula) -> Formula:
    markup = f"<msqrt>{inner.markup}</msqrt>"
    return Formula(f"sqrt({inner.text})", rf"\sqrt{{{inner.latex}}}", markup)


def indexed(base: Formula, indices: Sequence[Formula]) -> Formula:
    if not indices:
        return base
    below = joined(",", indices)
    stem = f"{{{base.latex}}}" if "_{" in base.latex else base.latex
    markup = f"<msub>{base.markup}{below.markup}</msub>"
    return Formula(f"{base.text}[{below.text}]", f"{stem}_{{{below.latex}}}", markup)


def primed(base: Formula) -> Formula:
    markup = f"<mrow>{base.markup}<mo>′</mo></mrow>"
    return Formula(f"{base.text}'", f"{{{base.latex}}}'", markup)


def call(function: str, *arguments: Formula) -> Formula:
    return row(words(function), bracketed(joined(",", arguments)))


def summed(index: Formula, term: Formula) -> Formula:
    shown = operand(term, Binding.PRODUCT)
    # The sum reaches to the end of a product, so it needs brackets as a factor that is not last.
    return Formula(
        f"sum_over({index.text}, {term.text})",
        rf"\sum_{{{index.latex}}} {shown.latex}",
        f"<mrow><munder><mo>∑</mo>{index.markup}</munder>{shown.markup}</mrow>",
        Binding.PRODUCT,
    )


def _inner_factor(factor: Formula) -> Formula:
    """A factor that others can follow: a sum's sign would take them in."""
    opens = r"\sum" in factor.latex and factor.binding == Binding.PRODUCT
    return replace(bracketed(factor), text=factor.text, binding=factor.binding) if opens else factor


def choice(condition: Formula, then: Formula, otherwise: Formula) -> Formula:
    test, first = operand(condition, Binding.OR), operand(then, Binding.OR)
    cases = ((then, row(words("if "), condition)), (otherwise, words("otherwise")))
    latex = r" \\ ".join(f"{{{value.latex}}} & {case.latex}" for value, case in cases)
    cell = '<mtd style="text-align: left">{}</mtd>'.format
    rows = "".join(f"<mtr>{cell(value.markup)}{cell(case.markup)}</mtr>" for value, case in cases)
    return Formula(
        f"{first.text} if {test.text} else {otherwise.text}",
        rf"\begin{{cases}} {latex} \end{{cases}}",
        f"<mrow><mo>{{</mo><mtable>{rows}</mtable></mrow>",
        Binding.CHOICE,
    )
