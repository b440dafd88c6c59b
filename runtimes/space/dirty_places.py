"""The set of places that have changed since the last event. Only their rates are recomputed."""

import numpy as np

from modelc.runtimes.jit.bundle import Bundle, record
from modelc.runtimes.jit.decorators import helper, inlined


def new_dirty_places(places: int) -> Bundle:
    return Bundle(
        state=record(np.dtype([("length", "i8")])),
        places=np.empty(places + 1, np.int64),  # `touch` writes one past the last
        touched=np.zeros(places, np.uint8),
    )


@inlined
def touch(dirty: Bundle, place: int) -> None:
    dirty.places[dirty.state.length] = place
    dirty.state.length += 1 - dirty.touched[place]
    dirty.touched[place] = 1


@helper
def touch_all(dirty: Bundle) -> None:
    for place in range(len(dirty.touched)):
        dirty.touched[place], dirty.places[place] = 1, place
    dirty.state.length = len(dirty.touched)


@inlined
def clear_dirty(dirty: Bundle) -> None:
    for rank in range(dirty.state.length):
        dirty.touched[dirty.places[rank]] = 0
    dirty.state.length = 0
