"""The next thing that each individual will do, in a binary heap that knows where everyone is."""

import math

import numpy as np

from modelc.runtimes.jit.bundle import Bundle, record
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.numerics.streams import Stream, below, bits, to_exponential

_STATE = np.dtype(
    [("length", "i8"), ("time", "f8"), ("move", "i8"), ("ties", "i8"), ("sure", "i8")]
)


def new_agenda(room: int) -> Bundle:
    return Bundle(
        state=record(_STATE),
        times=np.empty(room + 1),  # in the heap's order, as are `owners`
        owners=np.empty(room + 1, np.int32),
        position=np.zeros(room + 1, np.int32),  # 0 for nobody: the heap counts from 1
        moves=np.empty(room + 1, np.int16),
    )


@helper
def clear_agenda(agenda: Bundle) -> None:
    for position in range(1, agenda.state.length + 1):
        agenda.position[agenda.owners[position]] = 0
    agenda.state.length = 0
    agenda.state.time, agenda.state.sure = math.inf, 0


@inlined
def soonest(agenda: Bundle) -> float:
    return float(agenda.times[1]) if agenda.state.length else math.inf


@inlined
def waiting_time(stream: Stream, rate: float) -> float:
    return to_exponential(bits(stream)) / rate if rate > 0.0 else math.inf


@inlined
def offer(agenda: Bundle, stream: Stream, time: float, move: int, sure: int) -> None:
    """Put forward one move of the individual in hand. A `sure` one, a proba of 1, wins ties."""
    state = agenda.state
    if time < state.time or (time == state.time and sure > state.sure):
        state.time, state.move, state.sure, state.ties = time, move, sure, 1
    elif time == state.time and sure == state.sure and time < math.inf:
        state.ties += 1
        if below(stream, state.ties) == 0:
            state.move = move


@helper
def book_in(agenda: Bundle, index: int) -> None:
    """Make the soonest move on offer, or none, this individual's next."""
    state = agenda.state
    time, position = state.time, int(agenda.position[index])
    state.time, state.sure = math.inf, 0
    if time == math.inf:
        if position:
            _remove(agenda, position)
        return
    agenda.moves[index] = state.move
    if not position:
        state.length += 1
        position = state.length
    _sift(agenda, position, time, index)


@inlined
def take_soonest(agenda: Bundle) -> int:
    index = int(agenda.owners[1])
    _remove(agenda, 1)
    return index


@inlined
def _remove(agenda: Bundle, position: int) -> None:
    last = agenda.state.length
    agenda.position[agenda.owners[position]] = 0
    agenda.state.length = last - 1
    if position < last:
        _sift(agenda, position, agenda.times[last], int(agenda.owners[last]))


@inlined
def _place(agenda: Bundle, position: int, time: float, index: int) -> None:
    agenda.times[position], agenda.owners[position] = time, index
    agenda.position[index] = position


@helper
def _sift(agenda: Bundle, position: int, time: float, index: int) -> None:
    times, length = agenda.times, agenda.state.length
    while position > 1 and time < times[position >> 1]:
        _place(agenda, position, times[position >> 1], agenda.owners[position >> 1])
        position >>= 1
    while 2 * position <= length:
        child = 2 * position
        child += times[min(child + 1, length)] < times[child]
        if time <= times[child]:
            break
        _place(agenda, position, times[child], agenda.owners[child])
        position = child
    _place(agenda, position, time, index)
