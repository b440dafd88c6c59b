modelc: 1
time: {duration: 4}
parameters: {chance: 0.5, n: 1000}
state_machines:
  first:
    states: [A, B, C, tie, left, right, slow, P, Q]
    transitions:
      - {from: A, to: B, proba: 1}
      - {from: B, to: C, proba: 1}
      - {from: tie, to: left, proba: 1}
      - {from: tie, to: right, proba: 1}
      - {from: tie, to: slow, rate: 50}
      - {from: P, to: Q, proba: chance}
  second:
    states: [off, on]
    transitions:
      - {from: off, to: on, proba: 1, when: first == C}
initial: {A: 10, tie: n, P: n}
