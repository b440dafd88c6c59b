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


def new_crowd(room: int, groups: int, sampled: bool, timed: int = 0) -> Bundle:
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
        marks=np.zeros(BLOCK, np.uint8),
        picks=np.empty(room, np.int32),
        sample=np.empty(room if sampled else 0),
        rank=np.empty(listed, np.int32),
        members=np.empty((2, 4 * listed + 16 * groups), np.int32),
        start=np.zeros(groups, np.int64),
        sizes=np.zeros(groups, np.int64),
        limits=np.zeros(groups, np.int64),
    )


@helper
def clear_crowd(crowd: Bundle) -> None:
    state = crowd.state
    state.used = state.spare = state.moves = state.picks = state.top = state.full = 0
    for group in range(len(crowd.sizes)):
        crowd.sizes[group] = crowd.limits[group] = 0


@inlined
def new_index(crowd: Bundle) -> int:
    """A free record. With none left, marks the crowd as full and gives one kept for the purpose."""
    state = crowd.state
    if state.spare:
        state.spare -= 1
        return int(crowd.spare[state.spare])
    if state.used == state.room:
        state.full = 1
        return int(state.room)
    state.used += 1
    return int(state.used - 1)


@inlined
def in_use(crowd: Bundle, first: int) -> np.uint64:
    """A bit for each record of the block from `first` on that this run has given out."""
    return ~np.uint64(0) >> np.uint64(max(first + BLOCK - crowd.state.used, 0))


@inlined
def ringing(crowd: Bundle, machine: int, first: int, step: float) -> np.uint64:
    """A bit for each of the block from `first` on whose alarm has gone off by this step."""
    found, alarms = np.uint64(0), crowd.alarms[machine]
    for offset in range(BLOCK):
        found |= np.uint64(alarms[first + offset] <= step) << np.uint64(offset)
    return found & in_use(crowd, first)


@inlined
def release(crowd: Bundle, index: int) -> None:
    crowd.spare[crowd.state.spare] = index
    crowd.state.spare += 1


@inlined
def plan_move(crowd: Bundle, index: int, move: int) -> None:
    """Moves wait until everyone has decided, so that all decide on the same facts."""
    state = crowd.state
    if state.moves == len(crowd.moves):
        state.full = 1
    else:
        crowd.movers[state.moves], crowd.moves[state.moves] = index, move
        state.moves += 1


@inlined
def draw_next(crowd: Bundle, stream: Stream, rank: int, end: int) -> int:
    """One of `picks[rank:end]` at random, put first. Rank by rank, this shuffles them."""
    other = rank + below(stream, end - rank)
    index = crowd.picks[other]
    crowd.picks[other], crowd.picks[rank] = crowd.picks[rank], index
    return int(index)


@inlined
def member(crowd: Bundle, group: int, rank: int) -> int:
    return int(crowd.members[crowd.state.side, crowd.start[group] + rank])


@inlined
def _seat(crowd: Bundle, group: int, rank: int, index: int) -> None:
    crowd.members[crowd.state.side, crowd.start[group] + rank] = index
    crowd.rank[index] = rank


@inlined
def join(crowd: Bundle, group: int, index: int) -> None:
    if crowd.sizes[group] == crowd.limits[group]:
        _enlarge(crowd, group)
    _seat(crowd, group, crowd.sizes[group], index)
    crowd.sizes[group] += 1


@inlined
def leave(crowd: Bundle, group: int, index: int) -> None:
    crowd.sizes[group] -= 1
    _seat(crowd, group, crowd.rank[index], member(crowd, group, crowd.sizes[group]))


@inlined
def pick_member(crowd: Bundle, stream: Stream, group: int, picked: int) -> int:
    """A member other than the `picked` ones before it. Those picked gather at the group's end."""
    last = crowd.sizes[group] - 1 - picked
    rank = below(stream, last + 1)
    index = member(crowd, group, rank)
    _seat(crowd, group, rank, member(crowd, group, last))
    _seat(crowd, group, last, index)
    return index


@helper
def _enlarge(crowd: Bundle, group: int) -> None:
    """Give a group twice the seats. Where they have run out, pack all groups on the other side."""
    state = crowd.state
    seats = 2 * crowd.sizes[group] + 8
    if state.top + seats > crowd.members.shape[1]:
        side = state.side
        state.side, state.top = 1 - side, 0
        for each in range(len(crowd.sizes)):
            _reseat(crowd, each, side, crowd.sizes[each] + crowd.sizes[each] // 2)
    _reseat(crowd, group, state.side, seats)


@inlined
def _reseat(crowd: Bundle, group: int, side: int, seats: int) -> None:
    state = crowd.state
    for rank in range(crowd.sizes[group]):
        crowd.members[state.side, state.top + rank] = crowd.members[side, crowd.start[group] + rank]
    crowd.start[group], crowd.limits[group] = state.top, seats
    state.top += seats
