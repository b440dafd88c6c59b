"""Each individual's next move, in a priority queue: a binary heap with an index by individual."""

import math

import numpy as np

from modelc.runtimes.jit.bundle import Bundle, record
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.numerics.streams import Stream, below, bits, to_exponential

_NEXT_ROUND = 1 << 20  # more than there can be machines
_STATE = np.dtype(
    [("length", "i8"), ("time", "f8"), ("move", "i8"), ("ties", "i8"), ("sure", "i8")]
)


def new_event_queue(room: int) -> Bundle:
    return Bundle(
        state=record(_STATE),
        times=np.empty(room + 1),  # in the heap's order, as are `owners`
        owners=np.empty(room + 1, np.int32),
        position=np.zeros(room + 1, np.int32),  # 0 for nobody: the heap counts from 1
        moves=np.empty(room + 1, np.int16),
    )


@helper
def clear_queue(queue: Bundle) -> None:
    for position in range(1, queue.state.length + 1):
        queue.position[queue.owners[position]] = 0
    queue.state.length = 0
    queue.state.time, queue.state.sure = math.inf, 0


@inlined
def soonest(queue: Bundle) -> float:
    return float(queue.times[1]) if queue.state.length else math.inf


@inlined
def waiting_time(stream: Stream, rate: float) -> float:
    return to_exponential(bits(stream)) / rate if rate > 0.0 else math.inf


@inlined
def turn_order(machine: int, turn: int) -> int:
    """Sorts machines as they will act at this moment: from `turn` on, and then from the first."""
    return machine if machine >= turn else machine + _NEXT_ROUND


@inlined
def propose(queue: Bundle, stream: Stream, time: float, move: int, sure: int) -> None:
    """Propose a move for the individual being scheduled. The most `sure` wins a tie."""
    state = queue.state
    if time < state.time or (time == state.time and sure > state.sure):
        state.time, state.move, state.sure, state.ties = time, move, sure, 1
    elif time == state.time and sure == state.sure and time < math.inf:
        state.ties += 1
        if below(stream, state.ties) == 0:
            state.move = move


@helper
def enqueue(queue: Bundle, index: int) -> None:
    """Make the soonest move that was proposed, or none, this individual's next."""
    state = queue.state
    time, position = state.time, int(queue.position[index])
    state.time, state.sure = math.inf, 0
    if time == math.inf:
        if position:
            _remove(queue, position)
        return
    queue.moves[index] = state.move
    if not position:
        state.length += 1
        position = state.length
    _sift(queue, position, time, index)


@inlined
def take_soonest(queue: Bundle) -> int:
    index = int(queue.owners[1])
    _remove(queue, 1)
    return index


@inlined
def _remove(queue: Bundle, position: int) -> None:
    last = queue.state.length
    queue.position[queue.owners[position]] = 0
    queue.state.length = last - 1
    if position < last:
        _sift(queue, position, queue.times[last], int(queue.owners[last]))


@inlined
def _place(queue: Bundle, position: int, time: float, index: int) -> None:
    queue.times[position], queue.owners[position] = time, index
    queue.position[index] = position


@helper
def _sift(queue: Bundle, position: int, time: float, index: int) -> None:
    times, length = queue.times, queue.state.length
    while position > 1 and time < times[position >> 1]:
        _place(queue, position, times[position >> 1], queue.owners[position >> 1])
        position >>= 1
    while 2 * position <= length:
        child = 2 * position
        child += times[min(child + 1, length)] < times[child]
        if time <= times[child]:
            break
        _place(queue, position, times[child], queue.owners[child])
        position = child
    _place(queue, position, time, index)
