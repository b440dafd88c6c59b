model_name: mastitis
model_info:
  abstract: Cows carry a cell count and a yield, and the farm adds up its cases and costs.
time_info: {time_unit: days, delta_t: 2, origin: January 1, total_duration: '30'}
levels:
  herd:
    desc: the herd
    aggregation_type: hybrid
    contains: [cows]
    default_prototype: new_accounts
    aggregate_vars:
      - {name: milk, collect: daily_milk, operator: sum}
      - {name: mean_cells, collect: cells, operator: mean}
      - {name: spread_cells, collect: cells, operator: std}
      - {name: high_cells, collect: cells, operator: percentile80}
      - {name: most_episodes, collect: episodes, operator: max}
      - {name: all_days_sick, collect: days_sick, operator: sum}
      - {name: lowest_potential, collect: potential, operator: min}
  cows: {desc: one cow, default_prototype: any_cow}
grouping:
  herd:
    infection: [udder]
processes:
  cows:
    - udder: infection
state_machines:
  udder:
    desc: udder health
    states:
      - H:
          name: Healthy
          desc: healthy
          on_stay:
            - {set_var: cells, value: 0.8 * cells + 20}
      - M:
          name: Mastitis
          desc: clinical mastitis
          on_enter:
            - {set_var: episodes, value: episodes + 1}
            - {set_var: cells, value: cells + flare}
            - {set_var: daily_milk, value: 0.6 * potential}
            - record_change: cases
          on_stay:
            - {set_var: days_sick, value: days_sick + delta_t}
          on_exit:
            - {set_var: daily_milk, value: potential}
      - C: {name: Culled, desc: culled, autoremove: yes}
    transitions:
      - {from: H, to: M, rate: force}
      - from: M
        to: H
        rate: cure
        cond: 'AND(duration_in_udder >= 4, episodes < 3)'
        on_cross:
          - {set_upper_var: costs, value: costs + treatment}
      - from: M
        to: C
        rate: 0.2
        cond: episodes >= 3
        on_cross:
          - message: culled
          - log_vars: [episodes, cells]
parameters:
  force: {desc: force of infection, value: 0.04 + 0.1 * total_M / total_herd}
  cure: {desc: cure (/day), value: 0.3}
  flare: {desc: rise in cells, value: 'random_gamma(4, 100) + random_exponential(50)'}
  treatment: {desc: cost of a treatment, value: 40 + 60 * random_bool(0.25) + random_poisson(5)}
  first_cells: {desc: first cell count, value: 'random_uniform(50, 150)'}
  first_potential: {desc: first yield, value: 'random_normal(25, 3) + 10 * random_beta(2, 5)'}
statevars:
  cells: {desc: thousands of cells a millilitre}
  potential: {desc: yield when healthy}
  daily_milk: {desc: yield}
  episodes: {desc: cases so far}
  days_sick: {desc: days with mastitis}
  cases: {desc: cases in the herd}
  costs: {desc: costs of the herd}
prototypes:
  herd:
    - new_accounts: {desc: nothing spent yet, cases: 0, costs: 100}
  cows:
    - any_cow: {desc: any cow, episodes: 0, days_sick: 0, potential: 0}
    - milker:
        desc: a healthy cow
        end_with:
          - daily_milk: potential
        udder: H
        cells: first_cells
        begin_with:
          - potential: first_potential
initial_conditions:
  herd:
    - {prototype: milker, amount: 30}
outputs:
  type: csv
  herd:
    period: 1
    extra_vars:
      [milk, milk_M, mean_cells, spread_cells, high_cells, most_episodes, all_days_sick, lowest_potential, cases, costs]
