"""Each kind of table, and a spec, gives the same model however it was typed and saved."""

from datetime import date
from types import SimpleNamespace

import openpyxl
import pytest

import modelc
from modelc.compiler.pipeline import load_model
from modelc.runtimes.base import inputs
from modelc.spec.diagnostics import SpecError
from modelc.studies.sweep.set_tables import read_sets

DAYS = date(2024, 1, 3), date(2024, 1, 15)
HERDS = "{herd: {file: herds.csv}}"

# For each kind: the sections of the spec, the table, and what some of the model's tables hold.
KINDS = {
    "places": (
        {"levels": "{herd: {file: FILE}}", "way": "rate: area"},
        [["herd", "area"], ["01", 1200], ["Île", -0.5]],
        [["01", "Île"], [1200, -0.5]],
    ),
    "by time": (
        {"parameters": "{p: {by: time, file: FILE}}"},
        [["date", "p"], [DAYS[0], -0.5], [DAYS[1], 1200]],
        [[2, 14], [-0.5, 1200]],
    ),
    "by time and place": (
        {"levels": HERDS, "parameters": "{p: {by: [time, herd], file: FILE}}"},
        [["date", "01", "Île"], [DAYS[0], 1200, 0.5], [DAYS[1], 3, -2.25]],
        [[2, 14], [[1200, 0.5], [3, -2.25]]],
    ),
    "matrix": (
        {"levels": HERDS, "parameters": "{p: {by: [herd, herd], file: FILE}}"},
        [["", "01", "Île"], ["01", 1200, 0.5], ["Île", 3, 2.25]],
        [[[1200, 0.5], [3, 2.25]]],
    ),
    "by time and state": (
        {"age": "{states: [bébé, old]}", "parameters": "{p: {by: [time, age], file: FILE}}"},
        [["date", "bébé", "old"], [DAYS[0], 1200, 0.5], [DAYS[1], 3, -2.25]],
        [[2, 14], [[1200, 0.5], [3, -2.25]]],
    ),
    "edges": (
        {"contacts": "{network: {file: FILE}}"},
        [["from", "to", "weight"], ["Zoé", "01", 0.5], ["01", "Bob", 1200]],
        [["Zoé", "01", "Bob"], [0.5, 1200]],
    ),
    "moves": (
        {"levels": HERDS, "movements": "[{file: FILE}]"},
        [["date", "from", "to", "count"], [DAYS[0], "01", "Île", 30], [DAYS[1], "", "01", 4]],
        [[2, 14], [0, -1], [1, 0], [30, 4]],
    ),
}


def text(
    between=",", marks=("", "."), dates="%Y-%m-%d", above="", head=str, cell=str, encoding="utf-8"
):
    def spelt(value):
        if isinstance(value, date):
            return value.strftime(dates)
        if isinstance(value, str):
            return value
        return f"{value:,}".translate({ord(","): marks[0], ord("."): marks[1]})

    def write(folder, rows):
        header, *body = ([cell(spelt(value)) for value in row] for row in rows)
        lines = map(between.join, [map(head, header), *body])
        (folder / "t.csv").write_bytes((above + "\r\n".join(lines)).encode(encoding))
        return "t.csv"

    return write


def sheet(above=(), margin=0, name=""):
    def write(folder, rows):
        book = openpyxl.Workbook()
        for row in (*above, *rows):
            book.active.append([*[None] * margin, *row])
        if name:
            book.active.title = name
            book.create_sheet("Notes", 0).append(["Read me"])
        book.save(folder / "t.xlsx")
        return f"t.xlsx#{name}" if name else "t.xlsx"

    return write


FORMS = {
    "clean": text(),
    "marked": text(encoding="utf-8-sig"),
    "unicode text": text("\t", (".", ","), "%d.%m.%Y", encoding="utf-16"),
    "unmarked UTF-16": text(encoding="utf-16-be"),
    "French": text(";", ("\u00a0", ","), "%d/%m/%Y", encoding="cp1252"),
    "American": text(",", (",", "."), "%m/%d/%Y", cell='"{}"'.format),
    "curly quotes": text(",", (",", "."), "%b %d, %Y", cell="“{}”".format),
    "paper": text("\t", ("\u2009", "·"), cell=lambda cell: cell.replace("-", "−")),
    "spaces": text(cell="\u00a0{} ".format),
    "capitals": text(head=str.upper),
    "separate accents": text(cell=lambda cell: cell.replace("é", "e\u0301")),
    "title": text(above="Survey\n\n,,\n"),
    "title with a comma": text(above="Survey, 2024\n"),
    "titles that outnumber the rows": text(";", ("", ","), above="A, B\nC, D\nE\nF, G\n"),
    "workbook": sheet(),
    "workbook with a title and a margin": sheet([["Survey"], []], margin=2),
    "sheet": sheet(name="Été"),
}


@pytest.fixture(autouse=True)
def herds(tmp_path):
    (tmp_path / "herds.csv").write_text("herd\n01\nÎle\n", encoding="utf-8")


def held(found):
    return [table.tolist() for table in found.tables.values()]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", KINDS)
def test_every_table_in_every_form(model, tmp_path, kind, form):
    sections, rows, expected = KINDS[kind]
    file = FORMS[form](tmp_path, rows)
    found = held(model(**{key: value.replace("FILE", file) for key, value in sections.items()}))
    assert [each for each in expected if each not in found] == []


@pytest.mark.parametrize("form", FORMS)
def test_parameter_sets_in_every_form(tmp_path, form):
    file = FORMS[form](tmp_path, [["name", "beta", "k"], ["été", 0.5, 1200], ["01", -2, 3]])
    program = SimpleNamespace(settable=("beta", "k"), computed=(), sets={"beta", "k"}.__contains__)
    values, labels, _ = read_sets(tmp_path / file, program)
    assert (list(values["beta"]), list(values["k"]), labels) == (
        [0.5, -2],
        [1200, 3],
        ("été", "01"),
    )


@pytest.fixture
def with_table(model, tmp_path):
    def with_table(content, **sections):
        (tmp_path / "t.csv").write_text(content, encoding="utf-8")
        return model(**sections)

    return with_table


EDGES = {"contacts": "{network: {file: t.csv}}", "way": "rate: neighbours(I)"}
PLACES = {"levels": "{herd: {file: t.csv}}", "way": "rate: size"}
SERIES = {"parameters": "{p: {by: time, file: t.csv}}"}
MOVES = {"levels": HERDS, "movements": "[{file: t.csv}]"}


@pytest.mark.parametrize(
    ("content", "sections", "expected", "warnings"),
    [
        ("My contacts\nfrom to\na b\n", EDGES, ["a", "b"], []),
        ("Who,Whom\nfrom,to\na,b\n", EDGES, ["a", "b"], ["W114"]),
        ("1,2\ni,j\n2,i\n", EDGES, ["1", "2", "i", "j"], ["W106"]),
        ("Our herds\nherd\na\nb\n", {"levels": PLACES["levels"]}, ["a", "b"], []),
        ("herd,size,note\na,1,x; y\nb,2,y; z\n", PLACES, [1, 2], []),
        ("herd,size\na,1\n#2,2\n", PLACES, ["a"], ["W114"]),
        ('herd,size\na,1\n# b,3\n"#2",2\n', PLACES, ["a", "#2"], []),
        ("herd,size\na,1\nTotal,5\n", PLACES, ["a", "Total"], ["W403"]),
        ("herd,size\na,1\nb,2\nTotal,3\nc,4\nSubtotal,4\n", PLACES, [1, 2, 4], ["W402"]),
        ("herd;size\na;1.200\nb;0,5\n", PLACES, [1200, 0.5], ["W113"]),
        ("herd;size\na;1,200\nb;0.5\n", PLACES, [1200, 0.5], ["W113"]),
        ("herd;size\na;1.200\nb;2.000,5\n", PLACES, [1200, 2000.5], []),
        ("herd\tsize\na\t1.200\n", PLACES, [1.2], ["W113"]),
        ("herd,size\na,1.200\nb,850\n", PLACES, [1.2, 850], ["W113"]),
        ("herd,size\na,1.125\nb,2.375\n", PLACES, [1.125, 2.375], []),
        ("herd,size\na,1.200\nb,0.850\n", PLACES, [1.2, 0.85], []),
        ("herd\tsize\tarea\na\t1.200\t0.5\n", PLACES, [1.2], []),
        ("Date,2024-05-01\ndate,value\n2024-01-03,7\n", SERIES, [2], ["W114"]),
        ("time,value,remark\n20240103,7,wet\n", SERIES, [2], []),
        ("```csv\ntime,value\n1,7\n```\n", SERIES, [7], []),
    ],
)
def test_awkward_tables(with_table, content, sections, expected, warnings):
    found = with_table(content, **sections)
    assert expected in held(found)
    assert [each.code for each in found.warnings if each.code != "W104"] == warnings


@pytest.mark.parametrize(
    ("content", "sections", "error"),
    [
        ("herd,size\na,1,200,wet\nb,2\n", PLACES, r"t\.csv:2:\d+: error E401"),
        ('herd,size,note\na,1,"big\nb,2,\n', PLACES, r"(?s)t\.csv:2:1: error E401.*never closed"),
        ("herd,size,note\na,1,\nb,1,200,\n", PLACES, r"(?s)t\.csv:3:\d+: error E401.*splits"),
        ("herd\tsize\tarea\na\t1.200\t0,5\n", PLACES, r"(?s)E406.*decimal: comma"),
        ("herd,size\na,1\n#N/A,2\n", PLACES, r"E403: `#N/A` is a spreadsheet's error"),
        ("from,to\n#REF!,a\n", EDGES, r"E403: `#REF!` is a spreadsheet's error"),
        ("herd\na\n", {"levels": "{herd: {file: t.csv, decimal: dot}}"}, "E203"),
        ("date,from,to\n45294,01,\n", MOVES, r"(?s)E403.*format the column as dates"),
        ("date,from,to\nWed 03/04/2024,01,\n", MOVES, r"(?s)E406.*dates: day_first"),
    ],
)
def test_what_would_be_misread_is_refused(with_table, content, sections, error):
    with pytest.raises(SpecError, match=error):
        with_table(content, **sections)


def test_a_list_of_nodes_may_have_a_title(with_table, tmp_path):
    (tmp_path / "e.csv").write_text("from,to\na,b\n")
    contacts = "{network: {file: e.csv, nodes: t.csv}}"
    assert ["a", "b"] in held(with_table("Class 5\nNode\na\nb\n", contacts=contacts))
    assert "W114" in [each.code for each in with_table("c\na\nb\n", contacts=contacts).warnings]


def test_shares_take_the_key_that_their_message_names(with_table):
    contacts = "{network: {shares: {file: t.csv, decimal: comma}}}"
    assert [0, 0, 1] in held(with_table("degree;share\n2;1,000\n", contacts=contacts))


def test_a_place_is_found_whatever_its_apostrophe(with_table, tmp_path):
    (tmp_path / "herds.csv").write_text("herd\nAin\nCôte-d'Or\n", encoding="utf-8")
    found = with_table("time,from,to\n1,Côte‑d’Or,Ain\n", **MOVES)
    assert [each.tolist() for key, each in found.tables.items() if "origins" in key] == [[1]]


@pytest.mark.parametrize("typed", ["1 200 000", "1\u202f200\u202f000", "1,200,000", "1.200.000"])
def test_thousands_in_a_spec(model, typed):
    found = model(parameters=f"{{a: {typed}, b: 2}}", overrides={"b": typed})
    assert found.parameters["a"].value == found.parameters["b"].value == 1_200_000
    assert inputs.number("a", typed.replace("\u202f", " ")) == 1_200_000


@pytest.mark.parametrize(
    ("sections", "doubt"),
    [
        ({"way": 'rate: "min(I, 2,500)"'}, "2,500"),
        ({"way": 'rate: "min(I,2,500)"'}, "2,500"),
        ({"way": 'rate: "min(0,5 * I, 3)"'}, "0,5"),
        ({"events": "[{at: [0,5, 2], add: {count: 1}}]"}, "0,5"),
        ({"events": "[{at: [100 200], add: {count: 1}}]"}, "100 200"),
        ({"way": 'rate: "max(0,5 * I)"'}, None),
        ({"way": 'rate: "max(I,1,0.5)"'}, None),
        ({"events": "[{at: [100,200,300], add: {count: 1}}]"}, None),
        ({"events": "[{at: [10,20,30,\n  40,50], add: {count: 1}}]"}, None),
        ({"way": 'rate: "max(0,1-I/N,0.1)"'}, None),
        ({"age": "{states: [13,01,02]}"}, None),
    ],
)
def test_a_separator_that_may_be_misread_gets_a_warning(model, tmp_path, sections, doubt):
    places = [each.at for each in model(**sections).warnings if each.code == "W115"]
    lines = (tmp_path / "spec.yaml").read_text().split("\n")
    marked = [lines[at.line - 1][at.column - 1 :][: at.length] for at in places]
    assert marked == ([doubt] if doubt else [])


def test_a_number_that_a_list_cuts_in_two_is_refused(mistakes):
    assert mistakes(events="[{at: [1,000], add: {count: 1}}]") == [("E108", "1,000")]


SPEC = """\
modelc: 1
name: "grippe"
desc: “Soft”, then hard, à l’été
time: {start: 2024-01-01, duration: 10}
parameters:
  shift: -0.5
  rain: {by: time, file: 'data/Été, 2024.csv'}
state_machines:
  health:
    states: [S, I]
    transitions:
      - {from: S, to: I, rate: "max(rain, 1) - shift"}
initial: {S: 9}
"""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("fence", ["{}", "```yaml\n{}```\n"])
def test_a_spec_from_a_word_processor(tmp_path, monkeypatch, encoding, fence):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/Été, 2024.csv").write_text("time,rain\n0,2\n")
    (tmp_path / "clean.yaml").write_text(SPEC, encoding="utf-8")
    typed = fence.format(SPEC).replace(' "', " “").replace('"', "”").replace(" -", " –")
    typed = typed.replace(" '", " ‘").replace("'", "’").replace(": ", ":\u00a0")
    (tmp_path / "typed.yaml").write_bytes(typed.replace("\n", "\r\n").encode(encoding))
    monkeypatch.chdir(tmp_path / "data")
    found = load_model(tmp_path / "typed.yaml", {}, None)
    assert (found.name, found.desc) == ("grippe", "“Soft”, then hard, à l’été")
    assert modelc.diff("../typed.yaml", "../clean.yaml").same


def test_a_changed_workbook_is_read_again(model, tmp_path):
    write = sheet(name="Herds")
    model(levels=f"{{herd: {{file: {write(tmp_path, [['herd'], ['a']])}}}}}")
    before = modelc.load(tmp_path / "spec.yaml")
    write(tmp_path, [["herd"], ["a"], ["a"]])
    assert before.check().ok  # it keeps the workbook that it loaded
    with pytest.raises(SpecError, match=r"t\.xlsx#Herds:3:1: error E411"):
        modelc.load(tmp_path / "spec.yaml")
