modelc: 1
name: network_births
desc: >-
  Endemic SEIRS on a random graph. Births balance deaths, so that at some times nodes are vacant, and
  at others newborns wait for one.
paradigm: ibm:event

time: {duration: 730}

parameters:
  size: 10000
  transmission: 0.05
  mortality: 0.001

contacts:
  network: {kind: binomial, mean_degree: 8}

state_machines:
  health:
    states: {S: {}, E: {}, I: {}, R: {}, D: {remove: true}}
    transitions:
      - {from: S, to: E, rate: transmission * neighbours(I)}
      - {from: E, to: I, rate: 1 / 3}
      - {from: I, to: R, rate: 1 / 7}
      - {from: R, to: S, rate: 1 / 60}
      - {from: any, to: D, rate: mortality}
    productions:
      - {to: S, rate: mortality * size}

initial: {S: size - 100, I: 100}
