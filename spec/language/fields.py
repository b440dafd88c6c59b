"""The field types that the schema is made of, and `Section`, the base of its classes.

Validation never stops at a mistake. Each validator reports it, to the `Report` that is pydantic's
context, and returns a harmless placeholder, so that the rest of the file is still checked.
Values that already have their type pass as they are, which lets a front end call the constructors.
"""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar, TypeAlias, TypeVar

import pydantic
from pydantic import ConfigDict, GetJsonSchemaHandler, GetPydanticSchema, ValidationInfo
from pydantic.json_schema import SkipJsonSchema
from pydantic_core import core_schema

from modelc.spec.diagnostics import Guess, Position, Report, closest, suggest
from modelc.spec.language.parser import formula
from modelc.spec.language.syntax import Formula
from modelc.spec.text import document
from modelc.spec.text.document import Entries, Items, Null, Refused, Text

T = TypeVar("T")
Json: TypeAlias = dict[str, Any]
Reader: TypeAlias = Callable[[Any, Report], Any]

# An ordinary YAML loader makes numbers, booleans and dates of what is text here.
SCALAR: Json = {"not": {"type": ["object", "array", "null"]}}
_SHARES: Json = {"anyOf": [SCALAR, {"type": "object", "additionalProperties": SCALAR}]}


def _reporting(read: Reader) -> Callable[[Any, ValidationInfo], Any]:
    def validate(given: Any, info: ValidationInfo) -> Any:
        if isinstance(info.context, Report):
            return read(given, info.context)
        report = Report()  # called through a constructor
        value = read(given, report)
        report.raise_errors()
        return value

    return validate


def _leaf(read: Reader, json: Json) -> GetPydanticSchema:
    schema = core_schema.with_info_plain_validator_function(_reporting(read))
    return GetPydanticSchema(lambda *_: dict(schema), lambda *_: dict(json))


def before(read: Reader) -> pydantic.BeforeValidator:
    return pydantic.BeforeValidator(_reporting(read))


def also(*shapes: Json) -> GetPydanticSchema:
    """Adds, to the JSON Schema, other shapes that a value may be written in."""
    return GetPydanticSchema(None, lambda schema, handler: {"anyOf": [handler(schema), *shapes]})


def _refuse(given: Any, wanted: str, hint: str, report: Report) -> Refused:
    if not isinstance(given, Refused):
        found = "a list" if isinstance(given, Items) else "a mapping"
        if isinstance(given, str):
            found = f"`{given}`" if given else "nothing"
        report.error("E203", f"expected {wanted}, but found {found}", given.at, hint)
        report.unread.update(document.words(given))
    return Refused(given.at)


def _word(given: Any, report: Report) -> Text:
    if isinstance(given, Text) and given.strip():
        return given
    return _refuse(given, "a name", "write one name here", report)


def _prose(given: Any, report: Report) -> str:
    if isinstance(given, str):
        return str(given).strip()
    return str(_refuse(given, "text", "put it in quotes", report))


def _flag(given: Any, report: Report) -> bool:
    if isinstance(given, bool):
        return given
    if isinstance(given, str) and given.lower() in document.FLAGS:
        return document.FLAGS[given.lower()]
    return bool(_refuse(given, "`true` or `false`", "write one of the two", report))


def _expression(given: Any, report: Report) -> Formula:
    if isinstance(given, Formula):
        return given
    if not isinstance(given, Text):
        given = _refuse(given, "a number or an expression", "write one value here", report)
    return formula(given, report)


def _choice(given: Any, report: Report) -> Any:
    if isinstance(given, dict) and given:
        return {state: _expression(share, report) for state, share in given.items()}
    if isinstance(given, Text) and given:
        return given
    return _refuse(given, "a state or shares", "write `I`, or `{I: 0.1, R: rest}`", report)


def _trait(given: Any, report: Report) -> Any:
    return given if isinstance(given, Formula) else _choice(given, report)


def _grid(given: Any, report: Report) -> Any:
    if isinstance(given, dict):
        return {key: _grid(each, report) for key, each in given.items()}
    if isinstance(given, list | tuple):
        return tuple(_grid(each, report) for each in given)
    return _expression(given, report)


def _many(given: Any, _: Report) -> Any:
    if isinstance(given, list | tuple):
        return given
    return () if isinstance(given, Text) and not given else (given,)


def _by_name(given: Any, report: Report) -> Any:
    if isinstance(given, dict):
        return given
    if not document.is_blank(given):
        _refuse(given, "a mapping", "write `name: value` on each line, with no `-`", report)
    return {}


def _listed_names(given: Any, report: Report) -> Any:
    """Reads `[S, I, {D: {remove: true}}]` as the mapping that it stands for."""
    if isinstance(given, Text) and not document.is_blank(given):
        _refuse(given, "a list", "write it in square brackets, like `[S, I, R]`", report)
        return {}
    if not isinstance(given, Items):
        return given
    entries = Entries((), given.at)
    for item in given:
        pairs = item if isinstance(item, Entries) else {_word(item, report): Text("", item.at)}
        for name, value in pairs.items():
            if name in entries:
                document.report_repeat(name, entries, report)
            elif name:
                entries[name] = value
    return entries


def _one_or_many(schema: Any, handler: GetJsonSchemaHandler) -> Json:
    array = handler(schema)
    return {"anyOf": [array, array["items"], {"type": "null"}]}


Cells: TypeAlias = Formula | dict[Text, "Cells"] | tuple["Cells", ...]

Word = Annotated[Text, _leaf(_word, SCALAR)]
Prose = Annotated[str, _leaf(_prose, SCALAR)]
Flag = Annotated[bool, _leaf(_flag, {"type": "boolean"})]
Expression = Annotated[Formula, _leaf(_expression, SCALAR)]
# A state, or states with their shares.
Choice = Annotated[Text | dict[Text, Formula], _leaf(_choice, _SHARES)]
# A choice for a machine, or a value for a variable. Only the key tells which.
Trait = Annotated[Text | Formula | dict[Text, Formula], _leaf(_trait, _SHARES)]
GRID = _leaf(_grid, {"type": ["object", "array"]})  # reads `Cells`
Many = Annotated[tuple[T, ...], before(_many), GetPydanticSchema(None, _one_or_many)]
ByName = Annotated[dict[Word, T], before(_by_name), also({"type": "null"})]
LISTED_NAMES = before(_listed_names)
OR_ARRAY = also({"type": "array"})
# Not a key of the file.
Internal = Annotated[T, _leaf(lambda given, _: given, {}), SkipJsonSchema()]


class Section(pydantic.BaseModel):
    """A mapping with known keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, defer_build=True)

    shorthand: ClassVar[str | None] = None  # the key that a lone value stands for
    others: ClassVar[str | None] = None  # the field that takes the keys that the modeller names
    usual: ClassVar[tuple[str, ...]] = ()  # optional keys that one of those may be a misspelling of

    position: Internal[Position]
    written: Internal[tuple[Text, ...]] = ()  # the keys, in the file's order
    flawed: Internal[bool] = False  # part of it was refused, so a key may only seem to be missing

    def key_at(self, key: str) -> Position:
        return next((each.at for each in self.written if each == key), self.position)

    def in_order(self, *keys: str) -> list[str]:
        """These keys, in the order in which the file has them."""
        return sorted(keys, key=lambda key: self.written.index(key) if key in self.written else 0)

    @classmethod
    def _keys(cls) -> dict[str, bool]:
        """Each key that the file may have, and whether it must."""
        return {
            str(field.validation_alias or name): field.is_required()
            for name, field in cls.model_fields.items()
            if name != cls.others
            and not any(type(note).__name__ == "SkipJsonSchema" for note in field.metadata)
        }

    @pydantic.model_validator(mode="before")
    @classmethod
    def _validate(cls, given: Any, info: ValidationInfo) -> Any:
        if isinstance(given, cls) or type(given) is dict:
            return given
        return _reporting(cls._read)(given, info)

    @classmethod
    def _read(cls, given: Any, report: Report) -> dict[str, Any]:
        keys = cls._keys()
        fields: dict[str, Any] = {"position": given.at}
        if isinstance(given, Entries):
            cls._read_keys(given, fields, report)
        elif cls.shorthand:
            fields[cls.shorthand] = given
        elif isinstance(given, Refused) or not document.is_blank(given):
            _refuse(given, "a mapping", suggest("", keys, "keys here"), report)
            fields["flawed"] = True
        for key in (key for key, required in keys.items() if required and key not in fields):
            if not fields.get("flawed"):
                hint = "start the file with `modelc: 1`" if key == "modelc" else f"add `{key}: …`"
                report.error("E202", f"`{key}` is missing", given.at, hint)
            fields[key] = Refused(given.at)
        return fields

    @classmethod
    def _read_keys(cls, given: Entries, fields: dict[str, Any], report: Report) -> None:
        keys, written = cls._keys(), []
        for key, value in given.items():
            if key not in keys:
                absent = [k for k in keys if k not in given and k not in fields]
                likely = (k for k in absent if keys[k] or k in cls.usual or not cls.others)
                meant = closest(key, likely)
                if cls.others and not meant:
                    fields.setdefault(cls.others, {})[key] = value
                    continue
                hint = f"did you mean `{meant}`?" if meant else suggest(key, keys, "keys here")
                report.error("E201", f"unknown key `{key}`", key.at, hint)
                if not meant or (value == "" and not isinstance(value, Refused)):
                    report.unread.update(document.words((key, value)))
                    fields["flawed"] = True
                    continue
                section = given.at, document.last_position(given)
                report.guesses.append(Guess(meant, (key.at, value.at), section))
                key = Text(meant, key.at)  # go on as if it were spelt right
            # Any other key that is left empty is more likely unfinished than meant to be absent.
            unset = isinstance(value, Null) or (key == "unit" and document.is_blank(value))
            if unset and not keys[key]:
                continue
            fields[str(key)] = value
            written.append(key)
        fields["written"] = tuple(written)

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: GetJsonSchemaHandler) -> Json:
        reference = handler(schema)
        json = handler.resolve_ref_schema(reference)
        if cls.others and json.get("properties", {}).pop(cls.others, None):
            json["additionalProperties"] = _SHARES
        if cls.shorthand or not json.get("required"):  # `properties` binds only a mapping
            json.pop("type", None)
            json["not"] = {"type": "array"}
        return reference
