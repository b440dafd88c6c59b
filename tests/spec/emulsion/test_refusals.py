import re
from pathlib import Path

import pytest
import yaml
from sampling import thorough

from modelc.compiler.resolve import resolve
from modelc.spec import emulsion
from modelc.spec.diagnostics import SpecError
from modelc.spec.read import read_spec


def errors(path):
    try:
        resolve(read_spec(path))
    except SpecError as error:
        return error.diagnostics
    return ()


@pytest.mark.parametrize(
    ("old", "new", "code", "named"),
    [
        ("delta_t: 1", "delta_t: 1, stop_condition: x", "E302", "`x`"),
        ("2 * 3", "total_Lame", "E308", "`total_duration`"),
        ("delta_t: 1", "delta_t: 0", "E311", "`delta_t`"),
        ("hybrid", "metapopulation", "E202", "a population"),
        ("{default: yes}", "{default: yes, next: Lane}", "E302", "`Lane`"),
        ("proba: 0.2", "proba: 0.2, when: spring", "E302", "`spring`"),
        ("rate: lambing", "rate: lambing, escape: yes", "E801", "`escape`"),
        ("from: Lame, to: Culled", "from: Sound, to: Culled", "E206", "by `rate` and by `proba`"),
        ("rate: spread", "rate: 'DIV(1, 2, 3)'", "E310", "`DIV`"),
        ("rate: spread", "rate: 'random_zipf(2)'", "E801", "`random_zipf`"),
        ("rate: spread", "rate: 'random_multinomial(2, 1)'", "E801", "`random_multinomial`"),
        ("rate: spread", "rate: 'PROPORTION(9, 3, 0.5, 0.5)'", "E310", "`PROPORTION`"),
        ("rate: spread", "rate: 'random_choice_weighted(1, 2, 3)'", "E310", "`random_choice_w"),
        ("rate: spread", "rate: 'Piecewise((1, time > 2))'", "E310", "`Piecewise`"),
        ("rate: spread", "rate: 'cosh(random_uniform(0, 1))'", "E801", "draw in `cosh`"),
        ("{value: 0}", "{value: {if: time > 2, then: 1}}", "E202", "`else`"),
        ("feet: default", "feet: 4", "E302", "`4`"),
        ("feet: default", "feet: default, begin_with: [age: serial]", "E801", "`serial`"),
        ("prototype: ewe", "prototype: [ewe, bought], proportions: [1]", "E314", "1 prop"),
        ("outputs:", "modules: [extras]\noutputs:", "E802", "`extras`"),
        ("rate: spread", "rate: total_Lame_Ram", "E302", "`total_Lame_Ram`"),
        ("rate: spread", "rate: agent_id", "E801", "`agent_id`"),
        ("rate: spread", "rate: contact == 1", "E801", "`==`"),
        ("feet: default", "feet: 'random(1, 2, 3)'", "E314", "3 values"),
        ("feet: default", "feet: next_state", "E801", "`next_state`"),
        ("prototype: ewe", "prototype: [ewe, bought], proba: [1, 0, 0]", "E314", "3 prob"),
        ("type: csv", "type: database", "E801", "database"),
        ("[feet, age]", "[feet, weight]", "E302", "`weight`"),
        ("proba: 0.2", "proba: 0.2, on_cross: [{action: trim}]", "E802", "`trim`"),
        ("proba: 0.2", "proba: 0.2, on_cross: [{become: ram}]", "E302", "`ram`"),
        ("proba: 0.2", "proba: 0.2, on_cross: [{set_val: x}]", "E801", "`set_val`"),
        ("one animal", "one animal, file: sheep.py", "E802", "sheep.py"),
        ("    - age\n", "    - shear\n    - age\n", "E802", "`shear`"),
        ("rate: spread", "rate: Lame / 10", "E302", "`Lame`"),
        ("rate: spread", "rate: 1 / N", "E302", "`N`"),
        ("to: Lame", "to: Lane", "E302", "`Lane`"),
        ("prototype: ewe", "prototype: ram", "E302", "`ram`"),
        ("feet: by_feet", "feet: by_foot", "E302", "`by_foot`"),
        ("feet: Lame", "feet: Culled", "E313", "`Culled`"),
        ("proba: 0.2", "proba: 0.2, rate: 1", "E206", "both"),
        (", proba: 0.2", ", desc: none", "E202", "`proba` or `amount`"),
        ("proba: 0.2", "proba: 1.2", "E311", "`proba`"),
        ("March 1", "Marsh 1", "E309", "Marsh"),
        ("period: 1", "period: 0", "E311", "`period`"),
    ],
)
def test_one_mistake_gives_one_error_on_its_line(flock, old, new, code, named):
    path = flock((old, new))
    (error,) = errors(path)
    assert error.code == code
    assert named in error.message
    assert error.hint
    assert error.at.file == str(path)
    assert new.splitlines()[0] in path.read_text("utf-8").splitlines()[error.at.line - 1]


def test_all_mistakes_come_at_once(flock):
    path = flock(("proba: 0.2", "share: 2"), ("contact *", "contakt *"), ("weeks", "moons"))
    assert [each.code for each in errors(path)] == ["E307", "E801", "E302"]


def places(node, path=()):
    yield path, node
    if isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from places(child, (*path, key))


def test_no_mapping_ignores_a_key(flock):
    path = flock()
    document = yaml.safe_load(path.read_text("utf-8"))
    for place, node in list(places(document)):
        if isinstance(node, dict) and place != ("model_info",):  # which is free text
            node["surplus"] = "1"
            path.write_text(yaml.safe_dump(document), "utf-8")
            assert errors(path) or "`surplus`" in str(resolve(read_spec(path)).warnings), place
            del node["surplus"]


@pytest.mark.parametrize("odd", [None, {"key": {}}, *map(thorough, ("text", ["text"], [[]]))])
def test_a_wrong_shape_anywhere_is_at_worst_an_error_in_the_file(flock, odd):
    path = flock()
    document = yaml.safe_load(path.read_text("utf-8"))
    nodes = dict(places(document))
    for place, node in list(nodes.items())[1:]:
        nodes[place[:-1]][place[-1]] = odd
        path.write_text(yaml.safe_dump(document), "utf-8")
        assert all(each.at.file == str(path) for each in errors(path)), place
        nodes[place[:-1]][place[-1]] = node


def test_each_part_of_an_add_on_is_named_with_what_replaces_it(flock):
    path = flock(
        ("one animal", "one animal, file: sheep.py, class_name: Sheep"),
        ("    - age\n", "    - sell_lambs\n    - age\n"),
        ("outputs:", "actions: {trim: {desc: x}}\nstatevars: {wool: {desc: kg}}\noutputs:"),
        ("rate: spread", "rate: spread * wool, on_cross: [{action: trim}]"),
    )
    path.with_name("sheep.py").write_text("open(__file__ + '.ran', 'w')")
    found = {each.message.split("`")[1]: each for each in errors(path)}
    assert {each.code for each in found.values()} == {"E802"}
    ours = {
        "Sheep": "`events`",
        "sell_lambs": "`movements`",
        "trim": "`set`",
        "wool": "`variables`",
    }
    assert {name: ours[name] in each.hint for name, each in found.items()} == dict.fromkeys(
        ours, True
    )
    assert not path.with_name("sheep.py.ran").exists()


def test_the_public_models_with_add_ons_are_refused_for_those_alone(sample):
    paths = sorted(sample.glob("features/*_data.yaml"))
    assert len(paths) == 4
    for path in paths:
        found = errors(path)
        assert {each.code for each in found} == {"E802"}, path.name
        named = {each.message.split("`")[1]: each.hint for each in found}
        assert "Metapopulation" in named
        assert "`movements`" in named["exchange_animals"]


def test_every_code_is_explained():
    folder = Path(emulsion.__file__).parent
    text = "".join(path.read_text("utf-8") for path in folder.rglob("*.py"))
    explained = yaml.safe_load((folder / "codes.yaml").read_text("utf-8"))
    assert set(re.findall(r'"([EW]8\d\d)"', text)) == set(explained)
