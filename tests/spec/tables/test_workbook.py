import io
import zipfile
from dataclasses import replace
from datetime import date, datetime

import openpyxl
import pytest

from modelc.runtimes.base.limits import TABLE_MB
from modelc.spec.diagnostics import Position, Report, SpecError
from modelc.spec.tables import workbook
from modelc.spec.tables.cells import read_dates, read_numbers
from modelc.spec.tables.table import read_table


@pytest.fixture
def book():
    return openpyxl.Workbook()


@pytest.fixture
def read(book, tmp_path):
    """Adds rows to the first sheet. `edits` change the XML to what another program would write."""

    def read(*rows, sheet="", edits=(), **options):
        for row in rows:
            book.active.append(row)
        book.save(saved := io.BytesIO())
        with zipfile.ZipFile(saved) as old:
            parts = {name: old.read(name).decode() for name in old.namelist()}
        for before, after in edits:
            [name] = (name for name, text in parts.items() if before in text)
            parts[name] = parts[name].replace(before, after)
        with zipfile.ZipFile(tmp_path / "t.xlsx", "w", zipfile.ZIP_DEFLATED) as new:
            for name, text in parts.items():
                new.writestr(name, text)
        return read_table(tmp_path / f"t.xlsx{sheet}", Position("a.yaml", 1), Report(), **options)

    return read


def numbers(table, decimal=None):
    report = Report()
    cells, codes = table.distinct(0)
    found = read_numbers(cells, table, decimal, report)
    report.raise_errors()
    return [found[code] for code in codes]


def test_the_decimal_mark_binds_text_and_not_numbers(read):
    table = read(["value"], [1.234], ["1.234"], [1e-7], [1200], [0.5])
    assert numbers(table, "comma") == [1.234, 1234, 1e-7, 1200, 0.5]
    assert numbers(table, "point") == [1.234, 1.234, 1e-7, 1200, 0.5]
    with pytest.raises(SpecError, match=r"(?s)t\.xlsx#Sheet:3:1: error E406.*decimal: comma"):
        numbers(table)


@pytest.mark.parametrize("epoch", [datetime(1899, 12, 30), datetime(1904, 1, 1)])
def test_date_cells_are_never_in_doubt(read, book, epoch):
    book.epoch = epoch
    table = read(["date"], [date(2024, 4, 3)], [datetime(2024, 4, 3, 7, 59, 59, 999_000)])
    found = read_dates([row[0] for row in table.rows], "month_first", Report())
    assert found == [datetime(2024, 4, 3), datetime(2024, 4, 3, 8)]


def test_ids_are_as_shown(read, book):
    for row in (["id"], ["01"], [2], [3.0], ["\u00a02A "]):
        book.active.append(row)
    book.active["A3"].number_format = "00"
    assert [row[0] for row in read().rows] == ["01", "02", "3", "2A"]


def test_cells_merged_down_share_their_value(read, book):
    for row in (["from", "to"], ["a", "b"], [None, "c"], [None, "d"]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    assert read().rows == (("a", "b"), ("a", "c"), ("", "d"))


def test_a_wrong_stated_size_loses_no_rows(read):
    assert numbers(read(["value"], [1], [2], edits=[('ref="A1:A3"', 'ref="A1:A2"')])) == [1, 2]


FORMULA = (["value", "note"], ["=1-1", "x"])
SETTLED = ('fullCalcOnLoad="1"', "")


def stored(value, kind="n"):
    return [("</f><v />", f"</f><v>{value}</v>"), ('<c r="A2">', f'<c r="A2" t="{kind}">')]


@pytest.mark.parametrize(
    ("edits", "cell"),
    [(stored(5), "5"), ([*stored(0), SETTLED], "0"), ([*stored("", "str"), SETTLED], "")],
)
def test_a_formula_is_its_stored_value(read, edits, cell):
    assert read(*FORMULA, edits=edits).rows == ((cell, "x"),)


@pytest.mark.parametrize("edits", [[], [SETTLED]])
def test_a_formula_that_was_never_worked_out_is_refused(read, edits):
    with pytest.raises(SpecError, match=r"Sheet:2:1: error E403: the formula in A2 has no stored"):
        read(*FORMULA, edits=edits)


def test_formulas_worth_0_are_doubted_only_if_all_are(read):
    table = read(*FORMULA, edits=stored(0))
    assert (numbers(table), [each.code for each in table.report.diagnostics]) == ([0], ["W406"])
    values = [("1-1</f><v />", "1-1</f><v>0</v>"), ("1+1</f><v />", "1+1</f><v>2</v>")]
    table = read(["=1+1"], edits=values)
    assert (numbers(table), table.report.diagnostics) == ([0, 2], [])


@pytest.mark.parametrize("code", [27, 31, 36, 50, 58, 71, 81])
@pytest.mark.parametrize("epoch", [datetime(1899, 12, 30), datetime(1904, 1, 1)])
def test_a_date_in_a_built_in_format_of_asia(read, book, code, epoch):
    book.epoch = epoch
    for row in (["date"], [date(2024, 1, 5)]):
        book.active.append(row)
    book.active["A2"].number_format = "mm-dd-yy"
    assert read(edits=[('numFmtId="14"', f'numFmtId="{code}"')]).rows == (("2024-01-05",),)


@pytest.mark.parametrize(
    ("value", "cell"),
    [(0.07 * 100, "7"), (0.29 * 100, "29"), (0.1 + 0.2, "0.3"), (2**60, str(2**60))],
)
def test_a_number_has_15_digits(read, value, cell):
    assert read(["value"], [5], edits=[("<v>5</v>", f"<v>{value!r}</v>")]).rows == ((cell,),)


def test_strict_open_xml(read, book, tmp_path):
    book.iso_dates = True  # as such files store them
    read(["date", "value"], [date(2024, 1, 5), 0.5])
    with (
        zipfile.ZipFile(tmp_path / "t.xlsx") as old,
        zipfile.ZipFile(tmp_path / "s.xlsx", "w") as new,
    ):
        for name in old.namelist():
            text = old.read(name).decode().replace("<workbook ", '<workbook conformance="strict" ')
            for part in ("spreadsheetml", "officeDocument", "drawingml"):
                usual = f"http://schemas.openxmlformats.org/{part}/2006/"
                text = text.replace(usual, f"http://purl.oclc.org/ooxml/{part}/")
            new.writestr(name, text)
    table = read_table(tmp_path / "s.xlsx", Position("a.yaml", 1), Report())
    assert (table.header, table.rows) == (("date", "value"), (("2024-01-05", "0.5"),))


def test_a_very_hidden_sheet_is_read_only_by_name(read, book):
    other = book.create_sheet("Settings")
    other.sheet_state = "veryHidden"
    for row in (["value"], [7]):
        other.append(row)
    assert (numbers(read(["value"], [1])), numbers(read(sheet="#Settings"))) == ([1], [7])


def test_a_sheet_is_picked_only_if_it_is_alone_or_named(read, book):
    other = book.create_sheet("Été 2024")
    for row in (["value"], [7]):
        other.append(row)
    assert numbers(read()) == [7]
    other.sheet_state = "hidden"
    with pytest.raises(SpecError, match=r"(?s)E409.*`t.xlsx#Sheet`.*`Été 2024`"):
        read(["value"], [1])
    assert (numbers(read(sheet="#sheet")), numbers(read(sheet="#Été 2024"))) == ([1], [7])
    with pytest.raises(SpecError, match=r"(?s)E409.*did you mean `Été 2024`"):
        read(sheet="#Ete 2024")


def test_what_cannot_be_read_says_why(read, monkeypatch):
    with pytest.raises(SpecError, match=r"E401: `t\.xlsx` has no rows"):
        read()
    with pytest.raises(SpecError, match=r"E102: `t\.xlsx` is damaged"):
        read(["value"], [1], edits=[("</sheetData>", "")])
    with pytest.raises(SpecError, match=r"(?s)E107.*unpacked"):
        read(*[["x" * 30_000]] * 2, limit=replace(TABLE_MB, default=20_000 / 2**20))
    monkeypatch.setattr(workbook, "find_spec", lambda _: None)
    with pytest.raises(SpecError, match=r"E414.*`excel` extra"):
        read()
