"""A model under ibm:event, written by modelc: individuals in continuous time.

Each individual's timers, and the rates that depend on it alone, put its next move on an agenda.
A rate that a group shares draws the group's next event, which befalls a member picked at random.

`run(runs=1, seed=0, **parameters)` gives a (runs, times) array for each column, and the file also
runs as a script. In the kernel, `p` holds the constants, `here` the counts of a place, and `now`
the state of the run.
"""

# Model sir_network: SIR along the edges of a random graph.

import math
from functools import partial

import numpy as np

from modelc.runtimes import array_operators, script
from modelc.runtimes.agenda import book_in, clear_agenda, offer, soonest, take_soonest, waiting_time
from modelc.runtimes.blueprint import CLOCK, TIMING, Blueprint
from modelc.runtimes.crowd import BORN, clear_crowd, join, leave, member, new_index, plan_move
from modelc.runtimes.draws import EXACT, choose
from modelc.runtimes.faults import BAD_RATE, ENDLESS, HALTED, NOWHERE, NO_ROOM
from modelc.runtimes.jit import compiler_for
from modelc.runtimes.job import KernelJob
from modelc.runtimes.nodes import clear_nodes, edges_of, pin_entry, take_node, tell_contacts
from modelc.runtimes.operators import is_sound
from modelc.runtimes.program import Column, Program, Site
from modelc.runtimes.streams import below, bits, seed_stream, to_exponential, uniform

jit = compiler_for(__file__)


# ---- Kernel ----

S, I, R = range(3)  # health
infection, = range(1)  # crossings that are counted
near_neighbours_I, = range(1)  # contacts that are counted

PARAMETERS = np.dtype([
    *TIMING,
    ('constant_', 'f8'),
    ('I_rate', 'f8'),
], align=True)

PLACE = np.dtype([
    ('index', 'i8'),
    ('row', 'i8'),
    ('count', 'f8', (3,)),
    ('rate', 'f8', (1,)),
    ('total', 'f8', (1,)),
    ('reported', 'f8', (1,)),
    ('I', 'f8'),
    ('N', 'f8'),
    ('R', 'f8'),
    ('S', 'f8'),
], align=True)

NOW = np.dtype([
    *CLOCK,
    ('wait', 'f8'),
    ('final_I_R', 'f8'),
    ('max_I_N', 'f8'),
    ('last_time_I_0', 'f8'),
    ('last_time_I_0_seen', 'f8'),
], align=True)

PERSON = np.dtype([
    ('node', 'u4'),
    ('health', 'i1'),
], align=True)


@jit.helper
def flows(world, here):
    """Set the rate of each kind of event in each cell, and return their sum."""
    p = world.p
    total = 0.0
    # sir_network.yaml:22 I → R, rate: 1 / infectious_period
    present, flow = here.count[I], 0.0
    if present > 0.0:
        rate = p.I_rate
        flow = rate * present
    here.rate[0] = flow
    total += flow
    return total


@jit.helper
def fire(world, here, channel, amount):
    """Make so many events of one channel happen."""
    stream, people, crowd = world.stream, world.people, world.crowd
    if channel < 1:
        # sir_network.yaml:22 I → R, rate: 1 / infectious_period
        group = group_of(here, cell(I))
        index = member(crowd, group, below(stream, crowd.sizes[group]))
        who = people[index]
        depart(world, index, 1)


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
def schedule(world, here, index):
    """Put an individual's next move on the agenda, in place of the one that it had."""
    p, now, stream, people, agenda, graph = world.p, world.now, world.stream, world.people, world.agenda, world.graph
    who = people[index]
    if True:
        if who.health == S:
            # sir_network.yaml:21 infection (S → I), rate: -log(1 - T) * neighbours(I)
            rate = checked(world, here, BAD_RATE, 0, -p.constant_ * graph.near[who.node, near_neighbours_I])
            due = now.time + waiting_time(stream, rate)
            offer(agenda, stream, due, 0, 0)
    book_in(agenda, index)


@jit.helper
def reschedule(world):
    people, crowd = world.people, world.crowd
    for here in world.places:
        group = group_of(here, cell(S))
        for rank in range(crowd.sizes[group]):
            index = member(crowd, group, rank)
            who = people[index]
            schedule(world, here, index)


@jit.helper
def settle_once(world):
    """Make every move that is due. Returns whether there were any."""
    now, agenda = world.now, world.agenda
    if soonest(agenda) > now.time:
        return False
    while soonest(agenda) <= now.time:
        index = take_soonest(agenda)
        depart(world, index, agenda.moves[index])
    commit_moves(world)
    refresh(world)
    return True


@jit.helper
def follow(world):
    """Go from event to event until the stretch ends."""
    now, agenda = world.now, world.agenda
    while not now.stopped:
        total = flows(world, world.places[0])
        if now.fault:
            return
        jump(world, total, min(now.horizon, soonest(agenda)))
        if now.time >= now.horizon:
            return
        react(world)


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
def tell(world, node, kind, change):
    people, graph = world.people, world.graph
    tell_contacts(graph, node, kind, change)
    for edge in edges_of(graph, node):
        index = int(graph.occupant[graph.others[edge]])
        if index >= 0:
            who = people[index]
            if who.health == S:
                schedule(world, world.places[0], index)


@jit.inlined
def announce(world, index, sign):
    """Add an individual to what its contacts count, or take it out."""
    people = world.people
    who = people[index]
    is_1 = 1.0 if who.health == I else 0.0
    if is_1:
        tell(world, who.node, near_neighbours_I, sign)


@jit.inlined
def group_of(here, cell):
    return here.index * here.count.size + cell


@jit.inlined
def enlist(world, here, index):
    people, crowd = world.people, world.crowd
    who = people[index]
    here.count[who.health] += 1.0
    join(crowd, group_of(here, cell(who.health)), index)


@jit.inlined
def unlist(world, here, index):
    people, crowd = world.people, world.crowd
    who = people[index]
    here.count[who.health] -= 1.0
    leave(crowd, group_of(here, cell(who.health)), index)


@jit.inlined
def depart(world, index, move):
    crowd = world.crowd
    plan_move(crowd, index, move)


@jit.helper
def enter_health(world, here, index, state):
    people = world.people
    who = people[index]
    unlist(world, here, index)
    is_1 = 1.0 if who.health == I else 0.0
    was_1 = is_1
    who.health = state
    is_1 = 1.0 if who.health == I else 0.0
    if is_1 != was_1:
        tell(world, who.node, near_neighbours_I, is_1 - was_1)
    enlist(world, here, index)


@jit.helper
def commit_moves(world):
    """Make the planned moves, and those that their actions add."""
    stream, people, crowd, graph = world.stream, world.people, world.crowd, world.graph
    done = 0
    while done < crowd.state.moves and not crowd.state.full:
        index, move = int(crowd.movers[done]), crowd.moves[done]
        done += 1
        who = people[index]
        here = world.places[0]
        if move == BORN:
            enlist(world, here, index)
            who.node = take_node(graph, stream, index)
            announce(world, index, 1.0)
        elif move == 0:
            # sir_network.yaml:21 infection (S → I), rate: -log(1 - T) * neighbours(I)
            here.total[infection] += 1.0
            state = I
            enter_health(world, here, index, state)
        elif move == 1:
            # sir_network.yaml:22 I → R, rate: 1 / infectious_period
            state = R
            enter_health(world, here, index, state)
        schedule(world, here, index)
    crowd.state.moves = 0
    if crowd.state.full:
        fail(world, world.places[0], NO_ROOM, NOWHERE, 0.0)


@jit.helper
def populate(world):
    people, crowd, agenda, graph = world.people, world.crowd, world.agenda, world.graph
    clear_crowd(crowd)
    clear_agenda(agenda)
    clear_nodes(graph)
    for here in world.places:
        for entry in range(len(world.start.counts)):
            pin_entry(graph, entry)
            for health in range(3):
                for _ in range(int(world.start.counts[entry, here.index, cell(health)])):
                    child = new_index(crowd)
                    newborn = people[child]
                    newborn.health = health
                    plan_move(crowd, child, BORN)
                    if crowd.state.moves == 4096:
                        commit_moves(world)
            commit_moves(world)


@jit.inlined
def recount(world, here):
    here.I = here.count[I]
    here.N = here.count[I] + here.count[R] + here.count[S]
    here.R = here.count[R]


@jit.inlined
def refresh(world):
    """Bring the counts that expressions read up to date."""
    for here in world.places:
        recount(world, here)


@jit.inlined
def watch(world):
    """Let the summaries and `stop` see the state of the run."""
    now = world.now
    here = world.places[0]
    x_1 = here.I / here.N
    now.max_I_N = x_1 if now.max_I_N < x_1 else now.max_I_N
    now.last_time_I_0 = now.time if here.I > 0.0 or now.last_time_I_0_seen == 1.0 else now.last_time_I_0
    now.last_time_I_0_seen = 1.0 if here.I > 0.0 else 0.0
    if here.I == 0.0:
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
            here.S = here.count[S]
            counts = world.counts[now.nth, now.row, here.row]
            values = world.values[now.nth, now.row, here.row]
            counts[0] = here.S
            counts[1] = here.I
            counts[2] = here.R
            counts[3] = here.total[infection] - here.reported[infection]
            here.reported[infection] = here.total[infection]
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
    now.final_I_R = math.nan
    now.max_I_N = -math.inf
    now.last_time_I_0 = math.nan
    now.last_time_I_0_seen = math.nan
    for index in range(len(world.places)):
        world.places[index] = world.first_places[index]
    for here in world.places:
        pass
    populate(world)
    refresh(world)


@jit.inlined
def conclude(world):
    now = world.now
    write_rows(world, math.inf)
    here, summary = world.places[0], world.summaries[now.nth]
    now.final_I_R = here.I + here.R
    now.max_I_N = math.nan if now.max_I_N == -math.inf else now.max_I_N
    summary[0] = now.final_I_R
    summary[1] = now.max_I_N
    summary[2] = now.last_time_I_0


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
    T = setup.given('T', 0.25)  # probability that one contact transmits within a day
    infectious_period = setup.given('infectious_period', 4.0)
    degree = setup.given('degree', 5.0)
    size_ = setup.given('size', 5000.0)
    mean_degree = setup.given('mean degree', degree)
    setup.check(BAD_RATE, 1, array_operators.ratio(1.0, infectious_period))
    setup.keep('p', constant_=np.log1p(-T))
    setup.keep('p', I_rate=array_operators.ratio(1.0, infectious_period))
    if setup.only_p:
        return
    setup.start(3, size_ - 1.0, {S: 1.0})  # sir_network.yaml:24 initial
    setup.start(4, 1.0, {I: 1.0})  # sir_network.yaml:24 initial
    setup.network(2, 'binomial', each_run=True, mean_degree=degree)  # sir_network.yaml:15 network


BLUEPRINT = Blueprint(
    simulate=simulate,
    set_up=set_up,
    parameters=PARAMETERS,
    place=PLACE,
    now=NOW,
    person=PERSON,
    kind=EXACT,
    unit='day',
    spans=(1.0, 400.0, None),
    machines={'health': ('S', 'I', 'R')},
    removed=(),
    summaries=3,
    sites=(
        Site(label='the rate of infection (S → I)', file='/specs/sir_network.yaml', line=21, column=49),
        Site(label='the rate of I → R', file='/specs/sir_network.yaml', line=22, column=32),
        Site(label='the network', file='/specs/sir_network.yaml', line=15, column=3),
        Site(label='the initial count of S', file='/specs/sir_network.yaml', line=24, column=14),
        Site(label='the initial count of I', file='/specs/sir_network.yaml', line=24, column=27),
    ),
    reads={0: ('T',), 1: ('infectious_period',), 3: ('size',)},
    notes=(),
    stepped=False,
    one_by_one=False,
    random_parameters=False,
    only_in_p=('T', 'infectious_period'),
    tallies=1,
    kinds_of_contact=1,
    sums=(),
    rows_level=None,
    columns=(
        Column(name='S', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='I', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='R', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='incidence', whole=True, machine=None, colour='', removed=False, adds=True),
    ),
    grows=False,
    clocks=None,
    parts=('agenda', 'groups'),
    kin=0,
)
PROGRAM = Program(
    columns=BLUEPRINT.columns,
    prepare=partial(KernelJob, BLUEPRINT),
    name='sir_network',
    paradigm='ibm:event',
    unit='day',
    unit_seconds=86400.0,
    start=None,
    deterministic=False,
    lanes=1,
    states={'health': ('S', 'I', 'R')},
    summaries=('final_size', 'peak_prevalence', 'duration'),
    settable=('T', 'infectious_period', 'degree', 'size'),
    computed=(),
    by_place=(),
    scenarios={'A': {'T': 0.25, 'infectious_period': 4.0}, 'B': {'T': 0.1, 'infectious_period': 4.0}, 'C': {'T': 0.1, 'infectious_period': 8.0}},
)


def run(runs=1, seed=0, **parameters):
    return script.run(PROGRAM, runs, seed, parameters)


if __name__ == "__main__":
    script.main(PROGRAM)
