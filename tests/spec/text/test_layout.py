import random

import yaml

from modelc.spec.diagnostics import Report
from modelc.spec.text.layout import Lines, Rows, lay_out
from modelc.spec.text.yaml_reader import read_document

WORDS = [*"-:#,()[]{}'\"?&*!|>%@`\n\t\\", " ", " ", "é", "\x85", "no", "a" * 30, "1"]
LETTERS = [range(0x20), range(0x20, 0x100), range(0x100, 0xD800), range(0xE000, 0x110000)]


def text(chance):
    if chance.random() < 0.7:
        return "".join(chance.choices(WORDS, k=chance.choice((0, 1, 1, 2, 3, 6, 14))))
    return "".join(chr(chance.choice(each)) for each in chance.choices(LETTERS, k=3))


def mapping(chance, depth, size):
    keys = (key for key in (text(chance) for _ in range(size)) if key)
    return {key: value(chance, depth) for key in keys}


def value(chance, depth):
    kind, size = chance.choice((str, str, list, Lines, dict, Rows)), chance.randrange(4)
    if kind is str or not depth:
        return text(chance)
    if kind in (dict, Rows):
        return kind(mapping(chance, depth - 1, size))
    return kind(value(chance, depth - 1) for _ in range(size))


def test_any_text_is_read_back_as_it_was():
    chance = random.Random(1)
    for document in filter(None, (mapping(chance, 3, 2) for _ in range(1000))):
        written, report = lay_out(document), Report()
        assert yaml.load(written, yaml.BaseLoader) == document
        assert read_document(written, "out.yaml", report) == document
        assert report.diagnostics == []
