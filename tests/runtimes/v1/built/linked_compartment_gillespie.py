"""A model under compartment:gillespie, written by modelc: exact events.

Gillespie's direct method: the wait for the next event is exponential with the sum of all rates.
A rate that varies with time is bounded over each step, and events drawn at the bound are thinned.

`run(runs=1, seed=0, **parameters)` gives a (runs, times) array for each column, and the file also
runs as a script. In the kernel, `p` holds the constants, `here` the counts of a place, and `now`
the state of the run.
"""

# Model linked

import math
from functools import partial

import numpy as np

from modelc.runtimes import preparation, script, spans
from modelc.runtimes.blueprint import CLOCK, TIMING, Blueprint
from modelc.runtimes.book import admit, clear_book, commit, drop, lift
from modelc.runtimes.convoys import convey, settle
from modelc.runtimes.draws import EXACT, choose, picked
from modelc.runtimes.faults import BAD_RATE, EXPLODED, HALTED, NOWHERE, SHORTFALL
from modelc.runtimes.focus import pick_place, set_total
from modelc.runtimes.jit import compiler_for
from modelc.runtimes.job import KernelJob
from modelc.runtimes.operators import is_sound, ratio, row_at
from modelc.runtimes.program import Column, Program, Site
from modelc.runtimes.routes import scatter
from modelc.runtimes.stages import move_on, stage_rate
from modelc.runtimes.streams import bits, seed_stream, to_exponential, uniform

jit = compiler_for(__file__)


# ---- Kernel ----

S, I, R = range(3)  # health
young, old = range(2)  # age
infection, trade = range(2)  # crossings that are counted

PARAMETERS = np.dtype([
    *TIMING,
], align=True)

PLACE = np.dtype([
    ('index', 'i8'),
    ('row', 'i8'),
    ('count', 'f8', (3, 2)),
    ('rate', 'f8', (25,)),
    ('arrived', 'f8', (3, 2)),
    ('total', 'f8', (2,)),
    ('reported', 'f8', (2,)),
    ('at_county', 'i8'),
    ('first_county', 'i8'),
    ('last_county', 'i8'),
    ('at_herd', 'i8'),
    ('first_herd', 'i8'),
    ('last_herd', 'i8'),
    ('I', 'f8'),
    ('N', 'f8'),
    ('constant', 'f8'),
    ('part_of_all_I', 'f8'),
    ('part_of_all_N', 'f8'),
    ('part_of_all_infection', 'f8'),
    ('part_of_county_I', 'f8'),
    ('part_of_county_N', 'f8'),
    ('part_of_herd_I', 'f8'),
    ('part_of_herd_N', 'f8'),
    ('S', 'f8'),
    ('R', 'f8'),
    ('young', 'f8'),
    ('old', 'f8'),
], align=True)

NOW = np.dtype([
    *CLOCK,
    ('wait', 'f8'),
    ('departure', 'i8'),
    ('total_infection', 'f8'),
], align=True)


@jit.helper
def flows(world, here):
    """Set the rate of each kind of event in each cell, and return their sum."""
    now, book, tables, sums, routes = world.now, world.book, world.tables, world.sums, world.routes
    total = 0.0
    total_2 = 0.0
    for other_herd in range(world.units[1]):
        total_2 += ratio((ratio(1.0, (tables.x[here.at_herd] - tables.x[other_herd]) ** 2 + (tables.y[here.at_herd] - tables.y[other_herd]) ** 2) if here.at_herd != other_herd else 0.0) * sums.herd_I[other_herd], sums.herd_N[other_herd]) if sums.herd_I[other_herd] != 0.0 else 0.0
    total_3 = 0.0
    for other_county in range(world.units[0]):
        total_3 += ratio(sums.county_I[other_county] * tables.coupling[here.at_county, other_county], sums.county_N[other_county]) if sums.county_I[other_county] != 0.0 else 0.0
    nearby = 0.15 * total_2 + total_3
    force = nearby + ratio(0.2 * sums.all_I[0], sums.all_N[0]) + ratio(0.3 * sums.county_I[here.at_county], sums.county_N[here.at_county]) + ratio(here.I * tables.beta_level[row_at(tables.beta_times, now.moment), here.at_herd], here.N)
    shared_1 = here.constant if routes.open[2, here.index] != 0.0 else 0.0
    # linked.yaml:22 infection (S → I), rate: force
    for age in range(2):
        present, flow = here.count[S, age], 0.0
        if present > 0.0:
            rate = checked(world, here, BAD_RATE, 0, force)
            flow = rate * present
        here.rate[age] = flow
        total += flow
    # linked.yaml:23 I → R, after: gamma(mean=5, shape=2)
    for age in range(2):
        present, flow = here.count[I, age], 0.0
        if present > 0.0:
            rate = stage_rate(book, here.index, cell(I, age), 0, 0)
            flow = rate * present
        here.rate[2 + age] = flow
        total += flow
    # linked.yaml:27 young → old, rate: 0.1
    for health in range(3):
        present, flow = here.count[health, young], 0.0
        if present > 0.0:
            rate = 0.1
            flow = rate * present
        here.rate[4 + health] = flow
        total += flow
    # linked.yaml:32 trade (movement), rate: 0.2
    for health in range(3):
        for age in range(2):
            present, flow = here.count[health, age], 0.0
            if present > 0.0:
                rate = 0.2 if routes.open[0, here.index] != 0.0 and health != R else 0.0
                flow = rate * present
            here.rate[7 + health * 2 + age] = flow
            total += flow
    # linked.yaml:33 movement, rate: 0.1
    for health in range(3):
        for age in range(2):
            present, flow = here.count[health, age], 0.0
            if present > 0.0:
                rate = 0.1 if routes.open[1, here.index] != 0.0 and age == old else 0.0
                flow = rate * present
            here.rate[13 + health * 2 + age] = flow
            total += flow
    # linked.yaml:34 movement, matrix: flows
    for health in range(3):
        for age in range(2):
            present, flow = here.count[health, age], 0.0
            if present > 0.0:
                rate = checked(world, here, BAD_RATE, 5, shared_1)
                flow = rate * present
            here.rate[19 + health * 2 + age] = flow
            total += flow
    return total


@jit.helper
def fire(world, here, channel, amount):
    """Make so many events of one channel happen."""
    stream, book, routes = world.stream, world.book, world.routes
    if channel < 2:
        # linked.yaml:22 infection (S → I), rate: force
        age = (channel - 0) // 1 % 2
        moved = min(amount, here.count[S, age])
        lift(book, stream, here.index, cell(S, age), 0, moved)
        if moved > 0.0:
            here.count[S, age] -= moved
            here.total[infection] += moved
            here.arrived[I, age] += moved
            drop(book, stream, 0, here.index, cell(I, age), 0, moved)
    elif channel < 4:
        # linked.yaml:23 I → R, after: gamma(mean=5, shape=2)
        age = (channel - 2) // 1 % 2
        moved = move_on(book, stream, here.index, cell(I, age), 0, 0, amount)
        if moved > 0.0:
            here.count[I, age] -= moved
            here.arrived[R, age] += moved
            drop(book, stream, 0, here.index, cell(R, age), 0, moved)
    elif channel < 7:
        # linked.yaml:27 young → old, rate: 0.1
        health = (channel - 4) // 1 % 3
        moved = min(amount, here.count[health, young])
        lift(book, stream, here.index, cell(health, young), 1, moved)
        if moved > 0.0:
            here.count[health, young] -= moved
            here.arrived[health, old] += moved
            drop(book, stream, 0, here.index, cell(health, old), 1, moved)
    elif channel < 13:
        # linked.yaml:32 trade (movement), rate: 0.2
        health = (channel - 7) // 2 % 3
        age = (channel - 7) // 1 % 2
        moved = min(amount, here.count[health, age])
        lift(book, stream, here.index, cell(health, age), 2, moved)
        if moved > 0.0:
            here.count[health, age] -= moved
            here.total[trade] += moved
            for party in range(scatter(routes, EXACT, stream, 0, here.index, moved)):
                position, taken = routes.chosen[party], routes.amounts[party]
                target = routes.to[position]
                drop(book, stream, 0, target, cell(health, age), 2, taken)
                world.places[target].arrived[health, age] += taken
    elif channel < 19:
        # linked.yaml:33 movement, rate: 0.1
        health = (channel - 13) // 2 % 3
        age = (channel - 13) // 1 % 2
        moved = min(amount, here.count[health, age])
        lift(book, stream, here.index, cell(health, age), 2, moved)
        if moved > 0.0:
            here.count[health, age] -= moved
            for party in range(scatter(routes, EXACT, stream, 1, here.index, moved)):
                position, taken = routes.chosen[party], routes.amounts[party]
                target = routes.to[position]
                drop(book, stream, 0, target, cell(health, age), 2, taken)
                world.places[target].arrived[health, age] += taken
    elif channel < 25:
        # linked.yaml:34 movement, matrix: flows
        health = (channel - 19) // 2 % 3
        age = (channel - 19) // 1 % 2
        moved = min(amount, here.count[health, age])
        lift(book, stream, here.index, cell(health, age), 2, moved)
        if moved > 0.0:
            here.count[health, age] -= moved
            for party in range(scatter(routes, EXACT, stream, 2, here.index, moved)):
                position, taken = routes.chosen[party], routes.amounts[party]
                target = routes.to[position]
                drop(book, stream, 0, target, cell(health, age), 2, taken)
                world.places[target].arrived[health, age] += taken


@jit.inlined
def jump(world, total, limit):
    """Make the next event, unless it comes after the limit. Returns whether it did."""
    now, stream, focus = world.now, world.stream, world.focus
    due = now.time + now.wait / total
    if not due < limit:
        # What is left of the wait carries over, so that a pause changes no draw.
        now.wait = max(now.wait - total * (limit - now.time), 0.0)
        write_rows(world, limit)
        now.time = limit
        return False
    write_rows(world, due)
    now.time, now.wait = due, to_exponential(bits(stream))
    here = world.places[pick_place(focus, uniform(stream) * total)]
    fire(world, here, choose(here.rate, focus.state.left), 1.0)
    commit_moves(world)
    refresh(world)
    return True


@jit.helper
def reweigh(world):
    """Bring the places' total rates up to date, and return their sum."""
    focus = world.focus
    for here in world.places:
        set_total(focus, here.index, flows(world, here))
    return focus.tree[1]


@jit.helper
def follow(world):
    """Go from event to event until the stretch ends."""
    now = world.now
    while not now.stopped:
        total = reweigh(world)
        if now.fault:
            return
        jump(world, total, now.horizon)
        if now.time >= now.horizon:
            return
        react(world)


@jit.helper
def is_steady(world, early, late):
    """Whether every condition on the clock is sure to stay as it is between two times."""
    now, tables = world.now, world.tables
    now.moment = early
    for here in world.places:
        if not (spans.steady(spans.between(row_at(tables.beta_times, early), row_at(tables.beta_times, late))) != 0.0):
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
    horizon = min(horizon, next_move(world))
    horizon = next_edge(world, horizon)
    now.horizon, now.moment = horizon, (now.time + horizon) / 2.0


@jit.inlined
def react(world):
    """Do all that follows at once from the present state."""
    watch(world)


@jit.helper
def next_stretch(world):
    now = world.now
    now.moment = now.time
    scheduled_moves(world, now.time)
    commit_moves(world)
    refresh(world)
    open_stretch(world)
    refresh(world)
    react(world)


@jit.inlined
def next_move(world):
    dated = world.dated
    soonest_move = math.inf
    soonest_move = min(soonest_move, dated.times[dated.next[0]])
    return soonest_move


@jit.helper
def scheduled_moves(world, until):
    now, stream, book, dated = world.now, world.stream, world.book, world.dated
    # linked.yaml:35 dated moves
    while dated.times[dated.next[0]] <= until:
        move = dated.next[0]
        dated.next[0] += 1
        target, wanted = int(dated.targets[move]), dated.counts[move]
        if dated.origins[move] < 0:
            here = world.places[target]
            health = int(dated.states[move, 0]) if int(dated.states[move, 0]) >= 0 else S
            age = int(dated.states[move, 1]) if int(dated.states[move, 1]) >= 0 else young
            here.arrived[health, age] += wanted
            admit(book, here.index, cell(health, age), wanted)
            continue
        here = world.places[dated.origins[move]]
        others = 0.0
        for health in range(3):
            for age in range(2):
                present = here.count[health, age]
                if present > 0.0 and dated.states[move, 0] in (-1, health) and dated.states[move, 1] in (-1, age):
                    others += present
        if wanted > others + 1e-6 and not now.fault:
            fail(world, here, SHORTFALL, move, others)
            now.fault_time = dated.times[move]
        for health in range(3):
            for age in range(2):
                present = here.count[health, age]
                if present > 0.0 and dated.states[move, 0] in (-1, health) and dated.states[move, 1] in (-1, age):
                    others -= present
                    moved = picked(EXACT, stream, present, others, wanted)
                    if moved > 0.0:
                        wanted -= moved
                        convey(book, stream, here.index, target, cell(health, age), moved)
                        here.count[health, age] -= moved
                        if target >= 0:
                            world.places[target].arrived[health, age] += moved


@jit.inlined
def commit_moves(world):
    book = world.book
    for here in world.places:
        for health in range(3):
            for age in range(2):
                here.count[health, age] += here.arrived[health, age]
                here.arrived[health, age] = 0.0
    settle(book)
    commit(book)


@jit.inlined
def recount(world, here):
    here.I = here.count[I, old] + here.count[I, young]
    here.N = here.count[I, old] + here.count[I, young] + here.count[R, old] + here.count[R, young] + here.count[S, old] + here.count[S, young]


@jit.helper
def refresh(world):
    """Bring the counts that expressions read up to date."""
    sums = world.sums
    for here in world.places:
        recount(world, here)
    for unit in range(sums.all_I.size):
        sums.all_I.flat[unit] = 0.0
    for unit in range(sums.all_N.size):
        sums.all_N.flat[unit] = 0.0
    for unit in range(sums.all_infection.size):
        sums.all_infection.flat[unit] = 0.0
    for unit in range(sums.county_I.size):
        sums.county_I.flat[unit] = 0.0
    for unit in range(sums.county_N.size):
        sums.county_N.flat[unit] = 0.0
    for unit in range(sums.herd_I.size):
        sums.herd_I.flat[unit] = 0.0
    for unit in range(sums.herd_N.size):
        sums.herd_N.flat[unit] = 0.0
    for here in world.places:
        value = here.I
        sums.all_I[0] += value
        value = here.N
        sums.all_N[0] += value
        value = here.total[infection]
        sums.all_infection[0] += value
        value = here.I
        sums.county_I[here.at_county] += value
        value = here.N
        sums.county_N[here.at_county] += value
        value = here.I
        sums.herd_I[here.at_herd] += value
        value = here.N
        sums.herd_N[here.at_herd] += value


@jit.inlined
def watch(world):
    """Let the summaries and `stop` see the state of the run."""
    p = world.p
    for here in world.places:
        if not here.N <= p.limit:
            fail(world, here, EXPLODED, NOWHERE, p.limit)
    here = world.places[0]
    if world.halt[0]:
        fail(world, here, HALTED, NOWHERE, 0.0)


@jit.helper
def write_rows(world, until):
    """Write the present state in each row that comes before a time."""
    now, sums = world.now, world.sums
    time, moment = now.time, now.moment
    while now.row < len(world.times) and world.times[now.row] < until:
        now.time = now.moment = world.times[now.row]
        for here in world.places:
            here.R = here.count[R, old] + here.count[R, young]
            here.S = here.count[S, old] + here.count[S, young]
            here.old = here.count[I, old] + here.count[R, old] + here.count[S, old]
            here.young = here.count[I, young] + here.count[R, young] + here.count[S, young]
            if here.row >= 0:
                counts = world.counts[now.nth, now.row, here.row]
                values = world.values[now.nth, now.row, here.row]
                counts[0] = here.S
                counts[1] = here.I
                counts[2] = here.R
                counts[3] = here.young
                counts[4] = here.old
                counts[5] = here.total[infection]
                counts[6] = here.total[trade]
                values[0] = here.I / here.N
                counts[7] = sums.county_I[here.at_county]
            here.reported[infection] = here.total[infection]
            here.reported[trade] = here.total[trade]
        now.row += 1
    now.time, now.moment = time, moment


@jit.helper
def begin(world, nth):
    """Start the nth run of the batch."""
    now, stream, book, dated = world.now, world.stream, world.book, world.dated
    seed_stream(stream, world.batch.seed, world.batch.first + nth)
    now.nth = nth
    now.time = now.moment = 0.0
    now.step = now.arrival = now.row = now.event = now.stopped = 0
    now.total_infection = math.nan
    for index in range(len(world.places)):
        world.places[index] = world.first_places[index]
    now.departure = 0
    dated.next[0] = dated.first[0]
    clear_book(book)
    for here in world.places:
        for health in range(3):
            for age in range(2):
                admit(book, here.index, cell(health, age), here.count[health, age])
    commit(book)
    refresh(world)


@jit.inlined
def conclude(world):
    now, sums = world.now, world.sums
    write_rows(world, math.inf)
    here, summary = world.places[0], world.summaries[now.nth]
    now.total_infection = sums.all_infection[0]
    summary[0] = now.total_infection


@jit.inlined
def cell(health, age):
    return health * 2 + age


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

data = preparation.load_tables(__file__)


def set_up(setup):
    """Work out and check the constants. They may change with no new build."""
    setup.levels(('county', 'county', data['county.labels'], data['county.of']), ('herd', 'herd', data['herd.labels'], data['herd.of']))
    to_herd = setup.destination('herd')
    herd = setup.place('herd')
    setup.series('beta', 'beta', data['beta.times'], data['beta'], linear=False, by=('herd',))
    well = setup.given('well', data['well'], 'herd')
    ill = setup.given('ill', data['ill'], 'herd')
    coupling = setup.given('coupling', data['coupling'], 'county', 'county')
    flows_ = setup.given('flows', data['flows'], 'herd', 'herd')
    x_ = setup.given('x', data['x'], 'herd')
    y_ = setup.given('y', data['y'], 'herd')
    appeal = setup.given('appeal', data['appeal'], 'herd')
    if setup.only_p:
        return
    setup.start(11, well[herd], {S: 1.0}, {young: 1.0})  # linked.yaml:29 initial
    setup.start(12, ill[herd], {I: 1.0}, {old: 1.0})  # linked.yaml:30 initial
    setup.timer(6, 'health', (I,), 'gamma', 2.0, 2.5)  # linked.yaml:23 after: gamma(mean=5, shape=2)
    setup.route(7, appeal[to_herd], within='county')  # linked.yaml:32 rate: 0.2
    setup.route(8, 1.0 / np.sqrt((x_[herd] - x_[to_herd]) ** 2 + (y_[herd] - y_[to_herd]) ** 2), outside='county')  # linked.yaml:33 rate: 0.1
    setup.route(9, flows_[herd, to_herd])  # linked.yaml:34 matrix: flows
    setup.dated(10, '/specs/places/sales.csv', capped=False, times=data['movements.4.times'], origins=data['movements.4.origins'], targets=data['movements.4.targets'], counts=data['movements.4.counts'], rows=data['movements.4.rows'], states=data['movements.4.states'])
    setup.keep('tables', coupling=coupling)
    setup.keep('tables', x=x_)
    setup.keep('tables', y=y_)
    setup.keep('places', constant=sum(np.where(herd == other_herd, 0.0, flows_[herd, other_herd]) for other_herd in setup.running('herd')))


BLUEPRINT = Blueprint(
    simulate=simulate,
    set_up=set_up,
    parameters=PARAMETERS,
    place=PLACE,
    now=NOW,
    kind=EXACT,
    unit='day',
    spans=(1.0, 8.0, 1.0),
    machines={'health': ('S', 'I', 'R'), 'age': ('young', 'old')},
    removed=(),
    summaries=1,
    sites=(
        Site(label='the rate of infection (S → I)', file='/specs/linked.yaml', line=22, column=49),
        Site(label='the rate of I → R', file='/specs/linked.yaml', line=23, column=34),
        Site(label='the rate of young → old', file='/specs/linked.yaml', line=27, column=38),
        Site(label='the rate of trade (movement)', file='/specs/linked.yaml', line=32, column=25),
        Site(label='the rate of movement', file='/specs/linked.yaml', line=33, column=12),
        Site(label='the rate of movement', file='/specs/linked.yaml', line=34, column=14),
        Site(label='the time before I → R', file='/specs/linked.yaml', line=23, column=34),
        Site(label='this movement', file='/specs/linked.yaml', line=32, column=25),
        Site(label='this movement', file='/specs/linked.yaml', line=33, column=12),
        Site(label='this movement', file='/specs/linked.yaml', line=34, column=14),
        Site(label='these moves', file='/specs/linked.yaml', line=35, column=12),
        Site(label='the initial count of S and young', file='/specs/linked.yaml', line=29, column=13),
        Site(label='the initial count of I and old', file='/specs/linked.yaml', line=30, column=13),
    ),
    reads={0: (('I', 'I'), ('N', 'N'), 'coupling', 'x', 'y'), 5: ('flows',), 11: ('well',), 12: ('ill',)},
    notes=(),
    stepped=False,
    one_by_one=True,
    random_parameters=False,
    only_in_p=(),
    tallies=2,
    kinds_of_contact=0,
    sums=(
        ('all_I', 'all', 0),
        ('all_N', 'all', 0),
        ('all_infection', 'all', 0),
        ('county_I', 'county', 0),
        ('county_N', 'county', 0),
        ('herd_I', 'herd', 0),
        ('herd_N', 'herd', 0),
    ),
    rows_level=None,
    columns=(
        Column(name='S', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='I', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='R', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='young', whole=True, machine='age', colour='', removed=False, adds=True),
        Column(name='old', whole=True, machine='age', colour='', removed=False, adds=True),
        Column(name='cases', whole=True, machine=None, colour='', removed=False, adds=True),
        Column(name='traded', whole=True, machine=None, colour='', removed=False, adds=True),
        Column(name='prevalence', whole=False, machine=None, colour='', removed=False, adds=False),
        Column(name='around', whole=True, machine=None, colour='', removed=False, adds=False),
    ),
    grows=True,
    clocks='stages',
    parts=('focus',),
    kin=0,
)
PROGRAM = Program(
    columns=BLUEPRINT.columns,
    prepare=partial(KernelJob, BLUEPRINT),
    name='linked',
    paradigm='compartment:gillespie',
    unit='day',
    unit_seconds=86400.0,
    start=None,
    deterministic=False,
    lanes=1,
    states={'health': ('S', 'I', 'R'), 'age': ('young', 'old')},
    summaries=('all_cases',),
    settable=('beta', 'well', 'ill', 'coupling', 'flows', 'x', 'y', 'appeal'),
    computed=('nearby', 'force'),
    by_place=('beta', 'well', 'ill', 'coupling', 'flows', 'x', 'y', 'appeal'),
    scenarios={},
)


def run(runs=1, seed=0, **parameters):
    return script.run(PROGRAM, runs, seed, parameters)


if __name__ == "__main__":
    script.main(PROGRAM)
