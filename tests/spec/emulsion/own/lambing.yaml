model_name: lambing
model_info:
  abstract: Infected ewes abort or infect their lambs. Each lambing raises parity and lowers body condition.
time_info: {time_unit: weeks, delta_t: 1, origin: January 1, total_duration: '16'}
levels:
  flock: {desc: the flock, aggregation_type: hybrid, contains: [sheep]}
  sheep: {desc: one sheep}
grouping:
  flock:
    breeding: [cycle]
    infection: [health_state]
    parities: [parity]
    conditions: [condition]
processes:
  sheep:
    - cycle: breeding
    - health_state: infection
    - parity: parities
    - condition: conditions
state_machines:
  cycle:
    desc: reproduction
    states:
      - Open: {name: Open, desc: not pregnant}
      - Pregnant: {name: Pregnant, desc: pregnant, duration: gestation}
      - Lamb: {name: Lamb, desc: too young to breed}
    transitions:
      - {from: Open, to: Pregnant, rate: mating}
      - from: Pregnant
        to: Open
        proba: 1
        on_cross:
          - {produce_offspring: [infected_lamb, healthy_lamb], amount: 2, proba: [0.1, 0.6]}
          - become: lambed
      - from: Pregnant
        to: Open
        proba: abortion
        escape: is_I
        on_cross:
          - {become: [rested, cured], proba: [0.7]}
  health_state:
    desc: infection
    states:
      - S: {name: Susceptible, desc: can be infected, default: yes}
      - I: {name: Infectious, desc: sheds}
    transitions:
      - {from: S, to: I, rate: force}
  parity:
    desc: lambings so far
    states:
      - P0: {name: None, desc: none}
      - P1: {name: One, desc: one}
      - P2: {name: More, desc: two or more}
  condition:
    desc: body condition, listed out of order
    states:
      - Fat: {name: Fat, desc: fat, previous: Fit, next: Fat}
      - Thin: {name: Thin, desc: thin, previous: Thin, next: Fit}
      - Fit: {name: Fit, desc: fit, previous: Thin, next: Fat}
parameters:
  gestation: {desc: gestation (weeks), value: 'random_integers(4, 6)'}
  mating: {desc: mating (/week), value: 0.5}
  abortion: {desc: weekly probability of abortion, value: 0.15}
  force: {desc: force of infection, value: 0.15 * total_I / total_flock}
prototypes:
  sheep:
    - ewe:
        desc: a first ewe
        cycle: Open
        health_state: 'random(3, 1)'
        parity: 'random(0.6, 0.3)'
        condition: 'random(5, 1, 4)'
    - healthy_lamb: {desc: keeps its mother's condition, cycle: Lamb, health_state: default, parity: P0}
    - infected_lamb: {desc: born infected, cycle: Lamb, health_state: I, parity: P0}
    - lambed: {desc: after lambing, parity: next_state, condition: previous_state}
    - rested: {desc: after an abortion, condition: next_state}
    - cured: {desc: treated after an abortion, health_state: S}
initial_conditions:
  flock:
    - {prototype: ewe, amount: 25}
outputs:
  type: csv
  flock:
    period: 1
    extra_vars: [total_flock]
