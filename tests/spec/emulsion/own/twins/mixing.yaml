modelc: 1
desc: Young and adults infect mostly their own kind.
time: {duration: 365}
parameters:
  contacts: {by: [age, age], values: {J: {J: 0.1, A: 0.01}, A: {J: 0.01, A: 0.1}}}
state_machines:
  health:
    states: [S, I, R]
    transitions:
      - {from: S, to: I, rate: "sum_over(age, contacts * I / max(N, 1))"}
      - {from: I, to: R, rate: 1/30}
  age:
    states: {J: {}, A: {}, D: {remove: true}}
    transitions:
      - {from: J, to: A, rate: 1/50}
      - {from: J, to: D, rate: 0.01 * N / 150}
      - {from: A, to: D, rate: 0.0025 * N / 150}
    productions:
      - {from: A, to: J, rate: 0.005}
initial:
  - {count: 90, health: S, age: {J: 0.5, A: rest}, random: true}
  - {count: 10, health: I, age: J}
outputs:
  prevalence_J: count(I and J) / max(J, 1)
  prevalence_A: count(I and A) / max(A, 1)
