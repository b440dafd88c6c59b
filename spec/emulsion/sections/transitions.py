"""Translates the transitions out of one state of the individuals."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from modelc.spec.emulsion.context import LAWS
from modelc.spec.emulsion.expressions.constants import is_always_one, is_steady, known_value
from modelc.spec.emulsion.expressions.rewriting import in_states
from modelc.spec.emulsion.expressions.translate import EXIT, duration_of, is_in, time_in_state, tree
from modelc.spec.emulsion.sections.actions import Actions, set_action
from modelc.spec.emulsion.sections.links import ALL_BUT, Link, whole_steps, zero_unless
from modelc.spec.emulsion.sections.order import groups_of
from modelc.spec.emulsion.syntax import all_of, call, fill, floored, maybe, number, total, written
from modelc.spec.language import schema
from modelc.spec.language.syntax import Call, Name, Node
from modelc.spec.text.document import Text


class Exits:
    """While a `duration` runs, only the exits with `escape` are open. After it, only the others."""

    def __init__(self, actions: Actions, source: Text, grouped: Sequence[Text]) -> None:
        self.actions, self.source, self.grouped = actions, source, grouped
        self.context, self.states, self.counters = actions.context, actions.states, actions.counters
        self.on_enter: list[schema.Action] = []  # what `read` needs the state to do

    def read(self, links: Sequence[Link]) -> Iterator[schema.Transition]:
        context, machine = self.context, self.states.machine
        text = self.states.states[self.source].duration
        exposed = f"{EXIT}{machine}" in context.words
        if text is None:
            yield from self._competing(links)
            return
        duration = tree(context, text)
        early = [replace(way, when=all_of(way.when, way.escape)) for way in links if way.escape]
        late = [way for way in links if not way.escape]
        if not exposed and (timed := self._timed(late, duration, waits=not early)):
            yield from timed
            yield from self._competing(early)
            return
        at = duration.at
        if is_steady(context, duration) and not exposed:
            word = context.fresh(f"time_in_{self.source}", at)
            due = context.define(word, whole_steps(duration), "its duration, in whole steps")
        else:
            due = duration_of(context, machine, at)
            word = Text(due.text, at)
            self.on_enter = [set_action(word, duration), set_action(word, whole_steps(due))]
        for phase, sign in ((late, ">="), (early, "<")):
            gate = fill(f"spent {sign} due", at, spent=time_in_state(context, machine, at), due=due)
            yield from self._competing(phase, gate)

    def _timed(self, links: Sequence[Link], duration: Node, waits: bool) -> list[schema.Transition]:
        """Uses `after`, which every paradigm has, if everyone leaves once the duration is over."""
        after, free = written(self._as_law(duration)), not any(each.when for each in links)
        if len(links) == 1 and links[0].sure and (free or waits):
            return [self._transition(links[0], after=after)]
        probas = len(links) > 1 and all(each.kind == "proba" for each in links)
        summed = total((each.value for each in links), duration.at)
        if probas and free and self._plain(links) and is_always_one(self.context, summed):
            return [self._branching(links, None, after=after)]
        return []

    def _as_law(self, duration: Node) -> Node:
        """Rewrites `integer(…)` as a uniform law, which compartments can run, then rounded."""
        found = duration
        while (deeper := self.context.definition(found)) and not isinstance(deeper, Name):
            found = deeper
        if self.context.step == 1 and isinstance(found, Call) and found.function.text == "integer":
            low, high = found.arguments
            if (known_value(self.context, low) or 0) >= 1:
                return fill("uniform(low - 0.5, high + 0.5)", duration.at, low=low, high=high)
        if self.context.calls(duration, "normal"):  # below 0, it is over at once
            return fill("max(d, 0)", duration.at, d=duration)
        return duration

    def _plain(self, links: Sequence[Link]) -> bool:
        return not any(
            each.on_cross or self.counters.changed_by(self.states, each) for each in links
        )

    def _competing(
        self, links: Sequence[Link], gate: Node | None = None
    ) -> Iterator[schema.Transition]:
        context = self.context
        always = {each.kind: each for each in links if not each.when}
        if "rate" in always and "proba" in always:
            message = f"`{self.source}` is left both by `rate` and by `proba`"
            hint = "EMULSION refuses this too: give all its exits the same key"
            context.report.error("E206", message, always["proba"].at, hint)
        probas = [each for each in links if each.kind == "proba"]
        if len(probas) > 1 and not all(each.sure for each in probas):
            links = [each for each in links if each.kind != "proba"]
            yield from self._adding_up(probas, gate)
        for link in (replace(each, when=all_of(gate, each.when)) for each in links):
            if link.kind in ("rate", "proba"):
                yield self._transition(link, **{link.kind: written(link.value)})
            else:
                yield from self._amounts(link)

    def _chances(self, links: Sequence[Link]) -> list[Node]:
        return [zero_unless(each.when, self.context.over_a_step(each.value)) for each in links]

    def _adding_up(self, links: Sequence[Link], gate: Node | None) -> Iterator[schema.Transition]:
        """Several `proba` exits add up per step in EMULSION, but ours would compete as hazards."""
        at, chances = links[0].at, self._chances(links)
        summed = fill("min(p, 1)", at, p=total(chances, at))
        if self._plain(links) and not self.context.calls(summed, *LAWS):
            if self.context.step != 1:
                summed = fill("1 - (1 - p) ^ (1 / step)", at, p=summed)
            yield self._branching(links, gate, proba=written(summed))
            return
        # Actions belong to one exit, so each gets its part of the hazard that takes the sum.
        template = "-log(max(1 - p, 1e-15)) / step * mine / max(p, 1e-300)"
        for link, chance in zip(links, chances, strict=True):
            rate = fill(template, at, p=total(chances, at), mine=chance)
            yield self._transition(replace(link, when=all_of(gate, link.when)), rate=written(rate))

    def _branching(self, links: Sequence[Link], when: Node | None, **how: Any) -> schema.Transition:
        at, chances = links[0].at, self._chances(links)
        parts: dict[Text, list[Node]] = {}
        for link, chance in zip(links, chances, strict=True):
            parts.setdefault(self.states.spec_name(link.target), []).append(chance)
        known = {"all": total(chances, at), "n": number(len(parts), at)}
        exact = "after" in how and self.context.step == 1
        template = "p" if exact else "p / all if all > 0 else 1 / n"
        shares = {to: fill(template, at, p=total(each, at), **known) for to, each in parts.items()}
        return schema.Transition(
            position=at,
            sources=(self.source,),
            to={to: written(share) for to, share in shares.items()},
            when=maybe(when),
            desc="; ".join(each.desc for each in links if each.desc),
            **how,
        )

    def _amounts(self, link: Link) -> Iterator[schema.Transition]:
        """Yields a transition for each group of the machine's grouping, with the whole amount."""
        context, at = self.context, link.at
        for group in groups_of(context, self.states, self.grouped, "an `amount`", at):
            tests = [is_in(context, context.machines[key], x, at) for key, x in group.items()]
            when, known = all_of(link.when, *tests), {self.states.machine: self.source, **group}
            amount = floored(in_states(context, link.value, known))
            if link.kind == ALL_BUT:
                inside = all_of(is_in(context, self.states, self.source, at), when) or amount
                amount = fill("max(n - kept, 0)", at, n=call("count", at, inside), kept=amount)
            rate = written(context.per_unit(amount))
            yield self._transition(replace(link, when=when), amount=rate)

    def _transition(self, link: Link, **how: Any) -> schema.Transition:
        return schema.Transition(
            position=link.at,
            name=self.counters.name(self.states, link),
            sources=(self.source,),
            to=self.states.spec_name(link.target),
            when=maybe(link.when),
            on_cross=tuple(self.actions.crossing(link)),
            desc=link.desc,
            **how,
        )
