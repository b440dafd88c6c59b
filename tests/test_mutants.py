"""Whatever is done to a spec or a table, it runs or is refused. `mutants.py` makes the changes."""

from collections import Counter

import pytest
from capped import records
from mutants import SPECS, write_bare

import modelc


def outcomes(folder, mode, count, *models):
    found, stderr = records("mutants.py", mode, 0, count, *models, folder=folder)
    assert len(found) == count, f"the process died at seed {len(found)}: {stderr}"
    faults = [f"seed {each['seed']}: {each['fault']}" for each in found if "fault" in each]
    assert not faults, "\n".join(faults)
    return Counter(each["outcome"] for each in found), {each["spec"] for each in found}


def test_a_mutant_is_built_or_refused(tmp_path):
    seen, specs = outcomes(tmp_path, "build", 250)
    assert specs == {each.stem for each in SPECS}
    assert seen["ready"] > 25
    # Every stage refuses some: the file, its keys, their meaning, tables, methods and set-up.
    assert {code[:2] for code in seen} >= {"E1", "E2", "E3", "E4", "E5", "E6"}


def test_other_numbers_and_tables_run_or_are_refused(tmp_path):
    seen, _ = outcomes(tmp_path, "run", 80, "sir", "herds")
    assert seen["ran"] > 15
    assert {code[:2] for code in seen} >= {"E3", "E4", "E6"}


@pytest.mark.parametrize("source", SPECS, ids=lambda path: path.stem)
def test_mutants_start_from_a_sound_spec(source, tmp_path):
    assert modelc.load(write_bare(source, tmp_path)).name == source.stem
