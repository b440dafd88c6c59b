model_name: farmgate
model_info:
  abstract: An inspector may put a farm under a regime, whose states have actions and a duration.
time_info: {time_unit: days, delta_t: 1, total_duration: '8'}
levels:
  farm: {desc: the farm, aggregation_type: compartment, contains: [pigs], default_prototype: open}
  pigs: {desc: one pig}
processes:
  farm: [inspection, regime]
  pigs: [health]
state_machines:
  health:
    desc: infection
    states:
      - S: {name: Susceptible, desc: can be infected}
      - I: {name: Infected, desc: stays so}
    transitions:
      - {from: S, to: I, rate: 0.2 * (1 - care)}
  inspection:
    desc: the inspector's visits
    states:
      - Away: {name: Away, desc: elsewhere, duration: 2}
    transitions:
      - {from: Away, to: Away, proba: 1, on_cross: [{become: [any, stricter], proba: [tip_off, 0.3]}]}
  regime:
    desc: what the farm must do
    states:
      - Free: {name: Free, desc: nothing, on_exit: [{set_var: notices, value: notices + 1}]}
      - Watched: {name: Watched, desc: takes care, on_enter: [{set_var: care, value: 0.5}]}
      - Shut:
          name: Shut
          desc: closed for a time
          duration: 3
          on_enter: [{set_var: care, value: 1}]
          on_exit: [{set_var: care, value: 0}]
    transitions:
      - {from: Shut, to: Free, proba: 1}
parameters:
  tip_off: {desc: the chance that a visit sets the regime at random, value: 0.4}
statevars:
  care: {desc: the share of infections prevented}
  notices: {desc: served on a free farm}
prototypes:
  farm:
    - open: {inspection: Away, regime: Free, care: 0, notices: 0}
    - any: {regime: 'random(0.2, 0.3, 0.5)'}
    - stricter: {regime: next_state}
  pigs:
    - healthy: {health: S}
initial_conditions:
  farm:
    - {prototype: healthy, amount: 50}
outputs:
  type: csv
  farm:
    period: 1
    extra_vars: [care, notices, index_my_regime]
