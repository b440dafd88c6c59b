"""The time of one Gillespie event among many linked places, beside its time among a hundred."""

import functools
import math
from collections.abc import Iterator

import modelc
from benchmarks.measure import Agreement, Bench, Comparison, Timing, row, timed

FEWEST, EVENTS = 100, 2_000_000
# Endemic from the start, so that events come at one pace for each place however many there are.
SPEC = """\
modelc: 1
time: {duration: 1}
levels:
  county: {count: counties}
  herd: {in: county, count: 20}
parameters:
  counties: 5
  force: I / N + 0.5 * (county.I / county.N + all.I / all.N)
state_machines:
  health:
    states: [S, I]
    transitions:
      - {name: infection, from: S, to: I, rate: force}
      - {name: recovery, from: I, to: S, rate: 1}
initial: {S: 25, I: 25}
movements:
  - {name: trade, rate: 0.1, to: {within: county}}
summaries:
  events: total(infection) + total(recovery) + total(trade)
"""
PACE = 55  # events for each herd and day, at the equilibrium
NOTE = "The target is the ratio of the logarithms. Set-up is taken off, as a run of no length."


def per_event(bench: Bench, model: modelc.Model, places: int) -> tuple[Timing, float]:
    """The time of an event, and the events for each herd and day."""
    days = EVENTS / PACE / places
    run = functools.partial(
        model.run, "compartment:gillespie", parameters={"counties": places // 20}, threads=1
    )
    run(duration=0)
    seconds = []
    for seed in range(bench.repeats):
        idle, _ = timed(functools.partial(run, duration=0))
        busy, result = timed(functools.partial(run, seed=seed, duration=days, every=days))
        events = float(result.summary["events"][0])
        seconds.append((busy - idle) / events)
    return Timing(f"{places:,} places", seconds), events / places / days


@row
def gillespie_places(bench: Bench) -> Iterator[Comparison]:
    (path := bench.folder / "places.yaml").write_text(SPEC, "utf-8")
    model = modelc.load(path)
    fewest, pace = per_event(bench, model, FEWEST)
    for places in (1000, 10_000, 100_000):
        timing, found = per_event(bench, model, places)
        yield Comparison(
            f"SIS in {places:,} linked herds, gillespie, an event",
            fewest,
            timing,
            round(math.log(places) / math.log(FEWEST), 2),
            Agreement(abs(found / pace - 1) < 0.03, f"{found / pace:.3f} of the pace in each herd"),
            ceiling=True,
            note=NOTE,
        )
