"""Whether an event's consequences can be followed in the places that it touches alone."""

from modelc.compiler.lower.continuous import Continuous
from modelc.compiler.reads import Stage
from modelc.compiler.switches import dynamics
from modelc.compiler.symbols import Measured, SumOver
from modelc.compiler.ways import ways_of


def can_focus(base: Continuous) -> bool:
    """Rates may read counts over many places, through ranges. Nothing that acts at once may."""
    kit = base.kit
    model, reader = kit.model, kit.reader
    if not model.levels or kit.method.family == "tau":
        return False
    steering = dynamics(model)
    pools = [
        model.measures[name] for name in reader.measures(steering) if model.measures[name].over
    ]
    at_once = [event.when for event in model.events if not event.times]
    for way in (way for machine in model.machines for way in ways_of(machine)):
        gate = way.when if way.kind == "after" else base.gate(way)
        at_once += [] if gate is None else [gate]
    sums = (total for expr in steering for total in reader.expand(expr).atoms(SumOver))
    read_at_once = reader.leaves(*at_once, *(each.value for each in pools))
    return (
        # Whole numbers can be updated by differences, with no error that builds up.
        all(each.kind == "count" or reader.stage(each.value) <= Stage.SITE for each in pools)
        and not any(Measured(each.name) in read_at_once for each in pools)
        and not any(kit.lexicon.is_level(each.args[1].name) and each.has(Measured) for each in sums)
    )
