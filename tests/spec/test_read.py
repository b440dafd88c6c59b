import codecs
import pickle
import re
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
import yaml

from modelc.spec.diagnostics import Diagnostic, Position, SpecError, render
from modelc.spec.language import schema
from modelc.spec.language.syntax import Formula, Name, names_in
from modelc.spec.read import read_spec
from modelc.spec.text.document import Text

ROOT = Path(__file__).parents[2]
SPEC = """\
modelc: 1
desc: épidémie
time: {duration: 10}
state_machines:
  health:
    states: [S, I]
initial: {S: 1}
"""


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "a.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_spec(path)

    return read


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + SPEC.encode(),
        SPEC.encode("utf-16"),
        SPEC.encode("utf-16-be"),
        SPEC.encode("cp1252"),
        SPEC.replace("\n", "\r\n").encode(),
        SPEC.replace("\n", "\r").encode(),
        SPEC.replace(" ", "\u00a0").encode(),
        SPEC.replace("é", "e\u0301").encode(),
    ],
)
def test_a_file_reads_alike_however_it_was_saved(read, data):
    spec = read(data)
    assert (spec.desc, spec.initial[0].count.at.line) == ("épidémie", 7)
    assert not [each for each in spec.diagnostics if each.severity == "error"]


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("", "E103"),
        ("a:\n\tb: 1", "E103"),
        ("a: [1, 2\nb: 3", "E103"),
        ("a: \x07", "E103"),
        (SPEC + "---\n" + SPEC, "E103"),
        (b"PK\x03\x04\x00\x00" + bytes(range(256)), "E102"),
        ("just words", "E204"),
        ("a: " + "[" * 2000 + "]" * 2000, "E107"),
        ("a: &a [*a]", "E107"),
    ],
    ids=range(9),
)
def test_what_cannot_be_a_spec_is_refused(read, content, code):
    with pytest.raises(SpecError) as caught:
        read(content)
    assert [each.code for each in caught.value.diagnostics] == [code]


def test_aliases_cannot_expand_without_bound(read):
    lines = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12)]
    with pytest.raises(SpecError, match="E107"):
        read("\n".join(["a0: &a0 []", *lines]))


def test_a_missing_file_gets_a_suggestion(read, tmp_path):
    read(SPEC)
    with pytest.raises(SpecError, match=r"did you mean `a\.yaml`"):
        read_spec(tmp_path / "a.yml")


@pytest.mark.parametrize(
    "text",
    [
        "parameters:\n  a:\t{value:\t2}\t# tabs\n\t\n\t# more\n \t \n",
        "parameters:\t\n  a: 2\t\n",
        "parameters: {\n\ta: 2\n}\n",
        "parameters:\n  b: &x 1\n  c: &x 2\n  a: *x\n",
        "parameters:\n  a: {value: 2, unit: null, desc: ~, by: NULL, file: null}\nevents: null\n",
        "parameters:\n  a:\n    value: 2\n    unit:\n",
    ],
)
def test_yaml_that_other_readers_accept(read, text):
    spec = read(SPEC + text)
    found = spec.parameters["a"]
    assert (found.value.text, found.unit, found.desc, found.by) == ("2", None, "", ())
    assert not spec.diagnostics


@pytest.mark.parametrize(
    ("written", "text"),
    [
        ("https://example.org/a?b=1&c=2#d", "https://example.org/a?b=1&c=2#d"),
        ("is it so? or ? not", "is it so? or ? not"),
        ("a\tb", "a\tb"),
        ("'null'", "null"),
        ("\t“why?”", "why?"),
    ],
)
def test_text_inside_braces_stays_as_typed(read, written, text):
    spec = read(f"{SPEC}parameters: {{a: {{source: {written}, value: 1}}}}")
    assert (spec.parameters["a"].source, spec.diagnostics) == (text, ())


def test_a_state_may_be_called_null(read):
    spec = read(SPEC.replace("[S, I]", "[S, null]") + "events: [{at: 1, remove: {from: null}}]")
    assert spec.events[0].remove[0].sources == ("null",)


def test_merge_keys_are_followed(read):
    spec = read(SPEC + "parameters:\n  a: &a {value: 1, unit: day}\n  b: {<<: *a, value: 2}\n")
    assert (spec.parameters["b"].value.text, spec.parameters["b"].unit) == ("2", "day")


@pytest.mark.parametrize(
    "written",
    ["x + yy", "'x + yy'", '"x +\\tyy"', "x +\n   yy", ">\n  x +\n  yy", "| # yy\n  x + yy"],
)
def test_a_name_keeps_its_place_in_every_style_of_scalar(read, written):
    text = f"{SPEC}stop: {written}\n"
    at = list(names_in(read(text).stop.tree))[1].at
    line = text.split("\n")[at.line - 1]
    assert (line[at.column - 1 :][: at.length], at.line) == ("yy", text.count("\n"))


def test_a_diagnostic_shows_its_line(read, tmp_path):
    (found,) = read(SPEC.replace("duration", "duraton")).diagnostics
    assert render(found) == (
        f"{tmp_path / 'a.yaml'}:3:8: error E201: unknown key `duraton`\n"
        "  3 | time: {duraton: 10}\n"
        "    |        ^^^^^^^\n"
        "  hint: did you mean `duration`?"
    )


def test_an_error_crosses_processes():
    error = SpecError([Diagnostic("E101", "gone\x1b[2J")])
    assert str(pickle.loads(pickle.dumps(error))) == "error E101: gone [2J"


def test_a_front_end_can_call_the_constructors():
    at = Position("other.txt", 4)
    rate = Formula(Name(("k",), at), "k")
    made = schema.Transition(position=at, sources=(Text("S", at),), to=Text("I", at), rate=rate)
    machine = schema.Machine(
        position=at, states={Text("S", at): schema.State(position=at)}, transitions=(made,)
    )
    assert (machine.transitions[0].rate, made.sources[0].at) == (rate, at)


@pytest.mark.parametrize("path", sorted(ROOT.glob("models/*.yaml")), ids=lambda path: path.stem)
def test_the_json_schema_accepts_the_library(path):
    validator = jsonschema.Draft202012Validator(schema.json_schema())
    document = yaml.safe_load(path.read_text(encoding="utf-8"))
    assert not list(validator.iter_errors(document))
    assert not validator.is_valid({**document, "time": {"duraton": 1}})


def test_every_code_is_explained():
    explained = yaml.safe_load((ROOT / "spec/codes.yaml").read_text(encoding="utf-8"))
    sources = [*ROOT.glob("spec/**/*.py"), *ROOT.glob("compiler/resolve/**/*.py")]
    sources = [path for path in sources if "emulsion" not in path.parts]  # it has its own codes
    text = "".join(path.read_text(encoding="utf-8") for path in sources)
    assert set(re.findall(r'"([EW]\d{3})"', text)) <= set(explained)
    assert all(set(entry) == {"title", "text"} for entry in explained.values())


def test_diagnostics_load_nothing_heavy():
    code = "import sys, modelc.spec.diagnostics; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "modelc.spec.diagnostics" in loaded
    assert not {"pydantic", "sympy", "yaml", "pint"} & set(loaded.split())
