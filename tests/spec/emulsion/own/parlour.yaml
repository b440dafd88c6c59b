model_name: parlour
model_info:
  abstract: Groups take turns by age and then by health, so only the old see today's shedding of the young.
time_info: {time_unit: days, delta_t: 1, total_duration: '4'}
levels:
  herd:
    desc: the herd
    aggregation_type: hybrid
    contains: [cows]
    default_prototype: clean
    aggregate_vars:
      - {name: load, collect: shed}
      - {name: spread, collect: shed, operator: ptp}
      - {name: days_ill, collect: duration_in_health, operator: nansum}
  cows: {desc: one cow}
grouping:
  herd:
    by_health: [health]
    by_both: [age, health]
processes:
  cows:
    - health: by_health
    - age: by_both
state_machines:
  health:
    desc: infection
    states:
      - S: {name: Susceptible, desc: can be infected}
      - E: {name: Exposed, desc: infected}
      - I:
          name: Infectious
          desc: sheds less each day
          duration: 2
          on_stay:
            - {set_var: shed, value: shed / 2}
            - {increase: litter, rate: 1.5}
      - R: {name: Recovered, desc: immune}
    transitions:
      - {from: S, to: E, proba: chance, on_cross: [{set_upper_var: were_S, value: were_S + is_S}]}
      - {from: E, to: R, rate: 'IfThenElse(litter > 7, 0.5, 0) - 0.1'}
      - {from: I, to: R, proba: 1, cond: step == total_duration - 1}
  age:
    desc: age
    states:
      - Young: {name: Young, desc: a heifer, on_stay: [{decrease_stoch: bales, rate: 0.1}]}
      - Old: {name: Old, desc: a cow}
    productions:
      - {from: Old, to: Young, rate: 0.2 * (1 - total_herd / 230), prototype: calf}
      - {from: Old, to: Young, amount: 2 + 3 * is_I, prototype: calf}
      - {from: Old, to: Young, amount-all-but: 95, prototype: calf}
parameters:
  contact: {desc: the chance of infection for a unit of load, value: 1}
  chance:
    desc: of infection
    value:
      if: {and: [total_I > 0, {or: [total_my_age_S > 50, total_other_age_S > 500]}]}
      then: contact * load / 2
      else: 0
statevars:
  shed: {desc: what a cow sheds}
  litter: {desc: soiled litter}
  bales: {desc: bales of straw in store}
  were_S: {desc: those who were still in S as they crossed}
prototypes:
  herd:
    - clean: {litter: 0, bales: 100, were_S: 0}
  cows:
    - calf: {health: 4, age: Young, shed: 0}
    - young: {health: S, age: Young, shed: 0}
    - old: {health: 'random_choice_weighted(index_S, 9, index_R, 1)', age: Old, shed: 0}
    - ill_young: {health: I, age: Young, shed: 0.8, _time_entered_health: -10}
    - ill_old: {health: I, age: Old, shed: 0.8}
initial_conditions:
  herd:
    - {prototype: [young, old], proportions: [0.5, 0.5], amount: 201}
    - {prototype: ill_young, amount: 1}
    - {prototype: ill_old, amount: 1}
    - {prototype: [calf], proba: [0.25], amount: 20}
outputs:
  type: csv
  herd:
    period: 1
    extra_vars: [load, spread, days_ill, litter, bales, were_S, total_Young_E, total_Old_E]
