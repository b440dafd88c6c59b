modelc: 1
name: timers
desc: Timers that compete, that wait for a `when`, that differ by group, and in a second machine.
time: {unit: day, duration: 12}
parameters:
  shape: {by: age, values: {child: 3, adult: 1, dead: 1}}
state_machines:
  health:
    states: [S, I, R]
    transitions:
      - {from: S, to: I, rate: 0.9 * I / N}
      - {from: I, to: {R: 0.8, S: rest}, after: "gamma(mean=4, shape=4)"}
      - {from: I, to: S, after: "gamma(mean=9, shape=2)"}
      - {from: R, to: S, after: "gamma(mean=3, shape=shape)", when: age == adult}
    productions:
      - {from: [S, R], to: S, rate: 0.05, when: age == adult}
  age:
    states: {child: {}, adult: {}, dead: {remove: true}}
    transitions:
      - {from: child, to: adult, after: "gamma(mean=5, shape=2)", when: health != I}
      - {from: adult, to: child, rate: 0.1}
      - {from: adult, to: dead, after: "gamma(mean=20, shape=2)"}
      - {from: adult, to: child, after: "gamma(mean=15, shape=2)"}
initial:
  - {count: 500, health: S, age: child}
  - {count: 50, health: I, age: adult}
