"""What happens to an individual as it enters, stays in or leaves a state."""

from collections.abc import Iterator, Mapping, Sequence

from modelc.compiler.ir import model
from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.model import Become, Produce, SetParameter, SetVariable
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.values import PURE, UNKNOWN
from modelc.compiler.resolve.expressions import lint_draws
from modelc.compiler.resolve.expressions.build import build, condition, quantity
from modelc.compiler.resolve.population import newcomers
from modelc.spec.diagnostics import SpecError, mistake, suggest
from modelc.spec.language import schema
from modelc.spec.language.fields import Choice
from modelc.spec.language.syntax import Formula
from modelc.spec.text.document import Text


def read_actions(
    context: Context, actions: Sequence[schema.Action], machine: str, scope: Scope | None = None
) -> tuple[model.Action, ...]:
    scope = scope or Scope("an action", Reads.ANY_INPUT, machine)
    found: list[model.Action] = []
    for action in actions:
        if not (action.set or action.become or action.produce or action.flawed):
            hint = "give it `set`, `become` or `produce`"
            context.report.error("E206", "this action does nothing", action.position, hint)
        when = condition(context, action.when, scope)
        if action.when:
            lint_draws.check_shared_draw(context, action.when.tree, ["bernoulli"])
        steps = list(_steps(context, action, when, scope))
        if action.when and any(_changes_condition(context, step, when) for step in steps[:-1]):
            message = "this condition may change between the parts of its action"
            hint = "put last what changes it; keep a draw in a variable, and test that"
            context.report.error("E315", message, action.when.at, hint)
        found += steps
    return tuple(found)


def _steps(
    context: Context, action: schema.Action, when: Expr, scope: Scope
) -> Iterator[model.Action]:
    for key in action.in_order("set", "become", "produce"):
        if key == "set":
            yield from read_settings(context, action.set, scope, when)
        for name, choice in action.become.items() if key == "become" else ():
            with context.report.catching():
                yield _become(context, name, choice, when, scope)
        for offspring in action.produce if key == "produce" else ():
            with context.report.catching():
                yield _produce(context, offspring, when, scope)


def _changes_condition(context: Context, step: model.Action, when: Expr) -> bool:
    """Whether a step may change its action's condition, which each later step tests again."""
    changed = set()
    if isinstance(step, Become):
        changed = {sy.Own(step.machine), sy.TimeInState(step.machine)}
    elif not isinstance(step, Produce):
        changed = {sy.Carried(step.name), sy.Named(step.name)}
    return bool(when.has(sy.Draw) or changed & context.inputs(when))


def read_settings(
    context: Context, settings: Mapping[Text, Formula], scope: Scope, when: Expr = sy.TRUE
) -> Iterator[SetVariable | SetParameter]:
    for name, formula in settings.items():
        value = build(context, formula.tree, scope)
        with context.report.catching():
            variable = name in context.spec.variables
            if not variable:
                _check_settable(context, name)
            elif Reads.INDIVIDUAL not in scope.reads:
                hint = "set it in an action of a state that the event moves individuals to"
                raise mistake("E315", f"an event cannot set the variable `{name}`", name.at, hint)
            else:
                lint_draws.check_shared_draw(context, formula.tree)
            stored = context.declared[name].stored(value, name, formula.at)
            yield (SetVariable if variable else SetParameter)(str(name), stored, formula.at, when)


def _check_settable(context: Context, name: Text) -> None:
    spec = context.spec
    if name not in spec.parameters:
        hint = suggest(name, [*spec.parameters, *spec.variables], "parameters and variables")
        if name in context.names.machines:
            hint = "it is a machine: use `become` in an action, or `move` in an event"
        elif name in context.places.machines:
            hint = "it is a machine: give it a transition whose `when` reads a variable"
        raise context.names.unknown("parameter", name, name.at, hint)
    parameter = context.parameters.get(name)
    value = parameter.value if parameter else None
    inputs = None if value is None else context.inputs(value)
    if (inputs and UNKNOWN.expr in inputs) or (parameter is None and context.report.of("error")):
        raise SpecError(())
    if inputs is None or not all(isinstance(each, sy.Place | sy.Other) for each in inputs):
        message = f"`{name}` cannot be set, since it is not one constant to begin with"
        hint = f"multiply `{name}` by a new parameter, and set that one"
        raise mistake("E315", message, name.at, hint)


def _become(context: Context, name: Text, choice: Choice, when: Expr, scope: Scope) -> Become:
    states = context.names.machine(name, name.at)
    if name == scope.machine:
        message = f"an action of `{name}` cannot change the state of `{name}` itself"
        raise mistake("E315", message, name.at, "write a transition, with `proba: 1` for at once")
    branches = newcomers.read_branches(context, states, choice, scope)
    if len(branches) == 1 and newcomers.has_next(branches):
        when = sy.And(sy.In(sy.Own(states.machine), *states.living[:-1]), when)
    return Become(states.machine, newcomers.follow_own(states, branches), name.at, when)


def _produce(context: Context, given: schema.Offspring, when: Expr, scope: Scope) -> Produce:
    count = sy.TRUE
    if given.count is not None:
        count = quantity(context, given.count, scope.narrowed("`count`"), PURE)
    to = None
    if given.to is not None:
        to = newcomers.machine_of(context, given.to, scope.machine), given.to
    newcomer = newcomers.read_newcomer(context, given.traits, scope, to)
    return Produce(newcomer, count, given.position, when)


def check_chains(context: Context, machines: Sequence[model.Machine]) -> None:
    """Refuses actions that would trigger one another without end."""
    by_name = {machine.name: machine for machine in machines}
    followed: set[tuple[int, frozenset[str]]] = set()

    def follow(actions: Sequence[model.Action], path: tuple[str, ...]) -> None:
        for action in actions:
            if not isinstance(action, Become) or (id(action), frozenset(path)) in followed:
                continue
            followed.add((id(action), frozenset(path)))
            onward = (*path, action.machine)
            if action.machine in path:
                message = f"`become` actions go round in a circle: {' → '.join(onward)}"
                context.report.error("E304", message, action.at, "make one of them a transition")
                continue
            entered = {branch.state for branch in action.to}
            for index, state in enumerate(by_name[action.machine].states):
                follow(state.on_exit + (state.on_enter if index in entered else ()), onward)

    for place, machine in enumerate(machines):
        for transition in machine.transitions:
            follow(transition.on_cross, (machine.name,))
        for index, state in enumerate(machine.states):
            follow(state.on_enter + state.on_stay + state.on_exit, (machine.name,))
            for action in state.on_enter:
                if not isinstance(action, Produce) or action.when != sy.TRUE:
                    continue
                sure = action.count.is_Rational and action.count >= 1
                if sure and action.newcomer.states[place] == (model.Branch(index),):
                    message = f"each newcomer enters `{state.name}` too, and produces another"
                    hint = "start them in another state, or produce in a transition's `on_cross`"
                    context.report.error("E304", message, action.at, hint)
