"""Whatever is done to a spec or a table, it runs or is refused. `mutants.py` makes the changes."""

from collections import Counter

import pytest
from capped import records
from mutants import MODELS, SPECS, outcome, write_bare
from oversized import places

import modelc


def outcomes(folder, mode, count, *models):
    found, stderr = records("mutants.py", mode, 0, count, *models, folder=folder)
    assert len(found) == count, f"the process died at seed {len(found)}: {stderr}"
    faults = [f"seed {each['seed']}: {each['fault']}" for each in found if "fault" in each]
    assert not faults, "\n".join(faults)
    return Counter(each["outcome"] for each in found), {each["spec"] for each in found}


def test_a_mutant_is_built_or_refused(tmp_path):
    seen, specs = outcomes(tmp_path, "build", 200)
    assert specs == {each.stem for each in SPECS}
    assert seen["ready"] > 25
    # Every stage refuses some: the file, its keys, their meaning, tables, methods and set-up.
    assert {code[:2] for code in seen} >= {"E1", "E2", "E3", "E4", "E5", "E6"}


def test_other_numbers_and_tables_run_or_are_refused(tmp_path):
    seen, _ = outcomes(tmp_path, "run", 80, "sir", "herds")
    assert seen["ran"] > 15
    assert {code[:2] for code in seen} >= {"E3", "E4", "E6"}


@pytest.mark.parametrize(
    ("total", "expected"),
    [("all.places(animals)", "E308"), ("twice", "E308"), ("sum_over(herd, animals)", "ready")],
)
def test_a_first_count_adds_places_up_with_sum_over(total, expected, tmp_path):
    """What a mutant found: `places` is worked out by the kernel, after the first counts."""
    spec = write_bare(MODELS / "herds.yaml", tmp_path)
    text = spec.read_text("utf-8").replace("I: infected", f'I: "100 * animals / {total}"')
    more = "parameters:\n  once: all.places(animals)\n  twice: 2 * once"
    spec.write_text(text.replace("parameters:", more), "utf-8")
    assert outcome(spec, "compartment:binomial") == expected


def test_a_parameter_that_is_set_cannot_start_from_places(tmp_path):
    text = places(3, parameters=["z: all.places(k)"], events="[{at: 1, set: {z: 2}}]")
    (tmp_path / "set.yaml").write_text(text, "utf-8")
    assert outcome(tmp_path / "set.yaml", "compartment:binomial") == "E308"


@pytest.mark.parametrize("source", SPECS, ids=lambda path: path.stem)
def test_mutants_start_from_a_sound_spec(source, tmp_path):
    assert modelc.load(write_bare(source, tmp_path)).name == source.stem
