# A model for modelc. Everything after a `#` is a comment.
# `modelc check FILE` finds the mistakes in it, and `modelc run FILE` simulates it.
modelc: 1
name: starter
desc: An outbreak in a closed population, with a latent period.

# Every time and rate below is in this unit, unless it names its own.
# A run advances by `step`, which should be well below the shortest stay, and reports `every` so long.
time: {unit: day, step: 0.2, every: 1, duration: 150}

# Numbers, or expressions of other parameters. Change one for a single run with `-p beta=0.3`.
parameters:
  beta: {value: 0.5, unit: 1/day, desc: transmission rate}
  latency: {value: 3, unit: day, desc: mean time from infection to being infectious}
  illness: {value: 5, unit: day, desc: mean time spent infectious}
  size: 1000
  first_cases: 10

# Each individual is in one state of every machine. Add a machine for age, sex or vaccination.
state_machines:
  health:
    states:
      S: {desc: susceptible, colour: steelblue}
      E: {desc: exposed, colour: orange}
      I: {desc: infectious, colour: firebrick}
      R: {desc: recovered, colour: seagreen}
    # A rate is for each individual in `from`. In an expression, a state's name is the number of
    # individuals in it, and N is the number alive.
    transitions:
      - {name: infection, from: S, to: E, rate: beta * I / N}
      - {name: onset, from: E, to: I, rate: 1 / latency}
      - {name: recovery, from: I, to: R, rate: 1 / illness}

# Who is there at time 0.
initial:
  S: size - first_cases
  I: first_cases

# More columns in the results, beside the states.
outputs:
  new_cases: {count: onset}
  percent_infectious: 100 * I / N

# One number for each run.
summaries:
  infections: total(infection)
  peak: max(I)
  peak_day: time_of_max(I)

# Named sets of values. Choose one with `--scenario distancing`.
scenarios:
  distancing: {beta: 0.3}
