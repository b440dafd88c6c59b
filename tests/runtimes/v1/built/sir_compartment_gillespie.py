"""A model under compartment:gillespie, written by modelc: exact events.

Gillespie's direct method: the wait for the next event is exponential with the sum of all rates.
Up to 64 runs advance side by side, each in a *lane*, through a loop that
compiles to vector instructions. A lane whose next event falls after its next row waits to be served.

`run(runs=1, seed=0, **parameters)` gives a (runs, times) array for each column, and the file also
runs as a script. In the kernel, `p` holds the constants, `here` the counts of a place, and `now`
the state of the run.
"""

# Model sir: Frequency-dependent SIR in a closed population.

import math
from functools import partial

import numpy as np

from modelc.runtimes import script
from modelc.runtimes.blueprint import CLOCK, TIMING, Blueprint
from modelc.runtimes.draws import EXACT
from modelc.runtimes.faults import BAD_RATE, HALTED, NOWHERE
from modelc.runtimes.jit import compiler_for
from modelc.runtimes.job import KernelJob
from modelc.runtimes.maths import either
from modelc.runtimes.operators import is_sound, ratio
from modelc.runtimes.program import Column, Program, Site
from modelc.runtimes.streams import advance, seed_stream, to_exponential, to_uniform

jit = compiler_for(__file__)


# ---- Kernel ----

S, I, R = range(3)  # health
infection, = range(1)  # crossings that are counted

PARAMETERS = np.dtype([
    *TIMING,
    ('beta', 'f8'),
    ('gamma', 'f8'),
], align=True)

PLACE = np.dtype([
    ('index', 'i8'),
    ('row', 'i8'),
    ('count', 'f8', (3,)),
    ('rate', 'f8', (2,)),
    ('arrived', 'f8', (3,)),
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
    ('max_I', 'f8'),
], align=True)

LANES = np.dtype([
    *((word, "u8", (64,)) for word in "abcd"),  # the random stream
    *((field, "i8", (64,)) for field in ("nth", "row")),
    *((field, "f8", (64,)) for field in ('time', 'due', 'limit', 'final_I_R', 'max_I')),
    ("count", "f8", (*PLACE["count"].shape, 64)),
    *((field, "f8", (1, 64)) for field in ("total", "reported")),
], align=True)


@jit.inlined
def sweep(world, width, sweeps, alone):
    """Make the next events of every lane that is not waiting."""
    p, lanes = world.p, world.lanes
    beta_ = p.beta
    gamma_ = p.gamma
    for _ in range(sweeps):
        for signed in range(width):
            lane = np.uint64(signed)  # an index that might count from the end would not vectorise
            n_S = lanes.count[S, lane]
            n_I = lanes.count[I, lane]
            n_R = lanes.count[R, lane]
            # sir.yaml:17 infection (S → I), rate: beta * I / N
            flow_1 = ratio(beta_ * n_I * n_S, n_I + n_R + n_S) if n_S > 0.0 else 0.0
            upto_1 = flow_1
            # sir.yaml:18 recovery (I → R), rate: gamma
            flow_2 = gamma_ * n_I if n_I > 0.0 else 0.0
            upto_2 = flow_2 + upto_1
            total = upto_2
            sound = 1.0 if flow_1 >= 0.0 and flow_2 >= 0.0 and upto_2 < math.inf else 0.0
            clock = lanes.time[lane]
            lanes.max_I[lane] = n_I if lanes.max_I[lane] < n_I else lanes.max_I[lane]
            stopped = 0.0
            a, b, c, d = lanes.a[lane], lanes.b[lane], lanes.c[lane], lanes.d[lane]
            when, e, f, g, h = advance(a, b, c, d)
            which, e, f, g, h = advance(e, f, g, h)
            due = clock + to_exponential(when) / abs(total)
            due = either(stopped != 0.0, math.inf, either(sound != 0.0, due, math.nan))
            lanes.due[lane], goes = due, due <= lanes.limit[lane]
            if alone and not goes:
                return
            # A lane that waits keeps its stream as it was, and so draws the same event again.
            lanes.a[lane], lanes.b[lane] = either(goes, e, a), either(goes, f, b)
            lanes.c[lane], lanes.d[lane] = either(goes, g, c), either(goes, h, d)
            lanes.time[lane] = either(goes, due, clock)
            pick = either(goes, to_uniform(which) * total, math.inf)
            fired_1 = either(pick < upto_1, 1.0, 0.0)
            fired_2 = either(pick < upto_2, 1.0, 0.0)
            lanes.count[I, lane] = 2.0 * fired_1 + n_I - fired_2
            lanes.count[S, lane] = n_S - fired_1
            lanes.total[infection, lane] = fired_1 + lanes.total[infection, lane]
            lanes.count[R, lane] = fired_2 + n_R - fired_1


@jit.inlined
def load_lane(world, here, lane):
    now, lanes = world.now, world.lanes
    now.nth = lanes.nth[lane]
    now.row = lanes.row[lane]
    now.time = lanes.time[lane]
    now.final_I_R = lanes.final_I_R[lane]
    now.max_I = lanes.max_I[lane]
    for health in range(3):
        here.count[health] = lanes.count[health, lane]
    for tally in range(1):
        here.total[tally] = lanes.total[tally, lane]
        here.reported[tally] = lanes.reported[tally, lane]


@jit.inlined
def save_lane(world, here, lane):
    now, lanes = world.now, world.lanes
    lanes.nth[lane] = now.nth
    lanes.row[lane] = now.row
    lanes.time[lane] = now.time
    lanes.final_I_R[lane] = now.final_I_R
    lanes.max_I[lane] = now.max_I
    for health in range(3):
        lanes.count[health, lane] = here.count[health]
    for tally in range(1):
        lanes.total[tally, lane] = here.total[tally]
        lanes.reported[tally, lane] = here.reported[tally]


@jit.helper
def flows(world, here):
    """Set the rate of each kind of event in each cell, and return their sum."""
    p = world.p
    total = 0.0
    # sir.yaml:17 infection (S → I), rate: beta * I / N
    present, flow = here.count[S], 0.0
    if present > 0.0:
        rate = checked(world, here, BAD_RATE, 0, ratio(p.beta * here.I, here.N))
        flow = rate * present
    here.rate[0] = flow
    total += flow
    # sir.yaml:18 recovery (I → R), rate: gamma
    present, flow = here.count[I], 0.0
    if present > 0.0:
        rate = p.gamma
        flow = rate * present
    here.rate[1] = flow
    total += flow
    return total


@jit.helper
def serve(world, lane):
    """Write a waiting lane's rows. Returns whether its run goes on."""
    p, now, lanes = world.p, world.now, world.lanes
    here, due = world.places[0], lanes.due[lane]
    load_lane(world, here, lane)
    refresh(world)
    if due != due:
        if now.fault and world.batch.first + now.nth < now.fault_run:
            now.fault = 0
        watch(world)
        fail(world, here, BAD_RATE, 0, flows(world, here))
        return False
    if due <= p.duration:
        write_rows(world, due)
        save_lane(world, here, lane)
        lanes.limit[lane] = world.times[now.row]
        return True
    now.stopped = 0
    watch(world)
    if not now.stopped:
        now.time = p.duration
        watch(world)
    conclude(world)
    return False


@jit.inlined
def commit_moves(world):
    for here in world.places:
        for health in range(3):
            here.count[health] += here.arrived[health]
            here.arrived[health] = 0.0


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
    now.max_I = here.I if now.max_I < here.I else now.max_I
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
            values[0] = 100.0 * here.I / here.N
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
    now.max_I = -math.inf
    for index in range(len(world.places)):
        world.places[index] = world.first_places[index]
    refresh(world)


@jit.inlined
def conclude(world):
    now = world.now
    write_rows(world, math.inf)
    here, summary = world.places[0], world.summaries[now.nth]
    now.final_I_R = here.I + here.R
    now.max_I = math.nan if now.max_I == -math.inf else now.max_I
    summary[0] = now.final_I_R
    summary[1] = now.max_I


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
    now, stream, lanes = world.now, world.stream, world.lanes
    runs, begun, sweeps = len(world.summaries), 0, 1
    width = min(runs, 64)
    for lane in range(width):
        lanes.limit[lane] = -1.0  # the mark of an idle lane
    while width and not world.halt[0]:
        served = busy = 0
        for lane in range(width):
            if lanes.limit[lane] >= 0.0 and not lanes.due[lane] <= lanes.limit[lane]:
                served += 1
                if not serve(world, lane):
                    lanes.limit[lane] = -1.0
            if lanes.limit[lane] < 0.0 and begun < runs and not now.fault:
                begin(world, begun)
                begun += 1
                save_lane(world, world.places[0], lane)
                lanes.a[lane], lanes.b[lane], lanes.c[lane], lanes.d[lane] = stream.a, stream.b, stream.c, stream.d
                lanes.limit[lane] = 0.0
            busy = lane + 1 if lanes.limit[lane] >= 0.0 else busy
        # Sweep for longer while few lanes have to wait. That changes the speed, and no result.
        sweeps = max(sweeps - 1, 1) if 8 * served > width else min(sweeps + 1, 64)
        width = busy
        if width == 1:
            sweep(world, 1, 100_000, True)
        else:
            sweep(world, width, sweeps, False)
    if world.halt[0]:
        fail(world, world.places[0], HALTED, NOWHERE, 0.0)


# ---- Set-up ----


def set_up(setup):
    """Work out and check the constants. They may change with no new build."""
    beta = setup.given('beta', 0.5)  # transmission rate, 1/day
    gamma = setup.given('gamma', 0.1)  # recovery rate, 1/day
    size_ = setup.given('size', 100.0)
    prevalence = setup.given('prevalence', 0.1)
    setup.check(BAD_RATE, 1, gamma)
    setup.keep('p', beta=beta)
    setup.keep('p', gamma=gamma)
    if setup.only_p:
        return
    setup.start(2, size_ * (1.0 - prevalence), {S: 1.0})  # sir.yaml:21 initial
    setup.start(3, prevalence * size_, {I: 1.0})  # sir.yaml:22 initial


BLUEPRINT = Blueprint(
    simulate=simulate,
    set_up=set_up,
    parameters=PARAMETERS,
    place=PLACE,
    now=NOW,
    kind=EXACT,
    lanes=LANES,
    unit='day',
    spans=(1.0, 100.0, None),
    machines={'health': ('S', 'I', 'R')},
    removed=(),
    summaries=2,
    sites=(
        Site(label='the rate of infection (S → I)', file='/specs/sir.yaml', line=17, column=49),
        Site(label='the rate of recovery (I → R)', file='/specs/sir.yaml', line=18, column=48),
        Site(label='the initial count of S', file='/specs/sir.yaml', line=21, column=6),
        Site(label='the initial count of I', file='/specs/sir.yaml', line=22, column=6),
    ),
    reads={0: (('I', 'I'), ('N', 'N'), 'beta'), 1: ('gamma',), 2: ('prevalence', 'size'), 3: ('prevalence', 'size')},
    notes=(),
    stepped=False,
    one_by_one=True,
    random_parameters=False,
    only_in_p=('beta', 'gamma'),
    tallies=1,
    kinds_of_contact=0,
    sums=(),
    rows_level=None,
    columns=(
        Column(name='S', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='I', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='R', whole=True, machine='health', colour='', removed=False, adds=True),
        Column(name='incidence', whole=True, machine=None, colour='', removed=False, adds=True),
        Column(name='percent_infectious', whole=False, machine=None, colour='', removed=False, adds=False),
    ),
    grows=False,
    clocks=None,
    parts=(),
    kin=0,
)
PROGRAM = Program(
    columns=BLUEPRINT.columns,
    prepare=partial(KernelJob, BLUEPRINT),
    name='sir',
    paradigm='compartment:gillespie',
    unit='day',
    unit_seconds=86400.0,
    start=None,
    deterministic=False,
    lanes=64,
    states={'health': ('S', 'I', 'R')},
    summaries=('final_size', 'peak'),
    settable=('beta', 'gamma', 'size', 'prevalence'),
    computed=(),
    by_place=(),
    scenarios={},
)


def run(runs=1, seed=0, **parameters):
    return script.run(PROGRAM, runs, seed, parameters)


if __name__ == "__main__":
    script.main(PROGRAM)
