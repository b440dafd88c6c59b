modelc: 1
time: {duration: 2}
variables: {w: "uniform(0, 1)"}
state_machines:
  health:
    states:
      rated: {}
      gated: {}
      frail: {}
      queue: {}
      served: {}
      pool: {}
      chosen: {on_enter: {produce: {to: child, count: 0.5, with: {w: w + 1}}}}
      child: {}
      gone: {}
    transitions:
      - {from: rated, to: gone, rate: "uniform(0, 1)"}
      - {from: gated, to: gone, proba: 0.5, when: bernoulli(0.5) == 1}
      - {from: frail, to: gone, rate: w}
      - {from: queue, to: served, amount: 30, when: w > 0.5}
initial: {rated: 1000, gated: 1000, frail: 1000, queue: 1000, pool: 1000}
events:
  - {at: 1, move: {from: pool, to: chosen, share: w}}
outputs:
  lightest_served: lowest(w, served)
  child_weight: mean(w, child)
