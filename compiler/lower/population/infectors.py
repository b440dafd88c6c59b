"""Who infected whom: the individuals that a rate counts, and what each count adds to the rate."""

import sympy as sp

from modelc.compiler.ir.functions import Greatest
from modelc.compiler.ir.model import alive
from modelc.compiler.ir.symbols import And, Equal, Expr, Lookup, Measured, Nearby, Own, SumOver
from modelc.compiler.ir.terms import Local
from modelc.compiler.ir.transitions import TransitionGroup
from modelc.compiler.ir.walk import rebuilt
from modelc.compiler.lower.arithmetic import unchecked
from modelc.compiler.lower.blocks import PERSON, Scope
from modelc.compiler.lower.context import LoweringContext
from modelc.compiler.lower.plan import Candidates, InfectorWeights

_OTHER = Scope(person="other")


def lower_infectors(ctx: LoweringContext, transition: TransitionGroup) -> InfectorWeights | None:
    if transition.kind not in ("rate", "proba") or transition.value == 1:
        return None
    rate = _unrolled(ctx, ctx.reader.expand(transition.value))
    rate = -sp.log(1 - rate) if transition.kind == "proba" else unchecked(rate)
    # Nobody is a source by being divided by, so `I / (S + I + R)` is taken as `I / N` is.
    divisors = {power: sp.Dummy() for power in rate.atoms(sp.Pow) if power.exp.is_negative}
    above, back = rate.xreplace(divisors), {dummy: power for power, dummy in divisors.items()}
    lookups = {each for each in above.atoms(Lookup) if isinstance(each.args[0], Measured)}
    counts = (above.atoms(Measured, Nearby) - {each.args[0] for each in lookups}) | lookups
    weights, candidates = {}, []
    for count in sorted(counts, key=str):
        if found := _candidates(ctx, count):
            candidates.append(found)
            without = above.xreplace({count: 0}).xreplace(back)
            weights[f"weight_{len(candidates)}"] = Greatest(rate - without, 0)
    if not candidates:
        return None
    total = Greatest(rate, sp.Add(*map(Local, weights)))
    return InfectorWeights(ctx.blocks.block({**weights, "total": total}, PERSON), tuple(candidates))


def _candidates(ctx: LoweringContext, count: Expr) -> Candidates | None:
    if isinstance(count, Nearby):
        condition = ctx.model.nearby[count.name].condition
        return Candidates(ctx.blocks.test(condition, _OTHER), ctx.symbols.nearby(count.name))
    measure = ctx.model.measures[(count.args[0] if count.args else count).name]
    if measure.over or measure.kind != "count" or measure.condition == alive(ctx.model):
        return None
    condition = measure.condition
    if measure.by:
        state = Local(ctx.symbols.index(measure.by, count.args[1], "who"))
        condition = And(condition, Equal(Own(measure.by), state))
    return Candidates(ctx.blocks.test(condition, _OTHER), None)


def _unrolled(ctx: LoweringContext, expr: Expr) -> Expr:
    expr = rebuilt(expr, lambda part: _unrolled(ctx, part))
    machines = {machine.name: machine for machine in ctx.model.machines}
    if not isinstance(expr, SumOver) or expr.args[1].name not in machines:
        return expr
    term, other = expr.args
    states = sp.Range(len(machines[other.name].states))
    return sp.Add(*(term.xreplace({other: state}) for state in states))
