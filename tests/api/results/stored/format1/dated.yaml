# Dates, and an output and a summary that are missing in some rows and runs.
modelc: 1
name: dated
time: {unit: week, start: 2024-02-26, duration: 2}
parameters:
  gamma: 0.7
state_machines:
  health:
    states: [I, R]
    transitions:
      - {from: I, to: R, rate: gamma}
initial:
  I: 2
outputs:
  ratio: I / I
summaries:
  last: final(ratio)
