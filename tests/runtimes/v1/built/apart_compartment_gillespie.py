"""A model under compartment:gillespie, written by modelc: exact events.

Gillespie's direct method, in places that meet only at given times. Between those, each place goes
from event to event alone. It has its own random stream, so pausing for a row changes no draw.

`run(runs=1, seed=0, **parameters)` gives a (runs, times) array for each column, and the file also
runs as a script. In the kernel, `p` holds the constants, `here` the counts of a place, and `now`
the state of the run.
"""

# Model apart

import math
from functools import partial

import numpy as np

from modelc.runtimes import preparation, script
from modelc.runtimes.blueprint import CLOCK, TIMING, Blueprint
from modelc.runtimes.draws import EXACT, choose
from modelc.runtimes.faults import BAD_RATE, HALTED, NOWHERE
from modelc.runtimes.focus import clear_focus, touch, touch_all
from modelc.runtimes.jit import compiler_for
from modelc.runtimes.job import KernelJob
from modelc.runtimes.operators import is_sound, ratio
from modelc.runtimes.program import Column, Program, Site
from modelc.runtimes.streams import bits, seed_stream, to_exponential, uniform

jit = compiler_for(__file__)


# ---- Kernel ----

S, I, R = range(3)  # health

PARAMETERS = np.dtype([
    *TIMING,
], align=True)

PLACE = np.dtype([
    ('index', 'i8'),
    ('row', 'i8'),
    ('count', 'f8', (3,)),
    ('rate', 'f8', (2,)),
    ('total_rate', 'f8'),
    ('next_event', 'f8'),
    ('arrived', 'f8', (3,)),
    ('at_town', 'i8'),
    ('first_town', 'i8'),
    ('last_town', 'i8'),
    ('I', 'f8'),
    ('N', 'f8'),
    ('R', 'f8'),
    ('part_of_all_R', 'f8'),
    ('S', 'f8'),
], align=True)

NOW = np.dtype([
    *CLOCK,
    ('wait', 'f8'),
    ('final_R', 'f8'),
], align=True)


@jit.helper
def flows(world, here):
    """Set the rate of each kind of event in each cell, and return their sum."""
    total = 0.0
    # apart.yaml:10 S → I, rate: 0.5 * I / N
    present, flow = here.count[S], 0.0
    if present > 0.0:
        rate = checked(world, here, BAD_RATE, 0, ratio(0.5 * here.I, here.N))
        flow = rate * present
    here.rate[0] = flow
    total += flow
    # apart.yaml:11 I → R, rate: 0.1
    present, flow = here.count[I], 0.0
    if present > 0.0:
        rate = 0.1
        flow = rate * present
    here.rate[1] = flow
    total += flow
    return total


@jit.helper
def fire(world, here, channel, amount):
    """Make so many events of one channel happen."""
    focus = world.focus
    stream = focus.streams[here.index]
    if channel < 1:
        # apart.yaml:10 S → I, rate: 0.5 * I / N
        moved = min(amount, here.count[S])
        if moved > 0.0:
            here.count[S] -= moved
            here.arrived[I] += moved
    elif channel < 2:
        # apart.yaml:11 I → R, rate: 0.1
        moved = min(amount, here.count[I])
        if moved > 0.0:
            here.count[I] -= moved
            here.arrived[R] += moved


@jit.inlined
def schedule(world, here):
    now, focus = world.now, world.focus
    here.total_rate, here.next_event = flows(world, here), math.inf
    if here.total_rate > 0.0:
        here.next_event = now.time + to_exponential(bits(focus.streams[here.index])) / here.total_rate


@jit.inlined
def jump(world, here):
    now, focus = world.now, world.focus
    now.time = here.next_event
    pick = uniform(focus.streams[here.index]) * here.total_rate
    fire(world, here, choose(here.rate, pick), 1.0)
    for health in range(3):
        here.count[health] += here.arrived[health]
        here.arrived[health] = 0.0
    touch(focus, here.index)
    refresh(world)
    clear_focus(focus)
    if world.halt[0]:
        fail(world, here, HALTED, NOWHERE, 0.0)


@jit.helper
def follow(world):
    """Bring the places up to the next row, until the stretch ends."""
    now, focus = world.now, world.focus
    for touched in range(focus.state.length):
        here = world.places[focus.places[touched]]
        schedule(world, here)
    clear_focus(focus)
    while now.time < now.horizon and not now.fault:
        limit = min(now.horizon, world.times[now.row + (world.times[now.row] <= now.time)])
        write_rows(world, limit)
        busy = 0
        for index in range(len(world.places)):
            focus.due[busy] = index
            busy += world.places[index].next_event < limit
        # One event in each place in turn, so that the CPU can work on several at once.
        while busy and not now.fault:
            waiting, busy = busy, 0
            for rank in range(waiting):
                here = world.places[focus.due[rank]]
                jump(world, here)
                schedule(world, here)
                focus.due[busy] = here.index
                busy += here.next_event < limit
        now.time = limit


@jit.inlined
def open_stretch(world):
    p, now = world.p, world.now
    horizon = p.duration
    now.horizon, now.moment = horizon, (now.time + horizon) / 2.0


@jit.inlined
def react(world):
    """Do all that follows at once from the present state."""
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
    focus = world.focus
    for touched in range(focus.state.length):
        here = world.places[focus.places[touched]]
        for health in range(3):
            here.count[health] += here.arrived[health]
            here.arrived[health] = 0.0


@jit.inlined
def recount(world, here):
    here.I = here.count[I]
    here.N = here.count[I] + here.count[R] + here.count[S]
    here.R = here.count[R]


@jit.helper
def refresh(world):
    """Bring the counts that expressions read up to date."""
    sums, focus = world.sums, world.focus
    for touched in range(focus.state.length):
        here = world.places[focus.places[touched]]
        recount(world, here)
    for touched in range(focus.state.length):
        here = world.places[focus.places[touched]]
        value = here.R
        sums.all_R[0] += value - here.part_of_all_R
        here.part_of_all_R = value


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
            here.S = here.count[S]
            if here.row >= 0:
                counts = world.counts[now.nth, now.row, here.row]
                values = world.values[now.nth, now.row, here.row]
                counts[0] = here.S
                counts[1] = here.I
                counts[2] = here.R
        now.row += 1
    now.time, now.moment = time, moment


@jit.helper
def begin(world, nth):
    """Start the nth run of the batch."""
    now, stream, sums, focus = world.now, world.stream, world.sums, world.focus
    seed_stream(stream, world.batch.seed, world.batch.first + nth)
    now.nth = nth
    now.time = now.moment = 0.0
    now.step = now.arrival = now.row = now.event = now.stopped = 0
    now.final_R = math.nan
    for index in range(len(world.places)):
        world.places[index] = world.first_places[index]
    touch_all(focus)
    focus.state.slack = 0.1
    for unit in range(sums.all_R.size):
        sums.all_R.flat[unit] = 0.0
    refresh(world)


@jit.inlined
def conclude(world):
    now, sums = world.now, world.sums
    write_rows(world, math.inf)
    here, summary = world.places[0], world.summaries[now.nth]
    now.final_R = sums.all_R[0]
    summary[0] = now.final_R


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
    p, now, stream, focus = world.p, world.now, world.stream, world.focus
    for nth in range(len(world.summaries)):
        begin(world, nth)
        key = bits(stream)
        for index in range(len(world.places)):
            seed_stream(focus.streams[index], key, index)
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
    setup.levels(('town', 'town', data['town.labels'], data['town.of']))
    if setup.only_p:
        return
    setup.start(2, 90.0, {S: 1.0})  # apart.yaml:12 initial
    setup.start(3, 10.0, {I: 1.0})  # apart.yaml:12 initial


BLUEPRINT = Blueprint(
    simulate=simulate,
    set_up=set_up,
    parameters=PARAMETERS,
    place=PLACE,
    now=NOW,
    kind=EXACT,
    unit='day',
    spans=(1.0, 20.0, None),
    machines={'health': ('S', 'I', 'R')},
    removed=(),
    summaries=1,
    sites=(
        Site(label='the rate of S → I', file='/specs/apart.yaml', line=10, column=32),
        Site(label='the rate of I → R', file='/specs/apart.yaml', line=11, column=32),
        Site(label='the initial count of S', file='/specs/apart.yaml', line=12, column=14),
        Site(label='the initial count of I', file='/specs/apart.yaml', line=12, column=21),
    ),
    reads={0: (('I', 'I'), ('N', 'N'))},
    notes=(),
    stepped=False,
    one_by_one=True,
    random_parameters=False,
    only_in_p=(),
    tallies=0,
    kinds_of_contact=0,
    sums=(
        ('all_R', 'all', 0),
    ),
    rows_level=None,
    columns=(
        Column(name='S', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='I', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='R', whole=True, machine='health', colour='', removed=False, adds=True),
    ),
    grows=False,
    clocks=None,
    parts=('focus',),
    kin=0,
)
PROGRAM = Program(
    columns=BLUEPRINT.columns,
    prepare=partial(KernelJob, BLUEPRINT),
    name='apart',
    paradigm='compartment:gillespie',
    unit='day',
    unit_seconds=86400.0,
    start=None,
    deterministic=False,
    lanes=1,
    states={'health': ('S', 'I', 'R')},
    summaries=('recovered',),
    settable=(),
    computed=(),
    by_place=(),
    scenarios={},
)


def run(runs=1, seed=0, **parameters):
    return script.run(PROGRAM, runs, seed, parameters)


if __name__ == "__main__":
    script.main(PROGRAM)
