model_name: burrow
model_info:
  abstract: Each rabbit goes through every machine, on the counts of the morning, and breeds on coming of age.
time_info: {time_unit: days, delta_t: 1, total_duration: '6'}
levels:
  warren: {desc: the warren, aggregation_type: IBM, contains: [rabbits], default_prototype: calm}
  rabbits: {desc: one rabbit}
processes:
  warren: [watch]
  rabbits: [age, health]
state_machines:
  age:
    desc: age
    states:
      - J: {name: Juvenile, desc: young, duration: 3}
      - A: {name: Adult, desc: breeds}
    transitions:
      - {from: J, to: A, proba: 1}
    productions:
      - {from: A, to: J, rate: breeding, prototype: kit}
  health:
    desc: infection
    states:
      - S: {name: Susceptible, desc: can be infected}
      - I: {name: Infected, desc: has fleas}
    transitions:
      - {from: S, to: I, rate: total_A / 100 * (1 - guard)}
  watch:
    desc: the keeper's attention
    states:
      - Calm: {name: Calm, desc: does nothing}
      - Wary: {name: Wary, desc: treats the warren, on_enter: [{set_var: guard, value: 0.8}]}
    transitions:
      - {from: Calm, to: Wary, proba: 1, cond: total_I > 0}
parameters:
  breeding: {desc: kits for each adult (/day), value: 0.5}
statevars:
  guard: {desc: the share of infections that treatment prevents}
prototypes:
  warren:
    - calm: {watch: Calm, guard: 0}
  rabbits:
    - kit: {age: J, health: S}
initial_conditions:
  warren:
    - {prototype: kit, amount: 30}
outputs:
  type: csv
  warren:
    period: 1
    extra_vars: [guard]
