modelc: 1
time: {duration: 10}
parameters: {spinning: 0, poles: 0, fast: 0, root: 1, level: 0}
state_machines:
  health:
    states: [A, B, P, Q, X, Y]
    transitions:
      - {from: A, to: B, proba: 1, when: time >= 2}
      - {from: B, to: A, proba: 1, when: time >= 3}
      - {from: P, to: Q, rate: 1e-9 / (time - 4.3)^2}
      - {from: X, to: Y, rate: fast}
initial: {A: spinning, P: poles, X: 100}
events:
  - {at: 6, set: {level: sqrt(root)}}
outputs: {shown: level}
