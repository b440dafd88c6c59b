modelc: 1
desc: Births and crowding, with transmission that may swing.
time: {duration: 365}
parameters: {swing: 0}
state_machines:
  health:
    states: [S, I, R]
    transitions:
      - {from: S, to: I, rate: 0.1 * (1 + swing * sin((time + step) / 20)) * I / N}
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
  - {count: 10, health: I, age: {J: 0.5, A: rest}, random: true}
outputs:
  beta: 0.1 * (1 + swing * sin(time / 20))
