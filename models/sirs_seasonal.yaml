modelc: 1
name: sirs_seasonal
desc: SIRS with waning immunity and transmission that peaks each winter.
source: >-
  The values are illustrative. Transmission is a cosine around R0 / infectious period. The run
  starts at the equilibrium of the model with no seasons and no imports, where S / N = 1 / R0 and the
  others are split between I and R in the ratio of their mean durations.
paradigm: ode

time: {unit: day, start: 2020-07-01, every: 1 week, duration: 520 weeks}

parameters:
  size: 1000000
  R0: {value: 1.8, desc: basic reproduction number over a whole year}
  amplitude: {value: 0.15, desc: relative swing of transmission}
  peak: {value: 2021-01-15, desc: a date on which transmission is highest}
  infectious_period: {value: 4, unit: day}
  immunity: {value: 2, unit: year, desc: mean time until immunity is lost}
  imports: {value: 1e-5, unit: 1/week, desc: hazard of infection from outside}
  beta: R0 / infectious_period * (1 + amplitude * cos(2 * pi * (time - peak) / 1 year))
  prevalence: (1 - 1 / R0) * infectious_period / (infectious_period + immunity)

state_machines:
  health:
    states: [S, I, R]
    transitions:
      - {name: infection, from: S, to: I, rate: beta * I / N + imports}
      - {name: recovery, from: I, to: R, rate: 1 / infectious_period}
      - {name: waning, from: R, to: S, rate: 1 / immunity}

initial:
  S: size / R0
  I: size * prevalence
  R: size * (1 - 1 / R0 - prevalence)

outputs:
  weekly_cases: {count: infection}
  reproduction_number: beta * infectious_period * S / N

summaries:
  highest_prevalence: max(I / N)

scenarios:
  no_seasons: {amplitude: 0}
