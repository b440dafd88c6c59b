model_name: school
model_info:
  abstract: A school closes for a while when many pupils are ill. The run ends with the outbreak.
time_info:
  time_unit: days
  delta_t: 1
  origin: January 1
  total_duration: '24'
  stop_condition: total_I < 1
levels:
  school:
    desc: the school
    aggregation_type: hybrid
    contains: [pupils]
    default_prototype: term_time
  pupils: {desc: one pupil}
grouping:
  school:
    infection: [health_state]
processes:
  pupils:
    - health_state: infection
  school: [status]
state_machines:
  health_state:
    desc: infection
    states:
      - S: {name: Susceptible, desc: can be infected}
      - I: {name: Ill, desc: infectious}
      - R: {name: Recovered, desc: immune}
    transitions:
      - {from: S, to: I, rate: force}
      - {from: I, to: R, rate: recovery}
  status:
    desc: whether the school is open
    states:
      - Open: {name: Open, desc: open}
      - Closed:
          name: Closed
          desc: closed
          duration: 4
          on_enter:
            - {set_var: closures, value: closures + 1}
            - {set_var: mixing, value: 0.1}
          on_exit:
            - {set_var: mixing, value: 1}
    transitions:
      - {from: Open, to: Closed, proba: 0.6, cond: total_I >= 8}
      - {from: Closed, to: Open, proba: 1}
parameters:
  transmission: {desc: transmission when open (/day), value: 0.8}
  force: {desc: force of infection, value: transmission * mixing * total_I / total_school}
  recovery: {desc: recovery (/day), value: 0.3}
  closed: {desc: 1 while closed, value: 1 * is_Closed}
statevars:
  mixing: {desc: share of contacts kept}
  closures: {desc: closures so far}
prototypes:
  school:
    - term_time: {desc: open at first, status: Open, closures: 0, mixing: 1}
  pupils:
    - healthy: {desc: healthy, health_state: S}
    - ill: {desc: ill, health_state: I}
    - immune: {desc: immune, health_state: R}
initial_conditions:
  school:
    - {prototype: [ill, immune, healthy], amount: 48, proba: [0.05, 0.15]}
    - {prototype: ill, amount: 2}
outputs:
  type: csv
  school:
    period: 1
    extra_vars: [closed, closures]
