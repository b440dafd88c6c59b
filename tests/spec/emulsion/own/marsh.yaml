model_name: marsh
model_info:
  abstract: Compartments foul their pond in turn, and the marsh is surveyed once they all have.
time_info:
  time_unit: hours
  delta_t: 12
  origin: March 1, 2024
  total_duration: '60'
  calendars:
    year: {events: {thaw: {begin: 'March 1, 2024', end: 'March 2, 2024'}}}
levels:
  marsh:
    desc: the marsh
    aggregation_type: metapopulation
    contains: [pond]
    default_prototype: unseen
    aggregate_vars:
      - {name: all_ill, collect: total_I}
  pond: {desc: one pond, aggregation_type: compartment, contains: [frogs]}
  frogs: {desc: one frog}
processes:
  marsh: [survey]
  frogs: [health, size]
state_machines:
  health:
    desc: infection
    states:
      - S: {name: Susceptible, desc: can be infected}
      - I: {name: Infectious, desc: sheds, on_stay: [{increase: spores, rate: shedding}]}
      - R: {name: Recovered, desc: immune, on_stay: [{set_var: visits, value: visits + 1}]}
    transitions:
      - {from: S, to: I, rate: spores / 200}
      - {from: I, to: R, rate: 0.02 + spores / 1000}
  size:
    desc: size
    states:
      - Egg: {name: Egg, desc: hatches at once}
      - Small: {name: Small, desc: a tadpole}
      - Big: {name: Big, desc: a frog}
    transitions:
      - {from: Egg, to: Small, proba: 1}
    productions:
      - {from: Egg, to: Big, amount: 3, prototype: big}
  survey:
    desc: the warden's round
    states:
      - Out:
          name: Out
          desc: counts the ill
          on_stay: [{set_var: seen, value: all_ill}, {set_var: clock, value: time + 1}]
parameters:
  shedding: {desc: spores for each frog (/hour), value: 0.1}
  noted: {desc: the last survey, value: seen + 100 * clock}
  ponds: {desc: their number, value: total_marsh}
  thaw_hours: {desc: how long the thaw lasts, value: duration_of_thaw}
statevars:
  spores: {desc: in the water}
  visits: {desc: how often a compartment of the recovered has had a turn}
  seen: {desc: the ill at the last survey}
  clock: {desc: the time of the last survey}
prototypes:
  marsh:
    - unseen: {survey: Out, seen: 0, clock: 0}
  pond:
    - clear: {spores: 0, visits: 0}
  frogs:
    - egg: {health: S, size: Egg}
    - big: {health: S, size: Big}
    - ill: {health: I, size: Small}
    - immune: {health: R, size: Big}
initial_conditions:
  marsh:
    - {prototype: clear, amount: 2}
  pond:
    - {prototype: egg, amount: 5}
    - {prototype: big, amount: random_poisson(40)}
    - {prototype: ill, amount: 5}
    - {prototype: immune, amount: 3}
outputs:
  type: csv
  marsh: {period: 1}
  pond:
    period: 1
    extra_vars: [spores, visits, noted, ponds, thaw_hours]
