modelc: 1
desc: Ten herds that never meet, of which the first is infected.
time: {duration: 100}
levels:
  herd: {count: 10}
parameters:
  cases: {by: herd, values: {1: 10, rest: 0}}
state_machines:
  health:
    states: [S, I, R]
    transitions:
      - {from: S, to: I, rate: 0.5 * I / N}
      - {from: I, to: R, rate: 0.1}
  age:
    states: {J: {}, A: {}, D: {remove: true}}
    transitions:
      - {from: J, to: A, rate: 1/20}
      - {from: any, to: D, rate: 0.05 * N / 150}
    productions:
      - {from: A, to: J, rate: 0.1}
initial: {S: 100 - cases, I: cases}
outputs:
  percentage_prevalence: 100 * I / N
  total_population: N
