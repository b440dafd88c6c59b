"""Counts that remember how long their members have been in a state.

A *cell* is one state of every machine. Its count is spread over a block of slots, one for each
reading of its clocks: cohorts under steps, stages in continuous time. Seen from one machine, a
block is (outer, own, inner), where `own` is that machine's clocks. A move resets those and keeps
the rest, so it *lifts* individuals onto a tray of (outer, inner) and *drops* them in another cell.
They wait in `arriving` until `commit`, so that nobody moves twice in a turn. Under steps, a cell
with no clock is not *pooled*: its count says it all, and its one slot is never read.
"""

from modelc.runtimes.base.program import Floats
from modelc.runtimes.jit.bundle import Bundle
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.numerics.draws import EXACT, picked
from modelc.runtimes.numerics.streams import Stream, uniform

LANES = 32  # the floats in one round of a vectorised loop: four of the widest vectors
_FEW = 64.0  # up to this many, exact picks are faster one by one than slot by slot


@inlined
def first_slot(book: Bundle, place: int, cell: int) -> int:
    return int(place * book.state.width + book.start[cell])


@inlined
def block_shape(book: Bundle, cell: int, machine: int) -> tuple[int, int, int]:
    return book.outer[cell, machine], book.own[cell, machine], book.inner[cell, machine]


@inlined
def entry_slot(book: Bundle, place: int, cell: int, machine: int, kept: int) -> int:
    """Where those arrive whose other clocks have the position `kept` on a tray."""
    slot = first_slot(book, place, cell)
    if book.slots[cell] == 1:  # the removed have no clocks to keep
        return slot
    _, own, inner = block_shape(book, cell, machine)
    newest = book.newest[cell, machine]
    return int(slot + (kept // inner * own + newest) * inner + kept % inner)


@inlined
def clear_tray(book: Bundle, tray: int, size: int) -> None:
    book.state.tray_size = size
    book.held[tray] = 0.0
    for kept in range(size):
        book.trays[tray, kept] = 0.0


@inlined
def put(book: Bundle, tray: int, kept: int, amount: float) -> None:
    book.trays[tray, kept] += amount
    book.held[tray] += amount


@inlined
def send(book: Bundle, slot: int, amount: float) -> None:
    """The queue spares the processor's cache. `arriving` takes whatever it has no room for."""
    queued = book.state.queued
    if queued < len(book.queue):
        book.queue[queued].slot, book.queue[queued].amount = slot, amount
        book.state.queued = queued + 1
    elif amount > 0.0:
        if book.arriving[slot] == 0.0:
            book.touched[book.state.touched] = slot
            book.state.touched += 1
        book.arriving[slot] += amount


@helper
def total_in(book: Bundle, pool: Floats, place: int, cell: int) -> float:
    first = first_slot(book, place, cell)
    total = 0.0
    for slot in range(first, first + book.slots[cell]):
        total += pool[slot]
    return total


@inlined
def lift_slot(book: Bundle, slot: int, amount: float) -> None:
    """Put so many of one slot on the first tray, where they have no other clock to keep."""
    book.pool[slot] -= amount
    book.trays[0, 0] = book.held[0] = amount
    book.state.tray_size = 1


@inlined
def lift(book: Bundle, stream: Stream, place: int, cell: int, machine: int, amount: float) -> None:
    """Put so many of a cell, picked at random, on the first tray."""
    if not book.pooled[cell]:
        book.trays[0, 0] = book.held[0] = amount
        book.state.tray_size = 1
    elif book.slots[cell] == 1:
        slot = first_slot(book, place, cell)
        lift_slot(book, slot, max(min(amount, book.pool[slot]), 0.0))
    else:
        _lift_among(book, stream, place, cell, machine, amount)


@helper
def _lift_among(
    book: Bundle, stream: Stream, place: int, cell: int, machine: int, amount: float
) -> None:
    outer, own, inner = block_shape(book, cell, machine)
    clear_tray(book, 0, outer * inner)
    others = total_in(book, book.pool, place, cell)
    first = first_slot(book, place, cell)
    if book.state.kind == EXACT and amount <= _FEW and amount < others:
        for nth in range(int(amount)):
            offset, pick = 0, int(uniform(stream) * (others - nth))
            passed = book.pool[first]
            while passed <= pick:
                offset += 1
                passed += book.pool[first + offset]
            book.pool[first + offset] -= 1.0
            put(book, 0, offset // (own * inner) * inner + offset % inner, 1.0)
        return
    for offset in range(book.slots[cell]):
        present = book.pool[first + offset]
        if present > 0.0:
            others -= present
            taken = picked(book.state.kind, stream, present, others, amount)
            if taken > 0.0:
                book.pool[first + offset] -= taken
                put(book, 0, offset // (own * inner) * inner + offset % inner, taken)
                amount -= taken
                if amount <= 0.0:
                    break


@inlined
def drop(
    book: Bundle, stream: Stream, tray: int, place: int, cell: int, machine: int, amount: float
) -> None:
    """Send so many of those on a tray, picked at random, to a cell."""
    if book.state.tray_size == 1:
        taken = min(amount, book.trays[tray, 0])
        put(book, tray, 0, -taken)
        if book.pooled[cell]:
            newest = book.newest[cell, machine] * book.inner[cell, machine]
            send(book, first_slot(book, place, cell) + newest, taken)
    else:
        _drop_among(book, stream, tray, place, cell, machine, amount)


@helper
def _drop_among(
    book: Bundle, stream: Stream, tray: int, place: int, cell: int, machine: int, amount: float
) -> None:
    others = book.held[tray]
    for kept in range(book.state.tray_size):
        present = book.trays[tray, kept]
        if present > 0.0 and amount > 0.0:
            others -= present
            taken = picked(book.state.kind, stream, present, others, amount)
            put(book, tray, kept, -taken)
            send(book, entry_slot(book, place, cell, machine, kept), taken)
            amount -= taken


@inlined
def start_clock(book: Bundle, place: int, cell: int, amount: float) -> None:
    """`drop`, where no other machine has clocks, so that one who moves is as good as another."""
    if book.pooled[cell]:
        admit(book, place, cell, amount)


@inlined
def admit(book: Bundle, place: int, cell: int, amount: float) -> None:
    """Send newcomers to a cell, with every clock just started."""
    send(book, place * book.state.width + book.fresh[cell], amount)


@helper
def commit(book: Bundle) -> None:
    for entry in book.queue[: book.state.queued]:
        book.pool[entry.slot] += entry.amount
    for index in range(book.state.touched):
        slot = book.touched[index]
        book.pool[slot] += book.arriving[slot]
        book.arriving[slot] = 0.0
    book.state.queued = book.state.touched = 0


@helper
def set_steps(book: Bundle, step: int, arrival: int) -> None:
    """Every place's newcomers share a position in each ring, so it is divided out only here."""
    book.state.step = step
    for cell in range(len(book.ring)):
        book.fresh[cell] = book.start[cell]
        for machine in range(book.ring.shape[1]):
            if book.ring[cell, machine] > 1:
                book.newest[cell, machine] = arrival % book.ring[cell, machine]
                book.fresh[cell] += book.newest[cell, machine] * book.inner[cell, machine]


@helper
def clear_book(book: Bundle) -> None:
    book.state.queued = book.state.touched = 0
    set_steps(book, 0, 0)
    for slot in range(len(book.pool)):
        book.pool[slot] = book.arriving[slot] = 0.0


@inlined
def bits_set(mask: int) -> int:
    total = 0
    while mask:
        total += mask & 1
        mask >>= 1
    return total
