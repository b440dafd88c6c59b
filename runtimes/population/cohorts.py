"""Times in a state under steps: those who entered in one step are a cohort.

A cohort keeps its slot in a ring buffer as it ages, so a fixed time costs the same whatever its
length. Where a timer can wait for its `when`, the ring is repeated for each set of timers that have
run out. The age of those who entered during the current step is -1.

Where nothing reads an age, a new cohort draws its stays at once, and is spread over the slots that
will have reached the longest stay by then. After that it costs what a fixed time does.
"""

from modelc.runtimes.base.program import Integers
from modelc.runtimes.jit.bundle import Bundle
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.numerics.draws import EXACT, picked, some_of
from modelc.runtimes.numerics.streams import Stream, uniform
from modelc.runtimes.population.sojourn_counts import (
    bits_set,
    block_shape,
    clear_buffer,
    first_slot,
    put,
    set_steps,
    withdraw_slot,
)


@helper
def age_cohorts(sojourns: Bundle, stream: Stream, step: int) -> None:
    """Begin a step. The oldest of those who wait join the next cohort, which frees their slot."""
    _draw_newest(sojourns, stream, sojourns.predrawn)
    set_steps(sojourns, step, step + 1)
    for cell in range(len(sojourns.ending)):
        if sojourns.sole_stay[cell]:
            sojourns.ending[cell] = (
                sojourns.start[cell] + (step + 1 - sojourns.sole_stay[cell]) % sojourns.slots[cell]
            )
    for index in range(len(sojourns.waiting)):
        cell, machine = sojourns.waiting[index, 0], sojourns.waiting[index, 1]
        ring, inner = sojourns.ring[cell, machine], sojourns.inner[cell, machine]
        for place in range(sojourns.state.places):
            first = first_slot(sojourns, place, cell)
            for start in range(first, first + sojourns.slots[cell], ring * inner):
                oldest = start + (step + 1) % ring * inner
                younger = start + (step + 2) % ring * inner
                for kept in range(inner):
                    sojourns.counts[younger + kept] += sojourns.counts[oldest + kept]
                    sojourns.counts[oldest + kept] = 0.0


@inlined
def draw_before_moves(sojourns: Bundle, stream: Stream) -> None:
    """Draw the stays whose law differs by place, while everyone is still where they entered."""
    _draw_newest(sojourns, stream, sojourns.drawn_before_moves)


@inlined
def _draw_newest(sojourns: Bundle, stream: Stream, listed: Integers) -> None:
    for index in range(len(listed)):
        cell, timer = listed[index, 0], listed[index, 1]
        newest = sojourns.fresh[cell] - sojourns.start[cell]
        for place in range(sojourns.state.places):
            if sojourns.counts[first_slot(sojourns, place, cell) + newest] > 0.0:
                _draw_stays(sojourns, stream, place, cell, sojourns.law[timer, place, cell], newest)


@helper
def _draw_stays(
    sojourns: Bundle, stream: Stream, place: int, cell: int, law: int, newest: int
) -> None:
    first, ring = first_slot(sojourns, place, cell), sojourns.slots[cell]
    left, sojourns.counts[first + newest] = sojourns.counts[first + newest], 0.0
    oldest = ring - 2
    if sojourns.state.kind == EXACT and left <= 3 * oldest:  # one by one is then the quicker
        for _ in range(int(left)):
            age = _last_age(sojourns, law, oldest, uniform(stream))
            sojourns.counts[first + _wrapped(newest + 2 + age, ring)] += 1.0
        return
    for age in range(min(sojourns.ages[law, 0], oldest), oldest + 1):
        chance = sojourns.ends[law, age] if age < oldest else 1.0
        taken = some_of(sojourns.state.kind, stream, left, chance)
        sojourns.counts[first + _wrapped(newest + 2 + age, ring)] += taken
        left -= taken
        if left <= 0.0:
            return


@inlined
def _wrapped(position: int, ring: int) -> int:
    return position - ring * (position >= ring)


@inlined
def _last_age(sojourns: Bundle, law: int, oldest: int, drawn: float) -> int:
    """The first age that a share of no more than `drawn` outlives. `guide` says where to look."""
    age = int(sojourns.guide[law, int(drawn * sojourns.guide.shape[1])])
    while age < oldest and sojourns.survival[law, age] > drawn:
        age += 1
    return min(age, oldest)


@inlined
def _cohort_slots(sojourns: Bundle, place: int, cell: int, machine: int, age: int) -> range:
    ring, inner = sojourns.ring[cell, machine], sojourns.inner[cell, machine]
    first = first_slot(sojourns, place, cell)
    start = first + (sojourns.state.step - age) % ring * inner
    return range(start, first + sojourns.slots[cell], ring * inner)


@helper
def cohort_size(sojourns: Bundle, place: int, cell: int, machine: int, age: int) -> float:
    total = 0.0
    for start in _cohort_slots(sojourns, place, cell, machine, age):
        for slot in range(start, start + sojourns.inner[cell, machine]):
            total += sojourns.counts[slot]
    return total


@helper
def withdraw_cohort(
    sojourns: Bundle, stream: Stream, place: int, cell: int, machine: int, age: int, amount: float
) -> None:
    """Move so many of one cohort, picked at random, to the first buffer."""
    outer, own, inner = block_shape(sojourns, cell, machine)
    clear_buffer(sojourns, 0, outer * inner)
    others = cohort_size(sojourns, place, cell, machine, age)
    first = first_slot(sojourns, place, cell)
    for start in _cohort_slots(sojourns, place, cell, machine, age):
        for kept in range(inner):
            present = sojourns.counts[start + kept]
            others -= present
            taken = picked(sojourns.state.kind, stream, present, others, amount)
            sojourns.counts[start + kept] -= taken
            put(sojourns, 0, (start - first) // (own * inner) * inner + kept, taken)
            amount -= taken


@inlined
def withdraw_ended(
    sojourns: Bundle, stream: Stream, place: int, cell: int, machine: int, opened: int
) -> float:
    """Move those who leave by the cell's nth timer to the nth buffer. Returns the first's count.

    Bit n of `opened` says whether that timer's `when` holds. Timers that end together share.
    """
    if sojourns.ending[cell] >= 0 and opened:
        slot = place * sojourns.state.width + sojourns.ending[cell]
        leaving = float(sojourns.counts[slot])
        withdraw_slot(sojourns, slot, leaving)
        return leaving
    _withdraw_by_age(sojourns, stream, place, cell, machine, opened)
    return float(sojourns.held[0])


@helper
def _withdraw_by_age(
    sojourns: Bundle, stream: Stream, place: int, cell: int, machine: int, opened: int
) -> None:
    outer, own, inner = block_shape(sojourns, cell, machine)
    ring, timers = sojourns.ring[cell, machine], sojourns.timer_count[cell, machine]
    youngest, oldest = ring, 0
    for timer in range(timers):
        clear_buffer(sojourns, timer, outer * inner)
        law = sojourns.law[sojourns.timers[cell, machine, timer], place, cell]
        youngest, oldest = min(youngest, sojourns.ages[law, 0]), max(oldest, sojourns.ages[law, 1])
    ended = sojourns.ended  # by the set of timers that have run out
    sets = 1 << timers if own > ring else 1
    first = first_slot(sojourns, place, cell)
    for age in range(youngest, min(oldest, sojourns.state.step, ring - 2) + 1):
        cohort = first + (sojourns.state.step - age) % ring * inner
        for before in range(outer):
            for after in range(inner):
                slot = cohort + before * own * inner + after
                present = 0.0
                for mask in range(1 << timers):
                    ended[mask] = (
                        sojourns.counts[slot + mask * ring * inner] if mask < sets else 0.0
                    )
                    present += ended[mask]
                if present > 0.0:
                    _end_timers(sojourns, stream, place, cell, machine, age)
                    _share_out(sojourns, stream, timers, opened, before * inner + after)
                    for mask in range(sets):
                        sojourns.counts[slot + mask * ring * inner] = ended[mask]


@inlined
def _end_timers(
    sojourns: Bundle, stream: Stream, place: int, cell: int, machine: int, age: int
) -> None:
    timers = sojourns.timer_count[cell, machine]
    for timer in range(timers):
        chance = sojourns.ends[
            sojourns.law[sojourns.timers[cell, machine, timer], place, cell], age
        ]
        for mask in range(1 << timers):
            if not mask >> timer & 1:
                taken = some_of(sojourns.state.kind, stream, sojourns.ended[mask], chance)
                sojourns.ended[mask] -= taken
                sojourns.ended[mask | 1 << timer] += taken


@inlined
def _share_out(sojourns: Bundle, stream: Stream, timers: int, opened: int, kept: int) -> None:
    for mask in range(1, 1 << timers):
        for timer in range(timers):
            ready = (mask & opened) >> timer
            if ready & 1:
                taken = some_of(
                    sojourns.state.kind, stream, sojourns.ended[mask], 1.0 / bits_set(ready)
                )
                sojourns.ended[mask] -= taken
                put(sojourns, timer, kept, taken)
