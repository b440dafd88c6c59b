"""State machines: their states, transitions and productions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal, get_args

import sympy as sp

from modelc.compiler.ir.model import Law, Machine, Production, State, Transition
from modelc.compiler.ir.symbols import TRUE, Draw, Expr
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.names import States
from modelc.compiler.resolve.common.units import require
from modelc.compiler.resolve.common.values import DURATION, PURE, RATE, UNKNOWN, Value
from modelc.compiler.resolve.expressions import laws, lint, lint_calendar, lint_draws
from modelc.compiler.resolve.expressions.arithmetic import number, out_of_range, real
from modelc.compiler.resolve.expressions.build import build, condition, quantity
from modelc.compiler.resolve.population import newcomers
from modelc.compiler.resolve.population.actions import read_actions
from modelc.spec.diagnostics import SpecError, mistake
from modelc.spec.language import schema
from modelc.spec.language.syntax import Call, Formula
from modelc.spec.text.document import Text

Kind = Literal["rate", "proba", "after", "amount"]


def read_machines(context: Context) -> Iterator[Machine]:
    for name, given in context.spec.state_machines.items():
        states = context.names.machines[name]
        transitions: list[Transition] = []
        for transition in given.transitions:
            with context.report.catching():
                transitions += _transitions(context, states, transition)
        _warn_of_probas(context, states, transitions)
        own = tuple(_state(context, states, *each) for each in given.states.items())
        for built in transitions:
            lint.check_stay(context, built, own)
        yield Machine(
            states.machine,
            own,
            name.at,
            tuple(transitions),
            tuple(_production(context, states, each) for each in given.productions),
            given.desc,
            tuple(_group_order(context, name, given)),
        )


def _group_order(context: Context, machine: Text, given: schema.Machine) -> Iterator[str]:
    order, time = tuple(dict.fromkeys(given.group_order)), context.time
    if order and (not time.clocks_first or time.by_individual or context.spec.contacts):
        message = "`group_order` needs `clocks: first`, and no `turns: individuals` or `contacts`"
        context.report.error("E206", message, order[0].at, "see the order within a step")
    if order and machine not in order:
        message = f"`group_order` leaves out `{machine}` itself"
        context.report.error("E206", message, order[0].at, "add it to the list")
    for name in order:
        with context.report.catching():
            yield context.names.machine(name, name.at).machine


def _state(context: Context, states: States, name: Text, given: schema.State) -> State:
    if given.remove and (given.on_stay or given.on_exit):
        message = f"nobody stays in `{name}` or leaves it, since it has `remove: true`"
        at = given.key_at("on_stay" if given.on_stay else "on_exit")
        context.report.error("E313", message, at, "use `on_enter`")
    on_enter, on_stay, on_exit = (
        read_actions(context, actions, states.machine)
        for actions in (given.on_enter, given.on_stay, given.on_exit)
    )
    return State(
        str(name), name.at, given.remove, on_enter, on_stay, on_exit, given.desc, given.colour
    )


def _transitions(context: Context, states: States, given: schema.Transition) -> list[Transition]:
    scope = Scope("a condition", Reads.ANY_INPUT, states.machine)
    to = newcomers.read_branches(context, states, given.to, scope)
    sources = newcomers.read_sources(context, states, given.sources, to)
    when = condition(context, given.when, scope)
    if given.when:
        lint.check_sources(context, states.machine, sources, when, given.when.at)
        lint_draws.check_shared_draw(context, given.when.tree, ["bernoulli"])
    on_cross = read_actions(context, given.on_cross, states.machine)
    kinds = timing_keys(given)
    values = [read_timing(context, kind, getattr(given, kind), scope) for kind in kinds]
    if len(kinds) != 1 or not given.sources:
        raise incomplete(given, kinds)
    kind, formula, value = kinds[0], getattr(given, kinds[0]), values[0]
    if kind == "rate":
        lint.check_rate(context, formula, [states.names[source] for source in sources])
    text, name = f"{kind}: {formula.text}", str(given.name) if given.name else None
    plain = when == TRUE and not (context.time.nearest or context.time.clocks_first)
    if isinstance(value, Law) and value.name == "exponential" and plain:
        kind, value = "rate", 1 / value.arguments[0]
    transition = Transition(sources, to, kind, value, formula.at, text, name, when, on_cross)
    if not newcomers.has_next(to):
        return [transition] if sources else []
    return [replace(transition, sources=(s,), to=newcomers.follow(states, to, s)) for s in sources]


def timing_keys(given: schema.Transition) -> list[Kind]:
    return [kind for kind in get_args(Kind) if getattr(given, kind) is not None]


def incomplete(given: schema.Transition, kinds: Sequence[str]) -> SpecError:
    hint = "give it one of `rate`, `proba`, `after` and `amount`"
    if len(kinds) > 1:
        first, second, *_ = given.in_order(*kinds)
        message = f"this transition has both `{first}` and `{second}`"
        return mistake("E206", message, given.key_at(second), hint)
    if given.flawed:
        return SpecError(())
    if kinds:
        return mistake("E202", "`from` names no state", given.key_at("from"), "name one or more")
    return mistake("E202", "this transition does not say when it happens", given.position, hint)


def read_timing(
    context: Context, kind: Kind, formula: Formula, scope: Scope, reads: Reads = Reads.ANY_INPUT
) -> Expr | Law:
    if kind == "rate":
        return quantity(context, formula, scope.narrowed("`rate`", reads), RATE)
    if kind == "proba":
        return quantity(context, formula, scope.narrowed("`proba`", reads), PURE, most=1)
    if kind == "amount":
        return quantity(context, formula, scope.narrowed("`amount`", Reads.PLACE), RATE)
    with context.report.catching():
        return _duration(context, formula, scope.narrowed("`after`", reads))
    return Law("fixed", (UNKNOWN.expr,))


def _duration(context: Context, formula: Formula, scope: Scope) -> Law:
    """The law of an `after`. What is not a law is a `fixed` time, evaluated once on entry."""
    tree = formula.tree
    lint_draws.check_shared_draw(context, tree)
    lint_draws.check_exp(context, tree)
    lint_calendar.check_span(context, tree)
    if isinstance(tree, Call) and tree.function.text in laws.DURATIONS:
        law, dimension = laws.law(build, context, tree, scope)
        require(Value(TRUE, dimension), DURATION, "`after`", formula.at)
        if law.name in ("fixed", "uniform") and (number(law.arguments[0]) or 0) < 0:
            raise mistake("E311", "`after` must be 0 or more", formula.at, "it can be negative")
        if not any(argument.has(Draw) for argument in law.arguments):
            try:
                return Law(law.name, tuple(map(real, law.arguments)))
            except ArithmeticError:
                raise out_of_range(formula.at) from None
    time = quantity(context, formula, scope, DURATION)
    return _rescaled(time) or Law("fixed", (time,))


def _rescaled(time: Expr) -> Law | None:
    """Rewrites `7 * gamma(…)` or `uniform(…) - 2` as one law, which compartments can run too."""
    draws = time.atoms(Draw)
    if len(draws) != 1:
        return None
    (draw,), unknown = draws, sp.Dummy()
    name, (a, *others) = draw.args[0].name, draw.args[2:]
    time = time.xreplace({draw: unknown})
    if sp.count_ops(time) < 20:  # each bracket that is multiplied out doubles the terms
        time = sp.expand_mul(time)
    shift, term = time.as_independent(unknown, as_Add=True)
    factor, rest = term.as_independent(unknown, as_Add=False)
    if rest != unknown or not (factor.is_Rational and factor > 0):
        return None
    if name == "uniform":
        return Law(name, (a * factor + shift, others[0] * factor + shift))
    if shift != 0 or name not in laws.DURATIONS:
        return None
    if name == "exponential":
        return Law(name, (a * factor,))
    if name == "lognormal":
        return Law(name, (a + sp.log(factor), *others))
    return Law(name, (a, others[0] * factor))


def _warn_of_probas(context: Context, states: States, transitions: Sequence[Transition]) -> None:
    probas = [each for each in transitions if each.kind == "proba" and each.value not in (0, 1)]
    for index, later in enumerate(probas):
        for earlier in probas[:index]:
            shared = [source for source in later.sources if source in earlier.sources]
            if shared and (later.when == earlier.when or TRUE in (later.when, earlier.when)):
                message = (
                    f"`{states.names[shared[0]]}` has several `proba` exits. They compete as "
                    "hazards, so each takes less than its probability"
                )
                hint = "for exact shares, write one transition with `to: {A: share, B: rest}`"
                context.report.warn("W103", message, later.at, hint)
                break


def _production(context: Context, states: States, given: schema.Production) -> Production:
    scope = Scope("a production with no `from`", Reads.PLACE, states.machine)
    if given.sources:
        scope = scope.narrowed("a production", Reads.ANY_INPUT)
    count = TRUE
    if given.count is not None:
        counting = scope.narrowed("a production's `count`", scope.reads | Reads.DRAWS)
        count = quantity(context, given.count, counting, PURE)
    lint.check_rate(context, given.rate, given.sources)
    to = None if given.to is None else (states, given.to)
    return Production(
        newcomers.read_sources(context, states, given.sources),
        newcomers.read_newcomer(context, given.traits, scope, to),
        quantity(context, given.rate, scope.narrowed(f"the rate of {scope.what}"), RATE),
        given.rate.at,
        f"rate: {given.rate.text}",
        count,
        str(given.name) if given.name else None,
        condition(context, given.when, scope),
        given.steady,
    )
