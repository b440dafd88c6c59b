"""Whether the order in which individuals take their turns can change a run."""

from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.model import Model, SetParameter, Transition
from modelc.compiler.ir.reads import Reader, Stage
from modelc.compiler.ir.walk import each, expressions


def order_matters(model: Model) -> bool:
    """Under `turns: individuals`, whether one individual can see what another did in the step.

    Counts of states hold through the step, so only statistics and what actions set can show it.
    """
    if not model.time.by_individual:
        return False
    reader, read = Reader(model), list(expressions(model.machines))
    changed = {sy.Named(action.name) for action in each(SetParameter, model.machines)}
    measures = (model.measures[name] for name in reader.measures(read))
    return bool(changed & reader.leaves(*read)) or any(
        not measure.over
        and (measure.kind != "count" or reader.stage(measure.condition) > Stage.GROUP)
        for measure in measures
    )


def amounts(model: Model) -> list[Transition]:
    return [way for way in each(Transition, model.machines) if way.kind == "amount"]


def one_by_one(model: Model) -> bool:
    """Whether each really goes alone. An `amount` needs all who are eligible at one moment."""
    return order_matters(model) and not amounts(model)
