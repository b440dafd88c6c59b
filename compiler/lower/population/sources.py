"""Who infected whom: the individuals that a rate counts, and what each count adds to the rate."""

import sympy as sp

from modelc.compiler.ir.model import alive
from modelc.compiler.ir.symbols import (
    And,
    Equal,
    Expr,
    Greatest,
    Lookup,
    Measured,
    Nearby,
    Own,
    SumOver,
)
from modelc.compiler.ir.terms import Local
from modelc.compiler.ir.walk import rebuilt
from modelc.compiler.ir.ways import Way
from modelc.compiler.lower.arithmetic import unchecked
from modelc.compiler.lower.blocks import PERSON, Scope
from modelc.compiler.lower.kit import Kit
from modelc.compiler.lower.plan import Blame, Suspects

_OTHER = Scope(person="other")


def lower_blame(kit: Kit, way: Way) -> Blame | None:
    if way.kind not in ("rate", "proba") or way.value == 1:
        return None
    rate = _unrolled(kit, kit.reader.expand(way.value))
    rate = -sp.log(1 - rate) if way.kind == "proba" else unchecked(rate)
    # Nobody is a source by being divided by, so `I / (S + I + R)` is taken as `I / N` is.
    divisors = {power: sp.Dummy() for power in rate.atoms(sp.Pow) if power.exp.is_negative}
    above, back = rate.xreplace(divisors), {dummy: power for power, dummy in divisors.items()}
    lookups = {each for each in above.atoms(Lookup) if isinstance(each.args[0], Measured)}
    counts = (above.atoms(Measured, Nearby) - {each.args[0] for each in lookups}) | lookups
    weights, suspects = {}, []
    for count in sorted(counts, key=str):
        if found := _suspects(kit, count):
            suspects.append(found)
            without = above.xreplace({count: 0}).xreplace(back)
            weights[f"weight_{len(suspects)}"] = Greatest(rate - without, 0)
    if not suspects:
        return None
    total = Greatest(rate, sp.Add(*map(Local, weights)))
    return Blame(kit.blocks.block({**weights, "total": total}, PERSON), tuple(suspects))


def _suspects(kit: Kit, count: Expr) -> Suspects | None:
    if isinstance(count, Nearby):
        condition = kit.model.nearby[count.name].condition
        return Suspects(kit.blocks.test(condition, _OTHER), kit.lexicon.nearby(count.name))
    measure = kit.model.measures[(count.args[0] if count.args else count).name]
    if measure.over or measure.kind != "count" or measure.condition == alive(kit.model):
        return None
    condition = measure.condition
    if measure.by:
        state = Local(kit.lexicon.index(measure.by, count.args[1], "who"))
        condition = And(condition, Equal(Own(measure.by), state))
    return Suspects(kit.blocks.test(condition, _OTHER), None)


def _unrolled(kit: Kit, expr: Expr) -> Expr:
    expr = rebuilt(expr, lambda part: _unrolled(kit, part))
    machines = {machine.name: machine for machine in kit.model.machines}
    if not isinstance(expr, SumOver) or expr.args[1].name not in machines:
        return expr
    term, other = expr.args
    states = sp.Range(len(machines[other.name].states))
    return sp.Add(*(term.xreplace({other: state}) for state in states))
