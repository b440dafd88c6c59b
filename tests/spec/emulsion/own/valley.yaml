model_name: valley
model_info:
  abstract: Farms read from a table, with a biting rate by farm and day, under an alert for the whole valley.
time_info: {time_unit: days, delta_t: 1, origin: 'June 1, 2021', total_duration: '12'}
levels:
  valley:
    desc: the valley
    aggregation_type: metapopulation
    contains: [farm]
    default_prototype: quiet_valley
    aggregate_vars:
      - {name: valley_cases, collect: cases, operator: sum}
  farm:
    desc: one farm
    aggregation_type: hybrid
    contains: [goats]
  goats: {desc: one goat}
grouping:
  farm:
    infection: [health_state]
processes:
  valley: [alert]
  goats:
    - health_state: infection
state_machines:
  alert:
    desc: the valley's alert
    states:
      - Quiet: {name: Quiet, desc: no alert}
      - Raised:
          name: Raised
          desc: farms use repellent
          on_enter:
            - {set_var: protection, value: 0.8}
    transitions:
      - {from: Quiet, to: Raised, proba: 1, cond: valley_cases >= 12}
  health_state:
    desc: infection
    states:
      - S: {name: Susceptible, desc: can be infected}
      - I:
          name: Infectious
          desc: viraemic
          on_enter:
            - record_change: cases
      - R: {name: Recovered, desc: immune}
    transitions:
      - {from: S, to: I, rate: force}
      - {from: I, to: R, rate: recovery}
parameters:
  force: {desc: force of infection, value: biting * exposure * (1 - protection)}
  recovery: {desc: recovery (/day), value: 0.2}
  smallest: {desc: smaller farms are left out, value: 8}
statevars:
  size: {desc: goats on the farm}
  exposure: {desc: exposure to midges}
  cases: {desc: cases on the farm}
  protection: {desc: share of bites avoided}
input_data:
  data_based_parameters:
    - level: farm
      file: biting.csv
      key_variables: [population_id, step]
      parameters:
        biting: {desc: infectious bites (/day)}
prototypes:
  valley:
    - quiet_valley: {desc: no alert at first, alert: Quiet, protection: 0}
  farm:
    - surveyed:
        desc: the farms of the survey
        file: farms.csv
        select: ordered(size)
        filter: size >= smallest
  goats:
    - healthy: {desc: healthy, health_state: S}
initial_conditions:
  valley:
    - {prototype: surveyed, amount: 3}
  farm:
    - {prototype: healthy, amount: size}
outputs:
  type: csv
  farm:
    period: 1
    extra_vars: [total_farm, cases]
