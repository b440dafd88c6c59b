"""A model under ibm:step, written by modelc: individuals who decide at each step.

Each step, each individual draws for itself whether it leaves its state. A chance that a whole
group shares is worked out once, and only those whom a larger chance picks are looked at.

`run(runs=1, seed=0, **parameters)` gives a (runs, times) array for each column, and the file also
runs as a script. In the kernel, `p` holds the constants, `here` the counts of a place, and `now`
the state of the run.
"""

# Model individuals

import math
from functools import partial

import numpy as np

from modelc.runtimes import script
from modelc.runtimes.blueprint import CLOCK, TIMING, Blueprint
from modelc.runtimes.crowd import (
    BLOCK,
    BORN,
    RELEASED,
    STAYS,
    clear_crowd,
    in_use,
    new_index,
    plan_move,
    release,
    ringing,
)
from modelc.runtimes.draws import EXACT, arrivals
from modelc.runtimes.faults import BAD_RATE, BAD_TIME, BAD_VALUE, HALTED, NOWHERE, NO_ROOM
from modelc.runtimes.jit import compiler_for
from modelc.runtimes.job import KernelJob
from modelc.runtimes.maths import either, lowest_bit
from modelc.runtimes.operators import is_sound, quantile, whole_steps
from modelc.runtimes.program import Column, Program, Site
from modelc.runtimes.samplers import draw_normal, draw_uniform
from modelc.runtimes.sieve import mark_of, passed_over, share_of, sift
from modelc.runtimes.streams import below, bits, seed_stream, uniform

jit = compiler_for(__file__)


# ---- Kernel ----

A_, B, mother, D = range(4)  # health
untreated, treated = range(2)  # care

PARAMETERS = np.dtype([
    *TIMING,
    ('mother_mother_to_D', 'f8'),
    ('mother_chance', 'f8'),
    ('birth', 'f8'),
    ('luck', 'f8'),
], align=True)

PLACE = np.dtype([
    ('index', 'i8'),
    ('row', 'i8'),
    ('count', 'f8', (4, 2)),
    ('mark', 'u1', (8,)),
    ('chance', 'f8', (8,)),
    ('odds', 'f8', (8, 1)),
    ('moves', 'i8', (8, 1)),
    ('wanted', 'f8'),
    ('eligible', 'f8'),
    ('size', 'f8'),
    ('tickets', 'f8'),
    ('A', 'f8'),
    ('B', 'f8'),
    ('mother', 'f8'),
    ('D', 'f8'),
    ('untreated', 'f8'),
    ('treated', 'f8'),
    ('mean_p_of_A_or_B', 'f8'),
    ('mean_lambda_of_A_or_B', 'f8'),
    ('mean_who_2', 'f8'),
    ('mean_here_of_B', 'f8'),
    ('mean_here_5_2_of_B', 'f8'),
    ('sum_état_of_B', 'f8'),
    ('mean_état_of_B', 'f8'),
    ('median_état_of_B', 'f8'),
    ('lowest_état_1_of_B', 'f8'),
    ('highest_état_of_B', 'f8'),
    ('quantile_état_of_B', 'f8'),
    ('état_50', 'f8'),
    ('p_7', 'f8'),
], align=True)

NOW = np.dtype([
    *CLOCK,
], align=True)

PERSON = np.dtype([
    ('p', 'f8'),
    ('lambda_', 'f8'),
    ('who', 'f8'),
    ('here', 'f8'),
    ('état', 'f8'),
    ('end', 'f8'),
    ('A_B_due', 'f8'),
    ('health', 'i1'),
    ('care', 'i1'),
    ('gone', 'i1'),
    ('moving', 'i1'),
], align=True)


@jit.helper
def health_turn(world):
    p, now, stream, people, crowd = world.p, world.now, world.stream, world.people, world.crowd
    highest = 0.0
    for here in world.places:
        # individuals.yaml:35 production, rate: birth
        for care in range(2):
            present = here.count[mother, care]
            if present > 0.0:
                rate = p.birth
                births = arrivals(EXACT, stream, rate * present * p.step)
                born = births
                for _ in range(int(min(born, p.limit + 1.0))):
                    child = new_index(crowd)
                    if crowd.state.full:
                        break
                    newborn = people[child]
                    newborn.gone = 1
                    newborn.health = mother
                    newborn.care = untreated
                    newborn.p = 7.0
                    newborn.lambda_ = 0.0
                    newborn.who = checked(world, here, BAD_VALUE, 6, draw_uniform(stream, 0.0, 1.0) - draw_uniform(stream, 0.0, 1.0))
                    newborn.here = 0.0
                    newborn.état = 0.0
                    newborn.end = 0.0
                    plan_move(crowd, child, BORN)
        for at in range(len(here.mark)):
            here.mark[at], here.chance[at] = 0, 0.0
        for care in range(2):
            if here.count[mother, care] > 0.0:
                # individuals.yaml:33 mother → D, rate: birth / 2
                mother_to_D = p.mother_mother_to_D
                chance = p.mother_chance
                at = cell(mother, care)
                here.mark[at], here.chance[at] = mark_of(chance), chance
                highest = max(highest, chance)
                here.moves[at, 0], here.odds[at, 0] = 1, 1.0
    if 0.0 < highest < 1 / 64:
        # So few leave that it is quicker to leap from one to the next.
        stride = -1.0 / math.log1p(-highest)
        index = passed_over(stream, stride)
        while index < crowd.state.used:
            who = people[index]
            here = world.places[0]
            at, way = cell(who.health, who.care), 0
            if uniform(stream) * highest < here.chance[at] and not who.gone:
                while here.odds[at, way] < 1.0 and uniform(stream) >= here.odds[at, way]:
                    way += 1
                depart(world, index, here.moves[at, way])
            index += 1 + passed_over(stream, stride)
    elif highest > 0.0:
        key = bits(stream)
        for first in range(0, crowd.state.used, BLOCK):
            for offset in range(BLOCK):
                who = people[first + offset]
                here = world.places[0]
                mark = np.uint8(0)
                for at in range(len(here.mark)):
                    mark = either(at == cell(who.health, who.care), here.mark[at], mark)
                crowd.marks[offset] = either(who.gone == 0, mark, np.uint8(0))
            marked = sift(crowd.marks, key, first) & in_use(crowd, first)
            while marked:
                index = first + lowest_bit(marked)
                marked &= marked - np.uint64(1)
                who = people[index]
                here = world.places[0]
                at, way = cell(who.health, who.care), 0
                if uniform(stream) * share_of(here.mark[at]) < here.chance[at] and not who.gone:
                    while here.odds[at, way] < 1.0 and uniform(stream) >= here.odds[at, way]:
                        way += 1
                    depart(world, index, here.moves[at, way])
    for first in range(0, crowd.state.used, BLOCK):
        marked = ringing(crowd, 0, first, now.arrival)
        while marked:
            index = first + lowest_bit(marked)
            marked &= marked - np.uint64(1)
            who = people[index]
            here = world.places[0]
            if who.gone:
                crowd.alarms[0, index] = math.inf
                continue
            if who.health == A_:
                ripe = move = 0
                # individuals.yaml:27 A → B, after: 3
                if who.A_B_due <= now.arrival:
                    ripe += 1
                    if ripe == 1 or below(stream, ripe) == 0:
                        move = 0
                if ripe and not who.moving:
                    depart(world, index, move)
    for index in range(crowd.state.used):
        who = people[index]
        here = world.places[0]
        if who.gone:
            continue
        if who.health == A_:
            if not who.moving:
                plan_move(crowd, index, STAYS - 0)
    commit_moves(world)
    refresh(world)


@jit.inlined
def enlist(world, here, index):
    people = world.people
    who = people[index]
    here.count[who.health, who.care] += 1.0


@jit.inlined
def unlist(world, here, index):
    people = world.people
    who = people[index]
    here.count[who.health, who.care] -= 1.0


@jit.inlined
def depart(world, index, move):
    people, crowd = world.people, world.crowd
    if people[index].moving:
        return
    people[index].moving = 1
    plan_move(crowd, index, move)


@jit.helper
def leave_health(world, here, index):
    people = world.people
    who = people[index]
    if who.gone:
        return
    if who.health == A_:
        # individuals.yaml:17 set p
        who.p = checked(world, here, BAD_VALUE, 9, 10.0 * who.p + 2.0)


@jit.helper
def start_health(world, here, index):
    """What follows from being in a new state."""
    p, now, people, crowd = world.p, world.now, world.people, world.crowd
    who = people[index]
    crowd.alarms[0, index] = math.inf
    if who.health == A_:
        # individuals.yaml:27 after: 3
        who.A_B_due = now.arrival + whole_steps(checked(world, here, BAD_TIME, 8, 3.0), p.step)
        crowd.alarms[0, index] = min(crowd.alarms[0, index], who.A_B_due)
    if who.health == A_:
        # individuals.yaml:15 set p
        who.p = 1.0
    if who.health == B:
        # individuals.yaml:20 set p
        who.p = checked(world, here, BAD_VALUE, 10, 10.0 * who.p + 4.0)
        # individuals.yaml:21 become
        if who.end < 11.0:
            becomes = treated
            enter_care(world, here, index, becomes)
    if who.gone:
        return
    if who.health == D:
        # The removed stay in the counts, and their records are used again.
        who.gone = 1
        plan_move(crowd, index, RELEASED)


@jit.helper
def enter_health(world, here, index, state):
    people = world.people
    who = people[index]
    if who.gone:
        return
    unlist(world, here, index)
    who.health = state
    enlist(world, here, index)
    start_health(world, here, index)


@jit.helper
def enter_care(world, here, index, state):
    people = world.people
    who = people[index]
    if who.gone:
        return
    unlist(world, here, index)
    who.care = state
    enlist(world, here, index)


@jit.helper
def commit_moves(world):
    """Make the planned moves, and those that their actions add."""
    p, stream, people, crowd = world.p, world.stream, world.people, world.crowd
    done = 0
    while done < crowd.state.moves and not crowd.state.full:
        index, move = int(crowd.movers[done]), crowd.moves[done]
        done += 1
        who = people[index]
        here = world.places[0]
        who.moving = 0
        if move == BORN:
            who.gone = 0
            enlist(world, here, index)
            start_health(world, here, index)
        elif move == RELEASED:
            release(crowd, index)
        elif move == STAYS - 0:
            if who.health == A_:
                # individuals.yaml:16 set lambda
                who.lambda_ = checked(world, here, BAD_VALUE, 11, p.step + who.lambda_)
        elif move == 0:
            # individuals.yaml:27 A → B, after: 3
            state = B
            leave_health(world, here, index)
            # individuals.yaml:29 set p
            who.p = checked(world, here, BAD_VALUE, 0, 10.0 * who.p + 3.0)
            # individuals.yaml:29 set here
            who.here = checked(world, here, BAD_VALUE, 1, draw_normal(stream, 5.0, 2.0))
            # individuals.yaml:30 set end
            who.end = checked(world, here, BAD_VALUE, 2, here.tickets)
            # individuals.yaml:31 set tickets
            here.tickets = checked(world, here, BAD_VALUE, 3, here.tickets + 1.0)
            # individuals.yaml:32 set état
            who.état = checked(world, here, BAD_VALUE, 4, who.end ** 2)
            enter_health(world, here, index, state)
        elif move == 1:
            # individuals.yaml:33 mother → D, rate: birth / 2
            state = D
            leave_health(world, here, index)
            enter_health(world, here, index, state)
    crowd.state.moves = 0
    if crowd.state.full:
        fail(world, world.places[0], NO_ROOM, NOWHERE, 0.0)


@jit.helper
def populate(world):
    stream, people, crowd = world.stream, world.people, world.crowd
    clear_crowd(crowd)
    for here in world.places:
        for entry in range(len(world.start.counts)):
            for health in range(4):
                for care in range(2):
                    for _ in range(int(world.start.counts[entry, here.index, cell(health, care)])):
                        child = new_index(crowd)
                        newborn = people[child]
                        newborn.health = health
                        newborn.care = care
                        if entry == 0:
                            newborn.p = 0.0
                            newborn.lambda_ = 0.0
                            newborn.who = checked(world, here, BAD_VALUE, 6, draw_uniform(stream, 0.0, 1.0) - draw_uniform(stream, 0.0, 1.0))
                            newborn.here = 0.0
                            newborn.état = 0.0
                            newborn.end = 0.0
                        if entry == 1:
                            newborn.p = 0.0
                            newborn.lambda_ = 0.0
                            newborn.who = checked(world, here, BAD_VALUE, 6, draw_uniform(stream, 0.0, 1.0) - draw_uniform(stream, 0.0, 1.0))
                            newborn.here = 0.0
                            newborn.état = 0.0
                            newborn.end = 0.0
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
    p, now, people, crowd = world.p, world.now, world.people, world.crowd
    time, moment = now.time, now.moment
    while now.row < len(world.times) and world.times[now.row] < until:
        now.time = now.moment = world.times[now.row]
        for here in world.places:
            here.size = 0.0
            here.highest_état_of_B = math.nan
        for index in range(crowd.state.used):
            who = people[index]
            here = world.places[0]
            if who.gone:
                continue
            if who.health == B:
                value = who.état
                here.highest_état_of_B = max(here.highest_état_of_B, value) if here.size else value
                here.size += 1.0
        for here in world.places:
            here.size = 0.0
            here.lowest_état_1_of_B = math.nan
        for index in range(crowd.state.used):
            who = people[index]
            here = world.places[0]
            if who.gone:
                continue
            if who.health == B:
                value = who.état + 1.0
                here.lowest_état_1_of_B = min(here.lowest_état_1_of_B, value) if here.size else value
                here.size += 1.0
        for here in world.places:
            here.size = 0.0
            here.mean_here_5_2_of_B = 0.0
        for index in range(crowd.state.used):
            who = people[index]
            here = world.places[0]
            if who.gone:
                continue
            if who.health == B:
                value = (who.here - 5.0) ** 2
                here.mean_here_5_2_of_B += value
                here.size += 1.0
        for here in world.places:
            here.mean_here_5_2_of_B /= here.size
        for here in world.places:
            here.size = 0.0
            here.mean_here_of_B = 0.0
        for index in range(crowd.state.used):
            who = people[index]
            here = world.places[0]
            if who.gone:
                continue
            if who.health == B:
                value = who.here
                here.mean_here_of_B += value
                here.size += 1.0
        for here in world.places:
            here.mean_here_of_B /= here.size
        for here in world.places:
            here.size = 0.0
            here.mean_lambda_of_A_or_B = 0.0
        for index in range(crowd.state.used):
            who = people[index]
            here = world.places[0]
            if who.gone:
                continue
            if who.health == A_ or who.health == B:
                value = who.lambda_
                here.mean_lambda_of_A_or_B += value
                here.size += 1.0
        for here in world.places:
            here.mean_lambda_of_A_or_B /= here.size
        for here in world.places:
            here.size = 0.0
            here.mean_p_of_A_or_B = 0.0
        for index in range(crowd.state.used):
            who = people[index]
            here = world.places[0]
            if who.gone:
                continue
            if who.health == A_ or who.health == B:
                value = who.p
                here.mean_p_of_A_or_B += value
                here.size += 1.0
        for here in world.places:
            here.mean_p_of_A_or_B /= here.size
        for here in world.places:
            here.size = 0.0
            here.mean_who_2 = 0.0
        for index in range(crowd.state.used):
            who = people[index]
            here = world.places[0]
            if who.gone:
                continue
            if who.health != D:
                value = who.who ** 2
                here.mean_who_2 += value
                here.size += 1.0
        for here in world.places:
            here.mean_who_2 /= here.size
        for here in world.places:
            here.size = 0.0
            here.mean_état_of_B = 0.0
        for index in range(crowd.state.used):
            who = people[index]
            here = world.places[0]
            if who.gone:
                continue
            if who.health == B:
                value = who.état
                here.mean_état_of_B += value
                here.size += 1.0
        for here in world.places:
            here.mean_état_of_B /= here.size
        for place in world.places:
            size = 0
            for index in range(crowd.state.used):
                who = people[index]
                here = world.places[0]
                if who.gone:
                    continue
                if here.index == place.index:
                    if who.health == B:
                        value = who.état
                        crowd.sample[size] = value
                        size += 1
            place.median_état_of_B = quantile(crowd, size, 0.5)
        for here in world.places:
            here.size = 0.0
            here.p_7 = 0.0
        for index in range(crowd.state.used):
            who = people[index]
            here = world.places[0]
            if who.gone:
                continue
            if who.health != D and who.p == 7.0:
                value = 1.0
                here.p_7 += value
                here.size += 1.0
        for place in world.places:
            size = 0
            for index in range(crowd.state.used):
                who = people[index]
                here = world.places[0]
                if who.gone:
                    continue
                if here.index == place.index:
                    if who.health == B:
                        value = who.état
                        crowd.sample[size] = value
                        size += 1
            place.quantile_état_of_B = quantile(crowd, size, 0.93)
        for here in world.places:
            here.size = 0.0
            here.sum_état_of_B = 0.0
        for index in range(crowd.state.used):
            who = people[index]
            here = world.places[0]
            if who.gone:
                continue
            if who.health == B:
                value = who.état
                here.sum_état_of_B += value
                here.size += 1.0
        for here in world.places:
            here.size = 0.0
            here.état_50 = 0.0
        for index in range(crowd.state.used):
            who = people[index]
            here = world.places[0]
            if who.gone:
                continue
            if who.health != D and who.état > 50.0:
                value = 1.0
                here.état_50 += value
                here.size += 1.0
        for here in world.places:
            here.A = here.count[A_, treated] + here.count[A_, untreated]
            here.B = here.count[B, treated] + here.count[B, untreated]
            here.D = here.count[D, treated] + here.count[D, untreated]
            here.mother = here.count[mother, treated] + here.count[mother, untreated]
            here.treated = here.count[A_, treated] + here.count[B, treated] + here.count[mother, treated]
            here.untreated = here.count[A_, untreated] + here.count[B, untreated] + here.count[mother, untreated]
            counts = world.counts[now.nth, now.row, here.row]
            values = world.values[now.nth, now.row, here.row]
            counts[0] = here.A
            counts[1] = here.B
            counts[2] = here.mother
            counts[3] = here.D
            counts[4] = here.untreated
            counts[5] = here.treated
            values[0] = here.mean_p_of_A_or_B
            values[1] = here.mean_lambda_of_A_or_B
            values[2] = p.luck
            values[3] = here.mean_who_2
            values[4] = here.mean_here_of_B
            values[5] = here.mean_here_5_2_of_B
            values[6] = here.sum_état_of_B
            values[7] = here.mean_état_of_B
            values[8] = here.median_état_of_B
            values[9] = here.lowest_état_1_of_B
            values[10] = here.highest_état_of_B
            values[11] = here.quantile_état_of_B
            counts[6] = here.état_50
            counts[7] = here.p_7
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
def cell(health, care):
    return health * 2 + care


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
            health_turn(world)
            now.step, now.time = now.arrival, end_of_step
        if now.fault:
            return
        conclude(world)


# ---- Set-up ----


def set_up(setup):
    """Work out and check the constants. They may change with no new build."""
    n = setup.given('n', 101.0)
    birth = setup.given('birth', 0.0)
    luck = setup.given('luck', setup.draw(12, 'uniform', 0, 0.0, 1.0), drawn=True)
    tickets = setup.given('tickets', 0.0)
    setup.check(BAD_RATE, 5, 0.5 * birth)
    setup.check(BAD_RATE, 7, birth)
    setup.keep('p', birth=birth)
    setup.keep('p', luck=luck)
    setup.keep('p', mother_mother_to_D=0.5 * birth)
    setup.keep('p', mother_chance=-np.expm1(-0.5 * birth * setup.step))
    if setup.only_p:
        return
    setup.start(13, n, {A_: 1.0}, {untreated: 1.0})  # individuals.yaml:38 initial
    setup.start(14, 1.0, {mother: 1.0}, {untreated: 1.0})  # individuals.yaml:38 initial
    setup.timer(8, 'health', (A_,), 'fixed', 3.0)  # individuals.yaml:27 after: 3
    setup.keep('places', tickets=tickets)


BLUEPRINT = Blueprint(
    simulate=simulate,
    set_up=set_up,
    parameters=PARAMETERS,
    place=PLACE,
    now=NOW,
    person=PERSON,
    kind=EXACT,
    unit='day',
    spans=(1.0, 5.0, None),
    machines={'health': ('A', 'B', 'mother', 'D'), 'care': ('untreated', 'treated')},
    removed=((0, 3),),
    summaries=0,
    sites=(
        Site(label='the new p', file='/specs/individuals.yaml', line=29, column=22),
        Site(label='the new here', file='/specs/individuals.yaml', line=29, column=41),
        Site(label='the new end', file='/specs/individuals.yaml', line=30, column=24),
        Site(label='the new tickets', file='/specs/individuals.yaml', line=31, column=28),
        Site(label='the new état', file='/specs/individuals.yaml', line=32, column=25),
        Site(label='the rate of mother → D', file='/specs/individuals.yaml', line=33, column=37),
        Site(label='the new who', file='/specs/individuals.yaml', line=7, column=3),
        Site(label='the rate of the production', file='/specs/individuals.yaml', line=35, column=42),
        Site(label='the time before A → B', file='/specs/individuals.yaml', line=27, column=16),
        Site(label='the new p', file='/specs/individuals.yaml', line=17, column=28),
        Site(label='the new p', file='/specs/individuals.yaml', line=20, column=22),
        Site(label='the new lambda', file='/specs/individuals.yaml', line=16, column=33),
        Site(label='luck', file='/specs/individuals.yaml', line=3, column=32),
        Site(label='the initial count of A and untreated', file='/specs/individuals.yaml', line=38, column=14),
        Site(label='the initial count of mother and untreated', file='/specs/individuals.yaml', line=38, column=25),
    ),
    reads={2: (('tickets', 'tickets'),), 3: (('tickets', 'tickets'),), 5: ('birth',), 7: ('birth',), 13: ('n',)},
    notes=(),
    stepped=True,
    one_by_one=False,
    random_parameters=True,
    only_in_p=(),
    tallies=0,
    kinds_of_contact=0,
    sums=(),
    rows_level=None,
    columns=(
        Column(name='A', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='B', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='mother', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='D', whole=True, machine='health', colour='', removed=True, adds=True),
        Column(name='untreated', whole=True, machine='care', colour='', removed=False, adds=True),
        Column(name='treated', whole=True, machine='care', colour='', removed=False, adds=True),
        Column(name='trail', whole=False, machine=None, colour='', removed=False, adds=False),
        Column(name='stayed', whole=False, machine=None, colour='', removed=False, adds=False),
        Column(name='drawn', whole=False, machine=None, colour='', removed=False, adds=False),
        Column(name='spread', whole=False, machine=None, colour='', removed=False, adds=False),
        Column(name='centre', whole=False, machine=None, colour='', removed=False, adds=False),
        Column(name='square', whole=False, machine=None, colour='', removed=False, adds=False),
        Column(name='added', whole=False, machine=None, colour='', removed=False, adds=True),
        Column(name='average', whole=False, machine=None, colour='', removed=False, adds=False),
        Column(name='middle', whole=False, machine=None, colour='', removed=False, adds=False),
        Column(name='least', whole=False, machine=None, colour='', removed=False, adds=False),
        Column(name='most', whole=False, machine=None, colour='', removed=False, adds=False),
        Column(name='decile', whole=False, machine=None, colour='', removed=False, adds=False),
        Column(name='large', whole=True, machine=None, colour='', removed=False, adds=True),
        Column(name='daughters', whole=True, machine=None, colour='', removed=False, adds=True),
    ),
    grows=True,
    clocks=None,
    parts=('alarms', 'sample'),
    kin=0,
)
PROGRAM = Program(
    columns=BLUEPRINT.columns,
    prepare=partial(KernelJob, BLUEPRINT),
    name='individuals',
    paradigm='ibm:step',
    unit='day',
    unit_seconds=86400.0,
    start=None,
    deterministic=False,
    lanes=1,
    states={'health': ('A', 'B', 'mother', 'D'), 'care': ('untreated', 'treated')},
    summaries=(),
    settable=('n', 'birth', 'luck', 'tickets'),
    computed=(),
    by_place=(),
    scenarios={},
)


def run(runs=1, seed=0, **parameters):
    return script.run(PROGRAM, runs, seed, parameters)


if __name__ == "__main__":
    script.main(PROGRAM)
