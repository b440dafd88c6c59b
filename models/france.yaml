modelc: 1
name: france
desc: Covid-19 in the 96 départements of mainland France, by age and by the hour, with travel.
source: >-
  Pandæsim, Biology 2020, 9, 299. What the article leaves loose is marked as our reading, and
  nothing is fitted. Populations are INSEE's (Licence Ouverte).
paradigm: compartment:rounding

time: {unit: day, step: 1 hour, every: 1 day, start: 2020-01-31, duration: 720}

levels:
  region: {file: france/regions_by_age.csv}
  departement: {in: region, file: france/departements.csv, id: code}

parameters:
  infectivity: 0.75
  at_home: {value: 0.0002, unit: 1/hour}
  at_work: {value: 0.02, unit: 1/hour}
  at_restaurant: {value: 0.02, unit: 1/hour}
  in_transport: {value: 0.04, unit: 1/hour}
  hospital_weight: {value: 0.01, desc: what somebody in hospital counts for among the contagious}

  incubation: {value: 6, unit: days}
  illness: {by: age, unit: days, values: {young: 7, adult: 8, senior: 10, old: 14}}
  hospitalised: {value: 0.2, desc: of the ill. They stay as long again, source: our reading}
  severe: {value: 0.2, desc: of those in hospital, source: our reading}
  lethality:
    by: age
    desc: of the severe form
    values: {young: 0.10, adult: 0.15, senior: 0.20, old: 0.55}

  local_travel: {by: age, values: {young: 0.05, adult: 0.06, senior: 0.06, old: 0.005}}
  remote_travel: {by: age, values: {young: 0.01, adult: 0.01, senior: 0.01, old: 0.004}}
  travel: {value: 1, desc: multiplies both kinds of travel}

  soft: {value: 0, desc: 1 for a soft quarantine throughout the run}
  lockdown_start: {value: 46, unit: days, desc: 17 March 2020}
  lockdown_length: {value: 0, unit: days}
  lockdown_end: lockdown_start + lockdown_length
  locked_down: lockdown_start <= time < lockdown_end

  usual_day:
    by: hour
    values: {8: in_transport, 9: at_work, 12: at_restaurant, 14: at_work, 18: in_transport, 19: at_home}
  soft_day: {by: hour, values: {9: at_work, 12: at_home, 14: at_work, 18: at_home}}
  locked_day: {by: hour, values: {9: at_work, 10: at_home}}
  exposure: locked_day if locked_down else soft_day if soft == 1 else usual_day
  # Trips are settled in the last hour of the day before.
  mobility: 0 if lockdown_start <= day + 1 < lockdown_end else travel

  region_size: age_0_25 + age_26_50 + age_51_75 + age_76_plus

state_machines:
  health:
    states:
      S: {desc: susceptible}
      A: {desc: asymptomatic}
      I: {desc: ill}
      H: {desc: in hospital}
      R: {desc: recovered}
      D: {desc: dead, remove: true}
    transitions:
      - {from: S, to: A, rate: infectivity * exposure * (A + I + hospital_weight * H) / N}
      - {from: A, to: I, after: incubation}
      - {from: I, to: {H: hospitalised, R: rest}, after: illness}
      - {from: H, to: {D: severe * lethality, R: rest}, after: illness}
  age:
    states:
      young: {desc: 0 to 25}
      adult: {desc: 26 to 50}
      senior: {desc: 51 to 75}
      old: {desc: 76 and over}

# `contagious` is a column of departements.csv. To run Loiret alone from 5 cases:
#   modelc run france --scenario isolated --only 45 -p contagious=5
initial:
  - count: population - contagious
    health: S
    age: &ages_of_the_region
      young: age_0_25 / region_size
      adult: age_26_50 / region_size
      senior: age_51_75 / region_size
      old: rest
  - {count: contagious, health: A, age: *ages_of_the_region}

movements:
  - share: mobility * local_travel
    every: 1 day
    trip: 1 day
    when: health != I and health != H
    to: {within: region, weight: population}
  - share: mobility * remote_travel
    every: 1 day
    trip: 1 day
    when: health != I and health != H
    to: {outside: region, weight: population * largest}

stop: A + I + H == 0

summaries:
  deaths: final(D)
  peak: max(I)
  peak_day: time_of_max(I)

scenarios:
  isolated: {travel: 0}
  soft_quarantine: {soft: 1}
  lockdown: {lockdown_length: 55}
