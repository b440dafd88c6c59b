"""The agenda and the crowd, against plain dictionaries and sets."""

import math
import random

from modelc.runtimes.jit.bundle import record
from modelc.runtimes.numerics.streams import STREAM, seed_stream
from modelc.runtimes.population import agenda, crowd


def new_stream():
    stream = record(STREAM)
    seed_stream(stream, 1, 0)
    return stream


def test_the_agenda_gives_the_soonest_after_any_changes():
    heap, stream, chance, due = agenda.new_agenda(30), new_stream(), random.Random(1), {}
    agenda.clear_agenda(heap)
    for _ in range(3000):
        index, times = chance.randrange(30), [chance.random() for _ in range(chance.randrange(3))]
        for move, time in enumerate(times):
            agenda.offer(heap, stream, time, move, 0)
        agenda.book_in(heap, index)
        due[index] = min(times, default=math.inf)
        assert not times or heap.moves[index] == times.index(due[index])
        assert agenda.soonest(heap) == min(due.values())
        if times and chance.random() < 0.3:
            first = min(due, key=due.get)
            assert agenda.take_soonest(heap) == first
            del due[first]


def test_sure_moves_win_ties_and_share_them():
    heap, stream, wins = agenda.new_agenda(1), new_stream(), [0] * 4
    agenda.clear_agenda(heap)
    for _ in range(20_000):
        for move, sure in enumerate((0, 1, 0, 1)):
            agenda.offer(heap, stream, 2.0, move, sure)
        agenda.book_in(heap, 0)
        wins[heap.moves[0]] += 1
    assert wins[0] == wins[2] == 0
    assert abs(wins[1] - 10_000) < 280


def test_groups_keep_their_members_as_they_grow_and_are_packed():
    people, stream, chance = crowd.new_crowd(200, 12, False), new_stream(), random.Random(1)
    where, sides = {}, set()
    for turn in range(12_000):
        index, group = chance.randrange(200), turn // 1000
        if index in where:
            crowd.leave(people, where[index], index)
        crowd.join(people, group, index)
        where[index] = group
        sides.add(int(people.state.side))
        if turn % 250 == 0:
            for each in range(12):
                members = [key for key, value in where.items() if value == each]
                picked = [crowd.pick_member(people, stream, each, n) for n in range(len(members))]
                assert sorted(picked) == sorted(members)
    assert sides == {0, 1}


def test_records_are_reused_before_the_crowd_is_full():
    people = crowd.new_crowd(2, 0, False)
    assert [crowd.new_index(people), crowd.new_index(people)] == [0, 1]
    crowd.release(people, 0)
    assert (crowd.new_index(people), people.state.full) == (0, 0)
    assert (crowd.new_index(people), people.state.full) == (2, 1)
