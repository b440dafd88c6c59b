"""Times in a state in continuous time: a chain of stages, each left at the same rate.

A state's slots are every combination of its timers' stages. A timer that can wait for its `when`
has one more stage, for those who are ripe. The functions that take a `pool` are the ODE's: they
are linear in it, and add to the derivative in `book.arriving`.
"""

from modelc.runtimes.base.program import Floats
from modelc.runtimes.jit.bundle import Bundle
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.numerics.draws import picked, some_of
from modelc.runtimes.numerics.streams import Stream, uniform
from modelc.runtimes.population.book import (
    bits_set,
    block_shape,
    clear_tray,
    entry_slot,
    first_slot,
    put,
    total_in,
)

_STAYS, _LEAVES = 0, -1


@inlined
def _kept(book: Bundle, cell: int, machine: int, offset: int) -> int:
    _, own, inner = block_shape(book, cell, machine)
    return offset // (own * inner) * inner + offset % inner


@inlined
def _stride(book: Bundle, cell: int, machine: int, nth: int) -> int:
    stride = book.inner[cell, machine]
    for earlier in range(nth):
        stride *= book.stages[book.timers[cell, machine, earlier]]
    return int(stride)


@inlined
def _hop(book: Bundle, place: int, cell: int, machine: int, nth: int, offset: int) -> int:
    """How many slots further the next stage is, unless these individuals stay or leave."""
    timer, stride = book.timers[cell, machine, nth], _stride(book, cell, machine, nth)
    stage = offset // stride % book.stages[timer]
    if stage < book.last[timer, place, cell]:
        return stride
    return int(book.stages[timer] - 1 - stage) * stride if book.waits[timer] else _LEAVES


@inlined
def _ripe_share(book: Bundle, cell: int, machine: int, nth: int, opened: int, offset: int) -> float:
    """The share of a slot that this timer takes now, once the earlier ones have had theirs."""
    ripe = 0
    for each in range(book.timer_count[cell, machine]):
        timer = book.timers[cell, machine, each]
        stage = offset // _stride(book, cell, machine, each) % book.stages[timer]
        if book.waits[timer] and stage == book.stages[timer] - 1:
            ripe |= 1 << each
    ready = (ripe & opened) >> nth
    return 1.0 / bits_set(ready) if ready & 1 else 0.0


@inlined
def stage_rate(book: Bundle, place: int, cell: int, machine: int, nth: int) -> float:
    return float(book.speed[book.timers[cell, machine, nth], place, cell])


@helper
def move_on(
    book: Bundle, stream: Stream, place: int, cell: int, machine: int, nth: int, amount: float
) -> float:
    """Move so many, picked at random, one stage on. Those who leave go on the first tray."""
    clear_tray(book, 0, book.outer[cell, machine] * book.inner[cell, machine])
    others = total_in(book, book.pool, place, cell)
    first = first_slot(book, place, cell)
    rank = uniform(stream) * others if amount == 1.0 else -1.0  # one draw finds one individual
    for offset in range(book.slots[cell] - 1, -1, -1):  # backwards, so that nobody hops twice
        present = book.pool[first + offset]
        others -= present
        if rank < 0.0:
            taken = picked(book.state.kind, stream, present, others, amount)
        else:
            taken = 1.0 if others <= rank and present > 0.0 else 0.0
        if taken > 0.0:
            hop = _hop(book, place, cell, machine, nth, offset)
            book.pool[first + offset] -= taken
            if hop == _LEAVES:
                put(book, 0, _kept(book, cell, machine, offset), taken)
            else:
                book.pool[first + offset + hop] += taken
            amount -= taken
            if amount <= 0.0:
                break
    return float(book.held[0])


@helper
def lift_ripe(
    book: Bundle, stream: Stream, place: int, cell: int, machine: int, nth: int, opened: int
) -> float:
    """Put those who were waiting for this timer's `when` on the first tray."""
    clear_tray(book, 0, book.outer[cell, machine] * book.inner[cell, machine])
    first = first_slot(book, place, cell)
    for offset in range(book.slots[cell]):
        present = book.pool[first + offset]
        if present > 0.0:
            share = _ripe_share(book, cell, machine, nth, opened, offset)
            taken = some_of(book.state.kind, stream, present, share)
            book.pool[first + offset] -= taken
            put(book, 0, _kept(book, cell, machine, offset), taken)
    return float(book.held[0])


@helper
def leak(
    book: Bundle, pool: Floats, place: int, cell: int, target: int, machine: int, rate: float
) -> float:
    """Let every slot of a cell flow to the target. Returns the flow."""
    outer, own, inner = block_shape(book, cell, machine)
    first = first_slot(book, place, cell)
    total = 0.0
    for before in range(outer):
        for after in range(inner):
            flow = 0.0
            for stage in range(own):
                slot = first + (before * own + stage) * inner + after
                flow += rate * pool[slot]
                book.arriving[slot] -= rate * pool[slot]
            book.arriving[entry_slot(book, place, target, machine, before * inner + after)] += flow
            total += flow
    return total


@helper
def carry(book: Bundle, pool: Floats, place: int, target: int, cell: int, rate: float) -> None:
    """Let every slot of a cell flow to the same slot of another place."""
    first, there = first_slot(book, place, cell), first_slot(book, target, cell)
    for offset in range(book.slots[cell]):
        book.arriving[first + offset] -= rate * pool[first + offset]
        book.arriving[there + offset] += rate * pool[first + offset]


@helper
def ripen(
    book: Bundle,
    pool: Floats,
    place: int,
    cell: int,
    target: int,
    machine: int,
    nth: int,
    share: float,
) -> float:
    """Let a share of each stage flow to the next, and of the last to the target."""
    first = first_slot(book, place, cell)
    rate = share * stage_rate(book, place, cell, machine, nth)
    total = 0.0
    for offset in range(book.slots[cell]):
        hop = _hop(book, place, cell, machine, nth, offset)
        flow = rate * pool[first + offset]
        if hop == _LEAVES:
            kept = _kept(book, cell, machine, offset)
            book.arriving[entry_slot(book, place, target, machine, kept)] += flow
            total += flow
        elif hop == _STAYS:
            continue
        else:
            book.arriving[first + offset + hop] += flow
        book.arriving[first + offset] -= flow
    return total


@helper
def scoop(book: Bundle, place: int, cell: int, machine: int, nth: int, opened: int) -> float:
    """Put on the first tray the flow into slots that are left at once.

    Those are a timer's ripe slots or, where `nth` is negative, the whole cell.
    """
    clear_tray(book, 0, book.outer[cell, machine] * book.inner[cell, machine])
    first = first_slot(book, place, cell)
    for offset in range(book.slots[cell]):
        share = 1.0 if nth < 0 else _ripe_share(book, cell, machine, nth, opened, offset)
        flow = share * book.arriving[first + offset]
        book.arriving[first + offset] -= flow
        put(book, 0, _kept(book, cell, machine, offset), flow)
        book.state.scooped += abs(flow)
    return float(book.held[0])


@helper
def pour(book: Bundle, place: int, target: int, machine: int, share: float) -> None:
    """Add a share of what was scooped to the flow into the target."""
    for kept in range(book.state.tray_size):
        book.arriving[entry_slot(book, place, target, machine, kept)] += share * book.trays[0, kept]
