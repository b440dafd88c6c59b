"""A transition or a production, as the file gives it."""

from collections.abc import Sequence
from dataclasses import dataclass

from modelc.spec.diagnostics import Position
from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions.signs import not_negative
from modelc.spec.emulsion.expressions.translate import tree
from modelc.spec.emulsion.reading.blocks import Block
from modelc.spec.emulsion.reading.states import States
from modelc.spec.emulsion.syntax import all_of, fill, number
from modelc.spec.language.syntax import Node, is_number
from modelc.spec.text.document import Part, Text

ALL_BUT = "amount-all-but"
_KINDS = ("rate", "proba", "amount", ALL_BUT)


@dataclass(frozen=True)
class Link:
    source: Text
    target: Text
    kind: str
    value: Node
    when: Node | None  # its `cond` and its `when`
    escape: Node | None
    on_cross: Sequence[Part]
    desc: str
    at: Position
    filtered: bool = False  # it has a `cond`

    @property
    def sure(self) -> bool:
        return self.kind == "proba" and is_number(self.value, 1)


def read_link(context: Context, states: States, given: Block, production: bool) -> Link | None:
    level, report = context.level_of[states.machine], context.report
    source, target, desc = given.needed("from"), given.needed("to"), given.prose("desc")
    keys = (*_KINDS, "cond", "when", *(() if production else ("escape",)))
    texts = {key: text for key in keys if (text := given.text(key)) is not None}
    if source in states.states and states.states[source].duration and not production:
        texts |= {key: _with_eq(texts[key]) for key in ("cond", "escape") if key in texts}
    found = {key: tree(context, text, level) for key, text in texts.items()}
    on_cross = () if production else given.items("on_cross")
    known = [states.check(source, report), states.check(target, report, production)]
    ways = [key for key in _KINDS if key in found]
    if not given.finish():
        return None
    if len(ways) > 1:
        message = f"this has both `{ways[0]}` and `{ways[1]}`"
        report.error("E206", message, found[ways[1]].at, "keep one of them")
    elif not ways:
        given.missing("`rate`, `proba` or `amount`", "add one of them")
    if len(ways) != 1 or not all(known):
        return None
    kind, value = ways[0], found[ways[0]]
    if kind != ALL_BUT:
        value = not_negative(context, value, kind)
    elif is_number(value, 0) and not production:
        kind, value = "proba", number(1, value.at)
    when, escape = all_of(found.get("cond"), found.get("when")), found.get("escape")
    return Link(
        source, target, kind, value, when, escape, on_cross, desc, given.at, "cond" in found
    )


def _with_eq(text: Text) -> Text:
    """Only on the way out of a state with a `duration` does EMULSION read `a == b` as meant."""
    return Text(f"Eq({text.replace('==', ', ')})", text.at) if text.count("==") == 1 else text


def read_exits(context: Context, states: States) -> dict[Text, list[Link]]:
    exits: dict[Text, list[Link]] = {}
    for given in states.block.each("transitions"):
        if link := read_link(context, states, given, production=False):
            exits.setdefault(link.source, []).append(link)
    return exits


def zero_unless(when: Node | None, value: Node) -> Node:
    return fill("x if test else 0", value.at, x=value, test=when) if when else value


def whole_steps(duration: Node) -> Node:
    """Rounds a duration to whole steps as EMULSION does, less a tolerance for rounding errors."""
    template = "step * (round(d / step) - (d / step % 2 == 0.5)) - 1e-9"
    return fill(template, duration.at, d=duration)
