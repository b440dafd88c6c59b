"""Reads `from`, `to` and `with`: source states, target states, and new individuals' traits."""

from collections.abc import Mapping, Sequence

import sympy as sp

from modelc.compiler.ir.model import Branch, Newcomer
from modelc.compiler.ir.symbols import TRUE, Expr, In, Own
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.names import States
from modelc.compiler.resolve.common.values import PURE
from modelc.compiler.resolve.expressions.build import build, quantity
from modelc.spec.diagnostics import SpecError, mistake, suggest
from modelc.spec.language.fields import Choice
from modelc.spec.language.parser import formula
from modelc.spec.language.syntax import Formula
from modelc.spec.text.document import Text

NEXT = -1  # `to: next` in a `Branch`, until the source state is known
_TOLERANCE = 1e-9


def read_sources(
    context: Context, states: States, names: Sequence[Text], to: Sequence[Branch] = ()
) -> tuple[int, ...]:
    """The states of `from`. `any` is every living state from which `to` leads elsewhere."""
    found: list[int] = []
    for name in names:
        with context.report.catching():
            if name == "any" and name not in states.names:
                found += others(states, to)
                continue
            index = context.names.index(states, name, name.at)
            if index in states.removed:
                message = f"nobody stays in `{name}`, since it has `remove: true`"
                raise mistake("E313", message, name.at, "take it out of `from`")
            if index in found:
                raise mistake("E104", f"`{name}` is given twice", name.at, "keep one of them")
            if has_next(to) and states.following(index) is None:
                message = f"no state follows `{name}`"
                raise mistake("E313", message, name.at, "take it out of `from`")
            found.append(index)
    return tuple(dict.fromkeys(found))


def others(states: States, to: Sequence[Branch]) -> tuple[int, ...]:
    if has_next(to):
        return states.living[:-1]
    return tuple(index for index in states.living if [index] != [each.state for each in to])


def has_next(branches: Sequence[Branch]) -> bool:
    return any(branch.state == NEXT for branch in branches)


def follow(states: States, branches: Sequence[Branch], source: int) -> tuple[Branch, ...]:
    """Replaces `next` in the branches by the state that follows `source`."""
    following = states.following(source) or 0
    return _merged([Branch(following, b.share) if b.state == NEXT else b for b in branches])


def follow_own(states: States, branches: Sequence[Branch]) -> tuple[Branch, ...]:
    """Replaces `next` by the state after the individual's own. Those in the last one stay."""
    spread = [branch for branch in branches if branch.state != NEXT]
    for branch in (branch for branch in branches if branch.state == NEXT):
        for source in states.living:
            share = branch.share * In(Own(states.machine), source)
            spread.append(Branch(states.following(source) or source, share))
    return _merged(spread)


def _merged(branches: Sequence[Branch]) -> tuple[Branch, ...]:
    shares: dict[int, Expr] = {}
    for branch in branches:
        shares[branch.state] = shares.get(branch.state, 0) + branch.share
    return tuple(Branch(state, share) for state, share in shares.items())


def read_branches(
    context: Context, states: States, choice: Choice, scope: Scope, new: bool = False
) -> tuple[Branch, ...]:
    """The targets and their shares. A `new` individual has no `next`, and cannot be removed."""
    scope = scope.narrowed("a share", scope.reads & ~Reads.DRAWS)
    shares = _shares(context, choice, scope) if isinstance(choice, dict) else {choice: TRUE}
    branches = []
    for name, share in shares.items():
        with context.report.catching():
            follows = name == "next" and name not in states.names and not new
            index = NEXT if follows else context.names.index(states, name, name.at)
            if new and index in states.removed:
                message = f"nobody can start in `{name}`, since it has `remove: true`"
                hint = "its column counts those removed in the run"
                raise mistake("E313", message, name.at, hint)
            branches.append(Branch(index, share))
    return _merged(branches)


def _shares(context: Context, given: Mapping[Text, Formula], scope: Scope) -> dict[Text, Expr]:
    keyword = not context.names.defines("rest")
    rests = [name for name, share in given.items() if keyword and share.text == "rest"]
    shares = {
        name: quantity(context, share, scope, PURE, most=1)
        for name, share in given.items()
        if name not in rests
    }
    total, at = sp.Add(*shares.values()), next(iter(given)).at
    known = float(sum(share for share in shares.values() if share.is_Rational))
    short = not rests and total.is_Rational and total < 1 - _TOLERANCE
    if len(rests) > 1:
        message = "only one share can be the `rest`"
        context.report.error("E314", message, given[rests[1]].at, "give this one a number")
    elif short or known > 1 + _TOLERANCE:
        message = f"the shares add up to {float(total) if short else known:.10g}, not to 1"
        hint = "lower some of them" if rests else "write `rest` for one of them"
        context.report.error("E314", message, at, hint)
    return {name: shares.get(name, 1 - total) for name in given}


def read_newcomer(
    context: Context,
    traits: Mapping[Text, Choice | Formula],
    scope: Scope,
    to: tuple[States, Choice] | None = None,
) -> Newcomer:
    machines, variables = context.names.machines, []
    chosen: dict[str, tuple[Branch, ...]]
    chosen = {name: (Branch(min(states.living, default=0)),) for name, states in machines.items()}
    if to is not None:
        chosen[to[0].machine] = read_branches(context, *to, scope, new=True)
    for name, trait in traits.items():
        with context.report.catching():
            if name in context.spec.variables:
                variables.append((str(name), _first_value(context, name, trait, scope)))
                continue
            states = _machine(context, name)
            if to is not None and to[0] is states:
                message = f"`to` already gives the state of `{name}`"
                raise mistake("E206", message, name.at, "keep one of them")
            choice = Text(trait.text, trait.at) if isinstance(trait, Formula) else trait
            chosen[name] = read_branches(context, states, choice, scope, new=True)
    return Newcomer(tuple(chosen.values()), tuple(variables))


def _machine(context: Context, name: Text) -> States:
    names = context.names
    if name in names.machines:
        return names.machines[name]
    hint = suggest(name, [*names.machines, *context.spec.variables], "machines and variables")
    if name in names.owners:
        hint = f"it is a state: write `{names.owners[name][0].machine}: {name}`"
    raise names.unknown("machine", name, name.at, hint)


def _first_value(context: Context, name: Text, trait: Choice | Formula, scope: Scope) -> Expr:
    if isinstance(trait, dict):
        raise mistake("E203", f"`{name}` is a variable, and has no shares", name.at, "give a value")
    given = trait if isinstance(trait, Formula) else formula(trait, context.report)
    scope = scope.narrowed(f"a newcomer's `{name}`", scope.reads | Reads.DRAWS)
    return context.declared[name].stored(build(context, given.tree, scope), name, given.at)


def machine_of(context: Context, choice: Choice, prefer: str | None) -> States:
    """The machine whose states a choice names."""
    names = context.names
    for name in choice if isinstance(choice, dict) else [choice]:
        if name != "next" or name in names.owners:
            return names.state(name, name.at, prefer)[0]
    if prefer or len(names.machines) == 1:
        return names.machines[prefer or next(iter(names.machines))]
    hint = "say which states it follows, with `from`"
    error = mistake("E303", "`next` could be that of any machine", name.at, hint)
    raise error if names.machines else SpecError(())
