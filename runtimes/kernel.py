"""All that generated code may import. A name imported here is one that templates may use."""

# ruff: noqa: F401

from modelc.runtimes.base.faults import (
    BAD_COUNT,
    BAD_PROBA,
    BAD_RATE,
    BAD_SHARE,
    BAD_SUM,
    BAD_TIME,
    BAD_VALUE,
    ENDLESS,
    EXPLODED,
    HALTED,
    MANY_QUANTA,
    MANY_STEPS,
    NO_CELL,
    NO_ROOM,
    NOWHERE,
    SHORTFALL,
    STALLED,
    UNBOUNDED,
    UNSTABLE,
)
from modelc.runtimes.base.program import Column, Note, Program, Settings, Site
from modelc.runtimes.engine import preparation, script
from modelc.runtimes.engine.blueprint import CLOCK, TIMING, Blueprint
from modelc.runtimes.engine.job import KernelJob
from modelc.runtimes.jit.decorators import compiler_for
from modelc.runtimes.jit.intrinsics import either, lowest_bit
from modelc.runtimes.numerics import array_operators, spans
from modelc.runtimes.numerics.draws import (
    EXACT,
    MEAN,
    ROUNDING,
    arrivals,
    choose,
    litters,
    picked,
    portion,
    rounding_offset,
    some_of,
    whole,
)
from modelc.runtimes.numerics.operators import (
    at_least_once,
    civil_date,
    expm1,
    greatest,
    is_sound,
    least,
    modulo,
    nearest_steps,
    quantile,
    ratio,
    row_at,
    visible,
    whole_steps,
)
from modelc.runtimes.numerics.qss import (
    advance_quantised,
    plan_step,
    quantise,
    read_quantised,
    start_quantised,
)
from modelc.runtimes.numerics.runge_kutta import (
    RK4,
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
from modelc.runtimes.numerics.samplers import (
    draw_bernoulli,
    draw_beta,
    draw_binomial,
    draw_exponential,
    draw_gamma,
    draw_integer,
    draw_lognormal,
    draw_normal,
    draw_poisson,
    draw_uniform,
    draw_weibull,
)
from modelc.runtimes.numerics.streams import (
    advance,
    below,
    bits,
    first_words,
    seed_stream,
    to_exponential,
    to_uniform,
    uniform,
)
from modelc.runtimes.numerics.system import Radau, System, by_differences
from modelc.runtimes.population.agenda import (
    book_in,
    clear_agenda,
    offer,
    soonest,
    take_soonest,
    waiting_time,
)
from modelc.runtimes.population.book import (
    admit,
    clear_book,
    commit,
    drop,
    first_slot,
    lift,
    start_clock,
    total_in,
)
from modelc.runtimes.population.cohorts import age_cohorts, cohort_size, lift_cohort, run_out
from modelc.runtimes.population.convoys import close_blocks, convey, settle
from modelc.runtimes.population.crowd import (
    ARRIVED,
    BLOCK,
    BORN,
    LEFT,
    RELEASED,
    STAYS,
    clear_crowd,
    draw_next,
    in_use,
    join,
    leave,
    member,
    new_index,
    pick_member,
    plan_move,
    release,
    ringing,
)
from modelc.runtimes.population.initial import deal
from modelc.runtimes.population.sieve import mark_of, passed_over, share_of, sift
from modelc.runtimes.population.stages import (
    carry,
    leak,
    lift_ripe,
    move_on,
    pour,
    ripen,
    scoop,
    stage_rate,
)
from modelc.runtimes.space.focus import (
    clear_focus,
    pick_place,
    range_around,
    set_total,
    touch,
    touch_all,
)
from modelc.runtimes.space.nodes import (
    VACANT,
    clear_nodes,
    edges_of,
    next_door,
    pin_entry,
    take_node,
    tell_contacts,
    vacate,
    weight_of,
)
from modelc.runtimes.space.routes import clear_trips, pick_route, scatter, trip_sheet
