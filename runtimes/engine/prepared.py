"""All that holds for a run of a generated kernel, checked."""

import math
from collections.abc import Mapping
from copy import copy
from dataclasses import replace

import numpy as np

from modelc.runtimes.base import faults
from modelc.runtimes.base.program import Note, RunError, Settings
from modelc.runtimes.base.timing import Timing
from modelc.runtimes.engine.blueprint import Blueprint
from modelc.runtimes.engine.preparation import Setup
from modelc.runtimes.jit.bundle import Bundle
from modelc.runtimes.numerics.draws import MEAN
from modelc.runtimes.population.initial import populate
from modelc.runtimes.population.sojourn_layout import SojournLayout
from modelc.runtimes.population.timers import Timer, step_notes
from modelc.runtimes.space.dated_moves import DatedMoves

_EXACTLY_COUNTED = 2.0**53
_INDEXED = 2**31 - 2


class Prepared:
    """All that holds for a run: for every run, unless parameters are drawn."""

    def __init__(self, blueprint: Blueprint, settings: Settings, timing: Timing, run: int) -> None:
        self.blueprint, self.settings, self.timing = blueprint, settings, timing
        self.setup = setup = Setup(blueprint, settings, timing, run)
        with np.errstate(all="ignore"):
            blueprint.set_up(setup)
            self.first, rounding = populate(
                setup.entries, blueprint.kind != MEAN, len(setup.living)
            )
            self.moves = self._dated_moves() if setup.dated_tables else None
            self.clocks = self._clocks()
        self.notes = [*blueprint.notes, *rounding, *setup.notes, *self._time_notes()]
        self.population = float(self.first.sum())
        p = setup.p
        p.step, p.duration, p.steps = timing.step, timing.duration, timing.steps
        p.step_above, p.step_below = timing.step_fraction
        p.limit = self._limit()
        if self.population > p.limit:
            raise faults.explain(faults.EXPLODED, p.limit, setup.entries[0].site)
        self.contacts = setup.contacts
        if settings.network is not None and (self.contacts is None or self.contacts.lattice):
            raise RunError(
                "E630",
                "the spec has no network for this graph to replace",
                hint="add `contacts: {network: ...}`",
            )
        if self.contacts:
            self.notes += self.contacts.check(round(self.population))
            self.pins = self.contacts.pins(setup.entries)
        if settings.only and not setup.geography.labels:
            raise RunError("E640", "the spec has no places to choose from", hint="add `levels`")
        self.notes += setup.movements.notes if setup.movements else []
        self.notes += self.moves.notes if self.moves else []
        setup.places["row"], self.levels = setup.geography.rows(blueprint.rows_level)
        setup.places["index"] = np.arange(len(setup.places))
        if blueprint.person is None and not any(entry.random for entry in setup.entries):
            setup.places["count"] = self.first.sum(axis=0).reshape(-1, *setup.shape)

    @property
    def quantum(self) -> float:
        return self.settings.quantum or 1e-6 * (self.population or 1.0) / len(self.setup.places)

    def can_take(self, parameters: Mapping[str, float]) -> bool:
        """Whether these values, in place of its own, would change nothing but `p`."""
        own, free = self.settings.parameters, self.blueprint.only_in_p
        return all(
            name.partition(".")[0] in free or own.get(name) == parameters.get(name)
            for name in {*own, *parameters}
        )

    def tunable(self) -> "Prepared":
        other = copy(self)
        other.setup = self.setup.tunable()
        return other

    def _dated_moves(self) -> DatedMoves:
        """The module keeps the latest, since sorting millions can take longer than a run."""
        setup, kept, key = self.setup, self.blueprint.kept_moves, (self.timing, self.settings.only)
        if (moves := kept.get(key)) is None:
            moves = DatedMoves(setup.dated_tables, setup.geography, self.timing, len(setup.shape))
            kept.clear()
            kept[key] = moves
        return moves

    def _clocks(self) -> SojournLayout | None:
        blueprint, setup = self.blueprint, self.setup
        if blueprint.clocks is None:
            return None
        timers = [replace(timer, travels=self._travels(timer)) for timer in setup.timers]
        clocks = SojournLayout(setup.shape, setup.living, timers, len(setup.places))
        if blueprint.clocks == "cohorts":
            clocks.as_cohorts(self.timing, setup.aged)
        else:
            # A fixed step cannot follow stages that are shorter than itself.
            shortest = (
                self.timing.step if blueprint.tableau and blueprint.tableau.fixed_step else 0.0
            )
            clocks.as_stages(self.settings.stages, shortest, f"{blueprint.unit}s")
        clocks.check_size()
        return clocks

    def _travels(self, timer: Timer) -> bool:
        """Whether some move joins two places in which the timer's laws differ."""
        if (timer.which == timer.which[0]).all():
            return False
        kinds = np.unique(timer.which, axis=0, return_inverse=True)[1].ravel()
        return any(each and each.joins_unlike(kinds) for each in (self.setup.movements, self.moves))

    def _time_notes(self) -> list[Note]:
        notes = list(self.clocks.notes) if self.clocks else []
        if self.blueprint.stepped:
            notes += self.timing.step_notes()
            for timer in self.setup.timers:
                notes += step_notes(timer, self.timing, f"{self.blueprint.unit}s")
        return notes

    def _limit(self) -> float:
        most = self.settings.max_individuals
        if self.blueprint.person is not None:
            return min(most, _INDEXED)
        if self.blueprint.one_by_one:
            return min(max(most, 2 * self.population), _EXACTLY_COUNTED)
        return _EXACTLY_COUNTED

    def room(self) -> int:
        wanted = self.population * 1.5 + 64 if self.blueprint.grows else self.population
        return math.ceil(min(wanted, self.setup.p.limit))

    def explain(self, workspace: Bundle) -> RunError:
        now, blueprint = workspace.now, self.blueprint
        site, run = int(now.fault_site), int(now.fault_run)
        place = self.setup.geography.describe(int(workspace.fault_place[0]["index"]))
        when = f" in run {run}, at time {now.fault_time:.6g}"
        if now.fault == faults.SHORTFALL and self.moves:
            error = self.moves.shortfall(site, now.fault_value, f" {place}{when}")
            error.run = run
            return error
        return faults.explain(
            faults.EXPLODED if now.fault == faults.NO_ROOM else now.fault,
            self.setup.p.limit if now.fault == faults.NO_ROOM else now.fault_value,
            None if site == faults.NOWHERE else blueprint.sites[site],
            when=f" in {place}{when}" if place and site != faults.NOWHERE else when,
            values=self.setup.values_read(blueprint.reads.get(site, ()), workspace.fault_place[0]),
            run=run,
        )
