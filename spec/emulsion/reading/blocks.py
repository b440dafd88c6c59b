"""Reads the mappings of a file, and refuses every key that nothing reads."""

from collections.abc import Iterable, Iterator

from modelc.spec.diagnostics import Diagnostic, Position, Report, closest, suggest
from modelc.spec.text import document
from modelc.spec.text.document import Entries, Items, Part, Refused, Text, is_blank

_SCOPE = "`modelc explain E801` lists what is left out"


def refuse(report: Report, what: str, at: Position, hint: str = _SCOPE) -> None:
    report.error("E801", f"{what} is not supported", at, hint)


def unknown(report: Report, what: str, name: Text, known: Iterable[str]) -> None:
    if name:  # otherwise it is already refused
        report.error("E302", f"unknown {what} `{name}`", name.at, suggest(name, known))


def as_text(part: Part, report: Report) -> Text:
    if isinstance(part, Text) and part.strip():
        return part
    _wrong_shape(part, "one value", "write a name, a number or an expression", report)
    return Refused(part.at)


def as_list(part: Part, report: Report) -> list[Part]:
    if isinstance(part, Items):
        return part
    if not is_blank(part):
        _wrong_shape(part, "a list", "start each item with `- `", report)
    return []


def _prose(part: Part) -> str:
    if isinstance(part, Entries):
        return ", ".join(f"{key}: {_prose(value)}" for key, value in part.items())
    if isinstance(part, Items):
        return ", ".join(map(_prose, part))
    return "" if is_blank(part) else " ".join(part.split())


def _wrong_shape(part: Part, wanted: str, hint: str, report: Report) -> None:
    if not isinstance(part, Refused):
        report.error("E203", f"expected {wanted} here", part.at, hint)
        report.unread.update(document.words(part))


class Block:
    """A mapping that remembers which keys were asked for. `finish` refuses the others."""

    def __init__(self, part: Part, report: Report) -> None:
        self.report, self.at = report, part.at
        self.entries = part if isinstance(part, Entries) else Entries((), part.at)
        self._asked: set[str] = set()
        # Its mistake is already reported, so its keys only seem to be missing.
        self._flawed = isinstance(part, Refused)
        if not isinstance(part, Entries) and not is_blank(part):
            _wrong_shape(part, "a mapping", "write `key: value` on each line", report)
            self._flawed = True

    def take(self, key: str) -> Part | None:
        self._asked.add(key)
        return self.entries.get(Text(key, self.at))

    def text(self, key: str) -> Text | None:
        part = self.take(key)
        return None if part is None else as_text(part, self.report)

    def needed(self, key: str) -> Text:
        self.require(key)
        text = self.text(key)
        return Refused(self.at) if text is None else text

    def prose(self, key: str) -> str:
        part = self.take(key)
        return "" if part is None else _prose(part)

    def flag(self, key: str) -> bool:
        text = self.text(key)
        if text and text.lower() not in document.FLAGS:
            _wrong_shape(text, "`yes` or `no`", "write one of the two", self.report)
        return document.FLAGS.get((text or "").lower(), False)

    def items(self, key: str) -> list[Part]:
        part = self.take(key)
        return [] if part is None else as_list(part, self.report)

    def each(self, key: str) -> Iterator["Block"]:
        """The mappings in a list."""
        return (Block(item, self.report) for item in self.items(key))

    def texts(self, key: str) -> list[Text]:
        """One value, or a list of them."""
        part = self.take(key)
        if part is None or is_blank(part):
            return []
        items = part if isinstance(part, Items) else [part]
        return [as_text(each, self.report) for each in items]

    def block(self, key: str) -> "Block":
        part = self.take(key)
        return Block(Refused(self.at) if part is None else part, self.report)

    def only(self, key: str) -> Entries:
        """The mapping without its other keys."""
        self._asked.add(key)
        return Entries((each for each in self.entries.items() if each[0] == key), self.at)

    def blocks(self) -> Iterator[tuple[Text, "Block"]]:
        """The entries of a mapping whose keys the modeller chooses."""
        return ((key, self.block(key)) for key in self.entries)

    def named(self, key: str) -> dict[Text, "Block"]:
        """A list of `- name: {…}`."""
        found: dict[Text, Block] = {}
        for item in self.each(key):
            for name, block in item.blocks():
                if name in found:
                    document.report_repeat(name, found, self.report)
                found.setdefault(name, block)
        return found

    def require(self, *keys: str) -> None:
        for key in keys:
            if key not in self.entries:
                self.missing(f"`{key}`", f"add `{key}: …`")

    def missing(self, what: str, hint: str) -> None:
        if not self._flawed:
            self.report.error("E202", f"{what} is missing", self.at, hint)

    def finish(self, *ignored: str) -> bool:
        """Refuses each key that was neither read nor `ignored`. True if there was none."""
        self._asked.update(ignored)
        left = [key for key in self.entries if key not in self._asked]
        for key in left:
            self.report.unread.update(document.words(self.entries[key]))
            meant = closest(key, sorted(self._asked - {*self.entries}))
            absent = Diagnostic("E202", f"`{meant}` is missing", self.at, f"add `{meant}: …`")
            if absent in self.report.diagnostics:  # one slip is one error
                self.report.diagnostics.remove(absent)
            hint = f"did you mean `{meant}`? If not, {_SCOPE}" if meant else _SCOPE
            refuse(self.report, f"`{key}`", key.at, hint)
        return not left
