modelc: 1
name: stays
desc: Actions in continuous time.
time: {unit: day, step: 1, duration: 10}
variables: {days: 0}
state_machines:
  life:
    states:
      young: {on_stay: {set: {days: days + step}}}
      grown: {}
      calf: {}
    transitions:
      - {from: young, to: grown, proba: 1, when: days >= 4, on_cross: {produce: {to: calf, count: 2}}}
initial: {young: 7}
