# Labels that a spreadsheet or pandas would change, an output called `set`, and missing values.
modelc: 1
name: farms
time: {unit: day, step: 1, duration: 2}
levels:
  county: {}
  herd: {in: county, file: farms.csv}
parameters:
  gamma: 0.5
state_machines:
  health:
    states: [I, R]
    transitions:
      - {from: I, to: R, rate: gamma}
initial:
  I: animals
outputs:
  set: I / N
summaries:
  left: final(I)
scenarios:
  slow: {gamma: 0.1}
