# Three copies of the library's SIR, which meet in nothing but a summary.
modelc: 1
time: {duration: 20}
levels:
  town: {count: 3}
state_machines:
  health:
    states: [S, I, R]
    transitions:
      - {from: S, to: I, rate: 0.5 * I / N}
      - {from: I, to: R, rate: 0.1}
initial: {S: 90, I: 10}
summaries:
  recovered: final(R)
