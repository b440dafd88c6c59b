"""A model under compartment:binomial, written by modelc: steps with binomial draws.

Each step, each machine has a turn. Of those in a state, a share 1 - exp(-rates × step) leave, and
are split between the exits in proportion to their rates.

`run(runs=1, seed=0, **parameters)` gives a (runs, times) array for each column, and the file also
runs as a script. In the kernel, `p` holds the constants, `here` the counts of a place, and `now`
the state of the run.
"""

# Model travel

import math
from functools import partial

import numpy as np

from modelc.runtimes import preparation, script
from modelc.runtimes.blueprint import CLOCK, TIMING, Blueprint
from modelc.runtimes.book import admit, clear_book, commit, drop, lift, start_clock
from modelc.runtimes.cohorts import age_cohorts, run_out
from modelc.runtimes.convoys import close_blocks, convey, settle
from modelc.runtimes.draws import EXACT, picked, some_of, whole
from modelc.runtimes.faults import BAD_RATE, BAD_VALUE, EXPLODED, HALTED, NOWHERE, SHORTFALL
from modelc.runtimes.jit import compiler_for
from modelc.runtimes.job import KernelJob
from modelc.runtimes.operators import expm1, is_sound
from modelc.runtimes.program import Column, Program, Site
from modelc.runtimes.routes import scatter
from modelc.runtimes.streams import seed_stream

jit = compiler_for(__file__)


# ---- Kernel ----

stock, spare, sharer, roamer, ripe_, waiting_, dosed, tripper, commuter = range(9)  # kind
sale, shared_ = range(2)  # crossings that are counted

PARAMETERS = np.dtype([
    *TIMING,
    ('roam', 'f8'),
], align=True)

PLACE = np.dtype([
    ('index', 'i8'),
    ('row', 'i8'),
    ('count', 'f8', (9,)),
    ('arrived', 'f8', (9,)),
    ('total', 'f8', (2,)),
    ('reported', 'f8', (2,)),
    ('due', 'i8'),
    ('at_county', 'i8'),
    ('first_county', 'i8'),
    ('last_county', 'i8'),
    ('at_herd', 'i8'),
    ('first_herd', 'i8'),
    ('last_herd', 'i8'),
    ('constant', 'f8'),
    ('event_1_held', 'f8'),
    ('stock', 'f8'),
    ('event_2_held', 'f8'),
    ('doses', 'f8'),
    ('everyone', 'f8'),
    ('by_kind', 'f8', (9,)),
], align=True)

NOW = np.dtype([
    *CLOCK,
    ('departure', 'i8'),
], align=True)


@jit.helper
def kind_turn(world):
    stream, book = world.stream, world.book
    for here in world.places:
        if here.count[roamer] > 0.0:
            opened = 1.0
            moved = run_out(book, stream, here.index, cell(roamer), 0, int(opened))
            # travel.yaml:12 roamer → ripe, after: gamma(mean=4, shape=3)
            if moved > 0.0:
                here.count[roamer] -= moved
                here.arrived[ripe_] += moved
                start_clock(book, here.index, cell(ripe_), moved)
    commit_moves(world)
    refresh(world)


@jit.helper
def movement_step(world):
    p, now, stream, book, routes = world.p, world.now, world.stream, world.book, world.routes
    scheduled_moves(world, time_at(p, now.arrival))
    close_blocks(book)
    for here in world.places:
        for kind_ in range(9):
            present = here.count[kind_]
            if present > 0.0:
                # travel.yaml:32 movement, rate: roam
                movement = p.roam if routes.open[1, here.index] != 0.0 and kind_ == roamer else 0.0
                chance = -expm1(-p.step * movement)
                leaving = some_of(EXACT, stream, present, chance)
                if leaving > 0.0:
                    lift(book, stream, here.index, cell(kind_), 1, leaving)
                    moved = leaving
                    if moved > 0.0:
                        here.count[kind_] -= moved
                        for party in range(scatter(routes, EXACT, stream, 1, here.index, moved)):
                            position, taken = routes.chosen[party], routes.amounts[party]
                            target = routes.to[position]
                            drop(book, stream, 0, target, cell(kind_), 1, taken)
                            world.places[target].arrived[kind_] += taken
    commit_moves(world)
    refresh(world)


@jit.helper
def event_1_happens(world):
    stream, book = world.stream, world.book
    # travel.yaml:22 event 1
    happens = False
    for here in world.places:
        holds = here.constant
        here.due = holds != 0.0 and not here.event_1_held
        happens = happens or here.due != 0
    if not happens:
        return False
    for here in world.places:
        if here.due:
            # travel.yaml:22 → dosed, move
            wanted = 4.0
            wanted, others = whole(EXACT, stream, wanted), 0.0
            for kind_ in range(9):
                if kind_ == waiting_:
                    others += here.count[kind_]
            for kind_ in range(9):
                present = here.count[kind_]
                if present > 0.0:
                    if kind_ == waiting_:
                        others -= present
                        moved = picked(EXACT, stream, present, others, wanted)
                        wanted -= moved
                        lift(book, stream, here.index, cell(kind_), 0, moved)
                        if moved > 0.0:
                            here.count[kind_] -= moved
                            here.arrived[dosed] += moved
                            start_clock(book, here.index, cell(dosed), moved)
    commit_moves(world)
    refresh(world)
    return True


@jit.helper
def event_2_happens(world):
    # travel.yaml:23 event 2
    happens = False
    for here in world.places:
        holds = 1.0 if here.stock > 6.0 else 0.0
        here.due = holds != 0.0 and not here.event_2_held
        here.event_2_held += here.due
        happens = happens or here.due != 0
    if not happens:
        return False
    # travel.yaml:23 set doses
    for here in world.places:
        if here.due:
            here.doses = checked(world, here, BAD_VALUE, 3, here.doses + here.stock)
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


@jit.inlined
def next_move(world):
    now, routes, dated = world.now, world.routes, world.dated
    soonest_move = routes.due[now.departure]
    soonest_move = min(soonest_move, dated.times[dated.next[0]])
    soonest_move = min(soonest_move, dated.times[dated.next[1]])
    return soonest_move


@jit.helper
def scheduled_moves(world, until):
    now, stream, book, routes, dated = world.now, world.stream, world.book, world.routes, world.dated
    # travel.yaml:29 dated moves
    while dated.times[dated.next[0]] <= until:
        move = dated.next[0]
        dated.next[0] += 1
        target, wanted = int(dated.targets[move]), dated.counts[move]
        if dated.origins[move] < 0:
            here = world.places[target]
            kind_ = int(dated.states[move, 0]) if int(dated.states[move, 0]) >= 0 else stock
            here.arrived[kind_] += wanted
            admit(book, here.index, cell(kind_), wanted)
            continue
        here = world.places[dated.origins[move]]
        others = 0.0
        for kind_ in range(9):
            present = here.count[kind_]
            if present > 0.0 and dated.states[move, 0] in (-1, kind_):
                others += present
        if wanted > others + 1e-6 and not now.fault:
            fail(world, here, SHORTFALL, move, others)
            now.fault_time = dated.times[move]
        for kind_ in range(9):
            present = here.count[kind_]
            if present > 0.0 and dated.states[move, 0] in (-1, kind_):
                others -= present
                moved = picked(EXACT, stream, present, others, wanted)
                if moved > 0.0:
                    wanted -= moved
                    here.total[sale] += moved
                    convey(book, stream, here.index, target, cell(kind_), moved)
                    here.count[kind_] -= moved
                    if target >= 0:
                        world.places[target].arrived[kind_] += moved
    # travel.yaml:30 dated moves
    while dated.times[dated.next[1]] <= until:
        move = dated.next[1]
        dated.next[1] += 1
        target, wanted = int(dated.targets[move]), dated.counts[move]
        if dated.origins[move] < 0:
            here = world.places[target]
            kind_ = int(dated.states[move, 0]) if int(dated.states[move, 0]) >= 0 else stock
            here.arrived[kind_] += wanted
            admit(book, here.index, cell(kind_), wanted)
            continue
        here = world.places[dated.origins[move]]
        others = 0.0
        for kind_ in range(9):
            present = here.count[kind_]
            if present > 0.0:
                if kind_ == spare:
                    others += present
        for kind_ in range(9):
            present = here.count[kind_]
            if present > 0.0:
                if kind_ == spare:
                    others -= present
                    moved = picked(EXACT, stream, present, others, wanted)
                    if moved > 0.0:
                        wanted -= moved
                        convey(book, stream, here.index, target, cell(kind_), moved)
                        here.count[kind_] -= moved
                        if target >= 0:
                            world.places[target].arrived[kind_] += moved
    while routes.due[now.departure] <= until:
        route = routes.which[now.departure]
        now.departure += 1
        if route == 0:
            for here in world.places:
                # travel.yaml:31 shared (movement), share: 0.4
                present = here.count[sharer]
                if present > 0.0:
                    if routes.open[0, here.index] != 0.0:
                        share = 0.4
                        moved = some_of(EXACT, stream, present, share)
                        if moved > 0.0:
                            here.count[sharer] -= moved
                            here.total[shared_] += moved
                            for party in range(scatter(routes, EXACT, stream, 0, here.index, moved)):
                                position, taken = routes.chosen[party], routes.amounts[party]
                                target = routes.to[position]
                                convey(book, stream, here.index, target, cell(sharer), taken)
                                world.places[target].arrived[sharer] += taken


@jit.inlined
def commit_moves(world):
    book = world.book
    for here in world.places:
        for kind_ in range(9):
            here.count[kind_] += here.arrived[kind_]
            here.arrived[kind_] = 0.0
    settle(book)
    commit(book)


@jit.inlined
def recount(world, here):
    here.everyone = 0.0
    here.stock = 0.0
    for kind_ in range(9):
        present = here.count[kind_]
        here.everyone += present
        if kind_ == stock:
            here.stock += present


@jit.helper
def refresh(world):
    """Bring the counts that expressions read up to date."""
    for here in world.places:
        recount(world, here)


@jit.inlined
def watch(world):
    """Let the summaries and `stop` see the state of the run."""
    p = world.p
    for here in world.places:
        if not here.everyone <= p.limit:
            fail(world, here, EXPLODED, NOWHERE, p.limit)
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
            for state in range(9):
                here.by_kind[state] = 0.0
            for kind_ in range(9):
                present = here.count[kind_]
                here.by_kind[kind_] += present
            if here.row >= 0:
                counts = world.counts[now.nth, now.row, here.row]
                values = world.values[now.nth, now.row, here.row]
                counts[9] = here.total[shared_]
                counts[10] = here.total[sale] - here.reported[sale]
                values[0] = here.doses
                for kind_ in range(9):
                    counts[kind_ + 0] = here.by_kind[kind_]
            here.reported[sale] = here.total[sale]
            here.reported[shared_] = here.total[shared_]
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
    for index in range(len(world.places)):
        world.places[index] = world.first_places[index]
    now.departure = 0
    dated.next[0] = dated.first[0]
    dated.next[1] = dated.first[1]
    clear_book(book)
    for here in world.places:
        for kind_ in range(9):
            admit(book, here.index, cell(kind_), here.count[kind_])
    commit(book)
    refresh(world)


@jit.inlined
def conclude(world):
    now = world.now
    write_rows(world, math.inf)
    here, summary = world.places[0], world.summaries[now.nth]


@jit.inlined
def cell(kind_):
    return kind_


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
    p, now, stream, book = world.p, world.now, world.stream, world.book
    for nth in range(len(world.summaries)):
        begin(world, nth)
        scheduled_moves(world, 0.0)
        commit_moves(world)
        refresh(world)
        while True:
            scheduled_events(world)
            event_2_happens(world)
            watch(world)
            if now.step == p.steps or now.stopped or now.fault:
                break
            now.arrival = now.step + 1
            end_of_step = time_at(p, now.arrival)
            write_rows(world, end_of_step)
            age_cohorts(book, stream, now.step)
            kind_turn(world)
            movement_step(world)
            now.step, now.time = now.arrival, end_of_step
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
    kept_ = setup.given('kept', 30.0)
    roam = setup.given('roam', 2.0)
    doses = setup.given('doses', 0.0)
    x_ = setup.given('x', data['x'], 'herd')
    y_ = setup.given('y', data['y'], 'herd')
    appeal = setup.given('appeal', data['appeal'], 'herd')
    is_herd = setup.given('is_herd', data['is_herd'], 'herd')
    is_herd_2 = setup.given('is_herd_2', data['is_herd_2'], 'herd')
    is_herd_3 = setup.given('is_herd_3', data['is_herd_3'], 'herd')
    is_herd_4 = setup.given('is_herd_4', data['is_herd_4'], 'herd')
    where_ = setup.given('where', data['where'], 'herd')
    setup.check(BAD_RATE, 0, roam)
    setup.keep('p', roam=roam)
    if setup.only_p:
        return
    setup.start(8, np.where(is_herd[herd] == 1.0, kept_, 0.0), {stock: 1.0})  # travel.yaml:14 initial
    setup.start(9, 12.0, {spare: 1.0})  # travel.yaml:15 initial
    setup.start(10, np.where(is_herd_2[herd] == 1.0, 100.0, 0.0), {sharer: 1.0})  # travel.yaml:16 initial
    setup.start(11, np.where(is_herd_3[herd] == 1.0, 100.0, 0.0), {roamer: 1.0})  # travel.yaml:17 initial
    setup.start(12, 10.0, {waiting_: 1.0})  # travel.yaml:18 initial
    setup.start(13, np.where(is_herd_4[herd] == 1.0, 100.0, 0.0), {tripper: 1.0})  # travel.yaml:19 initial
    setup.start(14, 20.0, {commuter: 1.0})  # travel.yaml:20 initial
    setup.timer(1, 'kind', (roamer,), 'gamma', 3.0, 4 / 3)  # travel.yaml:12 after: gamma(mean=4, shape=3)
    setup.event(2, 0, [2.0])  # travel.yaml:22 event 1
    setup.route(4, appeal[to_herd], within='county')  # travel.yaml:31 share: 0.4
    setup.departures(4, 0, [1.0, 3.0])
    setup.route(5, 1.0)  # travel.yaml:32 rate: roam
    setup.dated(6, '/specs/places/stock.csv', capped=False, times=data['movements.1.times'], origins=data['movements.1.origins'], targets=data['movements.1.targets'], counts=data['movements.1.counts'], rows=data['movements.1.rows'], states=data['movements.1.states'])
    setup.dated(7, '/specs/places/spare.csv', capped=True, times=data['movements.2.times'], origins=data['movements.2.origins'], targets=data['movements.2.targets'], counts=data['movements.2.counts'], rows=data['movements.2.rows'])
    setup.keep('places', doses=doses)
    setup.keep('places', constant=np.where(where_[herd] == 1.0, 1.0, 0.0))


BLUEPRINT = Blueprint(
    simulate=simulate,
    set_up=set_up,
    parameters=PARAMETERS,
    place=PLACE,
    now=NOW,
    kind=EXACT,
    unit='day',
    spans=(1.0, 6.0, 1.0),
    machines={'kind': ('stock', 'spare', 'sharer', 'roamer', 'ripe', 'waiting', 'dosed', 'tripper', 'commuter')},
    removed=(),
    summaries=0,
    sites=(
        Site(label='the rate of movement', file='/specs/travel.yaml', line=32, column=12),
        Site(label='the time before roamer → ripe', file='/specs/travel.yaml', line=12, column=42),
        Site(label='this event', file='/specs/travel.yaml', line=22, column=5),
        Site(label='the new doses', file='/specs/travel.yaml', line=23, column=48),
        Site(label='this movement', file='/specs/travel.yaml', line=31, column=27),
        Site(label='this movement', file='/specs/travel.yaml', line=32, column=12),
        Site(label='these moves', file='/specs/travel.yaml', line=29, column=24),
        Site(label='these moves', file='/specs/travel.yaml', line=30, column=12),
        Site(label='the initial count of stock', file='/specs/travel.yaml', line=14, column=10),
        Site(label='the initial count of spare', file='/specs/travel.yaml', line=15, column=10),
        Site(label='the initial count of sharer', file='/specs/travel.yaml', line=16, column=11),
        Site(label='the initial count of roamer', file='/specs/travel.yaml', line=17, column=11),
        Site(label='the initial count of waiting', file='/specs/travel.yaml', line=18, column=12),
        Site(label='the initial count of tripper', file='/specs/travel.yaml', line=19, column=12),
        Site(label='the initial count of commuter', file='/specs/travel.yaml', line=20, column=13),
    ),
    reads={0: ('roam',), 3: (('doses', 'doses'), ('stock', 'stock')), 8: ('is_herd', 'kept'), 10: ('is_herd_2',), 11: ('is_herd_3',), 13: ('is_herd_4',)},
    notes=(),
    stepped=True,
    one_by_one=False,
    random_parameters=False,
    only_in_p=('roam', 'x', 'y'),
    tallies=2,
    kinds_of_contact=0,
    sums=(),
    rows_level=None,
    columns=(
        Column(name='stock', whole=True, machine='kind', colour='', removed=False, adds=True),
        Column(name='spare', whole=True, machine='kind', colour='', removed=False, adds=True),
        Column(name='sharer', whole=True, machine='kind', colour='', removed=False, adds=True),
        Column(name='roamer', whole=True, machine='kind', colour='', removed=False, adds=True),
        Column(name='ripe', whole=True, machine='kind', colour='', removed=False, adds=True),
        Column(name='waiting', whole=True, machine='kind', colour='', removed=False, adds=True),
        Column(name='dosed', whole=True, machine='kind', colour='', removed=False, adds=True),
        Column(name='tripper', whole=True, machine='kind', colour='', removed=False, adds=True),
        Column(name='commuter', whole=True, machine='kind', colour='', removed=False, adds=True),
        Column(name='left', whole=True, machine=None, colour='', removed=False, adds=True),
        Column(name='sold', whole=True, machine=None, colour='', removed=False, adds=True),
        Column(name='seen', whole=False, machine=None, colour='', removed=False, adds=False),
    ),
    grows=True,
    clocks='cohorts',
    parts=(),
    kin=0,
)
PROGRAM = Program(
    columns=BLUEPRINT.columns,
    prepare=partial(KernelJob, BLUEPRINT),
    name='travel',
    paradigm='compartment:binomial',
    unit='day',
    unit_seconds=86400.0,
    start=None,
    deterministic=False,
    lanes=1,
    states={'kind': ('stock', 'spare', 'sharer', 'roamer', 'ripe', 'waiting', 'dosed', 'tripper', 'commuter')},
    summaries=(),
    settable=('kept', 'roam', 'doses', 'x', 'y', 'appeal'),
    computed=(),
    by_place=('x', 'y', 'appeal'),
    scenarios={},
)


def run(runs=1, seed=0, **parameters):
    return script.run(PROGRAM, runs, seed, parameters)


if __name__ == "__main__":
    script.main(PROGRAM)
