import re
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

from modelc.compiler.ir.symbols import (
    EVERYWHERE,
    STEP,
    TIME,
    Across,
    Draw,
    Equal,
    If,
    Less,
    Lookup,
    Measured,
    Named,
    Other,
    Own,
    Place,
    PlaceSum,
    Series,
    SumOver,
)
from modelc.compiler.ir.walk import expressions
from modelc.compiler.resolve import resolve
from modelc.spec.diagnostics import SpecError
from modelc.spec.language import movements, schema
from modelc.spec.read import read_spec

PAGE = (Path(__file__).parents[3] / "docs/places.md").read_text("utf-8")
HERDS, MOVES = re.findall(r"(?s)```csv\n(.*?)```", PAGE)
LEVELS = "{county: {}, herd: {in: county, file: herds.csv}}"
HERD, COUNTY, THERE = Place("herd"), Place("county"), Other("herd")
SICK, ALIVE = Measured("I"), Measured("N")


@pytest.fixture(autouse=True)
def write(tmp_path):
    def write(**tables):
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")

    write(herds=HERDS, moves=MOVES)
    return write


@pytest.fixture
def herds(model):
    return lambda **sections: model(**{"levels": LEVELS} | sections)


def rate(model):
    return model.machines[0].transitions[0].value


def column(name, place=HERD):
    return Lookup(Named(name), place)


def table(model, name):
    return model.tables[name].tolist()


@pytest.mark.parametrize("example", re.findall(r"(?s)```yaml\n(.*?)```", PAGE), ids=len)
def test_the_pages_examples_resolve_without_warnings(tmp_path, example):
    (tmp_path / "example.yaml").write_text(example, encoding="utf-8")
    assert resolve(read_spec(tmp_path / "example.yaml")).warnings == ()


def test_the_page_names_every_key():
    keys = {*schema.Level._keys(), *movements.Movement._keys(), *movements.Destination._keys()}
    assert keys <= set(re.findall(r"`(\w+)", PAGE))


def test_a_table_gives_places_and_parameters(herds, write):
    write(herds="Code,Name,County,Head count\n2A,Ajaccio,b,5\n01,Ain,a,6\n1,One,b,7\n")
    found = herds(
        levels="{herd: {in: county, file: herds.csv, id: code}, county: {}}",
        initial="{S: head_count}",
    )
    assert [(table(found, each.labels), table(found, each.of)) for each in found.levels] == [
        (["b", "a"], [0, 1, 0]),
        (["2A", "01", "1"], [0, 1, 2]),
    ]
    assert list(found.parameters) == ["head_count"]
    assert table(found, "head_count") == [5, 6, 7]
    assert found.initial[0].count == column("head_count")


def test_labels_that_nearly_match_get_a_warning(herds, write):
    write(herds=HERDS.replace("birch,north", "birch,NORTH"))
    assert [(each.code, each.at.line) for each in herds().warnings] == [("W112", 3)]


def test_a_count_reads_constants_and_outer_columns(herds, write):
    write(counties="county,farms\nb,2\na,1\n")
    found = herds(
        levels="{county: {file: counties.csv}, herd: {in: county, count: farms * k}}",
        parameters="{k: j + 1, j: 1, free: 3}",
        overrides={"j": "0"},
    )
    assert (table(found, "herd.labels"), table(found, "county.of")) == (["1", "2", "3"], [0, 0, 1])
    assert {name for name, each in found.parameters.items() if each.shapes} == {"farms", "k", "j"}


def test_the_number_of_places_changes_no_expression(herds):
    few, many = (
        list(expressions(herds(levels=f"{{herd: {{count: {n}}}}}", way=f"rate: herd == {n}")))
        for n in (2, 50)
    )
    assert few == many


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("county.I / all.N", Across(SICK, COUNTY) / Across(ALIVE, EVERYWHERE)),
        ("county.count(I)", Across(SICK, COUNTY)),
        ("county.force", Across(Named("force"), COUNTY)),
        ("county.area", column("area", COUNTY)),
        ("county.places(I > 0)", PlaceSum(Less(0, SICK), COUNTY)),
        ("all.places(animals)", PlaceSum(column("animals"), EVERYWHERE)),
        (
            "sum_over(herd, link * force * twice)",
            SumOver(
                2
                * Lookup(Named("link"), HERD, THERE)
                * column("animals", THERE)
                * Across(SICK, THERE)
                / Across(ALIVE, THERE),
                THERE,
            ),
        ),
    ],
)
def test_expressions(herds, text, meant):
    parameters = """
      force: I / N
      twice: 2 * animals
      area: {by: county, values: [1, 2]}
      link: {by: [herd, herd], values: {alder: {birch: 1}}}"""
    assert rate(herds(parameters=parameters, way=f'rate: "{text}"')) == meant


def test_a_test_on_a_place_is_a_table(herds):
    found = herds(way="rate: county == south", events="{at: 1, where: [birch, south], remove: {}}")
    assert rate(found) == Equal(column("is_county", COUNTY), 1)
    assert (table(found, "is_county"), table(found, "where")) == ([0, 1], [0, 1, 0, 1, 1])


def test_a_weight_reads_the_destinations_outer_columns(herds):
    found = herds(
        parameters="{area: {by: county, values: [1, 2]}}",
        movements="{rate: 1, to: {weight: county.area}}",
    )
    assert found.movements[0].weight == column("area_by_herd", THERE)
    assert table(found, "area_by_herd") == [1, 1, 1, 2, 2]


def test_distance_on_the_globe_is_in_km(herds, write):
    write(herds="herd,county,latitude,longitude\nparis,a,48.8566,2.3522\nlyon,a,45.764,4.8357\n")
    found = herds(parameters="{far: distance}", movements="{rate: 1, to: {weight: far}}")
    weight = found.movements[0].weight.replace(
        Lookup, lambda name, place: sp.Rational(found.tables[name.name][int(place == THERE)])
    )
    weight = weight.replace(lambda e: type(e).__name__ == "Greatest", lambda e: e.args[0])
    assert float(weight) == pytest.approx(391.5, abs=0.5)


@pytest.mark.parametrize(
    ("by", "text", "meant"),
    [
        ("county", "county,name,p\nsouth,S,2\nnorth,N,1", [1, 2]),
        ("[county, county]", "to,from,value\nsouth,north,3", [[0, 3], [0, 0]]),
        ("[county, county]", ",south,north\nnorth,3,0\nsouth,0,4", [[0, 3], [4, 0]]),
        (
            "[county, age]",
            "county,adult,child,senior\nnorth,2,1,3\nsouth,5,4,6",
            [[1, 2, 3], [4, 5, 6]],
        ),
        ("[time, county]", "day,north,south\n5,3,4\n0,1,2", [[1, 2], [3, 4]]),
        ("[time, county]", "date,county,p\n2024-01-02,south,2\n2024-01-02,north,1", [[1, 2]]),
    ],
)
def test_layouts_of_a_table_by_place(herds, write, by, text, meant):
    write(p=text)
    assert table(herds(parameters=f"{{p: {{by: {by}, file: p.csv}}}}"), "p") == meant


def test_values_by_time_place_and_state(herds):
    values = "{0: {rest: 1}, 2024-01-06: {north: [2, 3, 4], rest: 5}}"
    found = herds(parameters=f"{{p: {{by: [time, county, age], values: {values}}}}}", way="rate: p")
    assert rate(found) == Series(Named("p"), TIME, COUNTY, Own("age"))
    assert (table(found, "p.times"), table(found, "p")[1]) == ([0, 5], [[2, 3, 4], [5, 5, 5]])


def test_overrides_of_a_column(herds):
    assert table(herds(overrides={"infected.birch": "2"}), "infected") == [5, 2, 0, 0, 0]
    assert herds(overrides={"infected": "2"}).parameters["infected"].value == 2


def test_a_column_can_be_set(herds):
    found = herds(events="{at: 1, set: {animals: animals / 2}}")
    assert found.parameters["animals"].value == column("animals_first")


def test_shares_and_matrices(herds):
    share, matrix = herds(
        parameters="{flows: {by: [herd, herd], values: {alder: {birch: 1}}}}",
        movements="[{share: 0.1, trip: 1 week, to: {outside: county}}, {matrix: flows}]",
    ).movements
    assert (share.times, share.every, share.trip, share.outside) == ((1,), 1, 7, "county")
    assert matrix.weight == Lookup(Named("flows"), HERD, THERE)
    assert matrix.value == SumOver(If(Equal(HERD, THERE), 0, matrix.weight), THERE)


def test_dated_moves(herds):
    found = herds(movements="{file: moves.csv, shortfall: cap}")
    (moves,) = found.movements
    keys = moves.times, moves.origins, moves.targets, moves.counts, moves.rows, moves.states
    assert [table(found, key) for key in keys] == [
        [14, 31, 69],
        [0, -1, 2],
        [3, 4, -1],
        [20, 35, 10],
        [2, 3, 4],
        [[-1, -1], [2, -1], [-1, -1]],
    ]
    assert moves.capped
    assert not found.warnings


def test_a_misspelt_column_of_moves_gets_a_warning(herds, write):
    write(moves="time,from,to,cuont\n1,alder,birch,5")
    found = herds(movements="{file: moves.csv}")
    assert [each.code for each in found.warnings] == ["W110"]
    assert np.array_equal(found.tables[found.movements[0].counts], [1])


@pytest.mark.parametrize(
    ("name", "old", "new", "code", "row"),
    [
        ("herds", "birch", "alder", "E411", 3),
        ("herds", "birch,north", "birch,", "E403", 3),
        ("herds", ",80,", ",,", "E403", 3),
        ("herds", ",80,", ",many,", "E403", 3),
        ("herds", ",80,", ",-80,", "E311", 3),
        ("moves", "larch", "larhc", "E410", 2),
        ("moves", ",maple,", ",,", "E412", 3),
        ("moves", "35", "-35", "E311", 3),
        ("moves", "35", "3.5", "E311", 3),
        ("moves", "35,R", "35,D", "E313", 3),
        ("moves", "35,R", "35,X", "E404", 3),
        ("moves", "2024-03-10", "2024-02-30", "E403", 4),
        ("moves", "from", "whence", "E402", 1),
    ],
)
def test_a_bad_cell_names_its_file_and_row(herds, write, name, old, new, code, row):
    write(**{name: {"herds": HERDS, "moves": MOVES}[name].replace(old, new)})
    with pytest.raises(SpecError) as caught:
        herds(initial="{S: animals}", movements="{file: moves.csv}")
    found = [
        (each.code, Path(each.at.file).stem, each.at.line) for each in caught.value.diagnostics
    ]
    assert found == [(code, name, row)]


def test_a_name_that_no_column_gives_points_to_the_table(herds):
    with pytest.raises(SpecError, match=r"unknown name `weight`(.|\n)*header of `herds.csv`"):
        herds(initial="{S: weight}")


def machine(*transitions, level="herd", extra=""):
    status = f"{{states: [a, b, c], transitions: [{', '.join(transitions)}]}}"
    own = f"state_machines: {{status: {status}}}"
    county, herd = (f"{own}, {extra}" if level == each else "" for each in ("county", "herd"))
    return f"{{county: {{{county}}}, herd: {{in: county, file: herds.csv, {herd}}}}}"


@pytest.mark.parametrize(
    ("sections", "code", "marked"),
    [
        ({"levels": "{a: {count: 2}, b: {count: 2}}"}, "E320", "b"),
        ({"levels": "{a: {in: a, count: 2}}"}, "E320", "a"),
        ({"levels": "{a: {}}"}, "E202", "a"),
        ({"levels": "{a: {count: 2.5}}"}, "E311", "2.5"),
        ({"levels": "{farm: {file: herds.csv}}"}, "E402", "farm"),
        ({"levels": "{herd: {file: absent.csv}}", "way": "rate: animals"}, "E101", "absent.csv"),
        ({"contacts": "{lattice: {size: 5}}"}, "E206", "contacts"),
        ({"parameters": "{animals: 3}"}, "E303", "animals"),
        ({"way": "rate: herd == aldre"}, "E410", "aldre"),
        ({"way": "rate: county.animals"}, "E321", "county.animals"),
        ({"way": "rate: distance"}, "E321", "distance"),
        ({"way": "rate: county.median(time)"}, "E321", "county.median"),
        ({"stop": "I > animals"}, "E321", "I > animals"),
        ({"events": "{at: animals, remove: {}}"}, "E321", "animals"),
        ({"events": "{at: 1, where: nort, remove: {}}"}, "E410", "nort"),
        ({"movements": "{rate: 1, share: 1}"}, "E206", "share"),
        ({"movements": "{rate: 1, every: 2}"}, "E206", "every"),
        ({"movements": "{rate: 1, trip: animals}"}, "E321", "animals"),
        ({"movements": "{rate: 1, to: {weight: N}}"}, "E308", "N"),
        ({"movements": "{rate: 1, to: {within: herd}}"}, "E321", "herd"),
        ({"levels": machine("{from: a, to: b, after: 1, name: n}")}, "E206", "name"),
        ({"levels": machine(), "way": "rate: status == d"}, "E404", "d"),
        ({"levels": machine(extra="variables: {v: I}")}, "E308", "I"),
    ],
)
def test_mistakes(mistakes, sections, code, marked):
    assert mistakes(**{"levels": LEVELS} | sections) == [(code, marked)]


def test_an_outer_machine_reads_its_own_counts_and_is_counted_once(herds):
    found = herds(levels=machine("{from: a, to: b, when: I > 5}", level="county"))
    (event,) = found.events
    assert (event.level, event.repeats, found.parameters["status"].level) == ("county", 1, "county")
    assert event.when.args == (Equal(Named("status"), 0), Across(Less(5, SICK), COUNTY))
    once = found.columns[-1].value.args[0] / Equal(Named("status"), 2)
    assert table(found, once.args[0].name) == [1, 0, 0, 1, 0]


def test_an_outer_machine_cannot_read_a_herd(mistakes):
    found = mistakes(levels=machine("{from: a, to: b, when: animals > 5}", level="county"))
    assert [code for code, _ in found] == ["E321"]


def test_the_earlier_of_two_due_times_wins(herds):
    levels = machine("{from: a, to: b, after: 7}", "{from: a, to: c, rate: 0.1}")
    start, *ways = herds(levels=levels).events
    fixed, drawn = start.effects
    assert (start.times, fixed.value, drawn.value.has(Draw)) == ((0,), TIME + 7, True)
    for due, fired in ((sp.Rational(13, 2), [0, 1]), (sp.Integer(8), [1, 0])):
        now = {Named(fixed.name): 7, Named(drawn.name): due, Named("status"): 0, TIME: 9}
        assert [way.when.subs(now) for way in ways] == fired


def test_a_rate_that_varies_is_polled(herds):
    (event,) = herds(levels=machine("{from: a, to: {b: 0.2, c: rest}, rate: I}")).events
    assert (event.polled, event.every, event.when.has(Draw)) == (True, STEP, True)
    pick, state, _ = event.effects
    assert state.value == If(Less(Named(pick.name), sp.Rational(1, 5)), 1, 2)


def test_an_event_that_reads_nothing_finer_is_the_outer_levels(herds):
    found = herds(
        levels=machine(level="county", extra="variables: {n: 0}"),
        events="[{when: county.I > 0, set: {n: n + 1}}, {when: I > 0, set: {n: n + 1}}]",
    )
    assert [event.level for event in found.events] == ["county", None]


def test_an_outer_level_holds_the_parameters_that_it_sets(herds, mistakes):
    levels = machine("{from: a, to: b, after: 1, on_cross: {set: {beta: 0}}}", level="county")
    sections = {"levels": levels, "parameters": "{beta: 1}"}
    assert herds(**sections).parameters["beta"].level == "county"
    assert mistakes(**sections, events="{when: I > 0, set: {beta: 2}}") == [("E321", "0")]
