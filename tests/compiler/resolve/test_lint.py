"""What a newcomer writes is read as it was meant, or gets a message."""

import openpyxl
import pytest
import sympy as sp

from modelc.spec.diagnostics import SpecError

TREATED = "{S: {on_enter: {become: {age: adult}}}, I: {}}"
WEEKS = {"variables": "{old: {first: 2, unit: weeks}}"}
HERDS = "{herd: {file: herds.csv}}"


@pytest.fixture
def write(tmp_path):
    (tmp_path / "herds.csv").write_text("herd\na\nb\n")
    return lambda text, name="t.csv": (tmp_path / name).write_text(text, "utf-8")


def warnings(found):
    return [each.code for each in found.warnings]


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("0.1 day^-1", "1/10"),
        ("0.7 week⁻¹", "1/10"),
        ("1.4 wk**-1 / 2", "1/10"),
        ("(2 weeks)^-1", "1/14"),
        ("1 week^-1", "1/7"),
        ("1.4 × 10⁻³ week⁻¹", "1/5000"),
        ("1 / (10^2 weeks)", "1/700"),
    ],
)
def test_a_power_after_a_unit_is_the_units(model, typed, value):
    assert model(way=f"rate: {typed}").machines[0].transitions[0].value == sp.Rational(value)


def event(time):
    return {"events": f"[{{at: {time}, add: {{count: 1}}}}]"}


def when(condition):
    return {"way": f"rate: 1, when: {condition}"}


@pytest.mark.parametrize(
    ("sections", "code", "marked"),
    [
        (event("march"), "E306", "march"),
        (event("[1, friday]"), "E306", "friday"),
        (event("15/03"), "E301", "15/03"),
        (event("2024-03"), "E301", "2024-03"),
        (event("15/11/24"), "E301", "15/11/24"),
        (when("date > 15/03/24"), "E301", "15/03/24"),
        (when("11/15/24 < date"), "E301", "11/15/24"),
        (when("time > march"), "E306", "march"),
        (when("month == winter"), "E306", "winter"),
        ({"way": "rate: 1.7 day-1"}, "E301", "day-1"),
        ({"way": "rate: 5% per day"}, "E301", "%"),
    ],
)
def test_what_cannot_be_meant_is_refused(mistakes, sections, code, marked):
    assert mistakes(**sections) == [(code, marked)]


@pytest.mark.parametrize(
    ("sections", "codes"),
    [
        (when("month == june or july"), ["W117"]),
        (when("month == 6 or 7"), ["W117"]),
        (when("november <= month <= march"), ["W117"]),
        (when("hour >= 22 and hour < 6"), ["W117"]),
        (when("month >= november or month <= march"), []),
        (when("march <= month <= november and season != fall"), []),
        ({"way": "rate: 0.5 * (S * I) / N"}, ["W118"]),
        ({"way": "rate: count(S) / 100"}, []),
        ({"way": "rate: I / S"}, []),
        ({"way": "amount: 0.1 * S"}, []),
        ({"way": "rate: 1/7/24"}, []),
        ({"events": "[{every: 1/24/60, add: {count: 1}}]"}, []),
        ({"parameters": "{march: 3}", **event("march")}, []),
        ({"initial": "{S: 10.000}"}, ["W113"]),
        ({"parameters": "{a: 1.000, b: 0.250}"}, []),
        ({"parameters": "{force: 0.5 * S * I / N}", "way": "rate: force"}, ["W118"]),
        ({"productions": "[{from: S, to: S, rate: 0.01 * S}]"}, ["W118"]),
        ({"stop": "50"}, ["W117"]),
        ({"stop": "2024-01-04"}, ["W117"]),
        (when("weekday == 0"), ["W117"]),
        (when("hour == 0"), []),
        (event("2024-03-01, every: 1 year"), ["W121"]),
        (event("2024-03-01, every: 4 weeks"), []),
        ({"contacts": "{lattice: {size: 9}}"}, ["W122"]),
        ({"parameters": '{a: "gamma(mean=6, shape=3)"}', "way": "after: a"}, ["N301"]),
        ({"parameters": '{a: {value: "uniform(1, 2)", each_use: true}}', "way": "after: a"}, []),
        ({"states": TREATED, "way": "after: 3 if age == adult else 7"}, ["W120"]),
        ({"states": TREATED, "way": "after: 3"}, []),
        ({**WEEKS, "parameters": "{wean: 8}", **when("old > wean")}, ["W105"]),
        ({**WEEKS, "parameters": "{wean: 8 weeks}", **when("old > wean")}, []),
        ({"parameters": "{a: 0.6 if month > 3 else 0.3}", "scenarios": "{s: {a: 3}}"}, []),
        ({"parameters": "{a: 2 weeks}", "scenarios": "{s: {a: 3}}"}, ["W116"]),
        ({"parameters": "{a: 0.5 / year}", "scenarios": "{s: {a: 3}}"}, ["W116"]),
        ({"parameters": "{a: 2 weeks}", "scenarios": "{s: {a: 3 weeks}, none: {a: 0}}"}, []),
        ({"parameters": "{a: 2 days}", "scenarios": "{s: {a: 3}}"}, []),
        ({"parameters": "{a: {value: 2 weeks, unit: weeks}}", "scenarios": "{s: {a: 3}}"}, []),
    ],
)
def test_what_is_unlikely_to_be_meant_gets_a_warning(model, sections, codes):
    assert warnings(model(**sections)) == codes


@pytest.mark.parametrize(("unit", "stored"), [("%", 10.1), ("percent/day", 10.1), ("-", 0.101)])
@pytest.mark.parametrize("file", ["t.csv", "t.xlsx"])
@pytest.mark.parametrize("by", ["herd", "time"])
def test_a_percentage_is_divided_by_100_once(model, write, tmp_path, unit, stored, file, by):
    keys = ["a", "b"] if by == "herd" else [0, 1]
    write(f"{by};p\n{keys[0]};10,1 %\n{keys[1]};100%\n")
    book = openpyxl.Workbook()
    for row in ([by, "p"], [keys[0], 0.101], [keys[1], 1]):
        book.active.append(row)
        book.active.cell(book.active.max_row, 2).number_format = "0.0%"
    book.save(tmp_path / "t.xlsx")
    found = model(levels=HERDS, parameters=f"{{p: {{by: {by}, file: {file}, unit: '{unit}'}}}}")
    assert found.tables["p"].tolist() == [stored, 100 if stored > 1 else 1]


@pytest.mark.parametrize(
    ("rows", "line"),
    [
        ("a,100|b,120|Total général,220", 4),
        ("a,100|b,120|Gesamtergebnis,220", 4),
        ("a,100|b,120|Total (n=2),220", 4),
        ("Total,220|a,100|b,120", 2),
        ("a,100|b,120|Total Nord,220|c,5|d,6|Total Sud,11|Total,231", 4),
        ("Aisne,1|Oise,0|Somme,1|Nord,0", None),
        ("Aisne,1|Oise,1|Somme,2|Nord,0", None),
        ("Aisne,527|Oise,829|Somme,570", None),
    ],
)
def test_a_total_is_not_a_place(model, write, rows, line):
    write("herd,size\n" + rows.replace("|", "\n"))
    sections = {"levels": "{herd: {file: t.csv}}", "way": "rate: size"}
    if line is None:
        assert len(model(**sections).tables["size"]) == rows.count("|") + 1
    else:
        found = model(**sections)
        assert found.tables["size"].tolist() == [100, 120] + [5, 6] * ("Sud" in rows)
        assert [(each.code, each.at.line) for each in found.warnings] == [("W402", line)]


@pytest.mark.parametrize(
    ("head", "cell", "said"),
    [
        ("Nombre", "20", "each row moves one"),
        ("status", "I", "`health` plays no part"),
        ("boucle", "4412345678", None),
        ("note", "sold", None),
        ("move id", "7", None),
        ("year", "2024", None),
    ],
)
def test_a_column_of_moves_that_is_left_aside(model, write, head, cell, said):
    write(f"time,from,to,{head}\n1,a,b,{cell}\n")
    found = model(levels=HERDS, movements="[{file: t.csv}]").warnings
    assert [each.message.partition(", so ")[2] for each in found] == ([said] if said else [])


def test_the_columns_of_moves_can_be_named(model, mistakes, write):
    write("Ventes\n\nJour;Origine;Destination;Nombre;Statut;count\n03/01/2024;a;b;20;I;7\n")
    names = "date: Jour, from: Origine, to: Destination, count: Nombre, health: Statut"
    keys = "file: t.csv, dates: day_first, columns: {%s}"
    found = model(levels=HERDS, movements=f"[{{{keys % names}}}]")
    read = {key.split(".")[-1]: each.tolist() for key, each in found.tables.items()}
    assert [read[key] for key in ("times", "origins", "targets", "counts", "states")] == [
        *([2], [0], [1], [20]),
        [[1, -1]],
    ]
    assert not found.warnings
    slips = ("count:", "cuont:", "E203"), ("Nombre", "Nobmre", "E402"), ("Nombre", "Jour", "E402")
    for right, wrong, code in slips:
        slip = f"[{{{keys % names.replace(right, wrong)}}}]"
        assert mistakes(levels=HERDS, movements=slip) == [(code, wrong.strip(":"))]


@pytest.mark.parametrize(("key", "codes"), [("", ["W110"]), (", weight: Gewicht", [])])
def test_weights_that_are_left_aside(model, write, key, codes):
    write("from;to;Gewicht\na;b;3,0\n")
    found = model(contacts=f"{{network: {{file: t.csv{key}}}}}", way="rate: neighbours(I)")
    assert warnings(found) == codes


@pytest.mark.parametrize(("year", "codes"), [(2023, ["W119"]), (2024, []), (2025, ["W119"])])
@pytest.mark.parametrize("by", ["time", "[time, herd]"])
def test_a_series_from_another_year(model, write, year, codes, by):
    write(f"date,a,b\n{year}-01-05,1,2\n{year}-07-15,3,4\n")
    column = ", column: a" * (by == "time")
    found = model(levels=HERDS, parameters=f"{{p: {{by: {by}, file: t.csv{column}}}}}")
    assert warnings(found) == codes


def test_a_colon_with_no_space_is_one_mistake(mistakes):
    found = mistakes(parameters="{a:0.5, b: a}", initial="{S:9, I:c}")
    assert sorted(found) == [("E103", "I:c"), ("E103", "S:9"), ("E103", "a:0.5"), ("E302", "c")]


def test_the_hint_for_a_yearly_risk_gives_that_risk(model):
    with pytest.raises(SpecError) as caught:
        model(way="proba: 0.3 per year")
    rate = (
        model(way=caught.value.diagnostics[0].hint.split("`")[1]).machines[0].transitions[0].value
    )
    assert float(1 - sp.exp(-365.25 * rate)) == pytest.approx(0.3)


def test_a_last_row_about_the_somme_is_no_total(model, write):
    write("herd,name,size,ill\n59,Nord,2600000,5\n60,Oise,830000,0\n80,Somme,570000,5\n")
    assert model(levels="{herd: {file: t.csv}}").tables["ill"].tolist() == [5, 0, 5]
