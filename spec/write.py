"""A `Spec` to a file in our language. It follows the schema, so a new key needs nothing here."""

import os
from fractions import Fraction
from pathlib import Path
from typing import Any, get_origin

from modelc.spec.diagnostics import SpecError, mistake
from modelc.spec.language import schema
from modelc.spec.language.fields import Section
from modelc.spec.language.parser import parse
from modelc.spec.language.syntax import LEVELS, Chain, Formula, Node, Number, Unary, rewrite, show
from modelc.spec.tables.table import beside_spec
from modelc.spec.text.document import Text
from modelc.spec.text.layout import Lines, Plain, Rows, lay_out

# The levels whose operators act from left to right, so that `(a - b) + c` is `a - b + c`.
_LEFT_TO_RIGHT = [level for level in LEVELS if level[0] in ("or", "and", "+", "*")]
_LISTED = ("summaries", "scenarios")  # with a line for each name, like the other sections
# A list of one of these is written as its item.
_UNBRACKETED = (Text, Formula, schema.Action, schema.Offspring, schema.Removal, schema.Addition)


def write_spec(spec: schema.Spec, folder: Path) -> str:
    """The text of a file in `folder`, from which the paths of the tables then start."""
    return lay_out(_Writer(folder).keys(spec))


class _Writer:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def keys(self, section: Section) -> dict[str, Plain]:
        """The keys that are not at their defaults, in the file's order, which actions follow."""
        kind, found = type(section), dict[str, Plain]()
        own = kind._keys()
        for name, field in kind.model_fields.items():
            key, value = str(field.validation_alias or name), getattr(section, name)
            if name == kind.others:
                for trait, each in value.items():
                    if trait in own:
                        message = f"our language would take `{trait}` for one of its own keys"
                        raise mistake("E710", message, trait.at, "rename it")
                    found[str(trait)] = self._value(each)
            elif key in own and (field.is_required() or value != field.default):
                found[key] = self._field(key, value, get_origin(field.annotation) is tuple)
        if isinstance(section, schema.Spec):
            return found
        typed = iter(section.in_order(*(key for key in found if key in own)))
        order = [next(typed) if key in own else key for key in found]
        if "state_machines" in found or "states" in found:  # it would be lost under a long block
            order.sort(key=lambda key: key != "desc")
        return {key: found[key] for key in order}

    def _field(self, key: str, value: Any, many: bool) -> Plain:
        if key == "file" and isinstance(value, Text):
            return self._path(value)
        if key in ("desc", "source"):
            return " ".join(value.split())
        if key == "initial" and value and all(group.state for group in value):
            return {str(group.state): self._value(group.count) for group in value}
        plain = self._value(value)
        if key in _LISTED and isinstance(plain, dict):
            return Rows(plain)
        if key == "states" and isinstance(plain, dict) and not any(plain.values()):
            return list(plain)
        alone = many and len(value) == 1 and isinstance(value[0], _UNBRACKETED)
        return plain[0] if alone and isinstance(plain, list) else plain

    def _value(self, value: Any) -> Plain:
        match value:
            case Section():
                keys = self.keys(value)
                lone = keys.get(value.shorthand or "") if len(keys) == 1 else None
                return keys if lone is None or isinstance(lone, dict) else lone
            case Formula():
                return _expression(value)
            case str():
                return str(value)
            case bool():
                return str(value).lower()
            case dict():
                sections = any(isinstance(each, Section) for each in value.values())
                pairs = ((str(key), self._value(each)) for key, each in value.items())
                return Rows(pairs) if sections else dict(pairs)
            case tuple():
                sections = any(isinstance(each, Section) for each in value)
                return (Lines if sections else list)(map(self._value, value))
        raise TypeError(f"a spec holds a {type(value).__name__}, which has no written form")

    def _path(self, file: Text) -> str:
        table = beside_spec(file)
        table = table.parent.resolve() / table.name
        try:
            return Path(os.path.relpath(table, self._folder.resolve())).as_posix()
        except ValueError:  # on another drive
            return table.as_posix()


def _expression(formula: Formula) -> str:
    """The text as typed, if it is in our language with no extra brackets; else printed anew."""
    text = show(rewrite(formula.tree, _flattened))
    try:
        same = show(rewrite(parse(Text(formula.text, formula.at)), _flattened)) == text
    except SpecError:
        return text
    return formula.text if same and formula.text.count("(") <= text.count("(") else text


def _flattened(node: Node) -> Node:
    """The same operations in the same order, in a shape that needs fewer brackets."""
    match node:
        case Number(value=value, at=at) if show(node).startswith("("):
            if value < 0:
                return Unary("-", _flattened(Number(-value, at)), at)
            above, below = (Number(Fraction(part), at) for part in value.as_integer_ratio())
            return Chain(("/",), (above, below), at)
        case Chain():
            first, *others = node.operands
            level = next((each for each in _LEFT_TO_RIGHT if node.operators[0] in each), ())
            if isinstance(first, Chain) and first.operators[0] in level:
                return Chain(first.operators + node.operators, (*first.operands, *others), node.at)
    return node
