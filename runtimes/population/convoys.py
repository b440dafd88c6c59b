"""Takes individuals to other places with all their clocks, a whole block of slots at a time.

Under rounding, a block that is drawn from is first *opened*: copied as running totals. Rounding
all of those against one draw takes an exact number, rounds each slot without bias, and vectorises.
Running totals add up, so they are turned back into slots only once, by `settle`. Under the mean,
an open block holds the slots themselves, since differences would lose the small ones. Either way,
its last lane is its total.
"""

import numpy as np

from modelc.runtimes.base.program import Floats
from modelc.runtimes.jit.bundle import Bundle
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.jit.intrinsics import multiply_add
from modelc.runtimes.numerics.draws import EXACT, MEAN, rounding_offset
from modelc.runtimes.numerics.streams import Stream
from modelc.runtimes.population.book import LANES, drop, first_slot, lift

_OPEN, _REACHED, _LISTED = 1, 2, 4  # a block's marks
_LARGEST_OPEN = 2.0**25  # in a larger block, float error could take one too many


@inlined
def convey(
    book: Bundle, stream: Stream, origin: int, target: int, cell: int, amount: float
) -> None:
    """Take so many of a cell, picked at random, to a place, or for good if that is negative."""
    if book.pooled[cell]:
        _convey_pooled(book, stream, origin, target, cell, amount)


@helper
def _convey_pooled(
    book: Bundle, stream: Stream, origin: int, target: int, cell: int, amount: float
) -> None:
    whole_blocks = book.state.kind != EXACT and target >= 0 and book.slots[cell] > 1
    if not (whole_blocks and (book.marks[origin, cell] & _OPEN or _open(book, origin, cell))):
        _convey_by_slot(book, stream, origin, target, cell, amount)
        return
    _mark(book, target, cell, _REACHED)
    totals, incoming, first = book.totals[origin], book.incoming[target], book.first_lane[cell]
    length = (book.first_lane[cell + 1] - first) // LANES * LANES  # so nothing is left over
    share = min(amount / totals[first + length - 1], 1.0)
    if book.state.kind == MEAN:
        for lane in range(first, first + length):
            taken = totals[lane] * share
            totals[lane] -= taken
            incoming[lane] += taken
    else:
        offset = rounding_offset(stream)
        for lane in range(first, first + length):
            taken = np.floor(multiply_add(totals[lane], share, offset))
            totals[lane] -= taken
            incoming[lane] += taken


@helper
def _convey_by_slot(
    book: Bundle, stream: Stream, origin: int, target: int, cell: int, amount: float
) -> None:
    _close(book, origin, cell)
    no_machine = book.ring.shape[1] - 1
    lift(book, stream, origin, cell, no_machine, amount)
    if target >= 0:
        drop(book, stream, 0, target, cell, no_machine, amount)


@inlined
def _mark(book: Bundle, place: int, cell: int, mark: int) -> None:
    if not book.marks[place, cell]:
        book.marked[book.state.marked, 0], book.marked[book.state.marked, 1] = place, cell
        book.state.marked += 1
    book.marks[place, cell] |= mark | _LISTED


@helper
def _open(book: Bundle, place: int, cell: int) -> bool:
    slots = book.pool[first_slot(book, place, cell) :][: book.slots[cell]]
    totals = book.totals[place, book.first_lane[cell] : book.first_lane[cell + 1]]
    running, total = book.state.kind != MEAN, 0.0
    for lane in range(len(slots)):
        total += slots[lane]
        totals[lane] = total if running else slots[lane]
    for lane in range(len(slots), len(totals)):
        totals[lane] = total
    if running and total > _LARGEST_OPEN:
        return False
    _mark(book, place, cell, _OPEN)
    return True


@helper
def _unpack(book: Bundle, table: Floats, place: int, cell: int, kept: float) -> None:
    """Set the slots to what the lanes hold, plus `kept` times what they held."""
    slots = book.pool[first_slot(book, place, cell) :][: book.slots[cell]]
    lanes = table[place, book.first_lane[cell] :]
    running = 0.0 if book.state.kind == MEAN else 1.0
    slots[0] = kept * slots[0] + lanes[0]
    later, upper = slots[1:], lanes[1:]
    for lane in range(len(later)):
        later[lane] = kept * later[lane] + (upper[lane] - running * lanes[lane])


@inlined
def _close(book: Bundle, place: int, cell: int) -> None:
    if book.marks[place, cell] & _OPEN:
        book.marks[place, cell] -= _OPEN
        _unpack(book, book.totals, place, cell, 0.0)


@helper
def close_blocks(book: Bundle) -> None:
    """Must come between `convey` and anything else that reads the slots."""
    for index in range(book.state.marked):
        _close(book, book.marked[index, 0], book.marked[index, 1])


@helper
def settle(book: Bundle) -> None:
    """Let those who were carried arrive."""
    close_blocks(book)
    for index in range(book.state.marked):
        place, cell = book.marked[index, 0], book.marked[index, 1]
        if book.marks[place, cell] & _REACHED:
            _unpack(book, book.incoming, place, cell, 1.0)
            incoming = book.incoming[place, book.first_lane[cell] : book.first_lane[cell + 1]]
            for lane in range(len(incoming)):
                incoming[lane] = 0.0
        book.marks[place, cell] = 0
    book.state.marked = 0
