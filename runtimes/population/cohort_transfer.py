"""Moves counts to other places with their times in state, a whole block of slots at a time.

Under rounding, a block that is drawn from is first *opened*: copied as running totals. Rounding all
of those against one draw takes an exact number, rounds each slot without bias, and vectorises.
Running totals add up, so `commit_transfers` turns them back into slots only once. Under the mean,
an open block holds the slots themselves, since differences would lose the small ones. Either way,
its last element is its total.
"""

import numpy as np

from modelc.runtimes.base.program import Floats
from modelc.runtimes.jit.bundle import Bundle
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.jit.intrinsics import multiply_add
from modelc.runtimes.numerics.draws import EXACT, MEAN, rounding_offset
from modelc.runtimes.numerics.streams import Stream
from modelc.runtimes.population.sojourn_counts import LANES, deposit, first_slot, withdraw

_OPEN, _REACHED, _LISTED = 1, 2, 4  # a block's marks
_LARGEST_OPEN = 2.0**25  # in a larger block, float error could take one too many


@inlined
def transfer(
    sojourns: Bundle, stream: Stream, origin: int, target: int, cell: int, amount: float
) -> None:
    """Take so many of a cell, picked at random, to a place, or for good if that is negative."""
    if sojourns.clocked[cell]:
        _transfer_clocked(sojourns, stream, origin, target, cell, amount)


@helper
def _transfer_clocked(
    sojourns: Bundle, stream: Stream, origin: int, target: int, cell: int, amount: float
) -> None:
    whole_blocks = sojourns.state.kind != EXACT and target >= 0 and sojourns.slots[cell] > 1
    if not (
        whole_blocks and (sojourns.marks[origin, cell] & _OPEN or _open(sojourns, origin, cell))
    ):
        _transfer_by_slot(sojourns, stream, origin, target, cell, amount)
        return
    _mark(sojourns, target, cell, _REACHED)
    totals, incoming, first = (
        sojourns.totals[origin],
        sojourns.incoming[target],
        sojourns.first_lane[cell],
    )
    length = (sojourns.first_lane[cell + 1] - first) // LANES * LANES  # so nothing is left over
    share = min(amount / totals[first + length - 1], 1.0)
    if sojourns.state.kind == MEAN:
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
def _transfer_by_slot(
    sojourns: Bundle, stream: Stream, origin: int, target: int, cell: int, amount: float
) -> None:
    _close(sojourns, origin, cell)
    no_machine = sojourns.ring.shape[1] - 1
    withdraw(sojourns, stream, origin, cell, no_machine, amount)
    if target >= 0:
        deposit(sojourns, stream, 0, target, cell, no_machine, amount)


@inlined
def _mark(sojourns: Bundle, place: int, cell: int, mark: int) -> None:
    if not sojourns.marks[place, cell]:
        sojourns.marked[sojourns.state.marked, 0], sojourns.marked[sojourns.state.marked, 1] = (
            place,
            cell,
        )
        sojourns.state.marked += 1
    sojourns.marks[place, cell] |= mark | _LISTED


@helper
def _open(sojourns: Bundle, place: int, cell: int) -> bool:
    slots = sojourns.counts[first_slot(sojourns, place, cell) :][: sojourns.slots[cell]]
    totals = sojourns.totals[place, sojourns.first_lane[cell] : sojourns.first_lane[cell + 1]]
    running, total = sojourns.state.kind != MEAN, 0.0
    for lane in range(len(slots)):
        total += slots[lane]
        totals[lane] = total if running else slots[lane]
    for lane in range(len(slots), len(totals)):
        totals[lane] = total
    if running and total > _LARGEST_OPEN:
        return False
    _mark(sojourns, place, cell, _OPEN)
    return True


@helper
def _unpack(sojourns: Bundle, table: Floats, place: int, cell: int, kept: float) -> None:
    """Set the slots to what the lanes hold, plus `kept` times what they held."""
    slots = sojourns.counts[first_slot(sojourns, place, cell) :][: sojourns.slots[cell]]
    lanes = table[place, sojourns.first_lane[cell] :]
    running = 0.0 if sojourns.state.kind == MEAN else 1.0
    slots[0] = kept * slots[0] + lanes[0]
    later, upper = slots[1:], lanes[1:]
    for lane in range(len(later)):
        later[lane] = kept * later[lane] + (upper[lane] - running * lanes[lane])


@inlined
def _close(sojourns: Bundle, place: int, cell: int) -> None:
    if sojourns.marks[place, cell] & _OPEN:
        sojourns.marks[place, cell] -= _OPEN
        _unpack(sojourns, sojourns.totals, place, cell, 0.0)


@helper
def close_blocks(sojourns: Bundle) -> None:
    """Must come between `transfer` and anything else that reads the slots."""
    for index in range(sojourns.state.marked):
        _close(sojourns, sojourns.marked[index, 0], sojourns.marked[index, 1])


@helper
def commit_transfers(sojourns: Bundle) -> None:
    """Add those who were transferred to the slots of their new places."""
    close_blocks(sojourns)
    for index in range(sojourns.state.marked):
        place, cell = sojourns.marked[index, 0], sojourns.marked[index, 1]
        if sojourns.marks[place, cell] & _REACHED:
            _unpack(sojourns, sojourns.incoming, place, cell, 1.0)
            incoming = sojourns.incoming[
                place, sojourns.first_lane[cell] : sojourns.first_lane[cell + 1]
            ]
            for lane in range(len(incoming)):
                incoming[lane] = 0.0
        sojourns.marks[place, cell] = 0
    sojourns.state.marked = 0
