modelc: 1
time: {duration: 4}
parameters: {chance: 0.5, n: 1000}
state_machines:
  first:
    states: [A, B, C, tie, left, right, slow, P, Q, heads, tails, mixed, hit, timed, queue, served, lost]
    transitions:
      - {from: A, to: B, proba: 1}
      - {from: B, to: C, proba: 1}
      - {from: tie, to: left, proba: 1}
      - {from: tie, to: right, proba: 1}
      - {from: tie, to: slow, rate: 50}
      - {from: P, to: Q, proba: chance}
      - {from: mixed, to: timed, after: 1}
      - {from: mixed, to: hit, rate: log(2)}
      - {from: queue, to: served, amount: 600}
      - {from: queue, to: lost, rate: log(2)}
  second:
    states: [off, on]
    transitions:
      - {from: off, to: on, proba: 1, when: first == C}
initial:
  - {count: 10, first: A}
  - {count: 4 * n, first: {tie: 0.25, P: 0.25, mixed: 0.25, queue: 0.25}}
  - {count: 5, first: {heads: 0.5, tails: rest}, random: true}
