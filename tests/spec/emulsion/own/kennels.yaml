model_name: kennels
model_info:
  abstract: Kennels drawn from a census and followed by the hour. Only pups catch the cough.
time_info: {time_unit: hours, delta_t: 6, origin: January 1, total_duration: 4 * 24}
levels:
  town: {desc: the town, aggregation_type: metapopulation, contains: [kennel]}
  kennel: {desc: one kennel, aggregation_type: compartment, contains: [dogs]}
  dogs: {desc: one dog}
processes:
  dogs: [health_state, age_group]
state_machines:
  health_state:
    desc: infection
    states:
      - S: {name: Susceptible, desc: can be infected, default: yes}
      - I: {name: Coughing, desc: infectious}
      - R: {name: Recovered, desc: immune}
    transitions:
      - {from: S, to: I, rate: force, cond: is_Pup}
      - {from: I, to: R, rate: recovery}
  age_group:
    desc: with no default, so drawn evenly
    states:
      - Pup: {name: Pup, desc: young}
      - Adult: {name: Adult, desc: grown}
parameters:
  force: {desc: force of infection (/hour), value: 0.1 * total_I / total_kennel}
  recovery: {desc: recovery (/hour), value: 0.02}
statevars:
  size: {desc: dogs in the kennel}
  weight: {desc: how common such kennels are}
prototypes:
  kennel:
    - boarding:
        desc: a boarding kennel of the census
        file: kennels.csv
        select: random_noreplace(weight)
        include_values: [boarding]
    - shelter: {desc: a shelter, size: 60}
  dogs:
    - healthy: {desc: healthy, health_state: default}
    - coughing: {desc: coughing, health_state: I}
initial_conditions:
  town:
    - {prototype: boarding, amount: 2}
    - {prototype: shelter, amount: 1}
  kennel:
    - {prototype: healthy, amount: size - 4}
    - {prototype: coughing, amount: 4}
outputs:
  type: csv
  kennel:
    period: 1
    extra_vars: [total_kennel]
