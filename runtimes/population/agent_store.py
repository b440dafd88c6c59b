"""Keeps track of individuals: which records are in use, who is about to move, who is in a group.

An individual is an index into the generated module's array of records, and keeps it for life.
Nothing here depends on how much room there is, so a run that is made again with more is the same.
"""

import numpy as np

from modelc.runtimes.jit.bundle import Bundle, record
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.numerics.streams import Stream, below

# Moves that are not transitions. The moves of those who stay in machine m are STAYS - m.
BORN, RELEASED, ARRIVED, LEFT, STAYS = -1, -2, -3, -4, -5
BLOCK = 64  # individuals who decide together. The records have room for a whole last block

_STATE = np.dtype(
    [(name, "i8") for name in ("room", "used", "spare", "moves", "picks", "side", "top", "full")]
)


def new_agent_store(room: int, groups: int, sampled: bool, timed: int = 0) -> Bundle:
    """Pages of memory that no run touches cost nothing, so the lists are sized for the worst.

    `alarms` has, for each of `timed` machines, the step in which each one's first timer ends.
    """
    state = record(_STATE)
    state.room = room
    listed = room + 1 if groups else 0
    return Bundle(
        state=state,
        spare=np.empty(room, np.int32),
        movers=np.empty(3 * room + 16, np.int32),
        moves=np.empty(3 * room + 16, np.int16),
        alarms=np.empty((timed, room + BLOCK)),
        thresholds=np.zeros(BLOCK, np.uint8),
        picks=np.empty(room, np.int32),
        sample=np.empty(room if sampled else 0),
        rank=np.empty(listed, np.int32),
        members=np.empty((2, 4 * listed + 16 * groups), np.int32),
        start=np.zeros(groups, np.int64),
        sizes=np.zeros(groups, np.int64),
        limits=np.zeros(groups, np.int64),
    )


@helper
def clear_agents(agents: Bundle) -> None:
    state = agents.state
    state.used = state.spare = state.moves = state.picks = state.top = state.full = 0
    for group in range(len(agents.sizes)):
        agents.sizes[group] = agents.limits[group] = 0


@inlined
def new_index(agents: Bundle) -> int:
    """A free record. With none left, marks the store as full and gives a spare one."""
    state = agents.state
    if state.spare:
        state.spare -= 1
        return int(agents.spare[state.spare])
    if state.used == state.room:
        state.full = 1
        return int(state.room)
    state.used += 1
    return int(state.used - 1)


@inlined
def in_use(agents: Bundle, first: int) -> np.uint64:
    """A bit for each record of the block from `first` on that this run has given out."""
    return ~np.uint64(0) >> np.uint64(max(first + BLOCK - agents.state.used, 0))


@inlined
def timers_due(agents: Bundle, machine: int, first: int, step: float) -> np.uint64:
    """A bit for each individual in the block at `first` who has a timer that ends by this step."""
    found, alarms = np.uint64(0), agents.alarms[machine]
    for offset in range(BLOCK):
        found |= np.uint64(alarms[first + offset] <= step) << np.uint64(offset)
    return found & in_use(agents, first)


@inlined
def release(agents: Bundle, index: int) -> None:
    agents.spare[agents.state.spare] = index
    agents.state.spare += 1


@inlined
def plan_move(agents: Bundle, index: int, move: int) -> None:
    """Moves wait until everyone has decided, so that all decide on the same facts."""
    state = agents.state
    if state.moves == len(agents.moves):
        state.full = 1
    else:
        agents.movers[state.moves], agents.moves[state.moves] = index, move
        state.moves += 1


@inlined
def draw_next(agents: Bundle, stream: Stream, rank: int, end: int) -> int:
    """One of `picks[rank:end]` at random, put first. Rank by rank, this shuffles them."""
    other = rank + below(stream, end - rank)
    index = agents.picks[other]
    agents.picks[other], agents.picks[rank] = agents.picks[rank], index
    return int(index)


@inlined
def member(agents: Bundle, group: int, rank: int) -> int:
    return int(agents.members[agents.state.side, agents.start[group] + rank])


@inlined
def _put_member(agents: Bundle, group: int, rank: int, index: int) -> None:
    agents.members[agents.state.side, agents.start[group] + rank] = index
    agents.rank[index] = rank


@inlined
def join(agents: Bundle, group: int, index: int) -> None:
    if agents.sizes[group] == agents.limits[group]:
        _enlarge(agents, group)
    _put_member(agents, group, agents.sizes[group], index)
    agents.sizes[group] += 1


@inlined
def leave(agents: Bundle, group: int, index: int) -> None:
    agents.sizes[group] -= 1
    _put_member(agents, group, agents.rank[index], member(agents, group, agents.sizes[group]))


@inlined
def pick_member(agents: Bundle, stream: Stream, group: int, picked: int) -> int:
    """A member other than the `picked` ones before it. Those picked gather at the group's end."""
    last = agents.sizes[group] - 1 - picked
    rank = below(stream, last + 1)
    index = member(agents, group, rank)
    _put_member(agents, group, rank, member(agents, group, last))
    _put_member(agents, group, last, index)
    return index


@helper
def _enlarge(agents: Bundle, group: int) -> None:
    """Double a group's capacity. If `members` is full, compact all groups into its other row."""
    state = agents.state
    capacity = 2 * agents.sizes[group] + 8
    if state.top + capacity > agents.members.shape[1]:
        side = state.side
        state.side, state.top = 1 - side, 0
        for each in range(len(agents.sizes)):
            _move_group(agents, each, side, agents.sizes[each] + agents.sizes[each] // 2)
    _move_group(agents, group, state.side, capacity)


@inlined
def _move_group(agents: Bundle, group: int, side: int, capacity: int) -> None:
    state = agents.state
    for rank in range(agents.sizes[group]):
        agents.members[state.side, state.top + rank] = agents.members[
            side, agents.start[group] + rank
        ]
    agents.start[group], agents.limits[group] = state.top, capacity
    state.top += capacity
