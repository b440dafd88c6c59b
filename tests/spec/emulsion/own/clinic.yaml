model_name: clinic
model_info:
  abstract: Patients are seen in their order of arrival, while the doses last.
time_info: {time_unit: days, delta_t: 1, total_duration: '6'}
levels:
  ward:
    desc: the ward
    aggregation_type: IBM
    contains: [patients]
    default_prototype: stocked
    aggregate_vars:
      - {name: load, collect: shed}
      - {name: arrivals, collect: creation_step}
  patients: {desc: one patient}
processes:
  ward: [supply]
  patients: [health, care]
state_machines:
  health:
    desc: infection
    states:
      - S: {name: Susceptible, desc: can be infected}
      - E: {name: Exposed, desc: infected}
      - I: {name: Infectious, desc: sheds, on_stay: [{set_var: shed, value: shed / 2}]}
    transitions:
      - {from: S, to: E, proba: contact * load, on_cross: [{set_upper_var: were_E, value: were_E + is_E}]}
    productions:
      - {from: E, to: S, rate: 0.2, prototype: healthy}
  care:
    desc: treatment
    states:
      - Waiting: {name: Waiting, desc: untreated}
      - Treated: {name: Treated, desc: has had a dose, duration: 2}
      - Home: {name: Home, desc: has left, autoremove: yes}
    transitions:
      - {from: Waiting, to: Treated, proba: 1, cond: doses >= 1, on_cross: [{decrease: doses, rate: 1}]}
      - {from: Treated, to: Home, proba: 1}
  supply:
    desc: deliveries
    states:
      - Open: {name: Open, desc: one comes each evening, on_stay: [{increase: doses, rate: 3 + time}]}
parameters:
  contact: {desc: the chance of infection for a unit of load, value: 1}
statevars:
  shed: {desc: what a patient sheds}
  doses: {desc: in stock}
  were_E: {desc: those who were already in E as they crossed}
prototypes:
  ward:
    - stocked: {supply: Open, doses: 4, were_E: 0}
  patients:
    - healthy: {health: S, care: Waiting, shed: 0}
    - ill: {health: I, care: Waiting, shed: 0.8}
initial_conditions:
  ward:
    - {prototype: healthy, amount: 15}
    - {prototype: ill, amount: 1}
    - {prototype: healthy, amount: 20}
outputs:
  type: csv
  ward:
    period: 1
    extra_vars: [load, doses, were_E, arrivals]
