"""A model under compartment:tau, written by modelc: adaptive leaps over many events.

Each leap is as long as it can be while no count is expected to lose or gain more than 0.5%, and makes
a Poisson number of each event. Where a leap would hold few events, they are made one by one.

`run(runs=1, seed=0, **parameters)` gives a (runs, times) array for each column, and the file also
runs as a script. In the kernel, `p` holds the constants, `here` the counts of a place, and `now`
the state of the run.
"""

# Model events

import math
from functools import partial

import numpy as np

from modelc.runtimes import script, spans
from modelc.runtimes.blueprint import CLOCK, TIMING, Blueprint
from modelc.runtimes.draws import EXACT, arrivals, choose, litters, picked, some_of, whole
from modelc.runtimes.faults import BAD_RATE, BAD_VALUE, ENDLESS, EXPLODED, HALTED, NOWHERE
from modelc.runtimes.jit import compiler_for
from modelc.runtimes.job import KernelJob
from modelc.runtimes.operators import is_sound
from modelc.runtimes.program import Column, Note, Program, Site
from modelc.runtimes.streams import bits, seed_stream, to_exponential, uniform

jit = compiler_for(__file__)


# ---- Kernel ----

A_, B, C, D, few_, taken_, pool, dosed, early_, tide, X, Y, alarms, first_, U, V = range(16)  # health
decay, doses = range(2)  # crossings that are counted

PARAMETERS = np.dtype([
    *TIMING,
    ('later', 'f8'),
    ('halt', 'f8'),
], align=True)

PLACE = np.dtype([
    ('index', 'i8'),
    ('row', 'i8'),
    ('count', 'f8', (16,)),
    ('rate', 'f8', (2,)),
    ('gain', 'f8', (16,)),
    ('loss', 'f8', (16,)),
    ('arrived', 'f8', (16,)),
    ('total', 'f8', (2,)),
    ('reported', 'f8', (2,)),
    ('due', 'i8'),
    ('speed', 'f8'),
    ('event_1_held', 'f8'),
    ('event_2_held', 'f8'),
    ('event_3_held', 'f8'),
    ('level', 'f8'),
    ('C', 'f8'),
    ('event_4_held', 'f8'),
    ('doses_held', 'f8'),
    ('event_6_held', 'f8'),
    ('event_7_held', 'f8'),
    ('tide', 'f8'),
    ('event_8_held', 'f8'),
    ('event_9_held', 'f8'),
    ('event_10_held', 'f8'),
    ('event_11_held', 'f8'),
    ('pool', 'f8'),
    ('D', 'f8'),
    ('alarms', 'f8'),
    ('N', 'f8'),
    ('by_health', 'f8', (16,)),
], align=True)

NOW = np.dtype([
    *CLOCK,
    ('wait', 'f8'),
    ('max_tide', 'f8'),
    ('time_of_max_tide', 'f8'),
    ('time_of_max_tide_seen', 'f8'),
    ('min_pool', 'f8'),
    ('first_time_tide_0', 'f8'),
    ('first_time_D_1', 'f8'),
    ('total_decay', 'f8'),
    ('final_alarms', 'f8'),
], align=True)


@jit.helper
def flows(world, here):
    """Set the rate of each kind of event in each cell, and return their sum."""
    p, now = world.p, world.now
    total = 0.0
    for health in range(16):
        here.gain[health] = here.loss[health] = 0.0
    # events.yaml:8 decay (X → Y), rate: speed
    present, flow = here.count[X], 0.0
    if present > 0.0:
        rate = checked(world, here, BAD_RATE, 0, here.speed)
        flow = rate * present
        here.loss[X] += flow
        here.gain[Y] += flow
    here.rate[0] = flow
    total += flow
    # events.yaml:9 U → V, rate: 0.01 + (later if time >= 30 else 0)
    present, flow = here.count[U], 0.0
    if present > 0.0:
        rate = checked(world, here, BAD_RATE, 1, (p.later if now.moment >= 30.0 else 0.0) + 0.01)
        flow = rate * present
        here.loss[U] += flow
        here.gain[V] += flow
    here.rate[1] = flow
    total += flow
    return total


@jit.helper
def fire(world, here, channel, amount):
    """Make so many events of one channel happen."""
    if channel < 1:
        # events.yaml:8 decay (X → Y), rate: speed
        moved = min(amount, here.count[X])
        if moved > 0.0:
            here.count[X] -= moved
            here.total[decay] += moved
            here.arrived[Y] += moved
    elif channel < 2:
        # events.yaml:9 U → V, rate: 0.01 + (later if time >= 30 else 0)
        moved = min(amount, here.count[U])
        if moved > 0.0:
            here.count[U] -= moved
            here.arrived[V] += moved


@jit.inlined
def jump(world, total, limit):
    """Make the next event, unless it comes after the limit. Returns whether it did."""
    now, stream = world.now, world.stream
    due = now.time + now.wait / total
    if not due < limit:
        # What is left of the wait carries over, so that a pause changes no draw.
        now.wait = max(now.wait - total * (limit - now.time), 0.0)
        write_rows(world, limit)
        now.time = limit
        return False
    write_rows(world, due)
    now.time, now.wait = due, to_exponential(bits(stream))
    here = world.places[0]
    fire(world, here, choose(here.rate, uniform(stream) * total), 1.0)
    commit_moves(world)
    refresh(world)
    return True


@jit.helper
def follow(world):
    """Go from event to event until the stretch ends."""
    now, stream = world.now, world.stream
    while not now.stopped:
        total = flows(world, world.places[0])
        if now.fault:
            return
        leap = now.horizon - now.time
        for here in world.places:
            for health in range(16):
                allowed = 0.005 * here.count[health]
                if here.loss[health] * leap > allowed:
                    leap = allowed / here.loss[health]
                if here.gain[health] * leap > max(allowed, 0.1):
                    leap = max(allowed, 0.1) / here.gain[health]
        if total * leap < 10.0:
            jump(world, total, now.horizon)
        else:
            landing = now.horizon if leap >= now.horizon - now.time else now.time + leap
            write_rows(world, landing)
            for here in world.places:
                for channel in range(len(here.rate)):
                    amount = arrivals(EXACT, stream, here.rate[channel] * leap)
                    if amount > 0.0:
                        fire(world, here, channel, amount)
            now.time = landing
            commit_moves(world)
            refresh(world)
        if now.time >= now.horizon:
            return
        react(world)


@jit.helper
def is_steady(world, early, late):
    """Whether every condition on the clock is sure to stay as it is between two times."""
    now = world.now
    now.moment = early
    for here in world.places:
        if not (spans.steady(spans.at_most(spans.point(30.0), spans.between(early, late))) != 0.0):
            return False
        if not (spans.steady(spans.less(spans.between(early, late), spans.point(25.0))) != 0.0):
            return False
    return True


@jit.helper
def next_edge(world, limit):
    """Reach further while the clock's conditions hold, and close in where they may not."""
    p, now = world.p, world.now
    scale = max(now.time, p.step)
    early, reach = now.time + 1e-9 * max(scale, 4.0), limit
    while early < limit and reach > 1e-14 * scale:
        late = min(early + reach, limit)
        if is_steady(world, early, late):
            early, reach = late, 2.0 * reach
        else:
            reach = (late - early) / 4.0
    return min(early, limit)


@jit.inlined
def open_stretch(world):
    p, now = world.p, world.now
    horizon = p.duration
    horizon = min(horizon, world.due[now.event])
    horizon = min(horizon, time_at(p, now.step + 1))
    horizon = next_edge(world, horizon)
    now.horizon, now.moment = horizon, (now.time + horizon) / 2.0


@jit.helper
def react(world):
    """Do all that follows at once from the present state."""
    for rounds in range(10_001):
        if rounds == 10_000:
            fail(world, world.places[0], ENDLESS, NOWHERE, 0.0)
        if event_8_happens(world):
            open_stretch(world)
            continue
        if event_9_happens(world):
            open_stretch(world)
            continue
        break
    watch(world)


@jit.helper
def next_stretch(world):
    p, now = world.p, world.now
    now.moment = now.time
    if now.time >= time_at(p, now.step + 1):
        now.step += 1
    scheduled_events(world)
    open_stretch(world)
    refresh(world)
    react(world)


@jit.helper
def event_1_happens(world):
    stream = world.stream
    # events.yaml:12 event 1
    happens = False
    for here in world.places:
        holds = 1.0
        here.due = holds != 0.0 and not here.event_1_held
        happens = happens or here.due != 0
    if not happens:
        return False
    # events.yaml:12 add
    for here in world.places:
        if here.due:
            births = 1.0
            size = 3.0
            born = litters(EXACT, stream, births, size)
            here.arrived[early_] += born
    commit_moves(world)
    refresh(world)
    return True


@jit.helper
def event_2_happens(world):
    stream = world.stream
    # events.yaml:13 event 2
    happens = False
    for here in world.places:
        holds = 1.0
        here.due = holds != 0.0 and not here.event_2_held
        happens = happens or here.due != 0
    if not happens:
        return False
    for here in world.places:
        if here.due:
            # events.yaml:13 → B, move
            for health in range(16):
                present = here.count[health]
                if present > 0.0:
                    if health == A_:
                        share = 1.0
                        moved = some_of(EXACT, stream, present, share)
                        if moved > 0.0:
                            here.count[health] -= moved
                            here.arrived[B] += moved
    commit_moves(world)
    refresh(world)
    return True


@jit.helper
def event_3_happens(world):
    stream = world.stream
    # events.yaml:14 event 3
    happens = False
    for here in world.places:
        holds = 1.0
        here.due = holds != 0.0 and not here.event_3_held
        happens = happens or here.due != 0
    if not happens:
        return False
    for here in world.places:
        if here.due:
            # events.yaml:15 → C, move
            wanted = 4.0
            wanted, others = whole(EXACT, stream, wanted), 0.0
            for health in range(16):
                if health == B:
                    others += here.count[health]
            for health in range(16):
                present = here.count[health]
                if present > 0.0:
                    if health == B:
                        others -= present
                        moved = picked(EXACT, stream, present, others, wanted)
                        wanted -= moved
                        if moved > 0.0:
                            here.count[health] -= moved
                            here.arrived[C] += moved
    commit_moves(world)
    refresh(world)
    for here in world.places:
        if here.due:
            # events.yaml:15 → D, move
            wanted = 1.0
            wanted, others = whole(EXACT, stream, wanted), 0.0
            for health in range(16):
                if health == C:
                    others += here.count[health]
            for health in range(16):
                present = here.count[health]
                if present > 0.0:
                    if health == C:
                        others -= present
                        moved = picked(EXACT, stream, present, others, wanted)
                        wanted -= moved
                        if moved > 0.0:
                            here.count[health] -= moved
                            here.arrived[D] += moved
    commit_moves(world)
    refresh(world)
    # events.yaml:16 set level
    for here in world.places:
        if here.due:
            here.level = checked(world, here, BAD_VALUE, 5, here.C + here.level)
    commit_moves(world)
    refresh(world)
    return True


@jit.helper
def event_4_happens(world):
    stream = world.stream
    # events.yaml:17 event 4
    happens = False
    for here in world.places:
        holds = 1.0
        here.due = holds != 0.0 and not here.event_4_held
        happens = happens or here.due != 0
    if not happens:
        return False
    for here in world.places:
        if here.due:
            # events.yaml:17 → taken, move
            for health in range(16):
                present = here.count[health]
                if present > 0.0:
                    if health == few_:
                        share = 0.1
                        moved = some_of(EXACT, stream, present, share)
                        if moved > 0.0:
                            here.count[health] -= moved
                            here.arrived[taken_] += moved
    commit_moves(world)
    refresh(world)
    return True


@jit.helper
def doses_happens(world):
    stream = world.stream
    # events.yaml:18 doses
    happens = False
    for here in world.places:
        holds = 1.0
        here.due = holds != 0.0 and not here.doses_held
        happens = happens or here.due != 0
    if not happens:
        return False
    for here in world.places:
        if here.due:
            # events.yaml:18 doses (→ dosed), move
            wanted = 7.0
            wanted, others = whole(EXACT, stream, wanted), 0.0
            for health in range(16):
                if health == pool:
                    others += here.count[health]
            for health in range(16):
                present = here.count[health]
                if present > 0.0:
                    if health == pool:
                        others -= present
                        moved = picked(EXACT, stream, present, others, wanted)
                        wanted -= moved
                        if moved > 0.0:
                            here.count[health] -= moved
                            here.total[doses] += moved
                            here.arrived[dosed] += moved
    commit_moves(world)
    refresh(world)
    return True


@jit.helper
def event_6_happens(world):
    stream = world.stream
    # events.yaml:19 event 6
    happens = False
    for here in world.places:
        holds = 1.0
        here.due = holds != 0.0 and not here.event_6_held
        happens = happens or here.due != 0
    if not happens:
        return False
    # events.yaml:19 add
    for here in world.places:
        if here.due:
            births = 1.0
            size = 2.0
            born = litters(EXACT, stream, births, size)
            here.arrived[tide] += born
    commit_moves(world)
    refresh(world)
    return True


@jit.helper
def event_7_happens(world):
    now, stream = world.now, world.stream
    # events.yaml:20 event 7
    happens = False
    for here in world.places:
        holds = 1.0 if now.moment < 25.0 else 0.0
        here.due = holds != 0.0 and not here.event_7_held
        happens = happens or here.due != 0
    if not happens:
        return False
    for here in world.places:
        if here.due:
            # events.yaml:20 remove
            for health in range(16):
                present = here.count[health]
                if present > 0.0:
                    if health == tide:
                        share = 1.0
                        moved = some_of(EXACT, stream, present, share)
                        if moved > 0.0:
                            here.count[health] -= moved
    commit_moves(world)
    refresh(world)
    return True


@jit.helper
def event_8_happens(world):
    # events.yaml:21 event 8
    happens = False
    for here in world.places:
        holds = 1.0 if here.tide > 0.0 else 0.0
        here.due = holds != 0.0 and not here.event_8_held
        here.event_8_held = holds
        happens = happens or here.due != 0
    if not happens:
        return False
    # events.yaml:21 add
    for here in world.places:
        if here.due:
            births = 1.0
            born = births
            here.arrived[alarms] += born
    commit_moves(world)
    refresh(world)
    return True


@jit.helper
def event_9_happens(world):
    # events.yaml:22 event 9
    happens = False
    for here in world.places:
        holds = 1.0 if here.tide > 0.0 else 0.0
        here.due = holds != 0.0 and not here.event_9_held
        here.event_9_held += here.due
        happens = happens or here.due != 0
    if not happens:
        return False
    # events.yaml:22 add
    for here in world.places:
        if here.due:
            births = 1.0
            born = births
            here.arrived[first_] += born
    commit_moves(world)
    refresh(world)
    return True


@jit.helper
def event_10_happens(world):
    # events.yaml:23 event 10
    happens = False
    for here in world.places:
        holds = 1.0
        here.due = holds != 0.0 and not here.event_10_held
        happens = happens or here.due != 0
    if not happens:
        return False
    # events.yaml:23 set speed
    for here in world.places:
        if here.due:
            here.speed = 0.1
    commit_moves(world)
    refresh(world)
    return True


@jit.helper
def event_11_happens(world):
    stream = world.stream
    # events.yaml:24 event 11
    happens = False
    for here in world.places:
        holds = 1.0
        here.due = holds != 0.0 and not here.event_11_held
        happens = happens or here.due != 0
    if not happens:
        return False
    for here in world.places:
        if here.due:
            # events.yaml:24 remove
            for health in range(16):
                present = here.count[health]
                if present > 0.0:
                    if health == early_:
                        share = 1.0
                        moved = some_of(EXACT, stream, present, share)
                        if moved > 0.0:
                            here.count[health] -= moved
    commit_moves(world)
    refresh(world)
    return True


@jit.inlined
def scheduled_events(world):
    now = world.now
    while world.due[now.event] <= now.time:
        event = world.events[now.event]
        now.event += 1
        if event == 0:
            event_1_happens(world)
        if event == 1:
            event_2_happens(world)
        if event == 2:
            event_3_happens(world)
        if event == 3:
            event_4_happens(world)
        if event == 4:
            doses_happens(world)
        if event == 5:
            event_6_happens(world)
        if event == 6:
            event_7_happens(world)
        if event == 9:
            event_10_happens(world)
        if event == 10:
            event_11_happens(world)


@jit.inlined
def commit_moves(world):
    for here in world.places:
        for health in range(16):
            here.count[health] += here.arrived[health]
            here.arrived[health] = 0.0


@jit.inlined
def recount(world, here):
    here.C = 0.0
    here.D = 0.0
    here.N = 0.0
    here.alarms = 0.0
    here.pool = 0.0
    here.tide = 0.0
    for health in range(16):
        present = here.count[health]
        if health == C:
            here.C += present
        if health == D:
            here.D += present
        here.N += present
        if health == alarms:
            here.alarms += present
        if health == pool:
            here.pool += present
        if health == tide:
            here.tide += present


@jit.inlined
def refresh(world):
    """Bring the counts that expressions read up to date."""
    for here in world.places:
        recount(world, here)


@jit.inlined
def watch(world):
    """Let the summaries and `stop` see the state of the run."""
    p, now = world.p, world.now
    for here in world.places:
        if not here.N <= p.limit:
            fail(world, here, EXPLODED, NOWHERE, p.limit)
    here = world.places[0]
    now.max_tide = here.tide if now.max_tide < here.tide else now.max_tide
    now.time_of_max_tide = now.time if now.time_of_max_tide_seen < here.tide else now.time_of_max_tide
    now.time_of_max_tide_seen = here.tide if now.time_of_max_tide_seen < here.tide else now.time_of_max_tide_seen
    now.min_pool = here.pool if here.pool < now.min_pool else now.min_pool
    now.first_time_tide_0 = now.time if now.first_time_tide_0 != now.first_time_tide_0 and here.tide > 0.0 else now.first_time_tide_0
    now.first_time_D_1 = now.time if now.first_time_D_1 != now.first_time_D_1 and here.D > 1.0 else now.first_time_D_1
    if p.halt <= here.alarms:
        now.stopped = 1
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
            for state in range(16):
                here.by_health[state] = 0.0
            for health in range(16):
                present = here.count[health]
                here.by_health[health] += present
            counts = world.counts[now.nth, now.row, here.row]
            values = world.values[now.nth, now.row, here.row]
            values[0] = here.level
            counts[16] = here.total[doses] - here.reported[doses]
            counts[17] = here.total[doses]
            counts[18] = here.N
            for health in range(16):
                counts[health + 0] = here.by_health[health]
            here.reported[decay] = here.total[decay]
            here.reported[doses] = here.total[doses]
        now.row += 1
    now.time, now.moment = time, moment


@jit.helper
def begin(world, nth):
    """Start the nth run of the batch."""
    now, stream = world.now, world.stream
    seed_stream(stream, world.batch.seed, world.batch.first + nth)
    now.nth = nth
    now.time = now.moment = 0.0
    now.step = now.arrival = now.row = now.event = now.stopped = 0
    now.max_tide = -math.inf
    now.time_of_max_tide = math.nan
    now.time_of_max_tide_seen = -math.inf
    now.min_pool = math.inf
    now.first_time_tide_0 = math.nan
    now.first_time_D_1 = math.nan
    now.total_decay = math.nan
    now.final_alarms = math.nan
    for index in range(len(world.places)):
        world.places[index] = world.first_places[index]
    refresh(world)


@jit.inlined
def conclude(world):
    now = world.now
    write_rows(world, math.inf)
    here, summary = world.places[0], world.summaries[now.nth]
    now.max_tide = math.nan if now.max_tide == -math.inf else now.max_tide
    now.min_pool = math.nan if now.min_pool == math.inf else now.min_pool
    now.total_decay = here.total[decay]
    now.final_alarms = here.alarms
    summary[0] = now.max_tide
    summary[1] = now.time_of_max_tide
    summary[2] = now.min_pool
    summary[3] = now.first_time_tide_0
    summary[4] = now.first_time_D_1
    summary[5] = now.total_decay
    summary[6] = now.final_alarms


@jit.inlined
def cell(health):
    return health


@jit.inlined
def time_at(p, step):
    # A step is kept as a fraction, so that three steps of 0.1 end at 0.3.
    return step * p.step_above / p.step_below


@jit.inlined
def checked(world, here, fault, site, value):
    if is_sound(fault, value, 0.0):
        return value
    fail(world, here, fault, site, value)
    return 0.0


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
    p, now, stream = world.p, world.now, world.stream
    for nth in range(len(world.summaries)):
        begin(world, nth)
        now.wait = to_exponential(bits(stream))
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
    speed = setup.given('speed', 0.0)
    later = setup.given('later', 0.0)
    level = setup.given('level', 1.0)
    halt = setup.given('halt', 1000000000.0)
    seeds = setup.given('seeds', 100.0)
    setup.keep('p', later=later)
    setup.keep('p', halt=halt)
    if setup.only_p:
        return
    setup.start(12, 10.0, {A_: 1.0})  # events.yaml:10 initial
    setup.start(13, 5.0, {few_: 1.0})  # events.yaml:10 initial
    setup.start(14, 25.0, {pool: 1.0})  # events.yaml:10 initial
    setup.start(15, seeds, {X: 1.0})  # events.yaml:10 initial
    setup.start(16, 20.0, {U: 1.0})  # events.yaml:10 initial
    setup.event(2, 0, [0.0])  # events.yaml:12 event 1
    setup.event(3, 1, [45.0])  # events.yaml:13 event 2
    setup.event(4, 2, [45.0])  # events.yaml:14 event 3
    setup.event(6, 3, [1.0])  # events.yaml:17 event 4
    setup.event(7, 4, [10.0], every=7.0, until=31.0)  # events.yaml:18 doses
    setup.event(8, 5, [5.0, 15.0, 25.0])  # events.yaml:19 event 6
    setup.event(9, 6, [10.0], every=10.0)  # events.yaml:20 event 7
    setup.event(10, 9, [50.0])  # events.yaml:23 event 10
    setup.event(11, 10, [500.0])  # events.yaml:24 event 11
    setup.keep('places', speed=speed)
    setup.keep('places', level=level)


BLUEPRINT = Blueprint(
    simulate=simulate,
    set_up=set_up,
    parameters=PARAMETERS,
    place=PLACE,
    now=NOW,
    kind=EXACT,
    unit='day',
    spans=(1.0, 60.0, None),
    machines={'health': ('A', 'B', 'C', 'D', 'few', 'taken', 'pool', 'dosed', 'early', 'tide', 'X', 'Y', 'alarms', 'first', 'U', 'V')},
    removed=(),
    summaries=7,
    sites=(
        Site(label='the rate of decay (X → Y)', file='/specs/events.yaml', line=8, column=45),
        Site(label='the rate of U → V', file='/specs/events.yaml', line=9, column=32),
        Site(label='this event', file='/specs/events.yaml', line=12, column=5),
        Site(label='this event', file='/specs/events.yaml', line=13, column=5),
        Site(label='this event', file='/specs/events.yaml', line=14, column=5),
        Site(label='the new level', file='/specs/events.yaml', line=16, column=18),
        Site(label='this event', file='/specs/events.yaml', line=17, column=5),
        Site(label='the event `doses`', file='/specs/events.yaml', line=18, column=5),
        Site(label='this event', file='/specs/events.yaml', line=19, column=5),
        Site(label='this event', file='/specs/events.yaml', line=20, column=5),
        Site(label='this event', file='/specs/events.yaml', line=23, column=5),
        Site(label='this event', file='/specs/events.yaml', line=24, column=5),
        Site(label='the initial count of A', file='/specs/events.yaml', line=10, column=14),
        Site(label='the initial count of few', file='/specs/events.yaml', line=10, column=23),
        Site(label='the initial count of pool', file='/specs/events.yaml', line=10, column=32),
        Site(label='the initial count of X', file='/specs/events.yaml', line=10, column=39),
        Site(label='the initial count of U', file='/specs/events.yaml', line=10, column=49),
    ),
    reads={0: (('speed', 'speed'),), 1: ('later',), 5: (('C', 'C'), ('level', 'level')), 15: ('seeds',)},
    notes=(
        Note(code='A507', severity='approximation', message='rates are held through each leap, which errs by about 0.25% each time a count grows or falls e-fold', site=Site(label='', file='/specs/events.yaml', line=5, column=3), hint='compartment:gillespie makes every event'),
    ),
    stepped=False,
    one_by_one=False,
    random_parameters=False,
    only_in_p=('later', 'halt'),
    tallies=2,
    kinds_of_contact=0,
    sums=(),
    rows_level=None,
    columns=(
        Column(name='A', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='B', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='C', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='D', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='few', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='taken', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='pool', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='dosed', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='early', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='tide', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='X', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='Y', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='alarms', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='first', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='U', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='V', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='shown', whole=False, machine=None, colour='', removed=False, adds=False),
        Column(name='given', whole=True, machine=None, colour='', removed=False, adds=True),
        Column(name='all_given', whole=True, machine=None, colour='', removed=False, adds=True),
        Column(name='alive', whole=True, machine=None, colour='', removed=False, adds=True),
    ),
    grows=True,
    clocks=None,
    parts=(),
    kin=0,
)
PROGRAM = Program(
    columns=BLUEPRINT.columns,
    prepare=partial(KernelJob, BLUEPRINT),
    name='events',
    paradigm='compartment:tau',
    unit='day',
    unit_seconds=86400.0,
    start='2024-01-01T00:00:00',
    deterministic=False,
    lanes=1,
    states={'health': ('A', 'B', 'C', 'D', 'few', 'taken', 'pool', 'dosed', 'early', 'tide', 'X', 'Y', 'alarms', 'first', 'U', 'V')},
    summaries=('high', 'high_at', 'low', 'began', 'never', 'decayed', 'last'),
    settable=('speed', 'later', 'level', 'halt', 'seeds'),
    computed=(),
    by_place=(),
    scenarios={},
)


def run(runs=1, seed=0, **parameters):
    return script.run(PROGRAM, runs, seed, parameters)


if __name__ == "__main__":
    script.main(PROGRAM)
