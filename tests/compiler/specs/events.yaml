modelc: 1
time: {duration: 60, start: 2024-01-01}
parameters: {speed: 0, later: 0, level: 1, halt: 1e9, seeds: 100}
state_machines:
  health:
    states: [A, B, C, D, few, taken, pool, dosed, early, tide, X, Y, alarms, first, U, V]
    transitions:
      - {name: decay, from: X, to: Y, rate: speed}
      - {from: U, to: V, rate: 0.01 + (later if time >= 30 else 0)}
initial: {A: 10, few: 5, pool: 25, X: seeds, U: 20}
events:
  - {at: 0, add: {count: 3, health: early}}
  - {at: 45, move: {from: A, to: B}}
  - at: 45
    move: [{from: B, to: C, count: 4}, {from: C, to: D, count: 1}]
    set: {level: level + C}
  - {at: 1, move: {from: few, to: taken, share: 0.1}}
  - {name: doses, at: 10, every: 1 week, until: 31, move: {from: pool, to: dosed, count: 7}}
  - {at: [5, 2024-01-16, 25], add: {count: 2, health: tide}}
  - {every: 10, when: time < 25, remove: {from: tide}}
  - {when: tide > 0, add: {count: 1, health: alarms}}
  - {when: tide > 0, once: true, add: {count: 1, health: first}}
  - {at: 50, set: {speed: 0.1}}
  - {at: 500, remove: {from: early}}
stop: alarms >= halt
outputs:
  shown: level
  given: {count: doses}
  all_given: {total: doses}
  alive: N
summaries:
  high: max(tide)
  high_at: time_of_max(tide)
  low: min(pool)
  began: first_time(tide > 0)
  never: first_time(D > 1)
  decayed: total(decay)
  last: final(alarms)
