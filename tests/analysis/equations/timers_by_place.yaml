modelc: 1
name: timers_by_place
desc: A timer whose stages differ by place, and two that wait for a `when` in one place.
time: {unit: day, duration: 12}
levels:
  town: {count: 2}
parameters:
  shape: {by: town, values: {1: 4, 2: 2}}
state_machines:
  health:
    states: [S, I, R]
    transitions:
      - {from: S, to: I, rate: 0.9 * I / N}
      - {from: I, to: R, after: "gamma(mean=4, shape=shape)"}
      - {from: R, to: S, after: "gamma(mean=3, shape=2)", when: shape == 2}
      - {from: R, to: I, after: "exponential(mean=9)", when: shape == 2}
movements:
  - {rate: 0.2}
initial: {S: 500, I: 50}
