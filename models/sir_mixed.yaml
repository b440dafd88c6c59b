modelc: 1
name: sir_mixed
desc: The well-mixed counterpart of sir_network.
paradigm: compartment:gillespie

time: {unit: day, duration: 400}

parameters:
  T: {value: 0.25, desc: probability that one contact transmits within a day}
  infectious_period: 4
  degree: 5
  size: 5000
  beta: {value: T * degree, desc: transmission rate}

state_machines:
  health:
    states: [S, I, R]
    transitions:
      - {name: infection, from: S, to: I, rate: beta * I / N}
      - {from: I, to: R, rate: 1 / infectious_period}

initial: {S: size - 1, I: 1}

stop: I == 0

outputs:
  incidence: {count: infection}

summaries:
  final_size: final(I + R)
  peak_prevalence: max(I / N)
  duration: last_time(I > 0)

scenarios:
  A: {T: 0.25, infectious_period: 4}
  B: {T: 0.1, infectious_period: 4}
  C: {T: 0.1, infectious_period: 8}
