"""Counts of individuals by how long they have been in a state, for the methods without individuals.

A *cell* is one state of every machine. Its count is spread over a block of *slots*, one for each
value of its clocks: cohorts under steps, stages in continuous time. Seen from one machine, a block
has the shape (outer, own, inner), where `own` is that machine's clocks. A transition resets those
and keeps the rest: it withdraws individuals into a buffer of shape (outer, inner), and deposits
them in another cell. They wait in `arriving` until `commit`, so that nobody moves twice in a turn.
Under steps, a cell with no clock is not `clocked`, and its one slot is never read.
"""

from modelc.runtimes.base.program import Floats
from modelc.runtimes.jit.bundle import Bundle
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.numerics.draws import EXACT, picked
from modelc.runtimes.numerics.streams import Stream, uniform

LANES = 32  # the floats in one round of a vectorised loop: four of the widest vectors
_FEW = 64.0  # up to this many, exact picks are faster one by one than slot by slot


@inlined
def first_slot(sojourns: Bundle, place: int, cell: int) -> int:
    return int(place * sojourns.state.width + sojourns.start[cell])


@inlined
def block_shape(sojourns: Bundle, cell: int, machine: int) -> tuple[int, int, int]:
    return sojourns.outer[cell, machine], sojourns.own[cell, machine], sojourns.inner[cell, machine]


@inlined
def entry_slot(sojourns: Bundle, place: int, cell: int, machine: int, kept: int) -> int:
    """The slot for arrivals whose other clocks have the position `kept` in a buffer."""
    slot = first_slot(sojourns, place, cell)
    if sojourns.slots[cell] == 1:  # the removed have no clocks to keep
        return slot
    _, own, inner = block_shape(sojourns, cell, machine)
    newest = sojourns.newest[cell, machine]
    return int(slot + (kept // inner * own + newest) * inner + kept % inner)


@inlined
def clear_buffer(sojourns: Bundle, buffer: int, size: int) -> None:
    sojourns.state.buffer_size = size
    sojourns.held[buffer] = 0.0
    for kept in range(size):
        sojourns.buffers[buffer, kept] = 0.0


@inlined
def put(sojourns: Bundle, buffer: int, kept: int, amount: float) -> None:
    sojourns.buffers[buffer, kept] += amount
    sojourns.held[buffer] += amount


@inlined
def send(sojourns: Bundle, slot: int, amount: float) -> None:
    """Queue an arrival, which spares the processor's cache. `arriving` takes any overflow."""
    queued = sojourns.state.queued
    if queued < len(sojourns.queue):
        sojourns.queue[queued].slot, sojourns.queue[queued].amount = slot, amount
        sojourns.state.queued = queued + 1
    elif amount > 0.0:
        if sojourns.arriving[slot] == 0.0:
            sojourns.touched[sojourns.state.touched] = slot
            sojourns.state.touched += 1
        sojourns.arriving[slot] += amount


@helper
def total_in(sojourns: Bundle, counts: Floats, place: int, cell: int) -> float:
    first = first_slot(sojourns, place, cell)
    total = 0.0
    for slot in range(first, first + sojourns.slots[cell]):
        total += counts[slot]
    return total


@inlined
def withdraw_slot(sojourns: Bundle, slot: int, amount: float) -> None:
    """Move so many from one slot to the first buffer, where they have no other clock to keep."""
    sojourns.counts[slot] -= amount
    sojourns.buffers[0, 0] = sojourns.held[0] = amount
    sojourns.state.buffer_size = 1


@inlined
def withdraw(
    sojourns: Bundle, stream: Stream, place: int, cell: int, machine: int, amount: float
) -> None:
    """Move so many of a cell, picked at random, to the first buffer."""
    if not sojourns.clocked[cell]:
        sojourns.buffers[0, 0] = sojourns.held[0] = amount
        sojourns.state.buffer_size = 1
    elif sojourns.slots[cell] == 1:
        slot = first_slot(sojourns, place, cell)
        withdraw_slot(sojourns, slot, max(min(amount, sojourns.counts[slot]), 0.0))
    else:
        _withdraw_among(sojourns, stream, place, cell, machine, amount)


@helper
def _withdraw_among(
    sojourns: Bundle, stream: Stream, place: int, cell: int, machine: int, amount: float
) -> None:
    outer, own, inner = block_shape(sojourns, cell, machine)
    clear_buffer(sojourns, 0, outer * inner)
    others = total_in(sojourns, sojourns.counts, place, cell)
    first = first_slot(sojourns, place, cell)
    if sojourns.state.kind == EXACT and amount <= _FEW and amount < others:
        for nth in range(int(amount)):
            offset, pick = 0, int(uniform(stream) * (others - nth))
            passed = sojourns.counts[first]
            while passed <= pick:
                offset += 1
                passed += sojourns.counts[first + offset]
            sojourns.counts[first + offset] -= 1.0
            put(sojourns, 0, offset // (own * inner) * inner + offset % inner, 1.0)
        return
    for offset in range(sojourns.slots[cell]):
        present = sojourns.counts[first + offset]
        if present > 0.0:
            others -= present
            taken = picked(sojourns.state.kind, stream, present, others, amount)
            if taken > 0.0:
                sojourns.counts[first + offset] -= taken
                put(sojourns, 0, offset // (own * inner) * inner + offset % inner, taken)
                amount -= taken
                if amount <= 0.0:
                    break


@inlined
def deposit(
    sojourns: Bundle,
    stream: Stream,
    buffer: int,
    place: int,
    cell: int,
    machine: int,
    amount: float,
) -> None:
    """Send so many of those in a buffer, picked at random, to a cell."""
    if sojourns.state.buffer_size == 1:
        taken = min(amount, sojourns.buffers[buffer, 0])
        put(sojourns, buffer, 0, -taken)
        if sojourns.clocked[cell]:
            newest = sojourns.newest[cell, machine] * sojourns.inner[cell, machine]
            send(sojourns, first_slot(sojourns, place, cell) + newest, taken)
    else:
        _deposit_among(sojourns, stream, buffer, place, cell, machine, amount)


@helper
def _deposit_among(
    sojourns: Bundle,
    stream: Stream,
    buffer: int,
    place: int,
    cell: int,
    machine: int,
    amount: float,
) -> None:
    others = sojourns.held[buffer]
    for kept in range(sojourns.state.buffer_size):
        present = sojourns.buffers[buffer, kept]
        if present > 0.0 and amount > 0.0:
            others -= present
            taken = picked(sojourns.state.kind, stream, present, others, amount)
            put(sojourns, buffer, kept, -taken)
            send(sojourns, entry_slot(sojourns, place, cell, machine, kept), taken)
            amount -= taken


@inlined
def start_clock(sojourns: Bundle, place: int, cell: int, amount: float) -> None:
    """A quicker `deposit`, for when no other machine has clocks to carry over."""
    if sojourns.clocked[cell]:
        admit(sojourns, place, cell, amount)


@inlined
def admit(sojourns: Bundle, place: int, cell: int, amount: float) -> None:
    """Send newcomers to a cell, with every clock just started."""
    send(sojourns, place * sojourns.state.width + sojourns.fresh[cell], amount)


@helper
def commit(sojourns: Bundle) -> None:
    for entry in sojourns.queue[: sojourns.state.queued]:
        sojourns.counts[entry.slot] += entry.amount
    for index in range(sojourns.state.touched):
        slot = sojourns.touched[index]
        sojourns.counts[slot] += sojourns.arriving[slot]
        sojourns.arriving[slot] = 0.0
    sojourns.state.queued = sojourns.state.touched = 0


@helper
def set_steps(sojourns: Bundle, step: int, arrival: int) -> None:
    """Work out each ring's position for this step's arrivals, once for all places."""
    sojourns.state.step = step
    for cell in range(len(sojourns.ring)):
        sojourns.fresh[cell] = sojourns.start[cell]
        for machine in range(sojourns.ring.shape[1]):
            if sojourns.ring[cell, machine] > 1:
                sojourns.newest[cell, machine] = arrival % sojourns.ring[cell, machine]
                sojourns.fresh[cell] += (
                    sojourns.newest[cell, machine] * sojourns.inner[cell, machine]
                )


@helper
def clear_sojourns(sojourns: Bundle) -> None:
    sojourns.state.queued = sojourns.state.touched = 0
    set_steps(sojourns, 0, 0)
    for slot in range(len(sojourns.counts)):
        sojourns.counts[slot] = sojourns.arriving[slot] = 0.0


@inlined
def bits_set(mask: int) -> int:
    total = 0
    while mask:
        total += mask & 1
        mask >>= 1
    return total
