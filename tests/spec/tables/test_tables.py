from datetime import datetime

import pytest

from modelc.spec.diagnostics import Position, Report, SpecError
from modelc.spec.tables.cells import read_dates, read_numbers
from modelc.spec.tables.table import read_table
from modelc.spec.text.document import Text

AT = Position("a.yaml", 1)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "t.csv").write_bytes(text.encode(encoding))
        return read_table(tmp_path / "t.csv", AT, Report())

    return read


def numbers(table, decimal=None):
    report, column = Report(), table.column(Text("value", AT))
    found = read_numbers([row[column] for row in table.rows], table, decimal, report)
    report.raise_errors()
    return found


def dates(*cells, order=None):
    report = Report()
    found = read_dates([Text(cell, AT) for cell in cells], order, report)
    report.raise_errors()
    return found


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "place,value\n01,0.5\nÎle,1200\n",
        "Place;VALUE\r\n01;0,5\r\nÎle;1.200,0\r\n",
        "place\tvalue\n01\t0,5\nÎle\t1\u00a0200",
        'A title\n\n place , value ,\n,,\n01, 50% ,\n# a note\n"Île","1,200.0",\n\n',
        "sep=;\nplace;value\n01;5e-1\nÎle;1200\n",
    ],
)
def test_a_table_reads_alike_however_it_was_saved(read, text, encoding):
    table = read(text, encoding)
    assert ([row[0] for row in table.rows], numbers(table)) == (["01", "Île"], [0.5, 1200])


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("a,value\nx,1\n\ny,\n", r"t\.csv:4:3: error E403"),
        ("a,value\nx,1\ny,n/a\n", r"t\.csv:3:3: error E403"),
        ("a,value\nx,nan\n", "E403"),
        ("a,value\nx,1e999\n", "E403"),
        ("a,value\nx,0,5\n", r"(?s)E401.*decimal comma"),
        ("a;value\nx;0,5\ny;0.5\n", r"(?s)E403.*one decimal mark"),
        ("a;value\nx;1,234\n", r"(?s)E406.*decimal: point"),
        ("a;value\nx;1.234\n", "E406"),
        ('a,value\nx,"1,234"\n', "E406"),
        ("a,valeu\nx,1\n", r"(?s)E402.*did you mean `valeu`"),
        ("value,value\n1,2\n", "E402"),
        ("a,value\n", "E401"),
    ],
)
def test_a_doubtful_table_is_refused(read, text, error):
    with pytest.raises(SpecError, match=error):
        numbers(read(text))


def test_a_key_settles_the_decimal_mark(read):
    table = read("a;value\nx;1,234\n")
    assert (numbers(table, "comma"), numbers(table, "point")) == ([1.234], [1234])
    assert numbers(read("a,value\nx,1.234\n")) == [1.234]


def test_dates_are_read_in_any_sure_spelling():
    spellings = "2024-04-03", "2024/4/3", "3 April 2024", "Apr 3, 2024", "20240403"
    assert set(dates(*spellings)) == {datetime(2024, 4, 3)}
    assert dates("03/04/2024", "13/04/2024")[0] == datetime(2024, 4, 3)
    assert dates("03/04/2024", order="month_first") == [datetime(2024, 3, 4)]


@pytest.mark.parametrize("cell", ["03/04/2024", "03/04/24", "April 2024", "2024-13-01", "soon"])
def test_a_doubtful_date_is_refused(cell):
    with pytest.raises(SpecError, match=r"E40[36]"):
        dates(cell)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("−0·5", -0.5),
        ("1.5 × 10⁻³", 0.0015),
        ("2,5x10^3", 2500),
        ("１２．５", 12.5),
        ("٣٫٥", 3.5),
        ("1’234.5", 1234.5),
        ("12,34,567", 1234567),
    ],
)
def test_numbers_from_papers_and_other_keyboards(read, cell, value):
    assert numbers(read(f"a;value\nx;{cell}\n")) == [value]


@pytest.mark.parametrize("cell", ["10²", "1–2", "1 2", "1,23,4", "0.5 ± 0.1"])
def test_what_only_looks_like_a_number_is_refused(read, cell):
    with pytest.raises(SpecError, match="E403"):
        numbers(read(f"a;value\nx;{cell}\n"))


@pytest.mark.parametrize(
    "cell",
    [
        "1er août 2024",
        "1. Aug. 2024",
        "1 de agosto de 2024",
        "2024年8月1日",
        "2024. 8. 1.",
        "2024‑08‑01",
        "2024-08-01T00:00:00Z",
        "Thursday, August 1st, 2024",
    ],
)
def test_dates_from_other_countries(read, cell):
    assert dates(cell) == [datetime(2024, 8, 1)]
    assert read(f"time;value\n{cell};1\n").holds_dates(0)


@pytest.mark.parametrize(
    "cell", ["3 4 2024", "3. 4. 2024", "Wed 03/04/2024", "0:00 3/4/2024", "3/4/24", "3-Apr-24"]
)
def test_a_key_settles_the_order_of_a_date(cell):
    with pytest.raises(SpecError, match=r"(?s)E406.*dates: day_first"):
        dates(cell)
    assert dates(cell, order="day_first") == [datetime(2024, 4, 3)]


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", "Crète Tromsø Müller São Côte-d’Or m³"),
        ("cp1250", "Łódź Kraków Gdańsk"),
        ("cp1250", "Plzeň Třebíč Děčín"),
        ("cp1251", "Москва Тверь Уфа"),
        ("cp1253", "Αθήνα Πάτρα"),
        ("cp1254", "İzmir Muğla Eskişehir"),
        ("cp1255", "חיפה ירושלים"),
        ("cp1256", "القاهرة الجيزة"),
        ("cp1257", "Panevėžys Kėdainiai Šiauliai"),
        ("cp932", "東京 大阪 さいたま"),
    ],
)
def test_a_few_names_tell_the_code_page(read, page, names):
    table = read("place,value\n" + "".join(f"{name},1\n" for name in names.split()), page)
    assert [row[0] for row in table.rows] == names.split()
    assert [each.code for each in table.report.diagnostics] == ["W101"]
