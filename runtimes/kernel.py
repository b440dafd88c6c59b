"""All that generated code may import. A name imported here is one that templates may use.

A module from `modelc build` uses these names only if `VERSION` is the one that it was built for.
Under every version it may use `VERSION`, `stand_ins`, `rebuild` and `script.main`.
"""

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
from modelc.runtimes.engine.outdated import rebuild, stand_ins
from modelc.runtimes.jit.decorators import compiler_for
from modelc.runtimes.jit.intrinsics import either, lowest_bit
from modelc.runtimes.numerics import array_operators, interval_arithmetic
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
    halve_if_bent,
    look_ahead,
    plan_step,
    quantise,
    read_quantised,
    start_quantised,
)
from modelc.runtimes.numerics.runge_kutta import (
    RK4,
    TSIT5,
    Tableau,
    accepted,
    choose_step_end,
    interpolate,
    keep_step,
    restart,
    stalled,
    start_next_step,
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
from modelc.runtimes.population.agent_store import (
    ARRIVED,
    BLOCK,
    BORN,
    LEFT,
    RELEASED,
    STAYS,
    clear_agents,
    draw_next,
    in_use,
    join,
    leave,
    member,
    new_index,
    pick_member,
    plan_move,
    release,
    timers_due,
)
from modelc.runtimes.population.cohort_transfer import close_blocks, commit_transfers, transfer
from modelc.runtimes.population.cohorts import (
    age_cohorts,
    cohort_size,
    draw_before_moves,
    withdraw_cohort,
    withdraw_ended,
)
from modelc.runtimes.population.event_queue import (
    clear_queue,
    enqueue,
    propose,
    soonest,
    take_soonest,
    turn_order,
    waiting_time,
)
from modelc.runtimes.population.initial import draw_initial_states
from modelc.runtimes.population.sojourn_counts import (
    admit,
    clear_sojourns,
    commit,
    deposit,
    first_slot,
    start_clock,
    total_in,
    withdraw,
)
from modelc.runtimes.population.stages import (
    add_diverted,
    advance_stage,
    divert_inflow,
    flow_through_stages,
    flow_to_cell,
    flow_to_place,
    stage_rate,
    withdraw_expired,
)
from modelc.runtimes.population.thinning import geometric_skip, share_of, thin_block, threshold_of
from modelc.runtimes.space.dirty_places import clear_dirty, touch, touch_all
from modelc.runtimes.space.nodes import (
    VACANT,
    add_to_neighbours,
    clear_nodes,
    edges_of,
    pin_entry,
    random_neighbour,
    take_node,
    vacate,
    weight_of,
)
from modelc.runtimes.space.rate_tree import pick_place, range_around, set_total
from modelc.runtimes.space.routes import clear_trips, pick_route, return_index, scatter

# Raise this with any change that could break a module which was built before it.
VERSION = 2
