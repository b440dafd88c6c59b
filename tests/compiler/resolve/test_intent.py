"""A spec that means something else than it seems to gets a warning, and a hint never misleads."""

import pytest

from modelc.runtimes.base.spelling import closest
from modelc.spec.diagnostics import SpecError

BEDS = "{beds: 3, free: beds - I, has_room: I < beds, doses: 5}"
TOWNS = "{town: {count: 100}}"
DRAW = '{k: "uniform(0, 1)"}'


def codes(found):
    return [each.code for each in found.warnings]


@pytest.mark.parametrize(
    ("way", "warned"),
    [
        ("proba: 1, when: I < beds", True),
        ("proba: 1, when: beds >= I + 1 and time > 2", True),
        ("proba: 1, when: not I >= beds", True),
        ("proba: 1, when: free > 0", True),
        ("proba: 1, when: has_room", True),
        ("proba: 1, when: 'max(0, free) > 0'", True),
        ("proba: 1, when: I / N < 0.1", True),
        ("proba: 1, when: I == 0", True),
        ("proba: 1, when: I != beds", True),
        ("proba: 1, when: count(I and adult) < beds", True),
        ("proba: 1, when: 'within(age, I) < beds'", True),
        ("proba: 1, when: S > 5", True),
        ("proba: 1 if I < beds else 0", True),
        ("proba: 0.5, when: I < beds", True),
        ("rate: 5 * (I < beds)", True),
        ("after: 2, when: I < beds", True),
        ("amount: 20, when: I < beds", True),
        ("proba: 1, when: doses > 0, on_cross: {set: {doses: doses - 1}}", True),
        ("amount: 'max(0, beds - I) / step'", False),
        ("amount: free, when: I < beds", False),
        ("proba: 1, when: I > beds", False),
        ("proba: 1, when: R < beds", False),
        ("proba: 1, when: N < 100", False),
        ("proba: 1, when: S > 0", False),
        ("rate: 0.1, when: S > 5", False),
        ("rate: 0.3 * I / N, when: I < 100", False),
    ],
)
def test_a_condition_as_a_capacity(model, way, warned):
    assert codes(model(parameters=BEDS, way=way)) == ["W301"] * warned


@pytest.mark.parametrize(
    ("sections", "found"),
    [
        ({"events": "[{at: 1, move: {from: S, to: I, when: I < 3}}]"}, ["W301"]),
        ({"events": "[{every: 1, when: I < 3, move: {from: S, to: I}}]"}, ["W301"]),
        ({"events": "[{at: 1, move: {from: S, to: I, count: 3 - I, when: I < 3}}]"}, []),
        ({"events": "[{when: S > 3, move: {from: S, to: I}}]"}, []),
        ({"events": "[{at: 1, move: {from: [S, I], to: next, when: R < 3}}]"}, ["W301"]),
        ({"way": "rate: 1, on_cross: {become: {age: adult}, when: adult < 3}"}, ["W301"]),
        ({"levels": TOWNS, "way": "proba: 1, when: all.I < 3"}, ["W301"]),
        ({"productions": "[{from: S, to: S, rate: 1, when: N < 50}]"}, ["W301"]),
        ({"productions": "[{to: I, rate: 9 if I < 50 else 0}]"}, ["W301"]),
        ({"productions": "[{to: S, rate: 0.1 * N, when: N < 50}]"}, ["W301"]),
        ({"productions": "[{to: S, rate: 1, when: child < 50}]"}, ["W301"]),
        ({"productions": "[{to: S, rate: 1, when: adult < 50 and I < 1 and N > 1}]"}, []),
        ({"productions": "[{from: S, to: S, rate: 1 - N / 50, when: N < 50}]"}, []),
        ({"events": "[{every: 1, remove: {when: N > 50}}]"}, ["W301"]),
        ({"events": "[{every: 1, remove: {count: N - 50, when: N > 50}}]"}, []),
        ({"events": "[{when: I > 5, remove: {from: I}}, {at: 1, remove: {when: I > 5}}]"}, []),
        ({"levels": TOWNS, "movements": "[{share: 1, when: N > 50}]"}, ["W301"]),
        ({"levels": TOWNS, "movements": "[{proba: 1, when: health == I and I > 5}]"}, ["W301"]),
        ({"levels": TOWNS, "movements": "[{rate: 0.1, when: N < 50}]"}, ["W301"]),
        ({"levels": TOWNS, "movements": "[{rate: 0.1, when: N > 50}]"}, []),
        ({"levels": TOWNS, "movements": "[{share: 1, when: I > 5 or all.N > 50}]"}, []),
        ({"levels": TOWNS, "movements": "[{share: 1, when: I > 5 or I / N > 0.1}]"}, []),
        ({"levels": TOWNS, "movements": "[{share: 1, when: I < 1 and I / N < 0.1}]"}, []),
        ({"levels": TOWNS, "movements": "[{share: 'max(0, 1 - 50 / N)', when: N > 50}]"}, []),
        ({"levels": TOWNS, "movements": "[{share: 1, when: N >= 1 and N != 0}]"}, []),
        ({"productions": "[{to: I, rate: 0.01, when: I == 0}]"}, []),
        ({"levels": TOWNS, "way": "amount: 20"}, ["W302"]),
        ({"levels": TOWNS, "way": "amount: 20 / all.places()"}, []),
        ({"levels": TOWNS, "parameters": "{n: 100, k: 20 / n}", "way": "amount: k"}, []),
        ({"levels": TOWNS, "parameters": "{n: 7, k: 20 / n}", "way": "amount: k"}, ["W302"]),
        ({"levels": TOWNS, "events": "[{when: all.I > 2, move: {to: R, count: 5}}]"}, ["W302"]),
        ({"levels": TOWNS, "way": "amount: 20 * (time > 3), when: age == adult"}, ["W302"]),
        ({"levels": TOWNS, "way": "amount: 20 * S / all.S"}, []),
        ({"levels": TOWNS, "way": "amount: 20, when: town == '1'"}, []),
        ({"levels": "{town: {count: 1}}", "way": "amount: 20"}, []),
        ({"levels": "{town: {count: 2, variables: {k: 5}}}", "way": "amount: k"}, []),
        ({"levels": TOWNS, "productions": "[{to: I, rate: 2}]"}, ["W302"]),
        ({"levels": TOWNS, "productions": "[{to: I, rate: 0.1 * N}]"}, []),
        ({"levels": TOWNS, "events": "[{at: 1, add: {count: 5}}]"}, ["W302"]),
        ({"levels": TOWNS, "events": "[{at: 1, remove: {count: 5}}]"}, ["W302"]),
        ({"levels": TOWNS, "events": "[{at: 1, move: {to: R, count: 5}}]"}, ["W302"]),
        ({"levels": TOWNS, "events": "[{at: 1, where: 1, add: {count: 5}}]"}, []),
        ({"levels": TOWNS, "events": "[{when: I > 2, remove: {count: 5}}]"}, []),
        ({"levels": TOWNS, "events": "[{at: 1, remove: {share: 0.5}}]"}, []),
        ({"outputs": "{a: count(S and I)}"}, ["W117"]),
        ({"outputs": "{a: count(S and adult and (I or R))}"}, ["W117"]),
        ({"outputs": "{a: count(S and not S)}"}, ["W117"]),
        ({"outputs": "{a: count(not S or not I)}"}, ["W117"]),
        ({"outputs": "{a: count(I > 5)}"}, ["W117"]),
        ({"outputs": "{a: count(S and adult), b: count(S or I), c: S > 0 and I > 0}"}, []),
        ({"outputs": "{a: count(not S and not I), b: count(not S or not adult)}"}, []),
        ({"way": "rate: neighbours(I and R)"}, ["W117"]),
        ({"way": "rate: 1, when: age == child and age == adult"}, ["W117"]),
        ({"way": "rate: 1, when: age != child or age != adult"}, ["W117"]),
        ({"way": "rate: 1, when: month == june and month == july"}, ["W117"]),
        ({"way": "rate: 1, when: month != 6 or month != 7"}, ["W117"]),
        ({"way": "rate: 1, when: health == I"}, ["W117"]),
        ({"way": "rate: 1, when: age >= adult or age == child"}, []),
        ({"way": "rate: 1, when: month >= 18"}, ["W117"]),
        ({"way": "rate: 1, when: hour > 48"}, ["W117"]),
        ({"way": "rate: 1, when: 22 <= hour < 24 and month > 0"}, []),
        ({"way": "rate: 1, when: year >= 2"}, ["W306"]),
        ({"way": "rate: 1, when: 3 > year"}, ["W306"]),
        ({"parameters": "{k: 2}", "way": "rate: 1 if year == k else 0"}, ["W306"]),
        ({"way": "rate: 1, when: year >= 2 years"}, ["W306"]),
        ({"way": "rate: 1, when: time >= 2025"}, ["W306"]),
        ({"way": "rate: 1, when: time >= 2 * year"}, ["W306"]),
        ({"way": "after: 3 * month"}, ["W306"]),
        ({"way": "rate: 1, when: year >= 2025 and time > 2 years and year - 2024 < 2"}, []),
        ({"parameters": "{year: 1}", "way": "rate: 1, when: year >= 2"}, []),
        ({"way": "after: exp(5)"}, ["W305"]),
        ({"way": "after: 2 + exp(5)"}, ["W305"]),
        ({"parameters": "{k: 5, stay: exp(1/k)}", "way": "after: 2 * stay"}, ["W305"]),
        ({"way": "after: 'exp(normal(1, 0.2))'"}, []),
        ({"way": "after: exp(1 + 0.2 * (age == adult))"}, []),
        ({"way": "rate: exp(2)"}, []),
    ],
)
def test_the_likely_slips(model, sections, found):
    assert codes(model(**sections)) == found


@pytest.mark.parametrize(
    ("parameters", "way", "found"),
    [
        ('{dw: "gamma(mean=1, sd=0.1 / sqrt(step))"}', "rate: dw", ["W303"]),
        ('{k: "gamma(shape=step / 0.01, scale=0.01) / step"}', "rate: k", ["W303"]),
        ('{sd: 0.1 / sqrt(step), k: "gamma(mean=1, sd=sd)"}', "rate: k", ["W303"]),
        ('{k: "I * gamma(mean=1, sd=0.1 / sqrt(step))"}', "rate: k", ["W303"]),
        ('{k: "normal(0, 1)"}', "rate: 1 + 0.1 * k / sqrt(step)", ["W303"]),
        ('{k: "normal(0, 1)", b: exp(k * sqrt(step))}', "rate: b", ["W303"]),
        ('{daily_noise: "uniform(0.9, 1.1)"}', "rate: daily_noise", ["W303"]),
        ('{p_shock: "beta(2, 20)", dw: "beta(2, 8)"}', "rate: p_shock", []),
        ('{k: "uniform(0.2, 0.4)"}', "amount: k / step", []),
        ('{k: {value: "gamma(mean=1, sd=1 / sqrt(step))", each_use: true}}', "rate: k", []),
        ('{k: "bernoulli(0.3)"}', "rate: 1, when: k", ["N301"]),
    ],
)
def test_a_draw_that_is_made_once_a_run(model, parameters, way, found):
    assert codes(model(parameters=parameters, way=way)) == found


@pytest.mark.parametrize(
    ("sections", "event", "found"),
    [
        ({"levels": TOWNS, "parameters": "{k: 1}"}, f"set: {DRAW}", ["W304"]),
        ({"levels": TOWNS, "parameters": "{k: 1}"}, f"where: 1, set: {DRAW}", []),
        ({"levels": TOWNS, "parameters": "{k: 1}"}, "set: {k: 2}", []),
        ({"levels": "{town: {count: 9, variables: {k: 1}}}"}, f"set: {DRAW}", []),
        ({"parameters": "{k: 1}"}, f"set: {DRAW}", []),
    ],
)
def test_an_events_draw_in_many_places(model, sections, event, found):
    assert codes(model(**sections, events=f"[{{every: 1, {event}}}]")) == found


@pytest.mark.parametrize(
    ("word", "known", "meant"),
    [
        ("integral", "integer", False),
        ("dissolution", "dispersion", False),
        ("mortality", "natality", False),
        ("sigma", "gamma", False),
        ("hospital", "host", False),
        ("sri", "sir", True),
        ("transistons", "transitions", True),
        ("State-Machines", "state_machines", True),
        ("ete", "été", True),
        ("params", "param", True),
        ("interp", "interpolate", True),
        ("lognorm", "lognormal", True),
    ],
)
def test_a_spelling_is_near_the_word(word, known, meant):
    assert closest(word, [known]) == (known if meant else None)


def errors(model, **sections):
    with pytest.raises(SpecError) as caught:
        model(**sections)
    return caught.value.diagnostics


@pytest.mark.parametrize(
    "sections",
    [
        {"contacts": "{network: {kind: binomial, mean_degree: 2, dissolution: 0.1}}"},
        {"contacts": "{network: {kind: binomial, mean_degree: 2, dispersoin: 0.1}}"},
        {"way": "ratio: 2, after: 1"},
        {"way": "rates: 2, after: 1"},
        {"way": "rate: 2, mount: high"},
        {"way": "rate: 2, then: {to: R}"},
        {"time": "{duration: 5, stop: never}"},
    ],
)
def test_an_unknown_key_is_one_error(model, sections):
    assert [each.code for each in errors(model, **sections)] == ["E201"]


@pytest.mark.parametrize(
    ("sections", "said"),
    [
        ({"outputs": "{seen: 'binomial(I, 0.5)'}"}, "after the run"),
        ({"summaries": "{seen: 'poisson(final(I))'}"}, "after the run"),
        ({"way": "amount: poisson(3)"}, "every: 1, set"),
        ({"events": "[{at: 1, remove: {when: bernoulli(0.5)}}]"}, "in a variable"),
        ({"parameters": "{seen: poisson(I)}"}, "each_use"),
        ({"way": "after: exp(mean=5)"}, "exponential(mean="),
        ({"way": "after: Exp(5)"}, "exponential(mean="),
    ],
)
def test_a_hint_keeps_the_meaning(model, sections, said):
    hint = errors(model, **sections)[0].hint
    assert said in hint and "in a parameter" not in hint


def test_a_bare_number_is_given_the_unit_that_it_is_compared_with(model):
    found = model(variables="{old: {first: 2, unit: years}}", way="rate: 1, when: old > 5")
    assert "`5 years`" in found.warnings[0].hint
