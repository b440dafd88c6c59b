modelc: 1
name: life_cycle
desc: Births, ageing and deaths in a second machine, with some young born infected.
time: {unit: day, duration: 35}
parameters:
  beta: {by: age, values: {child: 0.002, adult: 0.001, dead: 0}}
  arrivals: 20
  fertility: 0.01
  vertical: 0.3
  growth: 0.1
  death: 0.05
state_machines:
  health:
    states: [S, I, R]
    transitions:
      - {from: S, to: I, rate: beta * I}
      - {from: I, to: R, after: "gamma(mean=4, shape=2)"}
      - {from: R, to: S, proba: 0.02}
    productions:
      - {to: S, rate: arrivals}
      - {from: [S, R], to: S, rate: fertility, when: age == adult}
      - {from: I, to: {I: vertical, S: rest}, rate: fertility, when: age == adult}
  age:
    states: {child: {}, adult: {}, dead: {remove: true}}
    transitions:
      - {from: child, to: adult, rate: growth}
      - {from: [child, adult], to: dead, rate: death}
initial:
  - {count: 500, health: S, age: adult}
  - {count: 50, health: I, age: adult}
