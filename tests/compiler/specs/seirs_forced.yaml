modelc: 1
name: seirs_forced
desc: Two linked towns, with stages, seasons, a pulse and an event.
time: {unit: day, duration: 120}
levels:
  town: {count: 2}
parameters:
  beta: 0.5 * (1 + 0.5 * sin(time / 5)) * (0.2 if 40 <= time < 45 else 1)
state_machines:
  health:
    states: [S, E, I, R]
    transitions:
      - {name: infection, from: S, to: E, rate: beta * sqrt(I * all.I / (N * all.N))}
      - {from: E, to: I, after: "gamma(mean=3, shape=2)"}
      - {from: I, to: R, rate: 1/7}
initial: {S: 990, I: 10 if town == 1 else 1}
movements:
  - {rate: 0.01}
events:
  - {at: 60, move: {from: R, to: S, share: 0.5}}
outputs:
  cases: {total: infection}
