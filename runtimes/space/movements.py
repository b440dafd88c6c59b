"""Lays out a model's movements: where each may lead, and when its travellers set out."""

import math
from typing import Any

import numpy as np

from modelc.runtimes.base import faults, limits
from modelc.runtimes.base.program import Floats, Integers, Note, RunError, Site
from modelc.runtimes.base.timing import Timing
from modelc.runtimes.jit.bundle import Bundle
from modelc.runtimes.space.geography import Geography


class Movements:
    def __init__(self, geography: Geography, timing: Timing) -> None:
        self.geography, self.timing = geography, timing
        self.notes: list[Note] = []
        self.targets: list[Integers] = []
        self.weights: list[Floats] = []
        self.spans: list[Integers] = []
        self.trips: list[int] = []  # in steps; 0 for those who stay
        self.departures: dict[int, Floats] = {}  # the times of each route that has some
        self.sites: list[Site] = []

    def add_route(
        self, site: Site, weight: Any, within: str | None, outside: str | None, trip: Any
    ) -> None:
        """`weight` broadcasts over (destinations, origins)."""
        places, order = self.geography, self.geography.order
        first, last = places.around(within)
        skip, resume = places.around(outside or next(reversed(places.labels)))
        if weight.shape[1] == 1 < places.size:  # so every origin's choice is a part of one list
            weights = np.broadcast_to(weight[:, 0], places.size)[order]
            self._check_weights(site, weights, order)
            kept = np.append(0, np.cumsum(weights > 0))
            span = kept[[first, np.clip(skip, first, last), np.clip(resume, first, last), last]]
            targets, weights = order[weights > 0], weights[weights > 0]
        else:
            rank = np.arange(places.size)
            allowed = (first[:, None] <= rank) & (rank < last[:, None])
            allowed &= (rank < skip[:, None]) | (resume[:, None] <= rank)
            # Only those that are used are checked: `1 / distance` is infinite at the origin.
            matrix = np.where(allowed, np.broadcast_to(weight, allowed.shape)[order].T, 0.0)
            self._check_weights(site, matrix, order)
            origins, ranks = np.nonzero(matrix)
            ends = np.searchsorted(origins, np.arange(places.size + 1))
            span = np.array([ends[:-1], ends[1:], ends[1:], ends[1:]])
            targets, weights = order[ranks], matrix[origins, ranks]
        self.spans.append(span.T + sum(map(len, self.targets)))
        self.targets.append(targets)
        self.weights.append(weights / weights.sum() if len(weights) else weights)
        self.trips.append(0 if trip is None else self._steps(site, float(trip)))
        self.sites.append(site)

    def _check_weights(self, site: Site, weights: Floats, order: Integers) -> None:
        """The last axis is that of the destinations, in `order`."""
        for index in np.argwhere(~((weights >= 0) & (weights < math.inf)))[:1]:
            ends = [f" from {self.geography.describe(origin)}" for origin in index[:-1]]
            ends.append(f" to {self.geography.describe(order[index[-1]])}")
            raise faults.explain(faults.BAD_WEIGHT, weights[*index], site, when="".join(ends))

    def _steps(self, site: Site, trip: float) -> int:
        if not 0 <= trip < math.inf:
            raise faults.explain(
                faults.BAD_TIME, trip, site._replace(label="the length of the trip")
            )
        step = self.timing.step
        steps = max(1, math.ceil(trip / step - 1e-9))
        if abs(steps * step - trip) > 1e-9 * step:
            message = f"a step of {step:g} rounds the trip from {trip:g} up to {steps * step:g}"
            self.notes.append(Note("A502", "approximation", message, site))
        return min(steps, self.timing.steps + 1)

    def joins_unlike(self, kinds: Integers) -> bool:
        """Whether a route leads from a place of one kind to a place of another."""
        reached = np.append(kinds[np.concatenate(self.targets)], -1)
        changes = np.append(0, np.cumsum(reached[1:] != reached[:-1]))
        spans = np.array(self.spans).reshape(len(self.spans), len(kinds), 2, 2)
        first, end = spans[..., 0], spans[..., 1]
        unlike = (reached[first] != kinds[:, None]) | (changes[first] != changes[end - 1])
        return bool((unlike & (first < end)).any())

    def new_routes(self, classes: int) -> Bundle:
        """`classes` is how many kinds of traveller the counts must send home, or 0."""
        places = self.geography.size
        spans = np.array(self.spans, np.int64).reshape(-1, places, 4)
        weights = np.concatenate([np.zeros(0), *self.weights])
        widths = spans[:, :, 3] - spans[:, :, 0]
        times = np.concatenate([*self.departures.values(), [np.inf]])
        which = [route for route, each in self.departures.items() for _ in each]
        order = np.argsort(times, kind="stable")
        returns = [self._returns(route) if classes else 0 for route in range(len(spans))]
        width = int(widths.max(initial=0))
        if sum(returns) * places * width * classes > (most := limits.TRIPS.most):
            message = f"remembering who is on a trip needs more than {most:,} counts"
            raise RunError(
                "E612", message, self.sites[int(np.argmax(returns))], limits.TRIPS.hint()
            )
        return Bundle(
            to=np.concatenate([np.zeros(0, np.int64), *self.targets]),
            weights=weights,
            upto=np.append(0.0, np.cumsum(weights)),
            spans=spans,
            open=(widths > spans[:, :, 2] - spans[:, :, 1]).astype(np.float64),
            trip=np.array(self.trips, np.int64),
            due=times[order],
            which=np.array(which, np.int64)[order[:-1]],
            chosen=np.empty(places, np.int64),
            amounts=np.empty(places),
            first_return=np.cumsum([0, *returns]),
            returning=np.zeros(len(spans), np.int64),
            back=np.zeros(sum(returns), np.int64),
            owed=np.zeros((sum(returns), classes, places, width)),
        )

    def _returns(self, route: int) -> int:
        """How many different days of return can be pending at once."""
        trip = self.trips[route]
        if route not in self.departures:
            return trip
        steps = np.unique(np.ceil(self.departures[route] / self.timing.step - 1e-9))
        pending = np.searchsorted(steps, steps + trip) - np.arange(len(steps))
        return int(pending.max(initial=1)) if trip else 0
