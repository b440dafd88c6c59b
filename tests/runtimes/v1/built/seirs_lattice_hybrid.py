"""A model under hybrid, written by modelc: individuals, with one draw for each group.

Individuals are listed by their states. Each step, one draw for a group decides how many of it
move, and those are picked at random. Where a rate reads the individual, each is a group of one.

`run(runs=1, seed=0, **parameters)` gives a (runs, times) array for each column, and the file also
runs as a script. In the kernel, `p` holds the constants, `here` the counts of a place, and `now`
the state of the run.
"""

# Model seirs_lattice: SEIRS among people who jump each day to a random cell of a grid, if it is free.

import math
from functools import partial

import numpy as np

from modelc.runtimes import array_operators, script
from modelc.runtimes.blueprint import CLOCK, TIMING, Blueprint
from modelc.runtimes.crowd import (
    BORN,
    clear_crowd,
    draw_next,
    join,
    leave,
    member,
    new_index,
    pick_member,
    plan_move,
)
from modelc.runtimes.draws import EXACT, some_of
from modelc.runtimes.faults import BAD_RATE, HALTED, NOWHERE, NO_CELL, NO_ROOM
from modelc.runtimes.jit import compiler_for
from modelc.runtimes.job import KernelJob
from modelc.runtimes.nodes import VACANT, clear_nodes, pin_entry, take_node, tell_contacts
from modelc.runtimes.operators import expm1, is_sound
from modelc.runtimes.program import Column, Program, Site
from modelc.runtimes.streams import below, seed_stream, uniform

jit = compiler_for(__file__)


# ---- Kernel ----

S, E, I, R = range(4)  # health
near_neighbours_I, = range(1)  # contacts that are counted

PARAMETERS = np.dtype([
    *TIMING,
    ('beta', 'f8'),
    ('E_E_to_I', 'f8'),
    ('E_chance', 'f8'),
    ('I_I_to_R', 'f8'),
    ('I_chance', 'f8'),
    ('R_R_to_S', 'f8'),
    ('R_chance', 'f8'),
], align=True)

PLACE = np.dtype([
    ('index', 'i8'),
    ('row', 'i8'),
    ('count', 'f8', (4,)),
    ('S', 'f8'),
    ('E', 'f8'),
    ('I', 'f8'),
    ('R', 'f8'),
], align=True)

NOW = np.dtype([
    *CLOCK,
], align=True)

PERSON = np.dtype([
    ('node', 'u4'),
    ('health', 'i1'),
], align=True)


@jit.helper
def health_turn(world):
    p, stream, people, crowd, graph = world.p, world.stream, world.people, world.crowd, world.graph
    for here in world.places:
        present = here.count[E]
        if present > 0.0:
            # seirs_lattice.yaml:22 E → I, after: exponential(mean=incubation)
            E_to_I = p.E_E_to_I
            chance = p.E_chance
            leaving = some_of(EXACT, stream, present, chance)
            group, chosen = group_of(here, cell(E)), 0
            moved = leaving
            for _ in range(int(moved)):
                depart(world, pick_member(crowd, stream, group, chosen), 1)
                chosen += 1
        present = here.count[I]
        if present > 0.0:
            # seirs_lattice.yaml:23 I → R, after: exponential(mean=infection)
            I_to_R = p.I_I_to_R
            chance = p.I_chance
            leaving = some_of(EXACT, stream, present, chance)
            group, chosen = group_of(here, cell(I)), 0
            moved = leaving
            for _ in range(int(moved)):
                depart(world, pick_member(crowd, stream, group, chosen), 2)
                chosen += 1
        present = here.count[R]
        if present > 0.0:
            # seirs_lattice.yaml:24 R → S, after: exponential(mean=immunity)
            R_to_S = p.R_R_to_S
            chance = p.R_chance
            leaving = some_of(EXACT, stream, present, chance)
            group, chosen = group_of(here, cell(R)), 0
            moved = leaving
            for _ in range(int(moved)):
                depart(world, pick_member(crowd, stream, group, chosen), 3)
                chosen += 1
    for here in world.places:
        group = group_of(here, cell(S))
        for rank in range(crowd.sizes[group]):
            index = member(crowd, group, rank)
            who = people[index]
            # seirs_lattice.yaml:21 S → E, rate: beta * neighbours(I)
            S_to_E = checked(world, here, BAD_RATE, 0, p.beta * graph.near[who.node, near_neighbours_I])
            chance = -expm1(-p.step * S_to_E) if S_to_E > 0.0 else 0.0
            if chance > 0.0 and uniform(stream) < chance:
                leaving = 1.0
                moved = leaving
                if moved:
                    depart(world, index, 0)
    commit_moves(world)
    refresh(world)


@jit.inlined
def tell(world, node, kind, change):
    graph = world.graph
    tell_contacts(graph, node, kind, change)


@jit.inlined
def announce(world, index, sign):
    """Add an individual to what its contacts count, or take it out."""
    people = world.people
    who = people[index]
    is_1 = 1.0 if who.health == I else 0.0
    if is_1:
        tell(world, who.node, near_neighbours_I, sign)


@jit.inlined
def try_move(world, index):
    stream, people, graph = world.stream, world.people, world.graph
    who = people[index]
    target = below(stream, graph.state.nodes)
    if graph.occupant[target] < 0:
        announce(world, index, -1.0)
        graph.occupant[who.node], graph.occupant[target] = VACANT, index
        who.node = target
        announce(world, index, 1.0)


@jit.helper
def wander(world):
    """Everyone tries to move, one at a time and in random order."""
    stream, people, crowd = world.stream, world.people, world.crowd
    size = 0
    for index in range(crowd.state.used):
        who = people[index]
        here = world.places[0]
        crowd.picks[size] = index
        size += 1
    for rank in range(size):
        try_move(world, draw_next(crowd, stream, rank, size))
    refresh(world)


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
            if who.node == graph.state.nodes:
                fail(world, here, NO_CELL, 4, 0.0)
            announce(world, index, 1.0)
        elif move == 0:
            # seirs_lattice.yaml:21 S → E, rate: beta * neighbours(I)
            state = E
            enter_health(world, here, index, state)
        elif move == 1:
            # seirs_lattice.yaml:22 E → I, after: exponential(mean=incubation)
            state = I
            enter_health(world, here, index, state)
        elif move == 2:
            # seirs_lattice.yaml:23 I → R, after: exponential(mean=infection)
            state = R
            enter_health(world, here, index, state)
        elif move == 3:
            # seirs_lattice.yaml:24 R → S, after: exponential(mean=immunity)
            state = S
            enter_health(world, here, index, state)
    crowd.state.moves = 0
    if crowd.state.full:
        fail(world, world.places[0], NO_ROOM, NOWHERE, 0.0)


@jit.helper
def populate(world):
    people, crowd, graph = world.people, world.crowd, world.graph
    clear_crowd(crowd)
    clear_nodes(graph)
    for here in world.places:
        for entry in range(len(world.start.counts)):
            pin_entry(graph, entry)
            for health in range(4):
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
    pass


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
            here.E = here.count[E]
            here.I = here.count[I]
            here.R = here.count[R]
            here.S = here.count[S]
            counts = world.counts[now.nth, now.row, here.row]
            values = world.values[now.nth, now.row, here.row]
            counts[0] = here.S
            counts[1] = here.E
            counts[2] = here.I
            counts[3] = here.R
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
    for index in range(len(world.places)):
        world.places[index] = world.first_places[index]
    populate(world)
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
    p, now = world.p, world.now
    for nth in range(len(world.summaries)):
        begin(world, nth)
        while True:
            watch(world)
            if now.step == p.steps or now.stopped or now.fault:
                break
            now.arrival = now.step + 1
            end_of_step = time_at(p, now.arrival)
            write_rows(world, end_of_step)
            wander(world)
            health_turn(world)
            now.step, now.time = now.arrival, end_of_step
        if now.fault:
            return
        conclude(world)


# ---- Set-up ----


def set_up(setup):
    """Work out and check the constants. They may change with no new build."""
    beta = setup.given('beta', 0.5)  # transmission rate from one infectious neighbour
    incubation = setup.given('incubation', 3.0)
    infection = setup.given('infection', 7.0)
    immunity = setup.given('immunity', 365.0)
    setup.check(BAD_RATE, 1, array_operators.ratio(1.0, incubation))
    setup.check(BAD_RATE, 2, array_operators.ratio(1.0, infection))
    setup.check(BAD_RATE, 3, array_operators.ratio(1.0, immunity))
    setup.keep('p', beta=beta)
    setup.keep('p', E_E_to_I=array_operators.ratio(1.0, incubation))
    setup.keep('p', E_chance=-np.expm1(-array_operators.ratio(1.0, incubation) * setup.step))
    setup.keep('p', I_I_to_R=array_operators.ratio(1.0, infection))
    setup.keep('p', I_chance=-np.expm1(-array_operators.ratio(1.0, infection) * setup.step))
    setup.keep('p', R_R_to_S=array_operators.ratio(1.0, immunity))
    setup.keep('p', R_chance=-np.expm1(-array_operators.ratio(1.0, immunity) * setup.step))
    if setup.only_p:
        return
    setup.start(5, 999.0, {S: 1.0})  # seirs_lattice.yaml:26 initial
    setup.start(6, 1.0, {I: 1.0})  # seirs_lattice.yaml:26 initial
    setup.lattice(4, 100.0, 100.0, 'moore', wrap=True, roaming=True)  # seirs_lattice.yaml:15 lattice


BLUEPRINT = Blueprint(
    simulate=simulate,
    set_up=set_up,
    parameters=PARAMETERS,
    place=PLACE,
    now=NOW,
    person=PERSON,
    kind=EXACT,
    unit='day',
    spans=(1.0, 730.0, None),
    machines={'health': ('S', 'E', 'I', 'R')},
    removed=(),
    summaries=0,
    sites=(
        Site(label='the rate of S → E', file='/specs/seirs_lattice.yaml', line=21, column=32),
        Site(label='the rate of E → I', file='/specs/seirs_lattice.yaml', line=22, column=33),
        Site(label='the rate of I → R', file='/specs/seirs_lattice.yaml', line=23, column=33),
        Site(label='the rate of R → S', file='/specs/seirs_lattice.yaml', line=24, column=33),
        Site(label='the lattice', file='/specs/seirs_lattice.yaml', line=15, column=3),
        Site(label='the initial count of S', file='/specs/seirs_lattice.yaml', line=26, column=14),
        Site(label='the initial count of I', file='/specs/seirs_lattice.yaml', line=26, column=22),
    ),
    reads={0: ('beta',), 1: ('incubation',), 2: ('infection',), 3: ('immunity',)},
    notes=(),
    stepped=True,
    one_by_one=False,
    random_parameters=False,
    only_in_p=('beta', 'incubation', 'infection', 'immunity'),
    tallies=0,
    kinds_of_contact=1,
    sums=(),
    rows_level=None,
    columns=(
        Column(name='S', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='E', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='I', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='R', whole=True, machine='health', colour='', removed=False, adds=True),
    ),
    grows=False,
    clocks=None,
    parts=('groups',),
    kin=0,
)
PROGRAM = Program(
    columns=BLUEPRINT.columns,
    prepare=partial(KernelJob, BLUEPRINT),
    name='seirs_lattice',
    paradigm='hybrid',
    unit='day',
    unit_seconds=86400.0,
    start=None,
    deterministic=False,
    lanes=1,
    states={'health': ('S', 'E', 'I', 'R')},
    summaries=(),
    settable=('beta', 'incubation', 'infection', 'immunity'),
    computed=(),
    by_place=(),
    scenarios={},
)


def run(runs=1, seed=0, **parameters):
    return script.run(PROGRAM, runs, seed, parameters)


if __name__ == "__main__":
    script.main(PROGRAM)
