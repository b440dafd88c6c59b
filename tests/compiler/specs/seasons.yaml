modelc: 1
name: seasons
desc: Rates read from a table of times.
time: {unit: day, step: 0.5, duration: 20, every: 1}
parameters:
  stepwise: {by: time, file: seasons.csv, column: rate}
  linear: {by: time, file: seasons.csv, column: rate, interpolate: linear}
  wait: 3
state_machines:
  life:
    states: [A, B, C, out]
    transitions:
      - {from: A, to: out, rate: stepwise}
      - {from: B, to: out, rate: linear}
      - {from: C, to: out, after: "gamma(mean=wait, shape=2)"}
initial: {A: 10000, B: 10000, C: 1}
