modelc: 1
time: {duration: 10}
parameters:
  {n: 1000, a: 0, b: 0, chance: 0, fall: 0, root: 0, pole: 0, birth: 0, litter: 1, share: 0.5,
   tilt: 0, creep: 0, g: 0}
state_machines:
  health:
    states: [S, A, B, P, Q, G, H, K]
    transitions:
      - {from: S, to: A, rate: a * (S + 1) / (S + 1 + H)}
      - {from: S, to: B, rate: b * N / N}
      - {from: P, to: Q, proba: chance}
      - {from: G, to: H, rate: 1e-9 * (1 - fall * floor(time / 4))}
      - {from: G, to: K, rate: 1e-9 * sqrt(1 - root * floor(time / 4))}
      - {from: G, to: {H: share + tilt * floor(time / 4), K: rest}, rate: pole / (K + pole * H) + creep}
    productions:
      - {from: G, to: G, rate: birth, count: litter}
initial: {S: n, P: n, G: g}
