modelc: 1
name: alarms
desc: Everyone in a county is vaccinated as soon as it has 3 cases, wherever they are.
time: {unit: day, duration: 200, every: 100}
levels:
  county: {count: 2}
  herd: {in: county, count: 5}
parameters: {risk: 0.01}
state_machines:
  health:
    states: [S, I, V]
    transitions:
      - {from: S, to: I, rate: risk}
initial: {S: 20}
events:
  - {when: county.I >= 3, move: {from: S, to: V}}
