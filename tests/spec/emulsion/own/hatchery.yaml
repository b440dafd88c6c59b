model_name: hatchery
model_info:
  abstract: Fish grow through timed stages, with competing daily probabilities and a step of three days.
time_info: {time_unit: days, delta_t: 3, origin: January 1, total_duration: '35'}
levels:
  pond: {desc: the pond, aggregation_type: hybrid, contains: [fish]}
  fish: {desc: one fish}
grouping:
  pond:
    growth: [stage]
    infection: [health_state]
processes:
  fish:
    - stage: growth
    - health_state: infection
state_machines:
  stage:
    desc: growth
    states:
      - Fry: {name: Fry, desc: young fish, duration: 10}
      - Grown: {name: Grown, desc: breeds}
      - Sold: {name: Sold, desc: in the holding tank}
      - Dead: {name: Dead, desc: dead, autoremove: yes}
    transitions:
      - {from: Fry, to: Dead, rate: fry_death, escape: yes}
      - {from: Fry, to: Grown, proba: 0.3}
      - {from: Grown, to: Sold, proba: sale}
      - {from: Grown, to: Dead, proba: 0.05}
    productions:
      - {from: Grown, to: Fry, proba: spawning, prototype: hatched}
  health_state:
    desc: infection
    states:
      - S: {name: Susceptible, desc: can be infected, default: yes}
      - I: {name: Infectious, desc: sheds}
    transitions:
      - {from: S, to: I, rate: force}
      - {from: I, to: S, proba: 0.04}
parameters:
  fry_death: {desc: death of fry (/day), value: 0.03}
  sale: {desc: daily probability of sale, value: 0.1}
  spawning: {desc: daily probability of one surviving fry, value: 0.25}
  force: {desc: rises as the water warms, value: 0.004 * time * total_I / total_pond}
prototypes:
  fish:
    - hatched: {desc: newly hatched, stage: Fry, health_state: default}
    - stock: {desc: breeding stock, stage: Grown, health_state: 'random(0.7)'}
initial_conditions:
  pond:
    - {prototype: stock, amount: 30}
    - {prototype: hatched, amount: 10}
outputs:
  type: csv
  pond:
    period: 1
    extra_vars: [total_pond]
