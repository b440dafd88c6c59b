"""Writes text, lists and mappings as YAML, laid out as a person would."""

import io
import textwrap
from collections.abc import Iterator
from typing import TypeAlias

import yaml

WIDTH = 100
FLOW_DEPTH = 3  # more brackets than this on a line are hard to match by eye

Plain: TypeAlias = str | list["Plain"] | dict[str, "Plain"]


class Lines(list[Plain]):
    """A list with a line for each item, however short."""


class Rows(dict[str, Plain]):
    """A mapping with a line for each key, however short."""


def lay_out(document: dict[str, Plain]) -> str:
    """Whatever fits goes on one line, and blank lines set the sections apart."""
    text, after_section = "", False
    for key, value in document.items():
        section = not isinstance(value, str)
        text += "\n" * bool(text and (section or after_section))
        text += "".join(f"{line}\n" for line in _entry(f"{_scalar(key)}:", value, 0))
        after_section = section
    return text


def _entry(head: str, value: Plain, indent: int) -> Iterator[str]:
    """`head` is a key with its colon, or a list's dash."""
    margin, inner = " " * indent, indent + 2
    if isinstance(value, str):
        line = f"{margin}{head} {_scalar(value)}"
        if len(line) <= WIDTH or not _folds(value):
            yield line
            return
        yield f"{margin}{head} >-"
        for line in textwrap.wrap(
            value, max(40, WIDTH - inner), break_long_words=False, break_on_hyphens=False
        ):
            yield " " * inner + line
    elif _depth(value) <= FLOW_DEPTH and len(line := f"{margin}{head} {_flow(value)}") <= WIDTH:
        yield line
    else:
        if isinstance(value, dict):
            parts = [(f"{_scalar(key)}:", each) for key, each in value.items()]
        else:
            parts = [("-", each) for each in value]
        lines = [line for key, each in parts for line in _entry(key, each, inner)]
        if head == "-" and lines:
            yield f"{margin}- {lines.pop(0).lstrip(' ')}"
        else:
            yield margin + head + ("" if lines else f" {_flow(value)}")
        yield from lines


def _depth(value: Plain) -> int:
    if isinstance(value, str):
        return 0
    if value and isinstance(value, Lines | Rows):
        return FLOW_DEPTH + 1
    return 1 + max(map(_depth, value.values() if isinstance(value, dict) else value), default=0)


def _flow(value: Plain) -> str:
    if isinstance(value, str):
        return _scalar(value, flow=True)
    if isinstance(value, list):
        return f"[{', '.join(map(_flow, value))}]"
    return "{" + ", ".join(f"{_flow(key)}: {_flow(each)}" for key, each in value.items()) + "}"


def _scalar(text: str, flow: bool = False) -> str:
    """Quoted only where YAML needs it. Our reader takes `no` and `010` as they are typed."""
    found = yaml.emitter.Emitter(io.StringIO(), allow_unicode=True).analyze_scalar(text)
    # Within brackets, our reader takes an open `(` for a value that a comma has cut.
    bare = found.allow_flow_plain and text.count("(") <= text.count(")")
    if text and not found.multiline and (bare if flow else found.allow_block_plain):
        return text
    return yaml.dump(text, default_style='"', allow_unicode=True, width=2**30).rstrip("\n")


def _folds(text: str) -> bool:
    """Whether the text survives being wrapped over several lines."""
    return text.isprintable() and " " in text and text == " ".join(text.split())
