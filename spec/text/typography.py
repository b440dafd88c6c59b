"""Undoes the curly quotes, dashes and code fences of a spec pasted from a document."""

import re
from contextlib import suppress

import yaml

from modelc.runtimes.base.limits import NESTING
from modelc.spec.text.scanner import Scanner

_BULLET = re.compile(r"^( *)[–—−‐‑](?= )", re.MULTILINE)
_FENCE = re.compile(r"\A(\s*)`(?=``)|^`(?=``\s*\Z)", re.MULTILINE)  # of Markdown, made a comment
_QUOTED = re.compile(r"[“„”][^“”„\n]*[”“]|(?<!\w)[‘’](?:[^‘’\n]|(?<=\w)’(?=\w))*’")


def straighten(source: str) -> str:
    """Replaces one character by one, so that columns stay right. Quotes inside a text stay."""
    source = _FENCE.sub(r"\1#", _BULLET.sub(r"\1-", source))
    if not _QUOTED.search(source):
        return source
    # With each quotation masked as one word, YAML itself tells which of them are whole values.
    whole = _plain_scalars(_QUOTED.sub(lambda match: "x" * len(match[0]), source))

    def straight(match: re.Match[str]) -> str:
        inner = match[0][1:-1]
        quote = '"' if "'" in inner else "'"
        safe = quote == "'" or not re.search(r'["\\]', inner)
        return quote + inner + quote if safe and match.span() in whole else match[0]

    return _QUOTED.sub(straight, source)


def _plain_scalars(source: str) -> set[tuple[int, int]]:
    spans, depth = set(), 0
    with suppress(yaml.YAMLError):  # it is reported when the spec is read
        for token in yaml.scan(source, Loader=Scanner):
            depth += isinstance(token, yaml.FlowSequenceStartToken | yaml.FlowMappingStartToken)
            depth -= isinstance(token, yaml.FlowSequenceEndToken | yaml.FlowMappingEndToken)
            if depth > NESTING.ceiling:  # the scanner slows, and the spec is refused anyway
                break
            if isinstance(token, yaml.ScalarToken) and token.plain:
                spans.add((token.start_mark.index, token.end_mark.index))
    return spans
