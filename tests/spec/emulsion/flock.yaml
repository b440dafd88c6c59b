model_name: flock
model_info: {abstract: Foot rot in a flock., author: A. Shepherd}
time_info: {time_unit: weeks, delta_t: 1, origin: 'March 1, 2024', total_duration: '2 * 3'}
levels:
  flock: {desc: the flock, aggregation_type: hybrid, contains: [sheep]}
  sheep: {desc: one animal}
processes:
  sheep:
    - age
    - feet: by_feet
grouping:
  flock:
    by_feet: [feet, age]
state_machines:
  feet:
    desc: the state of the feet
    states:
      - Lame: {name: Limping, desc: has foot rot, fillcolor: red}
      - Sound: {default: yes}
      - Culled: {autoremove: yes}
    transitions:
      - {from: Sound, to: Lame, rate: spread}
      - {from: Lame, to: Culled, proba: 0.2}
  age:
    states:
      - Lamb:
      - Ewe:
    productions:
      - {from: Ewe, to: Lamb, rate: lambing, prototype: newborn}
parameters:
  contact: {desc: contacts a week, value: 0.5, source: a guess}
  lambing: {value: 0}
  spread: {value: contact * total_Lame / total_flock}
prototypes:
  sheep:
    - newborn: {desc: born here, age: Lamb}
    - ewe: {feet: default, age: Ewe}
    - bought: {feet: Lame, age: Lamb}
initial_conditions:
  flock:
    - {prototype: ewe, amount: 900}
    - {prototype: bought, amount: 100}
outputs:
  type: csv
  flock:
    period: 1
    extra_vars: [spread, total_flock]
