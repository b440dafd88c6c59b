"""Parses YAML into a document, within the size limits, and reports misleading commas and colons."""

import re
from bisect import bisect_right
from copy import copy
from functools import cached_property
from typing import Any

import yaml

from modelc.runtimes.base import limits
from modelc.spec.diagnostics import Position, Report, SpecError, mistake, too_large
from modelc.spec.text.commas import doubtful_commas
from modelc.spec.text.document import (
    Entries,
    Items,
    Null,
    Part,
    Refused,
    Text,
    report_repeat,
    words,
)
from modelc.spec.text.scanner import Scanner

_LONGEST_MARK = 1_000  # characters; far less of a line is ever shown
_UNSPACED = re.compile(r"[^\W\d]\w*:.+")
_NULLS = frozenset(("null", "Null", "NULL", "~"))
_PLAIN_TAGS = {f"tag:yaml.org,2002:{tag}" for tag in ("str", "seq", "map", "int", "float", "bool")}


def read_document(source: str, file: str, report: Report) -> Part:
    """Raises `SpecError` if the text is not YAML. Lesser mistakes go to the report."""
    try:
        loader = _Loader(source, file)
        root = loader.get_single_node()
    except yaml.YAMLError as error:
        raise _not_yaml(error, source, file) from None
    if root is None:
        hint = "start it with `modelc: 1`, or delete it and let `modelc new` write one"
        raise mistake("E103", "the file is empty", Position(file, 1), hint)
    return _Reader(source, file, report, loader.nulls).part(root, None)


class _Loader(Scanner):
    """Enforces the size limits while parsing. An alias counts as all that it expands to."""

    def __init__(self, source: str, file: str) -> None:
        super().__init__(source)
        self._file = file
        self._most = limits.VALUES.most, limits.SPEC_MB.amount, limits.NESTING.most
        self._values = self._characters = self._depth = self._deepest = 0
        self._sizes: dict[object, tuple[int, int, int]] = {}  # by anchor: values, text, depth
        self.nulls = set(_NULLS)  # less those that are names here, as of a state called `null`

    def compose_node(self, parent: yaml.Node | None, index: Any) -> Any:
        event = self.peek_event()  # type: ignore[no-untyped-call]
        if isinstance(event, yaml.AliasEvent):
            if event.anchor in self.anchors:  # one that is still open holds itself, without end
                self._count(event, *self._sizes.get(event.anchor, (0, 0, limits.NESTING.most + 1)))
            return super().compose_node(parent, index)
        if event.anchor:  # an alias means the latest anchor of its name
            self.anchors.pop(event.anchor, None)
            self._sizes.pop(event.anchor, None)
        if isinstance(event, yaml.ScalarEvent) and not isinstance(index, yaml.Node):
            self.nulls.discard(event.value)  # a key, or an item of a list
        values, characters, deepest = self._values, self._characters, self._deepest
        self._deepest = 0
        self._count(event, 1, len(getattr(event, "value", "")), 0)
        self._depth += 1
        node = super().compose_node(parent, index)
        self._depth -= 1
        if event.anchor:
            added = self._values - values, self._characters - characters
            self._sizes[event.anchor] = *added, self._deepest - self._depth
        self._deepest = max(self._deepest, deepest)
        return node

    def _count(self, event: Any, values: int, characters: int, depth: int) -> None:
        self._values += values
        self._characters += characters
        self._deepest = max(self._deepest, self._depth + depth)
        most, megabytes, deepest = self._most
        if self._deepest > deepest:
            limit, problem = limits.NESTING, f"nests more than {deepest} deep"
        elif self._values > most:
            limit, problem = limits.VALUES, f"expands to more than {most:,} keys and values"
        elif self._characters > megabytes * 2**20:
            limit, problem = limits.SPEC_MB, f"expands to more than {megabytes:g} MB of text"
        else:
            return
        at = Position(self._file, event.start_mark.line + 1, event.start_mark.column + 1)
        raise too_large(f"the file {problem}", at, limit)


def _not_yaml(error: yaml.YAMLError, source: str, file: str) -> SpecError:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        before = source[: getattr(error, "position", 0)].split("\n")
        at = Position(file, len(before), len(before[-1]) + 1)
        return mistake("E103", "this is not YAML: it holds a control character", at, "delete it")
    mark, problem, context = error.problem_mark, error.problem or "", error.context or ""
    hint = "items of one list or mapping must line up, and a key needs `: ` after it"
    if "'\\t'" in problem:
        problem, hint = "a tab indents this line", "indent with spaces"
    elif "'%'" in problem:
        hint = 'put it in quotes: "%"'
    elif "mapping values" in problem:
        hint = "put text that holds `: ` in quotes, and check the indentation"
    elif "single document" in context:
        problem, hint = "a second document starts here", "remove the `---`"
    elif error.context_mark and re.search("flow|quoted|simple key", context):
        if "simple key" not in context:
            hint = "close each bracket and quote, and quote an expression that holds `,` or `[`"
        if error.context_mark.line != mark.line:
            mark, problem = error.context_mark, "what starts here is not finished"
    at = Position(file, mark.line + 1, mark.column + 1)
    return mistake("E103", f"this is not YAML: {problem}", at, hint)


class _Reader:
    def __init__(self, source: str, file: str, report: Report, nulls: set[str]) -> None:
        self.source, self.file, self.report, self.nulls = source, file, report, nulls

    def place(self, node: yaml.Node) -> Position:
        start = node.start_mark
        last = min(node.end_mark.index, start.index + _LONGEST_MARK)
        first_line = self.source[start.index : last].partition("\n")[0]
        return Position(self.file, start.line + 1, start.column + 1, max(1, len(first_line)))

    def part(self, node: yaml.Node, under: Position | None) -> Part:
        at = under or self.place(node)
        if node.tag not in _PLAIN_TAGS:
            tag = node.tag.replace("tag:yaml.org,2002:", "!!")
            hint = "a spec holds only text, lists and mappings"
            self.report.error("E105", f"the tag `{tag}` is not allowed", self.place(node), hint)
            return Refused(at)
        if isinstance(node, yaml.MappingNode):
            return self.entries(node, at)
        if isinstance(node, yaml.SequenceNode):
            items: list[yaml.Node] = []
            for item in node.value:
                if node.flow_style and items and _open(items[-1]) and _plain(item):
                    item = self.rejoin(items.pop(), item)
                items.append(item)
            if node.flow_style:
                self.check_numbers(items)
            return Items((self.part(item, None) for item in items), at)
        return self.text(node) if node.value else Text("", at)

    def check_numbers(self, items: list[yaml.Node]) -> None:
        """Reports where the commas of a list in brackets may not be where its values end."""
        spans = [(item.start_mark.index, item.end_mark.index) for item in items]
        self.report.add(*doubtful_commas(self.source, spans, self.between))
        if len(items) == 1 and _plain(items[0]) and re.fullmatch(r"\d+( \d{3})+", items[0].value):
            message = f"`{items[0].value}` is read as one value"
            hint = "put commas between several values, and no spaces inside one"
            self.report.warn("W115", message, self.place(items[0]), hint)

    def between(self, start: int, end: int) -> Position:
        line = bisect_right(self.line_starts, start)
        return Position(self.file, line, start - self.line_starts[line - 1] + 1, end - start)

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.source))]

    def entries(self, node: yaml.MappingNode, at: Position) -> Entries:
        entries, merged = Entries((), at), Entries((), at)
        for key_node, value_node in self.pairs(node):
            key = self.part(key_node, None)
            if not isinstance(key, Text) or not key:
                if not isinstance(key, Refused):
                    self.report.error("E203", "a key must be a name", key.at, "write `name: value`")
                continue
            value = self.part(value_node, key.at)
            bases = value if isinstance(value, Items) else [value]
            if key == "<<" and all(isinstance(base, Entries) for base in bases):
                for base in reversed(bases):
                    merged.update(base)  # type: ignore[arg-type]
            elif key in entries:
                report_repeat(key, entries, self.report)
                self.report.unread.update(words(value))
                entries.repeats.append((key, value))
            else:
                entries[key] = value
        entries.update((key, value) for key, value in merged.items() if key not in entries)
        return entries

    def pairs(self, node: yaml.MappingNode) -> list[tuple[yaml.Node, yaml.Node]]:
        """The keys and values, with each value that a comma cut in two put back together."""
        pairs: list[tuple[yaml.Node, yaml.Node]] = []
        for key, value in node.value:
            no_colon = value.end_mark.index == key.end_mark.index
            if node.flow_style and no_colon and pairs and _plain(key) and _plain(pairs[-1][1]):
                owner, head = pairs[-1]
                around = self.source[head.end_mark.index - 1 : head.end_mark.index + 2]
                if _open(head) or owner.value in ("desc", "source"):
                    pairs[-1] = owner, self.rejoin(head, key)
                    continue
                if re.fullmatch(r"\d,\d", around):  # the parser names the decimal comma
                    pairs[-1] = owner, self.joined(head, key)
                    continue
            if node.flow_style and no_colon and _plain(key) and _UNSPACED.fullmatch(key.value):
                key, value = self.parted(key)
            pairs.append((key, value))
        return pairs

    def parted(self, node: yaml.Node) -> tuple[yaml.Node, yaml.Node]:
        """Reports `{S:990}`, which YAML reads as a key with no value, and splits it as meant."""
        key, _, value = node.value.partition(":")
        hint = f"put a space after the colon: `{key}: {value}`"
        self.report.error("E103", f"`{node.value}` is one word", self.place(node), hint)
        colon, after = copy(node.start_mark), copy(node.start_mark)
        for mark, shift in ((colon, len(key)), (after, len(key) + 1)):
            mark.index, mark.column = mark.index + shift, mark.column + shift
        return (
            yaml.ScalarNode(node.tag, key, node.start_mark, colon),
            yaml.ScalarNode(node.tag, value, after, node.end_mark),
        )

    def joined(self, head: yaml.Node, tail: yaml.Node) -> yaml.Node:
        text = self.source[head.start_mark.index : tail.end_mark.index]
        return yaml.ScalarNode(head.tag, text, head.start_mark, tail.end_mark)

    def rejoin(self, head: yaml.Node, tail: yaml.Node) -> yaml.Node:
        whole = self.joined(head, tail)
        at, shorter = self.place(whole), self.place(head)
        self.report.diagnostics = [
            each for each in self.report.diagnostics if (each.code, each.at) != ("E106", shorter)
        ]
        message = "inside `{ }` or `[ ]`, a comma cuts this value in two"
        self.report.error("E106", message, at, f'put it in quotes: "{whole.value}"')
        return whole

    def text(self, node: yaml.Node) -> Text:
        raw = self.source[node.start_mark.index : node.end_mark.index]
        at = self.place(node)
        if raw == node.value and "\n" not in raw:
            return (Null if raw in self.nulls else Text)(raw, at)
        # Quotes, escapes and folded lines: find each character of the value in the source.
        places, line, column = [], at.line, at.column
        for character in raw:
            places.append((line, column))
            line, column = (line + 1, 1) if character == "\n" else (line, column + 1)
        style = getattr(node, "style", None)
        cursor = raw.find("\n") + 1 if style in ("|", ">") else 1 if style else 0
        found = []
        for character in node.value:
            index = -1 if character.isspace() else raw.find(character, cursor)
            found.append(places[min(max(index, cursor), len(raw) - 1)])
            cursor = max(cursor, index + 1)
        return Text(node.value, at, found)


def _plain(node: yaml.Node) -> bool:
    """Whether it is an unquoted scalar, short enough to be rejoined repeatedly at little cost."""
    return isinstance(node, yaml.ScalarNode) and not node.style and len(node.value) < _LONGEST_MARK


def _open(node: yaml.Node) -> bool:
    return _plain(node) and bool(node.value.count("(") > node.value.count(")"))
