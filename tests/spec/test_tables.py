from datetime import datetime

import pytest

from modelc.spec.cells import read_dates, read_numbers
from modelc.spec.diagnostics import Position, Report, SpecError
from modelc.spec.document import Text
from modelc.spec.tables import read_table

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
