import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from modelc.spec.diagnostics import Report
from modelc.spec.document import read_document
from modelc.spec.layout import Lines, Rows, lay_out

WORDS = st.sampled_from(
    [*"-:#,()[]{}'\"?&*!|>%@`\n\t\\", " ", " ", "é", "\x85", "no", "a" * 30, "1"]
)
TEXT = st.lists(WORDS, max_size=14).map("".join) | st.text(max_size=5)
KEYS = TEXT.filter(lambda key: key not in ("", "<<"))
VALUES = st.recursive(
    TEXT,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.lists(inner, max_size=3).map(Lines)
        | st.dictionaries(KEYS, inner, max_size=3)
        | st.dictionaries(KEYS, inner, max_size=3).map(Rows)
    ),
    max_leaves=8,
)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.dictionaries(KEYS, VALUES, min_size=1, max_size=2))
def test_any_text_is_read_back_as_it_was(document):
    text, report = lay_out(document), Report()
    assert yaml.load(text, yaml.BaseLoader) == document
    assert read_document(text, "out.yaml", report) == document
    assert report.diagnostics == []
