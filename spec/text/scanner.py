"""PyYAML's scanner, with the tabs and question marks that YAML 1.2 allows and PyYAML refuses."""

import re
from typing import Any

import yaml

_INDENTATION = re.compile(r"^ *+\t[ \t]*+(?=[^\s#])", re.MULTILINE)


class Scanner(yaml.BaseLoader):
    """PyYAML decides by `peek` and copies text by `prefix`, so values stay as they were typed."""

    def __init__(self, source: str) -> None:
        super().__init__(source)
        self._source = source + "\0"
        self._indenting = {i for each in _INDENTATION.finditer(source) for i in range(*each.span())}
        self._in_word = self._opening_block = False

    def peek(self, index: int = 0) -> str:
        index += self.index
        character = self._source[index]
        if character == "\t":
            # A tab has no one width, so it cannot say what a line belongs to.
            indents = self._opening_block or (index in self._indenting and not self.flow_level)
            return character if indents else " "
        return "x" if character == "?" and self._in_word else character

    def scan_plain(self) -> Any:
        self._in_word = True
        token = super().scan_plain()
        self._in_word = False
        return token

    def scan_block_scalar_indentation(self) -> Any:
        self._opening_block = True
        found = super().scan_block_scalar_indentation()
        self._opening_block = False
        return found
