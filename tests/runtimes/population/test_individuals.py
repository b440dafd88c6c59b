"""The event queue and the agent store, against plain dictionaries and sets."""

import math
import random

from modelc.runtimes.jit.bundle import record
from modelc.runtimes.numerics.streams import STREAM, seed_stream
from modelc.runtimes.population import agent_store, event_queue


def new_stream():
    stream = record(STREAM)
    seed_stream(stream, 1, 0)
    return stream


def test_the_queue_gives_the_soonest_after_any_changes():
    heap, stream, chance, due = event_queue.new_event_queue(30), new_stream(), random.Random(1), {}
    event_queue.clear_queue(heap)
    for _ in range(3000):
        index, times = chance.randrange(30), [chance.random() for _ in range(chance.randrange(3))]
        for move, time in enumerate(times):
            event_queue.propose(heap, stream, time, move, 0)
        event_queue.enqueue(heap, index)
        due[index] = min(times, default=math.inf)
        assert not times or heap.moves[index] == times.index(due[index])
        assert event_queue.soonest(heap) == min(due.values())
        if times and chance.random() < 0.3:
            first = min(due, key=due.get)
            assert event_queue.take_soonest(heap) == first
            del due[first]


def test_sure_moves_win_ties_and_share_them():
    heap, stream, wins = event_queue.new_event_queue(1), new_stream(), [0] * 4
    event_queue.clear_queue(heap)
    for _ in range(20_000):
        for move, sure in enumerate((0, 1, 0, 1)):
            event_queue.propose(heap, stream, 2.0, move, sure)
        event_queue.enqueue(heap, 0)
        wins[heap.moves[0]] += 1
    assert wins[0] == wins[2] == 0
    assert abs(wins[1] - 10_000) < 280


def test_groups_keep_their_members_as_they_grow_and_are_packed():
    people, stream, chance = (
        agent_store.new_agent_store(200, 12, False),
        new_stream(),
        random.Random(1),
    )
    where, sides = {}, set()
    for turn in range(12_000):
        index, group = chance.randrange(200), turn // 1000
        if index in where:
            agent_store.leave(people, where[index], index)
        agent_store.join(people, group, index)
        where[index] = group
        sides.add(int(people.state.side))
        if turn % 250 == 0:
            for each in range(12):
                members = [key for key, value in where.items() if value == each]
                picked = [
                    agent_store.pick_member(people, stream, each, n) for n in range(len(members))
                ]
                assert sorted(picked) == sorted(members)
    assert sides == {0, 1}


def test_records_are_reused_before_the_store_is_full():
    people = agent_store.new_agent_store(2, 0, False)
    assert [agent_store.new_index(people), agent_store.new_index(people)] == [0, 1]
    agent_store.release(people, 0)
    assert (agent_store.new_index(people), people.state.full) == (0, 0)
    assert (agent_store.new_index(people), people.state.full) == (2, 1)
