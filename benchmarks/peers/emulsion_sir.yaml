# The library's SIR in EMULSION's dialect. The benchmark fills in what differs by paradigm.
model_name: sir

time_info: {time_unit: days, delta_t: 1, origin: January 1, total_duration: '100'}

levels:
  herd: {desc: everyone, aggregation_type: $aggregation, contains: [hosts]}
  hosts: {desc: one host}

processes:
  hosts: [$process]
$grouping

state_machines:
  health:
    desc: stage of infection
    states:
      - S: {name: S, desc: susceptible}
      - I: {name: I, desc: infectious}
      - R: {name: R, desc: recovered}
    transitions:
      - {from: S, to: I, rate: contact_rate * total_I / total_herd}
      - {from: I, to: R, rate: recovery_rate}

parameters:
  contact_rate: {desc: beta, value: 0.5}
  recovery_rate: {desc: gamma, value: 0.1}
  percent_infectious: {desc: prevalence, value: 100 * total_I / total_herd}

prototypes:
  hosts:
    - naive: {desc: starts in S, health: S}
    - case: {desc: starts in I, health: I}

initial_conditions:
  herd:
    - {prototype: naive, amount: 90}
    - {prototype: case, amount: 10}

outputs:
  type: csv
  herd: {period: 1, extra_vars: [percent_infectious]}
