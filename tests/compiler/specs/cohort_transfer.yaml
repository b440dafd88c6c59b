# Cohorts of different sizes travel in every way, and must still recover when they are due.
modelc: 1
time: {duration: 20}
levels:
  town: {count: 3}
parameters: {size: 7}
state_machines:
  health:
    states: [I, R]
    transitions:
      - {from: I, to: R, after: 12}
initial: {I: size if town == 1 else 0}
events:
  - {every: 1, until: 4, where: [1], add: {count: size * (1 + time), health: I}}
movements:
  - {at: 6, share: 0.3}
  - {at: 6, share: 0.2, trip: 2}
  - {rate: 0.1 if time == 5 else 0}
