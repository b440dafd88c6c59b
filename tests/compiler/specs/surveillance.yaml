# Machines and variables of places. Individuals leave `ill` only by events, at known times.
modelc: 1
time: {duration: 8, every: 1}
levels:
  county:
    variables: {closures: 0}
    state_machines:
      trade:
        states:
          open: {}
          closed: {on_enter: {set: {closures: closures + 1}}}
        transitions:
          - {from: open, to: closed, when: ill > 5}
          - {from: closed, to: open, after: 2, when: ill == 0}
  herd:
    in: county
    file: places/herds.csv
    variables: {visits: x}
    state_machines:
      status:
        states: [free, watched]
        transitions:
          - {from: free, to: watched, when: ill > 0}
          - {from: watched, to: free, after: 3, when: ill == 0}
      luck:
        states: [spared, struck]
        transitions:
          - {from: spared, to: struck, rate: 0.1 * appeal}
      audit:
        states: [due, done]
        transitions:
          - {from: due, to: done, rate: 0.05 * ill}
state_machines:
  health:
    states: [well, ill, trader]
initial: {well: 10, trader: 50 if herd == a else 0}
events:
  - {at: 1, where: [a, b], move: {from: well, to: ill, count: 4}}
  - {at: 2, where: [c], move: {from: well, to: ill, count: 3}}
  - {at: 5, move: {from: ill, to: well}}
  - {every: 2, where: [south], set: {visits: visits + 1}}
movements:
  - {rate: 0.2, when: health == trader and trade == open, to: {outside: county}}
outputs:
  times_closed: closures
  visited: visits
summaries:
  most_watched: max(all.watched)
  most_closed: max(all.closed)
