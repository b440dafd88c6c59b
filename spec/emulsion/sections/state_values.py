"""What a prototype may give a machine: a state, a random one, or one by its number."""

from typing import TypeAlias

from modelc.spec.diagnostics import Position
from modelc.spec.emulsion.context import LAWS, Context
from modelc.spec.emulsion.expressions.translate import tree
from modelc.spec.emulsion.reading.states import States
from modelc.spec.emulsion.syntax import fill, number, total
from modelc.spec.language.parser import formula
from modelc.spec.language.syntax import Call, Conditional, Node, Number, children, show
from modelc.spec.text.document import Text

Shares: TypeAlias = dict[Text, Node]

_DEEPEST = 20  # parameters that name one another, which may be a cycle


def state_shares(context: Context, states: States, value: Text) -> Text | Shares:
    """The state, or the shares, for a state's name, `default`, `random` or `random(…)`."""
    living, at = states.living, value.at
    if value in states.states:
        return value
    if value == "default" and states.default:
        return states.default
    if value in ("default", "random"):
        even = fill("1 / n", at, n=number(len(living), at))
        return dict.fromkeys(living, even) if len(living) > 1 else living[0]
    given = formula(value, context.report).tree if value.startswith("random") else None
    if not isinstance(given, Call) or given.function.text != "random":
        return _by_index(context, states, value)
    weights = [tree(context, Text(show(each), each.at)) for each in given.arguments]
    if len(weights) == len(living) - 1:
        weights.append(fill("1 - p", at, p=total(weights, at)))
    elif len(weights) == len(living):
        weights = [fill("a / b", at, a=each, b=total(weights, at)) for each in weights]
    else:
        message = f"`random` has {len(weights)} values, and `{states.machine}` {len(living)} states"
        context.report.error("E314", message, at, "give one for each, or for each but the last")
        return living[0]
    return dict(zip(living, weights, strict=True))


def _by_index(context: Context, states: States, value: Text) -> Text | Shares:
    """A state given by its number, from 1, as in `IfThenElse(test, index_S, index_I)`."""
    at, names = value.at, list(states.states)
    known = value in (*context.given, *context.level_of) or value.startswith("index_")
    if not value or (value.isidentifier() and not known):
        states.check(value, context.report)
        return states.living[0]
    index = tree(context, value)
    if isinstance(index, Number) and 1 <= index.value < len(names) + 1:
        return names[int(index.value) - 1]
    if isinstance(index, Number):
        states.check(value, context.report)
        return states.living[0]
    return {state: _chance(context, index, names.index(state) + 1, at) for state in states.living}


def _chance(context: Context, index: Node, wanted: int, at: Position, depth: int = 0) -> Node:
    """That the expression gives this number. A draw may only choose between two expressions."""
    if (inner := context.definition(index)) and context.calls(index, *LAWS) and depth < _DEEPEST:
        return _chance(context, inner, wanted, at, depth + 1)
    if isinstance(index, Conditional):
        test = index.condition
        drawn = isinstance(test, Call) and test.function.text == "bernoulli"
        p = children(test)[0] if drawn else fill("x != 0", at, x=test)
        a, b = (_chance(context, x, wanted, at, depth) for x in (index.then, index.otherwise))
        context.repeated.append(("the number of a state", p))
        return fill("p * a + (1 - p) * b", at, p=p, a=a, b=b)
    context.repeated.append(("the number of a state", index))
    return fill("floor(x) == n", at, x=index, n=number(wanted, at))
