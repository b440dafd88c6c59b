modelc: 1
desc: A closed population, with a lockdown that may change nothing.
time: {duration: 365}
parameters:
  size: 100
  usual: 0.1
  locked: usual
  gamma: 1/30
  # EMULSION reads the time at the end of the step.
  beta: locked if 30 <= time + step <= 50 else usual
state_machines:
  health:
    states: [S, I, R]
    transitions:
      - {from: S, to: I, rate: beta * I / N}
      - {from: I, to: R, rate: gamma}
initial: {S: size - 10, I: 10}
outputs:
  percentage_prevalence: 100 * I / N
  total_population: N
