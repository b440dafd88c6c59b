"""What the modules written by the first release's `modelc build` import. Nothing else does.

Those modules carry no spec, so they cannot build themselves again, and must run as they are. Here
their old names point at today's code. `workspace.py` gives them their memory under its old names.
When a change to the runtimes no longer fits them, keep the old code in this package.
"""

import sys
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType

from modelc.runtimes import kernel
from modelc.runtimes.v1 import workspace

# Each old module with its names. `old=new` gives today's name in `kernel`, where that differs.
NAMES = {
    "agenda": "book_in=enqueue clear_agenda=clear_queue offer=propose soonest "
    "take_soonest waiting_time",
    "blueprint": "CLOCK TIMING Blueprint",
    "book": "admit clear_book=clear_sojourns commit drop=deposit first_slot lift=withdraw "
    "start_clock total_in",
    "cohorts": "age_cohorts cohort_size lift_cohort=withdraw_cohort run_out=withdraw_ended",
    "convoys": "close_blocks convey=transfer settle=commit_transfers",
    "crowd": "ARRIVED BLOCK BORN LEFT RELEASED STAYS clear_crowd=clear_agents draw_next "
    "in_use join leave member new_index pick_member plan_move release "
    "ringing=timers_due",
    "draws": "EXACT MEAN ROUNDING arrivals choose litters picked portion rounding_offset "
    "some_of whole",
    "faults": "BAD_COUNT BAD_PROBA BAD_RATE BAD_SHARE BAD_SUM BAD_TIME BAD_VALUE ENDLESS "
    "EXPLODED HALTED MANY_QUANTA MANY_STEPS NOWHERE NO_CELL NO_ROOM SHORTFALL "
    "STALLED UNBOUNDED UNSTABLE",
    "focus": "clear_focus=clear_dirty pick_place range_around set_total touch touch_all",
    "jit": "compiler_for",
    "job": "KernelJob",
    "maths": "either lowest_bit",
    "nodes": "VACANT clear_nodes edges_of next_door=random_neighbour pin_entry take_node "
    "tell_contacts=add_to_neighbours vacate weight_of",
    "operators": "at_least_once civil_date expm1 greatest is_sound least modulo quantile "
    "ratio nearest_steps row_at visible whole_steps",
    "population": "deal=draw_initial_states",
    "program": "Column Note Program Settings Site",
    "qss": "advance_quantised plan_step quantise read_quantised start_quantised",
    "routes": "clear_trips pick_route scatter trip_sheet=return_index",
    "runge_kutta": "RK4 TSIT5 accepted aim=choose_step_end carry_on=start_next_step "
    "interpolate keep_step restart stalled try_stage",
    "samplers": "draw_bernoulli draw_beta draw_binomial draw_exponential draw_gamma "
    "draw_integer draw_lognormal draw_normal draw_poisson draw_uniform "
    "draw_weibull",
    "sieve": "mark_of=threshold_of passed_over=geometric_skip share_of sift=thin_block",
    "stages": "carry=flow_to_place leak=flow_to_cell lift_ripe=withdraw_expired "
    "move_on=advance_stage pour=add_diverted ripen=flow_through_stages "
    "scoop=divert_inflow stage_rate",
    "streams": "advance below bits first_words seed_stream to_exponential to_uniform uniform",
    "system": "Radau System by_differences",
}
# The old modules that were imported whole, and their names in `kernel`.
WHOLE = {name: name for name in ("array_operators", "preparation", "script")}
WHOLE["spans"] = "interval_arithmetic"
_ADAPTED = {"Blueprint": workspace.blueprint, "KernelJob": workspace.Job}


class _Loader(Loader):
    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__.rpartition(".")[2]
        if name in WHOLE:
            sys.modules[module.__name__] = getattr(kernel, WHOLE[name])
            return
        for entry in NAMES[name].split():
            old, _, new = entry.partition("=")
            setattr(module, old, _ADAPTED.get(old) or getattr(kernel, new or old))
        if name == "program":  # so that a script can still catch its errors from here
            today = vars(import_module("modelc.runtimes.base.program"))
            vars(module).update(today | vars(module))


def find_spec(name: str) -> ModuleSpec | None:
    old = name.rpartition(".")[2]
    return ModuleSpec(name, _Loader()) if old in NAMES or old in WHOLE else None


# Two of the old modules' names are packages today. Every old module imports `script` before them.
for _package in ("jit", "population"):
    _Loader().exec_module(import_module(f"modelc.runtimes.{_package}"))
