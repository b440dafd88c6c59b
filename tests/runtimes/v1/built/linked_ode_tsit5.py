"""A model under ode:tsit5, written by modelc: adaptive Tsitouras 5(4).

`rhs(t, y)` and `jacobian(t, y)` are ready for `scipy.integrate.solve_ivp`, from `initial()`, and
`system(**parameters)` gives all three for other values. `y` holds a count for each state: for each
combination of states where there are several machines, the last changing fastest, and for each stage.

`run(runs=1, seed=0, **parameters)` gives a (runs, times) array for each column, and the file also
runs as a script. In the kernel, `p` holds the constants, `here` the counts of a place, and `now`
the state of the run.
"""

# Model linked

import math
from functools import cache, partial

import numpy as np

from modelc.runtimes import preparation, script, spans
from modelc.runtimes.blueprint import CLOCK, TIMING, Blueprint
from modelc.runtimes.book import admit, clear_book, commit, total_in
from modelc.runtimes.convoys import convey, settle
from modelc.runtimes.draws import MEAN, picked
from modelc.runtimes.faults import (
    BAD_RATE,
    EXPLODED,
    HALTED,
    MANY_STEPS,
    NOWHERE,
    SHORTFALL,
    STALLED,
)
from modelc.runtimes.jit import compiler_for
from modelc.runtimes.job import KernelJob
from modelc.runtimes.operators import greatest, is_sound, ratio, row_at
from modelc.runtimes.program import Column, Program, Site
from modelc.runtimes.routes import scatter
from modelc.runtimes.runge_kutta import (
    TSIT5,
    accepted,
    aim,
    carry_on,
    interpolate,
    keep_step,
    restart,
    stalled,
    try_stage,
)
from modelc.runtimes.stages import carry, leak, ripen
from modelc.runtimes.streams import seed_stream
from modelc.runtimes.system import System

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
    ('change', 'f8', (3, 2)),
    ('crossing', 'f8', (2,)),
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
    ('alerts', 'i8'),
    ('departure', 'i8'),
    ('total_infection', 'f8'),
], align=True)


@jit.helper
def derivative(world, time, stage):
    """Set a row of `solver.slopes` to the rates of change at `solver.trial`."""
    now, stream, book, tables, sums, routes = world.now, world.stream, world.book, world.tables, world.sums, world.routes
    now.time = time
    load(world)
    for here in world.places:
        total_2 = 0.0
        for other_herd in range(world.units[1]):
            total_2 += ratio((ratio(1.0, (tables.x[here.at_herd] - tables.x[other_herd]) ** 2 + (tables.y[here.at_herd] - tables.y[other_herd]) ** 2) if here.at_herd != other_herd else 0.0) * sums.herd_I[other_herd], sums.herd_N[other_herd]) if sums.herd_I[other_herd] != 0.0 else 0.0
        total_3 = 0.0
        for other_county in range(world.units[0]):
            total_3 += ratio(sums.county_I[other_county] * tables.coupling[here.at_county, other_county], sums.county_N[other_county]) if sums.county_I[other_county] != 0.0 else 0.0
        nearby = 0.15 * total_2 + total_3
        force = nearby + ratio(0.2 * sums.all_I[0], sums.all_N[0]) + ratio(0.3 * sums.county_I[here.at_county], sums.county_N[here.at_county]) + ratio(here.I * tables.beta_level[row_at(tables.beta_times, now.moment), here.at_herd], here.N)
        shared_1 = here.constant if routes.open[2, here.index] != 0.0 else 0.0
        for age in range(2):
            present = here.count[S, age]
            if present != 0.0:
                # linked.yaml:22 infection (S → I), rate: force
                infection_rate = checked(world, here, BAD_RATE, 0, force)
                flow = leak(book, book.pool, here.index, cell(S, age), cell(I, age), 0, infection_rate)
                here.crossing[infection] += flow
        for age in range(2):
            present = here.count[I, age]
            if present != 0.0:
                # linked.yaml:23 I → R, after: gamma(mean=5, shape=2)
                I_to_R = 1.0
                flow = ripen(book, book.pool, here.index, cell(I, age), cell(R, age), 0, 0, I_to_R)
        for health in range(3):
            present = here.count[health, young]
            if present != 0.0:
                # linked.yaml:27 young → old, rate: 0.1
                young_to_old = 0.1
                flow = leak(book, book.pool, here.index, cell(health, young), cell(health, old), 1, young_to_old)
        for health in range(3):
            for age in range(2):
                present = here.count[health, age]
                if present != 0.0:
                    # linked.yaml:32 trade (movement), rate: 0.2
                    # linked.yaml:33 movement, rate: 0.1
                    # linked.yaml:34 movement, matrix: flows
                    trade_rate = 0.2 if routes.open[0, here.index] != 0.0 and health != R else 0.0
                    movement = 0.1 if routes.open[1, here.index] != 0.0 and age == old else 0.0
                    movement_ = checked(world, here, BAD_RATE, 1, shared_1)
                    flow = trade_rate * present
                    for party in range(scatter(routes, MEAN, stream, 0, here.index, 1.0) if flow else 0):
                        target, part = routes.to[routes.chosen[party]], routes.amounts[party]
                        carry(book, book.pool, here.index, target, cell(health, age), trade_rate * part)
                    here.crossing[trade] += flow
                    flow = movement * present
                    for party in range(scatter(routes, MEAN, stream, 1, here.index, 1.0) if flow else 0):
                        target, part = routes.to[routes.chosen[party]], routes.amounts[party]
                        carry(book, book.pool, here.index, target, cell(health, age), movement * part)
                    flow = movement_ * present
                    for party in range(scatter(routes, MEAN, stream, 2, here.index, 1.0) if flow else 0):
                        target, part = routes.to[routes.chosen[party]], routes.amounts[party]
                        carry(book, book.pool, here.index, target, cell(health, age), movement_ * part)
    store(world, stage)


@jit.helper
def tangent(world, time, stage):
    """The same for the Jacobian times `solver.direction`, whose counts each `probe` holds."""
    now, stream, book, solver, tables, sums, routes = world.now, world.stream, world.book, world.solver, world.tables, world.sums, world.routes
    now.time = time
    load(world)
    load_probes(world)
    for here in world.places:
        probe = world.probes[here.index]
        total_7 = 0.0
        for other_herd in range(world.units[1]):
            total_7 += ratio((ratio(1.0, (tables.x[here.at_herd] - tables.x[other_herd]) ** 2 + (tables.y[here.at_herd] - tables.y[other_herd]) ** 2) if here.at_herd != other_herd else 0.0) * sums.herd_I[other_herd], sums.herd_N[other_herd]) if sums.herd_I[other_herd] != 0.0 else 0.0
        total_8 = 0.0
        for other_county in range(world.units[0]):
            total_8 += ratio(sums.county_I[other_county] * tables.coupling[here.at_county, other_county], sums.county_N[other_county]) if sums.county_I[other_county] != 0.0 else 0.0
        x_1 = tables.beta_level[row_at(tables.beta_times, now.moment), here.at_herd]
        shared_4 = 0.15 * total_7 + ratio(0.2 * sums.all_I[0], sums.all_N[0]) + ratio(0.3 * sums.county_I[here.at_county], sums.county_N[here.at_county]) + ratio(x_1 * here.I, here.N) + total_8
        total_10 = 0.0
        for other_county in range(world.units[0]):
            total_10 += ratio(-sums.county_I[other_county] * tables.coupling[here.at_county, other_county] * world.slopes.county_N[other_county], sums.county_N[other_county] ** 2) + ratio(tables.coupling[here.at_county, other_county] * world.slopes.county_I[other_county], sums.county_N[other_county]) if sums.county_I[other_county] != 0.0 else 0.0
        total_9 = 0.0
        for other_herd in range(world.units[1]):
            total_9 += ratio((ratio(1.0, (tables.x[here.at_herd] - tables.x[other_herd]) ** 2 + (tables.y[here.at_herd] - tables.y[other_herd]) ** 2) if here.at_herd != other_herd else 0.0) * world.slopes.herd_I[other_herd], sums.herd_N[other_herd]) + ratio(-(ratio(1.0, (tables.x[here.at_herd] - tables.x[other_herd]) ** 2 + (tables.y[here.at_herd] - tables.y[other_herd]) ** 2) if here.at_herd != other_herd else 0.0) * sums.herd_I[other_herd] * world.slopes.herd_N[other_herd], sums.herd_N[other_herd] ** 2) if sums.herd_I[other_herd] != 0.0 else 0.0
        shared_5 = 0.15 * total_9 + ratio(-0.2 * sums.all_I[0] * world.slopes.all_N[0], sums.all_N[0] ** 2) + ratio(-0.3 * sums.county_I[here.at_county] * world.slopes.county_N[here.at_county], sums.county_N[here.at_county] ** 2) + ratio(-x_1 * here.I * probe.N, here.N ** 2) + ratio(0.2 * world.slopes.all_I[0], sums.all_N[0]) + ratio(0.3 * world.slopes.county_I[here.at_county], sums.county_N[here.at_county]) + ratio(x_1 * probe.I, here.N) + total_10
        shared_6 = here.constant if routes.open[2, here.index] != 0.0 else 0.0
        for age in range(2):
            present = probe.count[S, age]
            if present != 0.0:
                # linked.yaml:22 infection (S → I), rate: force
                infection_rate = shared_4
                flow = leak(book, solver.direction, here.index, cell(S, age), cell(I, age), 0, infection_rate)
                here.crossing[infection] += flow
        for age in range(2):
            present = here.count[S, age]
            if present != 0.0:
                # linked.yaml:22 infection (S → I), rate: force
                infection_rate = shared_5
                flow = leak(book, book.pool, here.index, cell(S, age), cell(I, age), 0, infection_rate)
                here.crossing[infection] += flow
        for age in range(2):
            present = probe.count[I, age]
            if present != 0.0:
                # linked.yaml:23 I → R, after: gamma(mean=5, shape=2)
                I_to_R = 1.0
                flow = ripen(book, solver.direction, here.index, cell(I, age), cell(R, age), 0, 0, I_to_R)
        for health in range(3):
            present = probe.count[health, young]
            if present != 0.0:
                # linked.yaml:27 young → old, rate: 0.1
                young_to_old = 0.1
                flow = leak(book, solver.direction, here.index, cell(health, young), cell(health, old), 1, young_to_old)
        for health in range(3):
            for age in range(2):
                present = probe.count[health, age]
                if present != 0.0:
                    # linked.yaml:32 trade (movement), rate: 0.2
                    # linked.yaml:33 movement, rate: 0.1
                    # linked.yaml:34 movement, matrix: flows
                    trade_rate = 0.2 if routes.open[0, here.index] != 0.0 and health != R else 0.0
                    movement = 0.1 if routes.open[1, here.index] != 0.0 and age == old else 0.0
                    movement_ = shared_6
                    flow = trade_rate * present
                    for party in range(scatter(routes, MEAN, stream, 0, here.index, 1.0) if flow else 0):
                        target, part = routes.to[routes.chosen[party]], routes.amounts[party]
                        carry(book, solver.direction, here.index, target, cell(health, age), trade_rate * part)
                    here.crossing[trade] += flow
                    flow = movement * present
                    for party in range(scatter(routes, MEAN, stream, 1, here.index, 1.0) if flow else 0):
                        target, part = routes.to[routes.chosen[party]], routes.amounts[party]
                        carry(book, solver.direction, here.index, target, cell(health, age), movement * part)
                    flow = movement_ * present
                    for party in range(scatter(routes, MEAN, stream, 2, here.index, 1.0) if flow else 0):
                        target, part = routes.to[routes.chosen[party]], routes.amounts[party]
                        carry(book, solver.direction, here.index, target, cell(health, age), movement_ * part)
    store(world, stage)


@jit.inlined
def load(world):
    """Read the counts from `solver.trial`. One that the solver's error has made negative is 0."""
    book, solver = world.book, world.solver
    for slot in range(len(book.pool)):
        book.pool[slot] = greatest(solver.trial[slot], 0.0)
    for here in world.places:
        for health in range(3):
            for age in range(2):
                here.count[health, age] = total_in(book, book.pool, here.index, cell(health, age))
        for tally in range(2):
            here.total[tally] = solver.trial[solver.state.population + here.index * 2 + tally]
    refresh(world)


@jit.inlined
def load_probes(world):
    book, solver = world.book, world.solver
    for here in world.places:
        world.probes[here.index] = here
        probe = world.probes[here.index]
        for health in range(3):
            for age in range(2):
                probe.count[health, age] = total_in(book, solver.direction, here.index, cell(health, age))
        recount(world, probe)
    for unit in range(world.slopes.all_I.size):
        world.slopes.all_I.flat[unit] = 0.0
    for here in world.places:
        probe = world.probes[here.index]
        value = probe.I
        world.slopes.all_I[0] += value
    for unit in range(world.slopes.all_N.size):
        world.slopes.all_N.flat[unit] = 0.0
    for here in world.places:
        probe = world.probes[here.index]
        value = probe.N
        world.slopes.all_N[0] += value
    for unit in range(world.slopes.all_infection.size):
        world.slopes.all_infection.flat[unit] = 0.0
    for here in world.places:
        probe = world.probes[here.index]
        value = 0.0
        world.slopes.all_infection[0] += value
    for unit in range(world.slopes.county_I.size):
        world.slopes.county_I.flat[unit] = 0.0
    for here in world.places:
        probe = world.probes[here.index]
        value = probe.I
        world.slopes.county_I[here.at_county] += value
    for unit in range(world.slopes.county_N.size):
        world.slopes.county_N.flat[unit] = 0.0
    for here in world.places:
        probe = world.probes[here.index]
        value = probe.N
        world.slopes.county_N[here.at_county] += value
    for unit in range(world.slopes.herd_I.size):
        world.slopes.herd_I.flat[unit] = 0.0
    for here in world.places:
        probe = world.probes[here.index]
        value = probe.I
        world.slopes.herd_I[here.at_herd] += value
    for unit in range(world.slopes.herd_N.size):
        world.slopes.herd_N.flat[unit] = 0.0
    for here in world.places:
        probe = world.probes[here.index]
        value = probe.N
        world.slopes.herd_N[here.at_herd] += value


@jit.inlined
def store(world, stage):
    book, solver = world.book, world.solver
    for slot in range(len(book.pool)):
        solver.slopes[stage, slot], book.arriving[slot] = book.arriving[slot], 0.0
    for here in world.places:
        for tally in range(2):
            solver.slopes[stage, solver.state.population + here.index * 2 + tally], here.crossing[tally] = here.crossing[tally], 0.0


@jit.inlined
def unload(world):
    book, solver = world.book, world.solver
    for slot in range(len(book.pool)):
        solver.trial[slot] = book.pool[slot]
    for here in world.places:
        for tally in range(2):
            solver.trial[solver.state.population + here.index * 2 + tally] = here.total[tally]


@jit.helper
def look(world, time):
    """Read the counts at a time within the last step."""
    now, solver = world.now, world.solver
    interpolate(solver, time)
    now.time = time
    load(world)


@jit.helper
def take_step(world):
    """Try shorter steps until one keeps the tolerance. A fault counts only if none avoids it."""
    now, solver = world.now, world.solver
    while True:
        aim(solver, now.horizon)
        for stage in range(1, 7):
            derivative(world, try_stage(solver, stage), stage)
        kept = accepted(solver, now.fault != 0)
        if stalled(solver):
            fault = MANY_STEPS if solver.state.steps > solver.state.most_steps else STALLED
            fail(world, world.places[0], fault, NOWHERE, solver.state.most_steps)
            return
        if kept:
            keep_step(solver)
            return
        now.fault = 0


@jit.helper



def follow(world):
    """Solve until the stretch ends, or until a condition that is watched changes."""
    now, solver = world.now, world.solver
    unload(world)
    restart(solver, now.time)
    derivative(world, now.time, 0)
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
        carry_on(solver)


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
                    moved = picked(MEAN, stream, present, others, wanted)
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
                here.count[health, age] = max(here.count[health, age], 0.0)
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
                values[0] = here.S
                values[1] = here.I
                values[2] = here.R
                values[3] = here.young
                values[4] = here.old
                values[5] = here.total[infection]
                values[6] = here.total[trade]
                values[7] = here.I / here.N
                values[8] = sums.county_I[here.at_county]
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
    if is_sound(fault, value, 0.0 if site in (1,) else 1e-7):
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
        world.solver.state.wanted = 1e-3 * p.step
        world.solver.state.steps = world.solver.state.error = 0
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
    setup.start(7, well[herd], {S: 1.0}, {young: 1.0})  # linked.yaml:29 initial
    setup.start(8, ill[herd], {I: 1.0}, {old: 1.0})  # linked.yaml:30 initial
    setup.timer(2, 'health', (I,), 'gamma', 2.0, 2.5)  # linked.yaml:23 after: gamma(mean=5, shape=2)
    setup.route(3, appeal[to_herd], within='county')  # linked.yaml:32 rate: 0.2
    setup.route(4, 1.0 / np.sqrt((x_[herd] - x_[to_herd]) ** 2 + (y_[herd] - y_[to_herd]) ** 2), outside='county')  # linked.yaml:33 rate: 0.1
    setup.route(5, flows_[herd, to_herd])  # linked.yaml:34 matrix: flows
    setup.dated(6, '/specs/places/sales.csv', capped=False, times=data['movements.4.times'], origins=data['movements.4.origins'], targets=data['movements.4.targets'], counts=data['movements.4.counts'], rows=data['movements.4.rows'], states=data['movements.4.states'])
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
    kind=MEAN,
    tableau=TSIT5,
    unit='day',
    spans=(1.0, 8.0, 1.0),
    machines={'health': ('S', 'I', 'R'), 'age': ('young', 'old')},
    removed=(),
    summaries=1,
    sites=(
        Site(label='the rate of infection (S → I)', file='/specs/linked.yaml', line=22, column=49),
        Site(label='the rate of movement', file='/specs/linked.yaml', line=34, column=14),
        Site(label='the time before I → R', file='/specs/linked.yaml', line=23, column=34),
        Site(label='this movement', file='/specs/linked.yaml', line=32, column=25),
        Site(label='this movement', file='/specs/linked.yaml', line=33, column=12),
        Site(label='this movement', file='/specs/linked.yaml', line=34, column=14),
        Site(label='these moves', file='/specs/linked.yaml', line=35, column=12),
        Site(label='the initial count of S and young', file='/specs/linked.yaml', line=29, column=13),
        Site(label='the initial count of I and old', file='/specs/linked.yaml', line=30, column=13),
    ),
    reads={0: (('I', 'I'), ('N', 'N'), 'coupling', 'x', 'y'), 1: ('flows',), 7: ('well',), 8: ('ill',)},
    notes=(),
    stepped=False,
    one_by_one=False,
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
        Column(name='S', whole=False, machine='health', colour='', removed=False, adds=True),
        Column(name='I', whole=False, machine='health', colour='', removed=False, adds=True),
        Column(name='R', whole=False, machine='health', colour='', removed=False, adds=True),
        Column(name='young', whole=False, machine='age', colour='', removed=False, adds=True),
        Column(name='old', whole=False, machine='age', colour='', removed=False, adds=True),
        Column(name='cases', whole=False, machine=None, colour='', removed=False, adds=True),
        Column(name='traded', whole=False, machine=None, colour='', removed=False, adds=True),
        Column(name='prevalence', whole=False, machine=None, colour='', removed=False, adds=False),
        Column(name='around', whole=False, machine=None, colour='', removed=False, adds=False),
    ),
    grows=True,
    clocks='stages',
    parts=(),
    kin=0,
)
PROGRAM = Program(
    columns=BLUEPRINT.columns,
    prepare=partial(KernelJob, BLUEPRINT),
    name='linked',
    paradigm='ode:tsit5',
    unit='day',
    unit_seconds=86400.0,
    start=None,
    deterministic=True,
    lanes=1,
    states={'health': ('S', 'I', 'R'), 'age': ('young', 'old')},
    summaries=('all_cases',),
    settable=('beta', 'well', 'ill', 'coupling', 'flows', 'x', 'y', 'appeal'),
    computed=('nearby', 'force'),
    by_place=('beta', 'well', 'ill', 'coupling', 'flows', 'x', 'y', 'appeal'),
    scenarios={},
)


def system(**parameters):
    world = KernelJob(BLUEPRINT, script.settings(PROGRAM, 0, parameters)).new_world()
    begin(world, 0)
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
