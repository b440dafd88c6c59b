import re
from pathlib import Path

import pytest
import yaml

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
        ("outputs:", "statevars: {weight: {desc: kg}}\noutputs:", "E801", "`statevars`"),
        ("delta_t: 1", "delta_t: 1, stop_condition: x", "E801", "`stop_condition`"),
        ("2 * 3", "contact", "E801", "`contact` in `total_duration`"),
        ("hybrid", "metapopulation", "E801", "metapopulation"),
        ("{default: yes}", "{default: yes, duration: 3}", "E801", "`duration`"),
        ("proba: 0.2", "amount: 2", "E801", "`amount`"),
        ("proba: 0.2", "proba: 0.2, when: spring", "E801", "`when`"),
        ("rate: lambing", "proba: lambing", "E801", "`proba`"),
        ("from: Lame, to: Culled", "from: Sound, to: Culled", "E206", "by `rate` and by `proba`"),
        ("rate: spread", "rate: 'DIV(1, 2)'", "E801", "`DIV`"),
        ("rate: spread", "rate: total_Lame_Ewe", "E801", "`total_Lame_Ewe`"),
        ("rate: spread", "rate: step", "E801", "`step`"),
        ("rate: spread", "rate: contact == 1", "E801", "`==`"),
        ("feet: default", "feet: 'random(0.1, 0.9)'", "E801", "random(0.1, 0.9)"),
        ("feet: default", "feet: default, weight: 3", "E801", "`weight`"),
        ("amount: 900", "proportion: 0.9", "E801", "`proportion`"),
        ("type: csv", "type: database", "E801", "database"),
        ("[feet, age]", "[feet, weight]", "E801", "`weight`"),
        ("one animal", "one animal, file: sheep.py", "E802", "sheep.py"),
        ("    - age\n", "    - shear\n    - age\n", "E802", "`shear`"),
        ("rate: spread", "rate: Lame / 10", "E302", "`Lame`"),
        ("rate: spread", "rate: 1 / N", "E302", "`N`"),
        ("to: Lame", "to: Lane", "E302", "`Lane`"),
        ("prototype: ewe", "prototype: ram", "E302", "`ram`"),
        ("feet: by_feet", "feet: by_foot", "E302", "`by_foot`"),
        ("feet: Lame", "feet: Culled", "E313", "`Culled`"),
        ("proba: 0.2", "proba: 0.2, rate: 1", "E206", "both"),
        (", proba: 0.2", ", desc: none", "E202", "`rate` or `proba`"),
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
    path = flock(("proba: 0.2", "amount: 2"), ("contact *", "contakt *"), ("weeks", "moons"))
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
            assert errors(path), place
            del node["surplus"]


@pytest.mark.parametrize("odd", [None, "text", ["text"], [[]], {"key": {}}])
def test_a_wrong_shape_anywhere_is_at_worst_an_error_in_the_file(flock, odd):
    path = flock()
    document = yaml.safe_load(path.read_text("utf-8"))
    nodes = dict(places(document))
    for place, node in list(nodes.items())[1:]:
        nodes[place[:-1]][place[-1]] = odd
        path.write_text(yaml.safe_dump(document), "utf-8")
        assert all(each.at.file == str(path) for each in errors(path)), place
        nodes[place[:-1]][place[-1]] = node


def test_each_public_model_is_read_or_refused_by_name(sample):
    paths = sorted(sample.glob("*/*.yaml"))
    assert paths
    for path in paths:
        codes = {each.code for each in errors(path)}
        # One of the older files gives a key twice.
        assert codes <= {"E801", "E802", "E104"}, path.name
        assert ("E802" in codes) == path.stem.endswith(("_data", "model5-short")), path.name


def test_every_code_is_explained():
    folder = Path(emulsion.__file__).parent
    text = "".join(path.read_text("utf-8") for path in folder.glob("*.py"))
    explained = yaml.safe_load((folder / "codes.yaml").read_text("utf-8"))
    assert set(re.findall(r'"([EW]8\d\d)"', text)) == set(explained)
