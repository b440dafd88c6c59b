modelc: 1
name: seir_vaccination
desc: SEIR in three age groups that mix through a contact matrix, with a vaccination campaign.
source: >-
  The values are illustrative. The hazard in group a is q × Σ_b contacts[a, b] × I_b / N_b. The
  contacts are reciprocal: with 20%, 60% and 20% of people in the groups, each pair of groups counts
  the same contacts from both sides. R0 is q × the infectious period × the matrix's largest
  eigenvalue, 12.84, which gives 1.93.

time: {unit: day, step: 6 hours, every: 1, duration: 300}

parameters:
  size: 100000
  seeds: {value: 20, desc: infectious adults at the start}
  q: {value: 0.03, desc: probability that a contact with an infectious person transmits}
  contacts:
    desc: daily contacts of one person in the row's group with people in the column's
    unit: 1/day
    by: [age, age]
    values:
      child: {child: 9, adult: 6, senior: 1}
      adult: {child: 2, adult: 9, senior: 1}
      senior: {child: 1, adult: 3, senior: 3}
  latent_period: {value: 3, unit: day}
  infectious_period: {value: 5, unit: day}
  lethality: {by: age, values: {child: 0.0001, adult: 0.002, senior: 0.04}}
  campaign_start: {value: 30, unit: day}
  uptake: {by: age, unit: 1/week, values: {child: 0, adult: 0.05, senior: 0.2}}
  effort: {value: 1, desc: scales the uptake}
  efficacy: {value: 0.8, desc: share of the hazard that the vaccine takes away}
  force: q * sum_over(age, contacts * I / N)

state_machines:
  health:
    states:
      S: {desc: susceptible}
      V: {desc: vaccinated}
      E: {desc: exposed}
      I: {desc: infectious}
      R: {desc: recovered}
      D: {desc: dead, remove: true}
    transitions:
      - {name: infection, from: S, to: E, rate: force}
      - {name: infection, from: V, to: E, rate: (1 - efficacy) * force}
      - {name: vaccination, from: S, to: V, rate: effort * uptake, when: time >= campaign_start}
      - {from: E, to: I, after: "gamma(mean=latent_period, shape=2)"}
      - {from: I, to: {D: lethality, R: rest}, rate: 1 / infectious_period}
  age:
    states: [child, adult, senior]

initial:
  - {count: size - seeds, health: S, age: {child: 0.2, adult: 0.6, senior: 0.2}}
  - {count: seeds, health: I, age: adult}

outputs:
  incidence: {count: infection}
  doses: {total: vaccination}
  infectious_seniors: count(I and senior)

summaries:
  attack_rate: total(infection) / size
  deaths: final(D)
  peak_day: time_of_max(I)

scenarios:
  no_vaccine: {effort: 0}
  early: {campaign_start: 0}
  children_too: {uptake.child: 0.2}
