"""A model under compartment:mean, written by modelc: steps with the means.

Each step, each machine has a turn. Of those in a state, a share 1 - exp(-rates × step) leave, and
are split between the exits in proportion to their rates.

`run(runs=1, seed=0, **parameters)` gives a (runs, times) array for each column, and the file also
runs as a script. In the kernel, `p` holds the constants, `here` the counts of a place, and `now`
the state of the run.
"""

# Model convoys

import math
from functools import partial

import numpy as np

from modelc.runtimes import preparation, script
from modelc.runtimes.blueprint import CLOCK, TIMING, Blueprint
from modelc.runtimes.book import admit, clear_book, commit, drop, lift, start_clock
from modelc.runtimes.cohorts import age_cohorts, run_out
from modelc.runtimes.convoys import close_blocks, convey, settle
from modelc.runtimes.draws import MEAN, litters, picked, some_of
from modelc.runtimes.faults import BAD_COUNT, BAD_RATE, EXPLODED, HALTED, NOWHERE
from modelc.runtimes.jit import compiler_for
from modelc.runtimes.job import KernelJob
from modelc.runtimes.operators import expm1, is_sound
from modelc.runtimes.program import Column, Note, Program, Site
from modelc.runtimes.routes import clear_trips, scatter, trip_sheet
from modelc.runtimes.streams import seed_stream

jit = compiler_for(__file__)


# ---- Kernel ----

I, R = range(2)  # health

PARAMETERS = np.dtype([
    *TIMING,
    ('size', 'f8'),
], align=True)

PLACE = np.dtype([
    ('index', 'i8'),
    ('row', 'i8'),
    ('count', 'f8', (2,)),
    ('arrived', 'f8', (2,)),
    ('due', 'i8'),
    ('at_town', 'i8'),
    ('first_town', 'i8'),
    ('last_town', 'i8'),
    ('constant', 'f8'),
    ('event_1_held', 'f8'),
    ('everyone', 'f8'),
    ('I', 'f8'),
    ('R', 'f8'),
], align=True)

NOW = np.dtype([
    *CLOCK,
    ('departure', 'i8'),
], align=True)


@jit.helper
def health_turn(world):
    stream, book = world.stream, world.book
    for here in world.places:
        if here.count[I] > 0.0:
            opened = 1.0
            moved = run_out(book, stream, here.index, cell(I), 0, int(opened))
            # convoys.yaml:11 I → R, after: 12
            if moved > 0.0:
                here.count[I] -= moved
                here.arrived[R] += moved
                start_clock(book, here.index, cell(R), moved)
    commit_moves(world)
    refresh(world)


@jit.helper
def movement_step(world):
    p, now, stream, book, routes = world.p, world.now, world.stream, world.book, world.routes
    if now.arrival in routes.back:
        go_home(world)
        commit_moves(world)
        refresh(world)
    scheduled_moves(world, time_at(p, now.arrival))
    close_blocks(book)
    for here in world.places:
        present = here.count[I]
        if present > 0.0:
            # convoys.yaml:18 movement, rate: 0.1 if time == 5 else 0
            movement = checked(world, here, BAD_RATE, 0, (0.1 if now.time == 5.0 else 0.0) if routes.open[2, here.index] != 0.0 else 0.0)
            chance = -expm1(-p.step * movement)
            leaving = some_of(MEAN, stream, present, chance)
            if leaving > 0.0:
                lift(book, stream, here.index, cell(I), 1, leaving)
                moved = leaving
                if moved > 0.0:
                    here.count[I] -= moved
                    for party in range(scatter(routes, MEAN, stream, 2, here.index, moved)):
                        position, taken = routes.chosen[party], routes.amounts[party]
                        target = routes.to[position]
                        drop(book, stream, 0, target, cell(I), 1, taken)
                        world.places[target].arrived[I] += taken
        present = here.count[R]
        if present > 0.0:
            # convoys.yaml:18 movement, rate: 0.1 if time == 5 else 0
            movement = checked(world, here, BAD_RATE, 0, (0.1 if now.time == 5.0 else 0.0) if routes.open[2, here.index] != 0.0 else 0.0)
            chance = -expm1(-p.step * movement)
            leaving = some_of(MEAN, stream, present, chance)
            if leaving > 0.0:
                lift(book, stream, here.index, cell(R), 1, leaving)
                moved = leaving
                if moved > 0.0:
                    here.count[R] -= moved
                    for party in range(scatter(routes, MEAN, stream, 2, here.index, moved)):
                        position, taken = routes.chosen[party], routes.amounts[party]
                        target = routes.to[position]
                        drop(book, stream, 0, target, cell(R), 1, taken)
                        world.places[target].arrived[R] += taken
    commit_moves(world)
    refresh(world)


@jit.helper
def event_1_happens(world):
    p, now, stream, book = world.p, world.now, world.stream, world.book
    # convoys.yaml:14 event 1
    happens = False
    for here in world.places:
        holds = here.constant
        here.due = holds != 0.0 and not here.event_1_held
        happens = happens or here.due != 0
    if not happens:
        return False
    # convoys.yaml:14 add
    for here in world.places:
        if here.due:
            births = 1.0
            size = checked(world, here, BAD_COUNT, 3, p.size * (now.time + 1.0))
            born = litters(MEAN, stream, births, size)
            here.arrived[I] += born
            admit(book, here.index, cell(I), born)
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
    now, routes = world.now, world.routes
    soonest_move = routes.due[now.departure]
    return soonest_move


@jit.helper
def scheduled_moves(world, until):
    now, stream, book, routes = world.now, world.stream, world.book, world.routes
    while routes.due[now.departure] <= until:
        route = routes.which[now.departure]
        now.departure += 1
        if route == 0:
            for here in world.places:
                # convoys.yaml:16 movement, share: 0.3
                for health in range(2):
                    present = here.count[health]
                    if present > 0.0:
                        if routes.open[0, here.index] != 0.0:
                            share = 0.3
                            moved = some_of(MEAN, stream, present, share)
                            if moved > 0.0:
                                here.count[health] -= moved
                                for party in range(scatter(routes, MEAN, stream, 0, here.index, moved)):
                                    position, taken = routes.chosen[party], routes.amounts[party]
                                    target = routes.to[position]
                                    convey(book, stream, here.index, target, cell(health), taken)
                                    world.places[target].arrived[health] += taken
        if route == 1:
            for here in world.places:
                # convoys.yaml:17 movement, share: 0.2
                for health in range(2):
                    present = here.count[health]
                    if present > 0.0:
                        if routes.open[1, here.index] != 0.0:
                            share = 0.2
                            moved = some_of(MEAN, stream, present, share)
                            if moved > 0.0:
                                here.count[health] -= moved
                                owed = routes.owed[trip_sheet(routes, 1, now.arrival), 0, here.index]
                                for party in range(scatter(routes, MEAN, stream, 1, here.index, moved)):
                                    position, taken = routes.chosen[party], routes.amounts[party]
                                    target = routes.to[position]
                                    convey(book, stream, here.index, target, cell(health), taken)
                                    world.places[target].arrived[health] += taken
                                    owed[position - routes.spans[1, here.index, 0]] += taken


@jit.helper
def go_home(world):
    now, stream, book, routes = world.now, world.stream, world.book, world.routes
    # convoys.yaml:17 the end of a trip
    for sheet in range(routes.first_sheet[1], routes.first_sheet[2]):
        if routes.back[sheet] != now.arrival:
            continue
        routes.back[sheet] = 0
        for target in range(len(world.places)):
            first, last = routes.spans[1, target, 0], routes.spans[1, target, 3]
            owed = routes.owed[sheet, 0, target]
            for rank in range(last - first):
                wanted = owed[rank]
                if wanted > 0.0:
                    here, owed[rank] = world.places[routes.to[first + rank]], 0.0
                    others = 0.0
                    for health in range(2):
                        present = here.count[health]
                        if present > 0.0:
                            others += present
                    for health in range(2):
                        present = here.count[health]
                        if present > 0.0:
                            others -= present
                            moved = picked(MEAN, stream, present, others, wanted)
                            if moved > 0.0:
                                wanted -= moved
                                convey(book, stream, here.index, target, cell(health), moved)
                                here.count[health] -= moved
                                if target >= 0:
                                    world.places[target].arrived[health] += moved


@jit.inlined
def commit_moves(world):
    book = world.book
    for here in world.places:
        for health in range(2):
            here.count[health] = max(here.count[health], 0.0)
            here.count[health] += here.arrived[health]
            here.arrived[health] = 0.0
    settle(book)
    commit(book)


@jit.inlined
def recount(world, here):
    here.everyone = here.count[I] + here.count[R]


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
            here.I = here.count[I]
            here.R = here.count[R]
            if here.row >= 0:
                counts = world.counts[now.nth, now.row, here.row]
                values = world.values[now.nth, now.row, here.row]
                values[0] = here.I
                values[1] = here.R
        now.row += 1
    now.time, now.moment = time, moment


@jit.helper
def begin(world, nth):
    """Start the nth run of the batch."""
    now, stream, book, routes = world.now, world.stream, world.book, world.routes
    seed_stream(stream, world.batch.seed, world.batch.first + nth)
    now.nth = nth
    now.time = now.moment = 0.0
    now.step = now.arrival = now.row = now.event = now.stopped = 0
    for index in range(len(world.places)):
        world.places[index] = world.first_places[index]
    now.departure = 0
    clear_trips(routes)
    clear_book(book)
    for here in world.places:
        for health in range(2):
            admit(book, here.index, cell(health), here.count[health])
    commit(book)
    refresh(world)


@jit.inlined
def conclude(world):
    now = world.now
    write_rows(world, math.inf)
    here, summary = world.places[0], world.summaries[now.nth]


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
    p, now, stream, book = world.p, world.now, world.stream, world.book
    for nth in range(len(world.summaries)):
        begin(world, nth)
        scheduled_moves(world, 0.0)
        commit_moves(world)
        refresh(world)
        while True:
            scheduled_events(world)
            watch(world)
            if now.step == p.steps or now.stopped or now.fault:
                break
            now.arrival = now.step + 1
            end_of_step = time_at(p, now.arrival)
            write_rows(world, end_of_step)
            age_cohorts(book, stream, now.step)
            health_turn(world)
            movement_step(world)
            now.step, now.time = now.arrival, end_of_step
        if now.fault:
            return
        conclude(world)


# ---- Set-up ----

data = preparation.load_tables(__file__)


def set_up(setup):
    """Work out and check the constants. They may change with no new build."""
    setup.levels(('town', 'town', data['town.labels'], data['town.of']))
    town = setup.place('town')
    size_ = setup.given('size', 7.0)
    is_town = setup.given('is_town', data['is_town'], 'town')
    where_ = setup.given('where', data['where'], 'town')
    setup.keep('p', size=size_)
    if setup.only_p:
        return
    setup.start(7, np.where(is_town[town] == 1.0, size_, 0.0), {I: 1.0})  # convoys.yaml:12 initial
    setup.timer(1, 'health', (I,), 'fixed', 12.0)  # convoys.yaml:11 after: 12
    setup.event(2, 0, [1.0], every=1.0, until=4.0)  # convoys.yaml:14 event 1
    setup.route(4, 1.0)  # convoys.yaml:16 share: 0.3
    setup.departures(4, 0, [6.0])
    setup.route(5, 1.0, trip=2.0)  # convoys.yaml:17 share: 0.2
    setup.departures(5, 1, [6.0])
    setup.route(6, 1.0)  # convoys.yaml:18 rate: 0.1 if time == 5 else 0
    setup.keep('places', constant=np.where(where_[town] == 1.0, 1.0, 0.0))


BLUEPRINT = Blueprint(
    simulate=simulate,
    set_up=set_up,
    parameters=PARAMETERS,
    place=PLACE,
    now=NOW,
    kind=MEAN,
    unit='day',
    spans=(1.0, 20.0, None),
    machines={'health': ('I', 'R')},
    removed=(),
    summaries=0,
    sites=(
        Site(label='the rate of movement', file='/specs/convoys.yaml', line=18, column=12),
        Site(label='the time before I → R', file='/specs/convoys.yaml', line=11, column=33),
        Site(label='this event', file='/specs/convoys.yaml', line=14, column=5),
        Site(label='the number of newcomers', file='/specs/convoys.yaml', line=14, column=38),
        Site(label='this movement', file='/specs/convoys.yaml', line=16, column=20),
        Site(label='this movement', file='/specs/convoys.yaml', line=17, column=20),
        Site(label='this movement', file='/specs/convoys.yaml', line=18, column=12),
        Site(label='the initial count of I', file='/specs/convoys.yaml', line=12, column=14),
    ),
    reads={3: ('size',), 7: ('is_town', 'size')},
    notes=(
        Note(code='A509', severity='approximation', message='counts do not know who is a visitor, so as many go home as came, picked at random among the like individuals there, which mixes the places more', site=Site(label='', file='/specs/convoys.yaml', line=17, column=20), hint='hybrid and ibm:step send the travellers themselves home'),
    ),
    stepped=True,
    one_by_one=False,
    random_parameters=False,
    only_in_p=(),
    tallies=0,
    kinds_of_contact=0,
    sums=(),
    rows_level=None,
    columns=(
        Column(name='I', whole=False, machine='health', colour='', removed=False, adds=True),
        Column(name='R', whole=False, machine='health', colour='', removed=False, adds=True),
    ),
    grows=True,
    clocks='cohorts',
    parts=(),
    kin=1,
)
PROGRAM = Program(
    columns=BLUEPRINT.columns,
    prepare=partial(KernelJob, BLUEPRINT),
    name='convoys',
    paradigm='compartment:mean',
    unit='day',
    unit_seconds=86400.0,
    start=None,
    deterministic=True,
    lanes=1,
    states={'health': ('I', 'R')},
    summaries=(),
    settable=('size',),
    computed=(),
    by_place=(),
    scenarios={},
)


def run(runs=1, seed=0, **parameters):
    return script.run(PROGRAM, runs, seed, parameters)


if __name__ == "__main__":
    script.main(PROGRAM)
