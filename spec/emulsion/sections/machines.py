"""The `state_machines` of the individuals."""

from collections.abc import Mapping

from modelc.spec.emulsion.context import LAWS, Context
from modelc.spec.emulsion.expressions.constants import is_steady
from modelc.spec.emulsion.expressions.translate import ENTERED
from modelc.spec.emulsion.reading.states import States
from modelc.spec.emulsion.sections.actions import Actions, set_action
from modelc.spec.emulsion.sections.counters import Counters
from modelc.spec.emulsion.sections.links import read_exits
from modelc.spec.emulsion.sections.newcomers import Newcomers
from modelc.spec.emulsion.sections.order import group_order, warn_of_ungrouped_tests
from modelc.spec.emulsion.sections.processes import Processes
from modelc.spec.emulsion.sections.productions import read_production
from modelc.spec.emulsion.sections.transitions import Exits
from modelc.spec.emulsion.syntax import fill
from modelc.spec.language import schema
from modelc.spec.language.syntax import Call, Chain, Node
from modelc.spec.text.document import Text


def read_machines(
    newcomers: Newcomers, counters: Counters, processes: Processes
) -> dict[Text, schema.Machine]:
    machines = {
        states.machine: _machine(Actions(newcomers, counters, states), processes)
        for states in processes.in_order(newcomers.machines)
    }
    for last in list(machines.values())[-1:]:
        closing = tuple(newcomers.closing())
        for name, state in last.states.items():
            if not state.remove:
                last.states[name] = state.model_copy(update={"on_enter": state.on_enter + closing})
    return machines


def acts(context: Context, states: States, processes: Processes) -> bool:
    """Whether the machine is among the `processes`. If not, it warns of what will never happen."""
    busy = states.block.items("transitions") or states.block.items("productions")
    busy = busy or [each for state in states.states.values() for each in state.actions["on_stay"]]
    if busy and states.machine not in processes.order:
        message = f"`{states.machine}` never acts, since it is not among the `processes`"
        hint = f"list it there, under `{context.level_of[states.machine]}`"
        context.report.warn("W801", message, states.machine.at, hint)
    return states.machine in processes.order


def _machine(actions: Actions, processes: Processes) -> schema.Machine:
    context, newcomers, states = actions.context, actions.newcomers, actions.states
    active, links = acts(context, states, processes), read_exits(context, states)
    grouped = processes.keys.get(states.machine, [])
    if context.levels.paradigm == "compartment":
        grouped = [each.machine for each in processes.in_order(newcomers.machines)]
    elif context.levels.paradigm == "ibm":
        grouped = []
    every = [link for exits in links.values() for link in exits]
    warn_of_ungrouped_tests(context, states, grouped, every if active else [])
    entered = Text(f"{ENTERED}{states.machine}", states.machine.at)
    stamp = [set_action(entered, fill("round(time / step)", entered.at))]
    found, transitions = {}, list[schema.Transition]()
    for name, state in states.states.items():
        exits = Exits(actions, name, grouped)
        if active and not state.remove:
            transitions += exits.read(links.get(name, []))
        quiet = newcomers.clones and state.actions["on_enter"]
        no_clone = newcomers.marked(">=", 0) if quiet else None
        on_enter = actions.read(state.actions["on_enter"], name, no_clone)
        on_stay = tuple(actions.read(state.actions["on_stay"], name))
        on_exit = tuple(actions.read(state.actions["on_exit"], name))
        found[states.spec_name(name)] = schema.State(
            position=name.at,
            desc=state.desc,
            colour=state.colour,
            remove=state.remove,
            on_enter=(*stamp[: entered in context.variables], *exits.on_enter, *on_enter),
            on_stay=on_stay if active and not state.remove else (),
            on_exit=() if state.remove else on_exit,
        )
    blocks = states.block.each("productions")
    productions = [x for each in blocks if active for x in read_production(actions, each, grouped)]
    desc = states.block.prose("desc")
    states.block.finish()
    machine = schema.Machine(
        position=states.machine.at,
        states=found,
        transitions=tuple(transitions),
        productions=tuple(productions),
        desc=desc,
    )
    order = group_order(context, states.machine, machine, grouped)
    return machine.model_copy(update={"group_order": order})


def paradigm(context: Context, machines: Mapping[Text, schema.Machine]) -> Text:
    """The file's paradigm, but `hybrid` for a `compartment` model that needs individuals here."""
    given = context.levels.paradigm
    states = [state for each in machines.values() for state in each.states.values()]
    ways = [way for each in machines.values() for way in each.transitions]
    births = [birth for each in machines.values() for birth in each.productions]
    read = [*(f for w in ways for f in (w.rate, w.proba, w.when)), *(each.rate for each in births)]
    personal = (
        any(each.on_enter or each.on_stay or each.on_exit for each in states)
        or any(way.on_cross or (way.after and not _is_law(context, way.after.tree)) for way in ways)
        or any(context.calls(each.tree, *LAWS) for each in read if each)
    )
    return Text("hybrid", given.at) if personal and given == "compartment" else given


def _is_law(context: Context, duration: Node) -> bool:
    """Whether compartments can run it: a constant, a law, or a uniform law plus a constant."""
    while inner := context.definition(duration):
        duration = inner
    draws = context.calls(duration, *LAWS)
    if not draws:
        read = context.names(duration)
        only_states = not read & {"time", "N", *context.changing} and read & {*context.machines}
        return is_steady(context, duration) or bool(only_states)
    if len(draws) > 1 or isinstance(duration, Call):
        return draws == [duration] and draws[0].function.text in LAWS[:1] + LAWS[2:6]
    chains = (each for each in context.reach(duration) if isinstance(each, Chain))
    signs = {sign for each in chains for sign in each.operators}
    return draws[0].function.text == "uniform" and signs <= {"+", "-"}
