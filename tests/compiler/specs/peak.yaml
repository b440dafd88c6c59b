modelc: 1
time: {duration: 200}
parameters: {beta: 0.5, gamma: 0.25, size: 300, part: 0.02}
state_machines:
  health:
    states: [S, I, R]
    transitions:
      - {name: infection, from: S, to: I, rate: beta * I / N}
      - {from: I, to: R, rate: gamma}
initial:
  - {count: size, health: {I: part, S: rest}}
stop: I == 0
outputs:
  incidence: {count: infection}
  prevalence: I / N
summaries:
  cases: total(infection)
  peak: max(I)
  peak_at: time_of_max(I)
  end: last_time(I > 0)
