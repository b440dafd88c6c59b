"""Which column of a table is which, and what its times mean."""

from datetime import date
from types import SimpleNamespace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from modelc.spec.diagnostics import SpecError
from modelc.studies.sweep.set_tables import read_sets

AGES = {"age": "{states: [a, b]}"}
TOWNS = {"levels": "{town: {file: towns.csv}}"}
NUMBERED = {"levels": "{town: {count: 2}}"}
MATRIX = [[8, 4], [1, 7]]
PAIRS = [("age", AGES), ("town", TOWNS)]


@pytest.fixture
def read(model, tmp_path):
    """The model, with `|` between the rows of its table `t.csv`."""

    def read(rows, **sections):
        (tmp_path / "towns.csv").write_text("town\na\nb\n")
        (tmp_path / "t.csv").write_text(rows.replace("|", "\n"), encoding="utf-8")
        return model(**sections)

    return read


@pytest.fixture
def values(read):
    """A parameter's values, and the codes of the messages."""

    def values(rows, by, keys="file: t.csv", **sections):
        found = read(rows, parameters=f"{{p: {{by: {by}, {keys}}}}}", **sections)
        return found.tables["p"].tolist(), codes(found)

    return values


def codes(found):
    return [each.code for each in found.warnings]


@pytest.mark.parametrize(("axis", "sections"), PAIRS)
@pytest.mark.parametrize(
    ("first", "second"),
    [
        *(("from", "to"), ("Source", "TARGET"), ("source", "dest"), ("from_place", "to_place")),
        *(("originId", "destinationId"), ("src", "dst"), ("AXIS_from", "AXIS_to"), ("i", "j")),
        *(("AXIS", "to"), ("origin", "AXIS"), ("origin", "other"), ("AXIS1", "AXIS2")),
        *(("part_age", "cnt_age"), ("age.group", "contact.age.group"), ("Départ", "Arrivée")),
        *(("Origins", "Destinations"), ("exporter", "importer")),
    ],
)
def test_the_header_of_pairs_decides(values, axis, sections, first, second):
    first, second = first.replace("AXIS", axis), second.replace("AXIS", axis)
    for rows in (
        f"{first},{second},rate|a,a,8|a,b,4|b,a,1|b,b,7",
        f"{second},{first},rate|a,a,8|b,a,4|a,b,1|b,b,7",
        f",rate,{second},{first}|0,8,a,a|1,4,b,a|2,1,a,b|3,7,b,b",
    ):
        assert values(rows, f"[{axis}, {axis}]", **sections) == (MATRIX, [])


@pytest.mark.parametrize(("axis", "sections"), PAIRS)
@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("x,y,rate|a,a,8|a,b,4|b,a,1|b,b,7", ["W404"]),
        ("AXIS,AXIS,rate|a,a,8|a,b,4|b,a,1|b,b,7", ["W404"]),
        ("AXIS,AXIS.1,rate,source|a,a,8,Ng|a,b,4,Ng|b,a,1,Ng|b,b,7,Ng", ["W404"]),
        ("a,a,8|a,b,4|b,a,1|b,b,7", ["W404"]),
        ("destination,a,b|a,8,1|b,4,7", ["W404"]),
        ("to \\ from,a,b|a,8,1|b,4,7", ["W404"]),
        ("from \\ to,a,b|a,8,4|b,1,7", []),
        ("contact,a,b|a,8,4|b,1,7", []),
        ("p,b,a|a,4,8|b,7,1", []),
        ("8,4|1,7", ["N401"]),
        ("Contacts a day||8;4,0|1;7", ["N401"]),
        ("8.0e+00 4|1 7", ["N401"]),
        ("X1,X2|8,4|1,7", ["N401"]),
        ("0,1|8,4|1,7", ["N401"]),
        ("0-17,18+|8,4|1,7", ["N401"]),
        ("b,a|7,1|4,8", ["N401"]),
        (",0,1|0,8,4|1,1,7", ["N401"]),
        ('"","V1","V2"|"1",8,4|"2",1,7', ["N401"]),
        ("8,4,from a survey|1,7", ["N401", "N402"]),
        (",AXIS,a,b|0,a,8,4|1,b,1,7", []),
        ("Unnamed: 0,group,a,b|0,a,8,4|1,b,1,7", []),
        (",a,b,remark|a,8,4,|b,1,7,see 2019", ["N402"]),
        (",a,b,source|a,8,4,2019|b,1,7,2020", ["N402"]),
        (",a,b|a,8,4|b,1,7,a guess", ["N402"]),
        (",a,b,Total|a,8,4,12|b,1,7,8|Total,9,11,20", ["W402", "W402"]),
    ],
)
def test_forms_of_a_matrix(values, axis, sections, rows, said):
    assert values(rows.replace("AXIS", axis), f"[{axis}, {axis}]", **sections) == (MATRIX, said)


@pytest.mark.parametrize(
    ("rows", "expected", "said"),
    [
        ("0,1|2,0", [[0, 1], [2, 0]], ["N401"]),
        (",0,1|0,0,1|1,2,0", [[0, 1], [2, 0]], ["N401"]),
        (",2,1|1,1,0|2,0,2", [[0, 1], [2, 0]], []),
        ('"",to,from,n|1,2,1,1|2,1,2,2', [[0, 1], [2, 0]], []),
        ('"",x,y,n|1,2,1,2|2,1,2,1', [[0, 1], [2, 0]], ["W404"]),
    ],
)
def test_places_whose_labels_are_numbers(values, rows, expected, said):
    assert values(rows, "[town, town]", **NUMBERED) == (expected, said)


def test_a_workbook_with_no_labels(values, tmp_path):
    book = openpyxl.Workbook()
    for row in ([1.234, 4], [1, 7]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert values("", "[age, age]", "file: t.xlsx", **AGES) == ([[1.234, 4], [1, 7]], ["N401"])


def test_a_bad_cell_in_the_first_row_of_values(values):
    with pytest.raises(SpecError, match=r"t\.csv:1:3: error E403: `n/a`"):
        values("8,n/a,1|4,5,6|7,8,9", "[age, age]")


def test_a_matrix_with_no_labels_skips_removed_states(values):
    found, _ = values("8,4|1,7", "[age, age]", age="{states: [a, D2: {remove: true}, b]}")
    assert found == [[8, 0, 4], [0, 0, 0], [1, 0, 7]]


@pytest.mark.parametrize(
    ("rows", "error"),
    [
        ("1,2,3|4,5,6|7,8,9", "E405: this matrix has 3 rows and 3 columns"),
        ("8,4|1,7|2,2", "E405: this matrix has 3 rows and 2 columns"),
        ("X1,X2|8,4", "E405: this matrix has 1 rows? and 2 columns"),
        ("8,4|1,", "E403"),
        (",a,bb|a,8,4|b,1,7", "E404: `bb` is not a state"),
        (",young,old|young,8,4|old,1,7", "E40[24]"),
    ],
)
def test_a_matrix_that_does_not_fit_is_refused(values, rows, error):
    with pytest.raises(SpecError, match=error):
        values(rows, "[age, age]", **AGES)


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize(
    ("by", "columns", "expected"),
    [
        ("[town, age]", {"town": [1, 2], "a": [8, 1], "b": [4, 7]}, MATRIX),
        ("[time, age]", {"time": [0, 5], "a": [8, 1], "b": [4, 7]}, MATRIX),
        ("time", {"time": [0, 5], "value": [3, 4]}, [3, 4]),
        ("age", {"group": ["b", "a"], "value": [4, 3]}, [3, 4]),
        ("town", {"id": [2, 1], "value": [1, 2]}, [2, 1]),
        ("[age, town]", {"x": [1, 2] * 2, "y": [*"aabb"], "value": [8, 4, 1, 7]}, MATRIX),
    ],
)
def test_what_pandas_and_r_write(values, by, columns, expected, index):
    frame = pd.DataFrame(columns)
    for first in (0, 1):
        rows = frame.set_axis(frame.index + first).to_csv(index=index)
        assert values(rows, by, **AGES, **NUMBERED) == (expected, [])


def test_a_column_by_its_number(values):
    assert values("age,x,y|a,1,2|b,3,4", "age", "file: t.csv, column: 3", **AGES) == ([2, 4], [])
    with pytest.raises(SpecError, match="has no column `3`"):
        values("age,1,2|a,1,2|b,3,4", "age", "file: t.csv, column: 3", **AGES)


@pytest.mark.parametrize(
    ("rows", "keys", "said"),
    [
        ("Target,time,Source,count|b,1,a,5|a,2,,6", "", []),
        ("dest_town,move_date,origin_town,count|b,2024-01-02,a,5|a,2024-01-03,,6", "", []),
        (",time,buyer,seller,source,count|0,1,b,a,BDNI,5|1,2,a,,BDNI,6", "", []),
        ("1,a,b,5|2,,a,6", ", columns: {time: 1, from: 2, to: 3, count: 4}", []),
        ("w,x,y,z|1,a,b,5|2,,a,6", ", columns: {time: 1, from: 2, to: 3, count: 4}", []),
        ("time,from,to,count|1,a,b,5|1,a,a,9|2,,a,6|3,b,b,1", "", ["W408"]),
    ],
)
def test_forms_of_dated_moves(read, rows, keys, said):
    found = read(rows, movements=f"[{{file: t.csv{keys}}}]", **TOWNS)
    names = ("times", "origins", "targets", "counts")
    held = [found.tables[f"movements.1.{name}"].tolist() for name in names]
    assert (held, codes(found)) == ([[1, 2], [0, -1], [1, 0], [5, 6]], said)


TRIANGLE = {"12": 1, "23": 1, "13": 1}
PATH = {"ab": 1, "bc": 1}


@pytest.mark.parametrize(
    ("rows", "keys", "edges", "said"),
    [
        ("20 1 2|40 1 2|40 2 3|60 1 3", "", TRIANGLE, ["W106", "W108"]),
        ("20\t1\t2\tA\tB|40\t2\t3\tB\tB|60\t1\t3\tA\tB", "", TRIANGLE, ["W106"]),
        ("20 1 2|40 2 3|60 1 3", ", from: 2, to: 3", TRIANGLE, []),
        ("1 2|2 3|1 3", ", from: 1, to: 2", TRIANGLE, []),
        ("0,1|1,2|2,3|1,3", ", from: 0, to: 1", TRIANGLE, []),
        ("9,1,2|8,2,3", ", from: 2, to: 3, weight: 1", {"12": 9, "23": 8}, []),
        ("1 2 3|1 3 2|2 3 1", "", {"12": 3, "13": 2, "23": 1}, ["W106"]),
        ("20 a b|40 b c", "", PATH, ["W106"]),
        ("2024-01-01,a,b|2024-01-02,b,c", "", PATH, ["W106"]),
        ("time i j|20 a b|40 b c", "", PATH, ["W110"]),
        ("day,x,y|1,a,b|1,b,c", "", PATH, ["W106"]),
        ("room,ID2,ID1|x,b,a|x,c,b", "", PATH, []),
        ("room,Dst,Src|x,b,a|x,c,b", "", PATH, []),
        (",a,b,c|a,0,1,0|b,1,0,1|c,0,1,0", "", PATH, ["W405"]),
        ("who,a,b,c|c,,3,|a,,2,|b,2,,3", "", {"ab": 2, "bc": 3}, ["W405"]),
        ("a,b,c|0,1,0|0,0,1|0,0,0", "", PATH, ["W405"]),
        ("0 1 0|1 0 1|0 1 0", "", {"01": 1, "12": 1}, ["W405"]),
        ("0 1 0|1 0 1|0 1 0", ", nodes: [a, b, c]", PATH, ["W405"]),
    ],
)
def test_forms_of_edges(read, rows, keys, edges, said):
    found = read(rows, contacts=f"{{network: {{file: t.csv{keys}}}}}", way="rate: neighbours(I)")
    labels, first, second = (
        found.tables[f"network.{key}"] for key in ("labels", "first", "second")
    )
    weights = found.tables.get("network.weights", np.ones(len(first)))
    pairs = ("".join(sorted(pair)) for pair in zip(labels[first], labels[second], strict=True))
    assert (dict(zip(pairs, weights, strict=True)), codes(found)) == (edges, said)
    assert set(labels) == set("".join(edges))


DAYS = [(date(year, 1, 1) - date(1950, 1, 1)).days for year in (1950, 1951, 1953)]


@pytest.mark.parametrize(
    ("head", "time", "times", "said"),
    [
        ("year", "start: 1950-01-01, duration: 4 years", DAYS, []),
        ("Année", "start: 1950-01-11, duration: 4 years", [day - 10 for day in DAYS], []),
        ("time", "start: 1950-01-01, duration: 4 years", DAYS, ["W407"]),
        ("time", "start: 1950-01-01, duration: 40 years", DAYS, ["W407"]),
        ("year", "start: 1950-01-01, duration: 4, unit: year", [0, 1, 3], []),
        ("year", "start: 1949-07-01, duration: 50, unit: month", [6, 18, 42], []),
        ("day", "start: 1950-01-01, duration: 40 years", [1950, 1951, 1953], ["W119"]),
        ("time", "duration: 4 years", [1950, 1951, 1953], ["W119"]),
        ("year", "duration: 4, unit: year", [1950, 1951, 1953], ["W119"]),
    ],
)
def test_calendar_years(read, head, time, times, said):
    rows, parameters = f"{head},births|1950,5|1951,6|1953,7", "{p: {by: time, file: t.csv}}"
    found = read(rows, parameters=parameters, time=f"{{{time}}}")
    assert (found.tables["p.times"].tolist(), codes(found)) == (times, said)


def test_the_margins_of_pandas_are_dropped(values, read):
    rows = "age,a,b,All|a,8,4,12|b,1,7,8|All,9,11,20"
    assert values(rows, "[age, age]", **AGES) == (MATRIX, ["W402", "W402"])
    for last, sizes in (("All,4", [1, 3]), ("All,5", [1, 3, 5]), ("All Saints,4", [1, 3, 4])):
        found = read(f"town,size|a,1|b,3|{last}", levels="{town: {file: t.csv}}")
        assert found.tables["size"].tolist() == sizes


@pytest.mark.parametrize("mark", ",;\t")
def test_the_row_names_of_write_table_are_left_aside(values, mark):
    def written(rows, by):
        return values(rows.replace(",", mark), by, **AGES)

    assert written('"age","p"|"1","b",3|"2","a",5', "age") == ([5, 3], ["N402"])
    assert written('"b","a"|"b",7,1|"a",4,8', "[age, age]") == (MATRIX, ["N401", "N402"])
    assert written('"age","p"|"b",3|"a",5', "age") == ([5, 3], [])
    with pytest.raises(SpecError, match="E401"):
        written('"age","p"|"b",0,3|"a",0,5', "age")


def test_days_of_a_long_run_are_not_taken_for_years(read):
    parameters, time = "{p: {by: time, file: t.csv}}", "{start: 2020-01-01, duration: 3650}"
    found = read("time,p|1900,1|2100,2", parameters=parameters, time=time)
    assert (found.tables["p.times"].tolist(), codes(found)) == ([1900, 2100], ["W407"])


@pytest.mark.parametrize(
    ("rows", "time", "error"),
    [
        ("year,p|1950,5", "{duration: 9}", "E309"),
        ("year,p|0,5|1,6", "{duration: 9, start: 1950-01-01}", "E403"),
        ("year,month,p|1950,3,5", "{duration: 9, start: 1950-01-01}", "E402"),
    ],
)
def test_years_that_are_no_times_are_refused(values, rows, time, error):
    with pytest.raises(SpecError, match=error):
        values(rows, "time", time=time)


@pytest.mark.parametrize(
    ("times", "duration", "said"),
    [
        (range(-400, 2), 100, "almost wholly outside"),
        (range(98, 400), 100, "almost wholly outside"),
        (range(0, 864_000, 86_400), 10, "almost wholly outside"),
        (range(12), 365, "covers almost none"),
        (range(4000), 100, None),
        (range(0, 365, 30), 365, None),
        (range(0, 3650, 365), 200, None),
    ],
)
def test_a_series_that_misses_the_run(read, times, duration, said):
    rows = "time,p|" + "|".join(f"{time},1" for time in times)
    found = read(rows, parameters="{p: {by: time, file: t.csv}}", time=f"{{duration: {duration}}}")
    assert [said in each.message for each in found.warnings] == [True] * bool(said)


@pytest.mark.parametrize(
    ("schedule", "said"),
    [("{0: 1, 5: 2}", []), ("{0: 1, 50: 2}", ["N403"]), ("{2024: 1, 2025: 2}", ["W119"])],
)
def test_values_that_miss_the_run(model, schedule, said):
    assert codes(model(parameters=f"{{p: {{by: time, values: {schedule}}}}}")) == said


def test_notes_and_row_numbers_beside_parameter_sets(tmp_path):
    program = SimpleNamespace(settable=("beta",), computed=(), sets={"beta"}.__contains__)
    frame = pd.DataFrame({"name": ["low", "high"], "beta": [1, 2], "why": ["a guess", None]})
    frame.to_csv(path := tmp_path / "sets.csv")
    for given in (path, frame):
        values, labels, said = read_sets(given, program)
        assert (values["beta"].tolist(), labels) == ([1, 2], ("low", "high"))
        assert [each.message for each in said] == ["the column `why` is left aside"]
    frame.rename(columns={"why": "betta"}).to_csv(path)
    with pytest.raises(SpecError, match="no parameter `betta`"):
        read_sets(path, program)
