"""Times in a state in continuous time: a chain of stages, each left at the same rate.

A state's slots are every combination of its timers' stages. A timer that can wait for its `when`
has one more stage, for those whose time has expired. The functions that take `counts` are the
ODE's: they are linear in those, and add to the derivative in `sojourns.arriving`.
"""

from modelc.runtimes.base.program import Floats
from modelc.runtimes.jit.bundle import Bundle
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.numerics.draws import picked, some_of
from modelc.runtimes.numerics.streams import Stream, uniform
from modelc.runtimes.population.sojourn_counts import (
    bits_set,
    block_shape,
    clear_buffer,
    entry_slot,
    first_slot,
    put,
    total_in,
)

_STAYS, _LEAVES = 0, -1


@inlined
def _kept(sojourns: Bundle, cell: int, machine: int, offset: int) -> int:
    _, own, inner = block_shape(sojourns, cell, machine)
    return offset // (own * inner) * inner + offset % inner


@inlined
def _stride(sojourns: Bundle, cell: int, machine: int, nth: int) -> int:
    stride = sojourns.inner[cell, machine]
    for earlier in range(nth):
        stride *= sojourns.stages[sojourns.timers[cell, machine, earlier]]
    return int(stride)


@inlined
def _next_stage(
    sojourns: Bundle, place: int, cell: int, machine: int, nth: int, offset: int
) -> int:
    """How many slots further the next stage is, unless these individuals stay or leave."""
    timer, stride = sojourns.timers[cell, machine, nth], _stride(sojourns, cell, machine, nth)
    stage = offset // stride % sojourns.stages[timer]
    if stage < sojourns.last[timer, place, cell]:
        return stride
    return int(sojourns.stages[timer] - 1 - stage) * stride if sojourns.waits[timer] else _LEAVES


@inlined
def _expired_share(
    sojourns: Bundle, cell: int, machine: int, nth: int, opened: int, offset: int
) -> float:
    """The share of a slot that this timer takes now, once the earlier ones have had theirs."""
    expired = 0
    for each in range(sojourns.timer_count[cell, machine]):
        timer = sojourns.timers[cell, machine, each]
        stage = offset // _stride(sojourns, cell, machine, each) % sojourns.stages[timer]
        if sojourns.waits[timer] and stage == sojourns.stages[timer] - 1:
            expired |= 1 << each
    ready = (expired & opened) >> nth
    return 1.0 / bits_set(ready) if ready & 1 else 0.0


@inlined
def stage_rate(sojourns: Bundle, place: int, cell: int, machine: int, nth: int) -> float:
    return float(sojourns.speed[sojourns.timers[cell, machine, nth], place, cell])


@helper
def advance_stage(
    sojourns: Bundle, stream: Stream, place: int, cell: int, machine: int, nth: int, amount: float
) -> float:
    """Move so many, picked at random, one stage on. Those who leave go to the first buffer."""
    clear_buffer(sojourns, 0, sojourns.outer[cell, machine] * sojourns.inner[cell, machine])
    others = total_in(sojourns, sojourns.counts, place, cell)
    first = first_slot(sojourns, place, cell)
    rank = uniform(stream) * others if amount == 1.0 else -1.0  # one draw finds one individual
    for offset in range(
        sojourns.slots[cell] - 1, -1, -1
    ):  # backwards, so that nobody advances twice
        present = sojourns.counts[first + offset]
        others -= present
        if rank < 0.0:
            taken = picked(sojourns.state.kind, stream, present, others, amount)
        else:
            taken = 1.0 if others <= rank and present > 0.0 else 0.0
        if taken > 0.0:
            hop = _next_stage(sojourns, place, cell, machine, nth, offset)
            sojourns.counts[first + offset] -= taken
            if hop == _LEAVES:
                put(sojourns, 0, _kept(sojourns, cell, machine, offset), taken)
            else:
                sojourns.counts[first + offset + hop] += taken
            amount -= taken
            if amount <= 0.0:
                break
    return float(sojourns.held[0])


@helper
def withdraw_expired(
    sojourns: Bundle, stream: Stream, place: int, cell: int, machine: int, nth: int, opened: int
) -> float:
    """Move those who were waiting for this timer's `when` to the first buffer."""
    clear_buffer(sojourns, 0, sojourns.outer[cell, machine] * sojourns.inner[cell, machine])
    first = first_slot(sojourns, place, cell)
    for offset in range(sojourns.slots[cell]):
        present = sojourns.counts[first + offset]
        if present > 0.0:
            share = _expired_share(sojourns, cell, machine, nth, opened, offset)
            taken = some_of(sojourns.state.kind, stream, present, share)
            sojourns.counts[first + offset] -= taken
            put(sojourns, 0, _kept(sojourns, cell, machine, offset), taken)
    return float(sojourns.held[0])


@helper
def flow_to_cell(
    sojourns: Bundle, counts: Floats, place: int, cell: int, target: int, machine: int, rate: float
) -> float:
    """Let every slot of a cell flow to the target. Returns the flow."""
    outer, own, inner = block_shape(sojourns, cell, machine)
    first = first_slot(sojourns, place, cell)
    total = 0.0
    for before in range(outer):
        for after in range(inner):
            flow = 0.0
            for stage in range(own):
                slot = first + (before * own + stage) * inner + after
                flow += rate * counts[slot]
                sojourns.arriving[slot] -= rate * counts[slot]
            sojourns.arriving[
                entry_slot(sojourns, place, target, machine, before * inner + after)
            ] += flow
            total += flow
    return total


@helper
def flow_to_place(
    sojourns: Bundle, counts: Floats, place: int, target: int, cell: int, rate: float
) -> None:
    """Let every slot of a cell flow to the same slot of another place."""
    first, there = first_slot(sojourns, place, cell), first_slot(sojourns, target, cell)
    for offset in range(sojourns.slots[cell]):
        sojourns.arriving[first + offset] -= rate * counts[first + offset]
        sojourns.arriving[there + offset] += rate * counts[first + offset]


@helper
def flow_through_stages(
    sojourns: Bundle,
    counts: Floats,
    place: int,
    cell: int,
    target: int,
    machine: int,
    nth: int,
    share: float,
) -> float:
    """Let a share of each stage flow to the next, and of the last to the target."""
    first = first_slot(sojourns, place, cell)
    rate = share * stage_rate(sojourns, place, cell, machine, nth)
    total = 0.0
    for offset in range(sojourns.slots[cell]):
        hop = _next_stage(sojourns, place, cell, machine, nth, offset)
        flow = rate * counts[first + offset]
        if hop == _LEAVES:
            kept = _kept(sojourns, cell, machine, offset)
            sojourns.arriving[entry_slot(sojourns, place, target, machine, kept)] += flow
            total += flow
        elif hop == _STAYS:
            continue
        else:
            sojourns.arriving[first + offset + hop] += flow
        sojourns.arriving[first + offset] -= flow
    return total


@helper
def divert_inflow(
    sojourns: Bundle, place: int, cell: int, machine: int, nth: int, opened: int
) -> float:
    """Divert to the first buffer the flow into slots that are left at once.

    Those are a timer's expired slots or, where `nth` is negative, the whole cell.
    """
    clear_buffer(sojourns, 0, sojourns.outer[cell, machine] * sojourns.inner[cell, machine])
    first = first_slot(sojourns, place, cell)
    for offset in range(sojourns.slots[cell]):
        share = 1.0 if nth < 0 else _expired_share(sojourns, cell, machine, nth, opened, offset)
        flow = share * sojourns.arriving[first + offset]
        sojourns.arriving[first + offset] -= flow
        put(sojourns, 0, _kept(sojourns, cell, machine, offset), flow)
        sojourns.state.diverted += abs(flow)
    return float(sojourns.held[0])


@helper
def add_diverted(sojourns: Bundle, place: int, target: int, machine: int, share: float) -> None:
    """Add a share of what was diverted to the flow into the target."""
    for kept in range(sojourns.state.buffer_size):
        sojourns.arriving[entry_slot(sojourns, place, target, machine, kept)] += (
            share * sojourns.buffers[0, kept]
        )
