"""Splits CSV-like text into records, at commas, semicolons, tabs or bars."""

import csv
import io
import re
from itertools import islice

from modelc.spec.diagnostics import Position, mistake
from modelc.spec.tables.headers import TITLES, Headings, count_expected
from modelc.spec.tables.records import SHEET_ERROR, Records

_DELIMITERS = "\t;|,"  # the comma last, since it may be a decimal one
_SAMPLE = 50  # lines that settle the delimiter
# Straight quotes are matched so that curly ones inside them are passed over.
_QUOTED = re.compile(r'"[^"]*"|(?<![^\n\t;|,])( *)[“„”]([^“”„"\n]*)[”“](?= *(?:[\n\t;|,]|$))')
_END = "\0"  # no text holds it, so it ends up in a cell only if a quote is left open


def read_delimited(text: str, file: str, expected: Headings) -> Records:
    """Empty rows, `#` comments and the fence around a table pasted from Markdown are skipped."""
    if "“" in text or "”" in text:
        text = _QUOTED.sub(lambda m: m[0] if m[2] is None else f'{m[1]}"{m[2]}"', text)
    source = text.split("\n")
    lines, comments = source.copy(), []
    if "#" in text or "```" in text:
        for index, line in enumerate(map(str.lstrip, source)):
            if line.startswith(("#", "```")) and not SHEET_ERROR.match(line):
                lines[index] = ""
                comments.append(index + 1)
    if declared := re.fullmatch(r'"?sep=(.)"?\W*', lines[0]):  # how Excel says it
        delimiter, lines[0] = declared[1], ""
    else:
        delimiter = _delimiter(lines, expected)
    return Records(file, *_split(lines, delimiter, file), delimiter, source, comments)


def _delimiter(lines: list[str], expected: Headings) -> str:
    top = list(islice(filter(str.strip, lines), _SAMPLE))
    # The quotes stay, or else a tab beside a first or last quoted cell would be stripped.
    sample = [re.sub(r'"[^"]*"', '""', line).strip() for line in top]
    usual = [mark for mark in _DELIMITERS if _is_usual(mark, sample)]
    others = sorted(",;\t|", key="".join(sample).count, reverse=True)

    def names(mark: str) -> int:
        """Titles and notes have commas and semicolons of their own, but a header has names."""
        rows = (line.replace('"', "").split(mark) for line in top[: TITLES + 1] if mark in line)
        spread = sum(mark in line for line in sample) > 1
        return max((count_expected(row, expected) for row in rows if spread), default=0)

    return max([*usual, *others], key=names)


def _is_usual(mark: str, sample: list[str]) -> bool:
    """Whether most lines have this delimiter, or the last three have it equally often."""
    counts = [line.count(mark) for line in sample]
    short = 3 <= len(sample) < _SAMPLE and counts[-3] == counts[-2] == counts[-1] > 0
    return short or 2 * sum(map(bool, counts)) > len(sample)


def _split(lines: list[str], delimiter: str, file: str) -> tuple[list[list[str]], list[int]]:
    text = io.StringIO("\n".join([*lines, _END]))
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
    rows, numbers, line = [], [], 1
    hint = 'look for a `"` that is never closed'
    try:
        for fields in reader:
            if "".join(fields).strip():
                rows.append(fields)
                numbers.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        message = f"cannot read this row: {error}"
        raise mistake("E401", message, Position(file, line), hint) from None
    if (line := numbers.pop()) <= len(lines):
        message = "a cell of this row runs on to the end of the file"
        raise mistake("E401", message, Position(file, line), hint)
    rows.pop()
    return rows, numbers
