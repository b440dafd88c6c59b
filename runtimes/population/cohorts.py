"""Times in a state under steps: those who entered in one step are a cohort.

A cohort keeps its slot in a ring as it ages, so a fixed time costs the same whatever its length.
Where a timer can wait for its `when`, the ring is repeated for each set of timers that have run
out. The age of those who entered during the current step is -1.

Where nothing reads an age, a new cohort draws its stays at once, and is *dealt* to the slots that
will have reached the longest stay by then. After that it costs what a fixed time does.
"""

from modelc.runtimes.jit.bundle import Bundle
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.numerics.draws import EXACT, picked, some_of
from modelc.runtimes.numerics.streams import Stream, uniform
from modelc.runtimes.population.book import (
    bits_set,
    block_shape,
    clear_tray,
    first_slot,
    lift_slot,
    put,
    set_steps,
)


@helper
def age_cohorts(book: Bundle, stream: Stream, step: int) -> None:
    """Begin a step. The oldest of those who wait join the next cohort, which frees their slot."""
    set_steps(book, step, step + 1)
    for cell in range(len(book.ending)):
        if book.sole_stay[cell]:
            book.ending[cell] = (
                book.start[cell] + (step + 1 - book.sole_stay[cell]) % book.slots[cell]
            )
    for index in range(len(book.dealt)):
        cell, timer = book.dealt[index, 0], book.dealt[index, 1]
        newest = step % book.slots[cell]
        for place in range(book.state.places):
            if book.pool[first_slot(book, place, cell) + newest] > 0.0:
                _deal(book, stream, place, cell, book.law[timer, place, cell], newest)
    for index in range(len(book.waiting)):
        cell, machine = book.waiting[index, 0], book.waiting[index, 1]
        ring, inner = book.ring[cell, machine], book.inner[cell, machine]
        for place in range(book.state.places):
            first = first_slot(book, place, cell)
            for start in range(first, first + book.slots[cell], ring * inner):
                oldest = start + (step + 1) % ring * inner
                younger = start + (step + 2) % ring * inner
                for kept in range(inner):
                    book.pool[younger + kept] += book.pool[oldest + kept]
                    book.pool[oldest + kept] = 0.0


@helper
def _deal(book: Bundle, stream: Stream, place: int, cell: int, law: int, newest: int) -> None:
    first, ring = first_slot(book, place, cell), book.slots[cell]
    left, book.pool[first + newest] = book.pool[first + newest], 0.0
    oldest = ring - 2
    if book.state.kind == EXACT and left <= 3 * oldest:  # one by one is then the quicker
        for _ in range(int(left)):
            age = _last_age(book, law, oldest, uniform(stream))
            book.pool[first + _wrapped(newest + 2 + age, ring)] += 1.0
        return
    for age in range(min(book.ages[law, 0], oldest), oldest + 1):
        chance = book.ends[law, age] if age < oldest else 1.0
        taken = some_of(book.state.kind, stream, left, chance)
        book.pool[first + _wrapped(newest + 2 + age, ring)] += taken
        left -= taken
        if left <= 0.0:
            return


@inlined
def _wrapped(position: int, ring: int) -> int:
    return position - ring * (position >= ring)


@inlined
def _last_age(book: Bundle, law: int, oldest: int, drawn: float) -> int:
    """The first age that a share of no more than `drawn` outlives. `guide` says where to look."""
    age = int(book.guide[law, int(drawn * book.guide.shape[1])])
    while age < oldest and book.survival[law, age] > drawn:
        age += 1
    return min(age, oldest)


@inlined
def _cohort_slots(book: Bundle, place: int, cell: int, machine: int, age: int) -> range:
    ring, inner = book.ring[cell, machine], book.inner[cell, machine]
    first = first_slot(book, place, cell)
    start = first + (book.state.step - age) % ring * inner
    return range(start, first + book.slots[cell], ring * inner)


@helper
def cohort_size(book: Bundle, place: int, cell: int, machine: int, age: int) -> float:
    total = 0.0
    for start in _cohort_slots(book, place, cell, machine, age):
        for slot in range(start, start + book.inner[cell, machine]):
            total += book.pool[slot]
    return total


@helper
def lift_cohort(
    book: Bundle, stream: Stream, place: int, cell: int, machine: int, age: int, amount: float
) -> None:
    """Put so many of one cohort, picked at random, on the first tray."""
    outer, own, inner = block_shape(book, cell, machine)
    clear_tray(book, 0, outer * inner)
    others = cohort_size(book, place, cell, machine, age)
    first = first_slot(book, place, cell)
    for start in _cohort_slots(book, place, cell, machine, age):
        for kept in range(inner):
            present = book.pool[start + kept]
            others -= present
            taken = picked(book.state.kind, stream, present, others, amount)
            book.pool[start + kept] -= taken
            put(book, 0, (start - first) // (own * inner) * inner + kept, taken)
            amount -= taken


@inlined
def run_out(
    book: Bundle, stream: Stream, place: int, cell: int, machine: int, opened: int
) -> float:
    """Put those who leave by the cell's nth timer on the nth tray. Returns those on the first.

    Bit n of `opened` says whether that timer's `when` holds. Timers that end together share.
    """
    if book.ending[cell] >= 0 and opened:
        slot = place * book.state.width + book.ending[cell]
        leaving = float(book.pool[slot])
        lift_slot(book, slot, leaving)
        return leaving
    _run_out_by_age(book, stream, place, cell, machine, opened)
    return float(book.held[0])


@helper
def _run_out_by_age(
    book: Bundle, stream: Stream, place: int, cell: int, machine: int, opened: int
) -> None:
    outer, own, inner = block_shape(book, cell, machine)
    ring, timers = book.ring[cell, machine], book.timer_count[cell, machine]
    youngest, oldest = ring, 0
    for timer in range(timers):
        clear_tray(book, timer, outer * inner)
        law = book.law[book.timers[cell, machine, timer], place, cell]
        youngest, oldest = min(youngest, book.ages[law, 0]), max(oldest, book.ages[law, 1])
    ended = book.ended  # by the set of timers that have run out
    sets = 1 << timers if own > ring else 1
    first = first_slot(book, place, cell)
    for age in range(youngest, min(oldest, book.state.step, ring - 2) + 1):
        cohort = first + (book.state.step - age) % ring * inner
        for before in range(outer):
            for after in range(inner):
                slot = cohort + before * own * inner + after
                present = 0.0
                for mask in range(1 << timers):
                    ended[mask] = book.pool[slot + mask * ring * inner] if mask < sets else 0.0
                    present += ended[mask]
                if present > 0.0:
                    _end_timers(book, stream, place, cell, machine, age)
                    _share_out(book, stream, timers, opened, before * inner + after)
                    for mask in range(sets):
                        book.pool[slot + mask * ring * inner] = ended[mask]


@inlined
def _end_timers(
    book: Bundle, stream: Stream, place: int, cell: int, machine: int, age: int
) -> None:
    timers = book.timer_count[cell, machine]
    for timer in range(timers):
        chance = book.ends[book.law[book.timers[cell, machine, timer], place, cell], age]
        for mask in range(1 << timers):
            if not mask >> timer & 1:
                taken = some_of(book.state.kind, stream, book.ended[mask], chance)
                book.ended[mask] -= taken
                book.ended[mask | 1 << timer] += taken


@inlined
def _share_out(book: Bundle, stream: Stream, timers: int, opened: int, kept: int) -> None:
    for mask in range(1, 1 << timers):
        for timer in range(timers):
            ready = (mask & opened) >> timer
            if ready & 1:
                taken = some_of(book.state.kind, stream, book.ended[mask], 1.0 / bits_set(ready))
                book.ended[mask] -= taken
                put(book, timer, kept, taken)
