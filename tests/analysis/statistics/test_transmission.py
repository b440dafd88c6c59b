import numpy as np
import pytest

from modelc.analysis.statistics.transmission import find_cases
from modelc.compiler.passes.contagion import infected_states
from modelc.compiler.pipeline import load_model
from modelc.models import library
from modelc.runtimes.base.program import EVENT

S, E, I, R = range(4)  # noqa: E741


def cases(*rows):
    """Each row is the time, the individual, its states before and after, and the source."""
    events = [
        (time, who, source, -1, 0, before, after) for time, who, before, after, source in rows
    ]
    return find_cases(np.array(events, EVENT), [[E, I]])


def test_intervals_run_from_the_sources_latest_infection():
    found = cases(
        *[(0, who, -1, state, -1) for who, state in enumerate((S, I, S, R))],
        (1, 0, S, E, 1),
        (2, 0, E, I, -1),
        (3, 1, I, S, -1),
        (4, 1, S, E, 0),
        (5, 1, E, I, -1),
        (6, 0, I, S, -1),
        (9, 2, S, E, 1),
        (10, 0, S, E, 1),
        (11, 3, R, S, -1),
        (12, 3, S, E, -1),
    )
    assert found.intervals.tolist() == [1, 3, 5, 6]
    assert found.offspring.tolist() == [1, 1, 2, 0, 0, 0]
    assert found.summaries() == (3.75, 1, 2)


def test_a_first_case_that_infects_nobody_counts_as_zero():
    found = cases((0, 0, -1, S, -1), (0, 1, -1, I, -1), (2, 1, I, R, -1))
    np.testing.assert_equal(found.summaries(), (np.nan, 0, 0))


def test_no_events_give_missing_summaries():
    assert np.isnan(cases().summaries()).all()


@pytest.mark.parametrize(
    ("name", "states"),
    [("sir_demography", ["I"]), ("sir_network", ["I"]), ("seirs_lattice", ["E", "I"])],
)
def test_the_states_that_make_a_case(name, states):
    model = load_model(library()[name])
    machine = model.machines[0]
    assert [machine.states[i].name for i in infected_states(model)[machine.name]] == states
