# Every kind of link between places. tests/linked_by_hand.py has the same model.
modelc: 1
time: {duration: 8, every: 1}
levels:
  county: {}
  herd: {in: county, file: places/herds.csv}
parameters:
  beta: {by: [time, herd], file: places/beta.csv}
  well: {by: herd, values: {a: 4000, b: 3000, c: 5000, d: 2000, e: 1000, f: 3000}}
  ill: {by: herd, values: {a: 900, d: 300, rest: 0}}
  coupling:
    by: [county, county]
    values: {north: {south: 0.3}, south: {north: 0.1, west: 0.2}, west: {north: 0.4}}
  flows: {by: [herd, herd], values: {a: {b: 0.2, f: 0.05}, f: {a: 0.1}, d: {c: 0.15}}}
  kernel: 1 / distance^2 if other else 0
  nearby: sum_over(county, coupling * I / N) + 0.15 * sum_over(herd, kernel * I / N)
  force: beta * I / N + 0.3 * county.I / county.N + 0.2 * all.I / all.N + nearby
state_machines:
  health:
    states: [S, I, R]
    transitions:
      - {name: infection, from: S, to: I, rate: force}
      - {from: I, to: R, after: "gamma(mean=5, shape=2)"}
  age:
    states: [young, old]
    transitions:
      - {from: young, to: old, rate: 0.1}
initial:
  - {count: well, health: S, age: young}
  - {count: ill, health: I, age: old}
movements:
  - {name: trade, rate: 0.2, when: health != R, to: {within: county, weight: appeal}}
  - {rate: 0.1, when: age == old, to: {outside: county, weight: 1 / distance}}
  - {matrix: flows}
  - {file: places/sales.csv}
outputs:
  cases: {total: infection}
  traded: {total: trade}
  prevalence: I / N
  around: county.I
summaries:
  all_cases: total(infection)
