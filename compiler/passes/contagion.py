"""Which states make an individual a case, as far as the rates tell.

A run's log cannot say: where the first case infects nobody, it shows no transmission at all.
"""

from collections.abc import Iterator

from modelc.compiler.ir.model import Machine, Measure, Model, Transition
from modelc.compiler.ir.symbols import Condition, Expr, Measured, Named, Nearby, Own


def infected_states(model: Model) -> dict[str, list[int]]:
    """For each machine, the contagious states and those that lead there with no new infection."""
    return {machine.name: sorted(_infected(model, machine)) for machine in model.machines}


def _infected(model: Model, machine: Machine) -> set[int]:
    read = [(each, _contagious(model, machine, each)) for each in machine.transitions]
    # A rate of death may count others too, but it makes nobody contagious.
    onward = _leading_to(machine, {state for _, states in read for state in states}, set())
    contagious, susceptible = set[int](), set[int]()
    for transition, states in read:
        if states and _targets(transition) & onward:
            contagious |= states
            susceptible.update(transition.sources)
    return _leading_to(machine, contagious, susceptible)


def _contagious(model: Model, machine: Machine, transition: Transition) -> set[int]:
    found: set[int] = set()
    if transition.kind != "after":
        for measure in _counted(model, transition.value):
            states = {
                s for s in machine.living if measure.condition.subs(Own(machine.name), s) != 0
            }
            if not states >= set(transition.sources):
                found |= states
    return found


def _counted(model: Model, expr: Expr) -> Iterator[Measure]:
    """The measures in a rate, but for those that it divides by or only tests."""
    if isinstance(expr, Nearby):
        yield model.nearby[expr.name]
    elif isinstance(expr, Measured):
        yield model.measures[expr.name]
    elif isinstance(expr, Named):
        if (value := model.parameters[expr.name].value) is not None:
            yield from _counted(model, value)
    elif not (isinstance(expr, Condition) or (expr.is_Pow and expr.exp.is_negative)):
        for part in expr.args:
            yield from _counted(model, part)


def _leading_to(machine: Machine, states: set[int], avoided: set[int]) -> set[int]:
    found = set(states)
    while True:
        entering = (each for each in machine.transitions if _targets(each) & found)
        earlier = {state for each in entering for state in each.sources} - avoided - found
        if not earlier:
            return found
        found |= earlier


def _targets(transition: Transition) -> set[int]:
    return {branch.state for branch in transition.to}
