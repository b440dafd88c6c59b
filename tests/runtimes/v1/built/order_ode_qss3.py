"""A model under ode:qss3, written by modelc: quantised states, of order 3.

`rhs(t, y)` and `jacobian(t, y)` are ready for `scipy.integrate.solve_ivp`, from `initial()`, and
`system(**parameters)` gives all three for other values. `y` holds a count for each state: for each
combination of states where there are several machines, the last changing fastest, and for each stage.

`run(runs=1, seed=0, **parameters)` gives a (runs, times) array for each column, and the file also
runs as a script. In the kernel, `p` holds the constants, `here` the counts of a place, and `now`
the state of the run.
"""

# Model order

import math
from functools import cache, partial

import numpy as np

from modelc.runtimes import script
from modelc.runtimes.blueprint import CLOCK, TIMING, Blueprint
from modelc.runtimes.book import admit, clear_book, commit, drop, lift, total_in
from modelc.runtimes.draws import MEAN, some_of
from modelc.runtimes.faults import BAD_PROBA, BAD_RATE, ENDLESS, HALTED, MANY_QUANTA, NOWHERE
from modelc.runtimes.jit import compiler_for
from modelc.runtimes.job import KernelJob
from modelc.runtimes.operators import greatest, is_sound, ratio
from modelc.runtimes.program import Column, Note, Program, Site
from modelc.runtimes.qss import (
    advance_quantised,
    plan_step,
    quantise,
    read_quantised,
    start_quantised,
)
from modelc.runtimes.stages import leak, pour, ripen, scoop
from modelc.runtimes.streams import seed_stream
from modelc.runtimes.system import System

jit = compiler_for(__file__)


# ---- Kernel ----

A_, B, C, tie, left_, right, slow, P, Q, heads, tails, mixed, hit, timed, queue, served_, lost = range(17)  # first
off, on_ = range(2)  # second

PARAMETERS = np.dtype([
    *TIMING,
    ('P_P_to_Q', 'f8'),
    ('constant_', 'f8'),
], align=True)

PLACE = np.dtype([
    ('index', 'i8'),
    ('row', 'i8'),
    ('count', 'f8', (17, 2)),
    ('change', 'f8', (17, 2)),
    ('arrived', 'f8', (17, 2)),
    ('queue', 'f8'),
    ('by_first', 'f8', (17,)),
    ('off', 'f8'),
    ('on', 'f8'),
], align=True)

NOW = np.dtype([
    *CLOCK,
    ('alerts', 'i8'),
    ('pace', 'f8'),
], align=True)


@jit.helper
def derivative(world, time, stage):
    """Set a row of `solver.slopes` to the rates of change at `solver.trial`."""
    p, now, book = world.p, world.now, world.book
    now.time = time
    load(world)
    for here in world.places:
        shared_1 = ratio(600.0, greatest(here.queue, p.constant_))
        for second in range(2):
            present = here.count[tie, second]
            if present != 0.0:
                # order.yaml:12 tie → slow, rate: 50
                tie_to_slow = 50.0
                flow = leak(book, book.pool, here.index, cell(tie, second), cell(slow, second), 0, tie_to_slow)
        for second in range(2):
            present = here.count[P, second]
            if present != 0.0:
                # order.yaml:13 P → Q, proba: chance
                P_to_Q = p.P_P_to_Q
                flow = leak(book, book.pool, here.index, cell(P, second), cell(Q, second), 0, P_to_Q)
        for second in range(2):
            present = here.count[mixed, second]
            if present != 0.0:
                # order.yaml:14 mixed → timed, after: 1
                # order.yaml:15 mixed → hit, rate: log(2)
                mixed_to_timed = 1.0
                mixed_to_hit = 0.6931471805599453
                flow = ripen(book, book.pool, here.index, cell(mixed, second), cell(timed, second), 0, 0, mixed_to_timed)
                flow = leak(book, book.pool, here.index, cell(mixed, second), cell(hit, second), 0, mixed_to_hit)
        for second in range(2):
            present = here.count[queue, second]
            if present != 0.0:
                # order.yaml:16 queue → served, amount: 600
                # order.yaml:17 queue → lost, rate: log(2)
                queue_to_served = checked(world, here, BAD_RATE, 1, shared_1)
                queue_to_lost = 0.6931471805599453
                flow = leak(book, book.pool, here.index, cell(queue, second), cell(served_, second), 0, queue_to_served)
                flow = leak(book, book.pool, here.index, cell(queue, second), cell(lost, second), 0, queue_to_lost)
    for here in world.places:
        pass_through(world, here)
    store(world, stage)


@jit.helper
def tangent(world, time, stage):
    """The same for the Jacobian times `solver.direction`, whose counts each `probe` holds."""
    p, now, book, solver = world.p, world.now, world.book, world.solver
    now.time = time
    load(world)
    load_probes(world)
    for here in world.places:
        probe = world.probes[here.index]
        x_1 = greatest(here.queue, p.constant_)
        shared_2 = ratio(600.0, x_1)
        shared_3 = ratio(-600.0 * (probe.queue if p.constant_ < here.queue else 0.0), x_1 ** 2)
        for second in range(2):
            present = probe.count[tie, second]
            if present != 0.0:
                # order.yaml:12 tie → slow, rate: 50
                tie_to_slow = 50.0
                flow = leak(book, solver.direction, here.index, cell(tie, second), cell(slow, second), 0, tie_to_slow)
        for second in range(2):
            present = probe.count[P, second]
            if present != 0.0:
                # order.yaml:13 P → Q, proba: chance
                P_to_Q = p.P_P_to_Q
                flow = leak(book, solver.direction, here.index, cell(P, second), cell(Q, second), 0, P_to_Q)
        for second in range(2):
            present = probe.count[mixed, second]
            if present != 0.0:
                # order.yaml:14 mixed → timed, after: 1
                # order.yaml:15 mixed → hit, rate: log(2)
                mixed_to_timed = 1.0
                mixed_to_hit = 0.6931471805599453
                flow = ripen(book, solver.direction, here.index, cell(mixed, second), cell(timed, second), 0, 0, mixed_to_timed)
                flow = leak(book, solver.direction, here.index, cell(mixed, second), cell(hit, second), 0, mixed_to_hit)
        for second in range(2):
            present = probe.count[queue, second]
            if present != 0.0:
                # order.yaml:16 queue → served, amount: 600
                # order.yaml:17 queue → lost, rate: log(2)
                queue_to_served = shared_2
                queue_to_lost = 0.6931471805599453
                flow = leak(book, solver.direction, here.index, cell(queue, second), cell(served_, second), 0, queue_to_served)
                flow = leak(book, solver.direction, here.index, cell(queue, second), cell(lost, second), 0, queue_to_lost)
        for second in range(2):
            present = here.count[queue, second]
            if present != 0.0:
                # order.yaml:16 queue → served, amount: 600
                queue_to_served = shared_3
                flow = leak(book, book.pool, here.index, cell(queue, second), cell(served_, second), 0, queue_to_served)
    for here in world.places:
        pass_through(world, here)
    store(world, stage)


@jit.helper
def curvature(world, time, stage):
    """Their second derivative along a path that bends by `solver.second`."""
    p, now, book, solver = world.p, world.now, world.book, world.solver
    now.time = time
    load(world)
    load_probes(world)
    load_benders(world)
    for here in world.places:
        probe = world.probes[here.index]
        bender = world.benders[here.index]
        x_1 = greatest(here.queue, p.constant_)
        shared_4 = ratio(600.0, x_1)
        x_2 = probe.queue if p.constant_ < here.queue else 0.0
        x_3 = x_1 ** 2
        shared_5 = ratio(-1200.0 * x_2, x_3)
        shared_6 = ratio(-600.0 * (bender.queue if p.constant_ < here.queue else 0.0), x_3) + ratio(1200.0 * x_2 ** 2, x_1 ** 3)
        for second in range(2):
            present = bender.count[tie, second]
            if present != 0.0:
                # order.yaml:12 tie → slow, rate: 50
                tie_to_slow = 50.0
                flow = leak(book, solver.second, here.index, cell(tie, second), cell(slow, second), 0, tie_to_slow)
        for second in range(2):
            present = bender.count[P, second]
            if present != 0.0:
                # order.yaml:13 P → Q, proba: chance
                P_to_Q = p.P_P_to_Q
                flow = leak(book, solver.second, here.index, cell(P, second), cell(Q, second), 0, P_to_Q)
        for second in range(2):
            present = bender.count[mixed, second]
            if present != 0.0:
                # order.yaml:14 mixed → timed, after: 1
                # order.yaml:15 mixed → hit, rate: log(2)
                mixed_to_timed = 1.0
                mixed_to_hit = 0.6931471805599453
                flow = ripen(book, solver.second, here.index, cell(mixed, second), cell(timed, second), 0, 0, mixed_to_timed)
                flow = leak(book, solver.second, here.index, cell(mixed, second), cell(hit, second), 0, mixed_to_hit)
        for second in range(2):
            present = bender.count[queue, second]
            if present != 0.0:
                # order.yaml:16 queue → served, amount: 600
                # order.yaml:17 queue → lost, rate: log(2)
                queue_to_served = shared_4
                queue_to_lost = 0.6931471805599453
                flow = leak(book, solver.second, here.index, cell(queue, second), cell(served_, second), 0, queue_to_served)
                flow = leak(book, solver.second, here.index, cell(queue, second), cell(lost, second), 0, queue_to_lost)
        for second in range(2):
            present = probe.count[queue, second]
            if present != 0.0:
                # order.yaml:16 queue → served, amount: 600
                queue_to_served = shared_5
                flow = leak(book, solver.direction, here.index, cell(queue, second), cell(served_, second), 0, queue_to_served)
        for second in range(2):
            present = here.count[queue, second]
            if present != 0.0:
                # order.yaml:16 queue → served, amount: 600
                queue_to_served = shared_6
                flow = leak(book, book.pool, here.index, cell(queue, second), cell(served_, second), 0, queue_to_served)
    for here in world.places:
        pass_through(world, here)
    store(world, stage)


@jit.helper
def pass_through(world, here):
    """What flows into a state that is left at once flows on."""
    book = world.book
    for _ in range(1000):
        book.state.scooped = 0.0
        for second in range(2):
            # order.yaml:8 A → B, proba: 1
            A_to_B = 1.0
            chance = 1.0 if A_to_B > 0.0 else 0.0
            if chance:
                flow = scoop(book, here.index, cell(A_, second), 0, -1, 0)
                if flow != 0.0 and A_to_B:
                    pour(book, here.index, cell(B, second), 0, 1.0 / (A_to_B))
        for second in range(2):
            # order.yaml:9 B → C, proba: 1
            B_to_C = 1.0
            chance = 1.0 if B_to_C > 0.0 else 0.0
            if chance:
                flow = scoop(book, here.index, cell(B, second), 0, -1, 0)
                if flow != 0.0 and B_to_C:
                    pour(book, here.index, cell(C, second), 0, 1.0 / (B_to_C))
        for second in range(2):
            # order.yaml:10 tie → left, proba: 1
            # order.yaml:11 tie → right, proba: 1
            tie_to_left = 1.0
            tie_to_right = 1.0
            chance = 1.0 if tie_to_left + tie_to_right > 0.0 else 0.0
            if chance:
                flow = scoop(book, here.index, cell(tie, second), 0, -1, 0)
                if flow != 0.0 and tie_to_left:
                    pour(book, here.index, cell(left_, second), 0, 1.0 / (tie_to_left + tie_to_right))
                if flow != 0.0 and tie_to_right:
                    pour(book, here.index, cell(right, second), 0, 1.0 / (tie_to_left + tie_to_right))
        for first_ in range(17):
            # order.yaml:21 off → on, proba: 1
            off_to_on = 1.0 if first_ == C else 0.0
            chance = 1.0 if off_to_on > 0.0 else 0.0
            if chance:
                flow = scoop(book, here.index, cell(first_, off), 1, -1, 0)
                if flow != 0.0 and off_to_on:
                    pour(book, here.index, cell(first_, on_), 1, 1.0 / (off_to_on))
        if book.state.scooped < 1e-200:
            return


@jit.inlined
def load(world):
    """Read the counts from `solver.trial`. One that the solver's error has made negative is 0."""
    book, solver = world.book, world.solver
    for slot in range(len(book.pool)):
        book.pool[slot] = greatest(solver.trial[slot], 0.0)
    for here in world.places:
        for first_ in range(17):
            for second in range(2):
                here.count[first_, second] = total_in(book, book.pool, here.index, cell(first_, second))
    refresh(world)


@jit.inlined
def load_probes(world):
    book, solver = world.book, world.solver
    for here in world.places:
        world.probes[here.index] = here
        probe = world.probes[here.index]
        for first_ in range(17):
            for second in range(2):
                probe.count[first_, second] = total_in(book, solver.direction, here.index, cell(first_, second))
        recount(world, probe)


@jit.inlined
def load_benders(world):
    book, solver = world.book, world.solver
    for here in world.places:
        world.benders[here.index] = here
        probe = world.benders[here.index]
        for first_ in range(17):
            for second in range(2):
                probe.count[first_, second] = total_in(book, solver.second, here.index, cell(first_, second))
        recount(world, probe)


@jit.inlined
def store(world, stage):
    book, solver = world.book, world.solver
    for slot in range(len(book.pool)):
        solver.slopes[stage, slot], book.arriving[slot] = book.arriving[slot], 0.0
    for here in world.places:
        pass


@jit.inlined
def unload(world):
    book, solver = world.book, world.solver
    for slot in range(len(book.pool)):
        solver.trial[slot] = book.pool[slot]
    for here in world.places:
        pass


@jit.helper
def look(world, time):
    """Read the counts at a time within the last step."""
    now, solver = world.now, world.solver
    read_quantised(solver, time)
    now.time = time
    load(world)


@jit.helper
def take_step(world):
    """Expand each count about the present, and go on until one has drifted by a quantum."""
    p, now, solver = world.p, world.now, world.solver
    start = solver.state.start
    derivative(world, start, 0)
    quantise(solver, 1)
    tangent(world, start, 1)
    quantise(solver, 2)
    curvature(world, start, 2)
    quantise(solver, 3)
    limit = min(now.horizon, start + p.step)
    if not plan_step(solver, limit):
        fail(world, world.places[0], MANY_QUANTA, NOWHERE, solver.state.most_steps)


@jit.helper



def follow(world):
    """Solve until the stretch ends, or until a condition that is watched changes."""
    now, solver = world.now, world.solver
    unload(world)
    start_quantised(solver, now.time)
    while not now.fault:
        take_step(world)
        if now.fault:
            return
        start, finish = solver.state.start, solver.state.end
        last = now.horizon
        while world.times[now.row] < finish:
            look(world, world.times[now.row])
            write_rows(world, min(world.times[now.row + 1], finish))
        look(world, finish)
        watch(world)
        if finish >= last or now.stopped:
            return
        advance_quantised(solver)


@jit.helper
def settle_once(world):
    """Move those who leave their state at once. Returns whether there were any."""
    stream, book = world.stream, world.book
    anyone = False
    for here in world.places:
        for second in range(2):
            present = here.count[A_, second]
            if present > 0.0:
                # order.yaml:8 A → B, proba: 1
                A_to_B = 1.0
                chance = 1.0 if A_to_B > 0.0 else 0.0
                leaving = some_of(MEAN, stream, present, chance)
                if leaving > 0.0:
                    lift(book, stream, here.index, cell(A_, second), 0, leaving)
                    moved = leaving
                    if moved > 0.0:
                        here.count[A_, second] -= moved
                        here.arrived[B, second] += moved
                        drop(book, stream, 0, here.index, cell(B, second), 0, moved)
                anyone = anyone or chance * present > 1e-12
        for second in range(2):
            present = here.count[B, second]
            if present > 0.0:
                # order.yaml:9 B → C, proba: 1
                B_to_C = 1.0
                chance = 1.0 if B_to_C > 0.0 else 0.0
                leaving = some_of(MEAN, stream, present, chance)
                if leaving > 0.0:
                    lift(book, stream, here.index, cell(B, second), 0, leaving)
                    moved = leaving
                    if moved > 0.0:
                        here.count[B, second] -= moved
                        here.arrived[C, second] += moved
                        drop(book, stream, 0, here.index, cell(C, second), 0, moved)
                anyone = anyone or chance * present > 1e-12
        for second in range(2):
            present = here.count[tie, second]
            if present > 0.0:
                # order.yaml:10 tie → left, proba: 1
                # order.yaml:11 tie → right, proba: 1
                tie_to_left = 1.0
                tie_to_right = 1.0
                chance = 1.0 if tie_to_left + tie_to_right > 0.0 else 0.0
                leaving = some_of(MEAN, stream, present, chance)
                if leaving > 0.0:
                    lift(book, stream, here.index, cell(tie, second), 0, leaving)
                    moved = some_of(MEAN, stream, leaving, ratio(tie_to_left, tie_to_left + tie_to_right))
                    leaving -= moved
                    if moved > 0.0:
                        here.count[tie, second] -= moved
                        here.arrived[left_, second] += moved
                        drop(book, stream, 0, here.index, cell(left_, second), 0, moved)
                    moved = leaving
                    if moved > 0.0:
                        here.count[tie, second] -= moved
                        here.arrived[right, second] += moved
                        drop(book, stream, 0, here.index, cell(right, second), 0, moved)
                anyone = anyone or chance * present > 1e-12
    commit_moves(world)
    refresh(world)
    for here in world.places:
        for first_ in range(17):
            present = here.count[first_, off]
            if present > 0.0:
                # order.yaml:21 off → on, proba: 1
                off_to_on = 1.0 if first_ == C else 0.0
                chance = 1.0 if off_to_on > 0.0 else 0.0
                leaving = some_of(MEAN, stream, present, chance)
                if leaving > 0.0:
                    lift(book, stream, here.index, cell(first_, off), 1, leaving)
                    moved = leaving
                    if moved > 0.0:
                        here.count[first_, off] -= moved
                        here.arrived[first_, on_] += moved
                        drop(book, stream, 0, here.index, cell(first_, on_), 1, moved)
                anyone = anyone or chance * present > 1e-12
    commit_moves(world)
    refresh(world)
    return anyone


@jit.inlined
def open_stretch(world):
    p, now = world.p, world.now
    horizon = p.duration
    now.horizon, now.moment = horizon, (now.time + horizon) / 2.0


@jit.helper
def react(world):
    """Do all that follows at once from the present state."""
    now = world.now
    for rounds in range(10_001):
        if rounds == 10_000:
            fail(world, world.places[0], ENDLESS, NOWHERE, 0.0)
        if settle_once(world) and not now.fault:
            continue
        break
    watch(world)


@jit.helper
def next_stretch(world):
    now = world.now
    now.moment = now.time
    open_stretch(world)
    refresh(world)
    react(world)


@jit.inlined
def commit_moves(world):
    book = world.book
    for here in world.places:
        for first_ in range(17):
            for second in range(2):
                here.count[first_, second] = max(here.count[first_, second], 0.0)
                here.count[first_, second] += here.arrived[first_, second]
                here.arrived[first_, second] = 0.0
    commit(book)


@jit.inlined
def recount(world, here):
    here.queue = 0.0
    for first_ in range(17):
        for second in range(2):
            present = here.count[first_, second]
            if first_ == queue:
                here.queue += present


@jit.inlined
def refresh(world):
    """Bring the counts that expressions read up to date."""
    for here in world.places:
        recount(world, here)


@jit.inlined
def watch(world):
    """Let the summaries and `stop` see the state of the run."""
    here = world.places[0]
    if world.halt[0]:
        fail(world, here, HALTED, NOWHERE, 0.0)


@jit.helper
def write_rows(world, until):
    """Write the present state in each row that comes before a time."""
    now = world.now
    time, moment = now.time, now.moment
    while now.row < len(world.times) and world.times[now.row] < until:
        now.time = now.moment = world.times[now.row]
        for here in world.places:
            for state in range(17):
                here.by_first[state] = 0.0
            here.off = 0.0
            here.on = 0.0
            for first_ in range(17):
                for second in range(2):
                    present = here.count[first_, second]
                    here.by_first[first_] += present
                    if second == off:
                        here.off += present
                    if second == on_:
                        here.on += present
            counts = world.counts[now.nth, now.row, here.row]
            values = world.values[now.nth, now.row, here.row]
            values[17] = here.off
            values[18] = here.on
            for first_ in range(17):
                values[first_ + 0] = here.by_first[first_]
        now.row += 1
    now.time, now.moment = time, moment


@jit.helper
def begin(world, nth):
    """Start the nth run of the batch."""
    now, stream, book = world.now, world.stream, world.book
    seed_stream(stream, world.batch.seed, world.batch.first + nth)
    now.nth = nth
    now.time = now.moment = 0.0
    now.step = now.arrival = now.row = now.event = now.stopped = 0
    for index in range(len(world.places)):
        world.places[index] = world.first_places[index]
    now.pace = 0.0
    clear_book(book)
    for here in world.places:
        for first_ in range(17):
            for second in range(2):
                admit(book, here.index, cell(first_, second), here.count[first_, second])
    commit(book)
    refresh(world)


@jit.inlined
def conclude(world):
    now = world.now
    write_rows(world, math.inf)
    here, summary = world.places[0], world.summaries[now.nth]


@jit.inlined
def cell(first_, second):
    return first_ * 2 + second


@jit.inlined
def time_at(p, step):
    # A step is kept as a fraction, so that three steps of 0.1 end at 0.3.
    return step * p.step_above / p.step_below


@jit.inlined
def checked(world, here, fault, site, value):
    if is_sound(fault, value, 1e-4):
        return value
    fail(world, here, fault, site, value)
    return value


@jit.helper
def fail(world, here, fault, site, value):
    """Record the first fault. The run ends soon after, and Python puts it into words."""
    now = world.now
    if not now.fault:
        now.fault, now.fault_site, now.fault_value = fault, site, value
        now.fault_run, now.fault_time = world.batch.first + now.nth, now.time
        world.witness[0] = here


@jit.entry
def simulate(world):
    p, now = world.p, world.now
    for nth in range(len(world.summaries)):
        begin(world, nth)
        world.solver.state.steps, now.pace = 0, 1.0
        next_stretch(world)
        while now.time < p.duration and not now.stopped and not now.fault:
            follow(world)
            if not now.stopped and not now.fault:
                next_stretch(world)
        if now.fault:
            return
        conclude(world)


# ---- Set-up ----


def set_up(setup):
    """Work out and check the constants. They may change with no new build."""
    chance_ = setup.given('chance', 0.5)
    n = setup.given('n', 1000.0)
    setup.check(BAD_PROBA, 0, chance_)
    setup.uncertain(0, chance_)
    setup.keep('p', P_P_to_Q=-np.log1p(-chance_))
    setup.keep('p', constant_=0.6 * setup.step)
    if setup.only_p:
        return
    setup.start(3, 10.0, {A_: 1.0}, {off: 1.0})  # order.yaml:23 initial
    setup.start(4, 4.0 * n, {tie: 0.25, P: 0.25, mixed: 0.25, queue: 0.25}, {off: 1.0})  # order.yaml:24 initial
    setup.start(5, 5.0, {heads: 0.5, tails: 0.5}, {off: 1.0})  # order.yaml:25 initial
    setup.timer(2, 'first', (mixed,), 'fixed', 1.0)  # order.yaml:14 after: 1


BLUEPRINT = Blueprint(
    simulate=simulate,
    set_up=set_up,
    parameters=PARAMETERS,
    place=PLACE,
    now=NOW,
    kind=MEAN,
    order=3,
    unit='day',
    spans=(1.0, 4.0, None),
    machines={'first': ('A', 'B', 'C', 'tie', 'left', 'right', 'slow', 'P', 'Q', 'heads', 'tails', 'mixed', 'hit', 'timed', 'queue', 'served', 'lost'), 'second': ('off', 'on')},
    removed=(),
    summaries=0,
    sites=(
        Site(label='the proba of P → Q', file='/specs/order.yaml', line=13, column=33),
        Site(label='the rate of queue → served', file='/specs/order.yaml', line=16, column=43),
        Site(label='the time before mixed → timed', file='/specs/order.yaml', line=14, column=41),
        Site(label='the initial count of A and off', file='/specs/order.yaml', line=23, column=13),
        Site(label='the initial count of off', file='/specs/order.yaml', line=24, column=13),
        Site(label='the initial count of off', file='/specs/order.yaml', line=25, column=13),
    ),
    reads={0: ('chance',), 1: (('queue', 'queue'),), 4: ('n',)},
    notes=(
        Note(code='A504', severity='approximation', message='this amount tapers off as the last of those eligible leave, and does not stop dead', site=Site(label='', file='/specs/order.yaml', line=16, column=43), hint='the taper lasts a thousandth of --step, or one step under ode:rk4'),
    ),
    stepped=False,
    one_by_one=False,
    random_parameters=False,
    only_in_p=('chance',),
    tallies=0,
    kinds_of_contact=0,
    sums=(),
    rows_level=None,
    columns=(
        Column(name='A', whole=False, machine='first', colour='', removed=False, adds=True),
        Column(name='B', whole=False, machine='first', colour='', removed=False, adds=True),
        Column(name='C', whole=False, machine='first', colour='', removed=False, adds=True),
        Column(name='tie', whole=False, machine='first', colour='', removed=False, adds=True),
        Column(name='left', whole=False, machine='first', colour='', removed=False, adds=True),
        Column(name='right', whole=False, machine='first', colour='', removed=False, adds=True),
        Column(name='slow', whole=False, machine='first', colour='', removed=False, adds=True),
        Column(name='P', whole=False, machine='first', colour='', removed=False, adds=True),
        Column(name='Q', whole=False, machine='first', colour='', removed=False, adds=True),
        Column(name='heads', whole=False, machine='first', colour='', removed=False, adds=True),
        Column(name='tails', whole=False, machine='first', colour='', removed=False, adds=True),
        Column(name='mixed', whole=False, machine='first', colour='', removed=False, adds=True),
        Column(name='hit', whole=False, machine='first', colour='', removed=False, adds=True),
        Column(name='timed', whole=False, machine='first', colour='', removed=False, adds=True),
        Column(name='queue', whole=False, machine='first', colour='', removed=False, adds=True),
        Column(name='served', whole=False, machine='first', colour='', removed=False, adds=True),
        Column(name='lost', whole=False, machine='first', colour='', removed=False, adds=True),
        Column(name='off', whole=False, machine='second', colour='', removed=False, adds=True),
        Column(name='on', whole=False, machine='second', colour='', removed=False, adds=True),
    ),
    grows=False,
    clocks='stages',
    parts=(),
    kin=0,
)
PROGRAM = Program(
    columns=BLUEPRINT.columns,
    prepare=partial(KernelJob, BLUEPRINT),
    name='order',
    paradigm='ode:qss3',
    unit='day',
    unit_seconds=86400.0,
    start=None,
    deterministic=True,
    lanes=1,
    states={'first': ('A', 'B', 'C', 'tie', 'left', 'right', 'slow', 'P', 'Q', 'heads', 'tails', 'mixed', 'hit', 'timed', 'queue', 'served', 'lost'), 'second': ('off', 'on')},
    summaries=(),
    settable=('chance', 'n'),
    computed=(),
    by_place=(),
    scenarios={},
)


def system(**parameters):
    world = KernelJob(BLUEPRINT, script.settings(PROGRAM, 0, parameters)).new_world()
    begin(world, 0)
    while settle_once(world):
        pass
    unload(world)
    return System(world, derivative, tangent)


default_system = cache(system)


def initial():
    return default_system().initial.copy()


def rhs(t, y):
    return default_system().rhs(t, y)


def jacobian(t, y):
    return default_system().jacobian(t, y)


def run(runs=1, seed=0, **parameters):
    return script.run(PROGRAM, runs, seed, parameters)


if __name__ == "__main__":
    script.main(PROGRAM)
