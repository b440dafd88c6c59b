modelc: 1
name: endemic
desc: >-
  SIS at its equilibrium, where half are infectious and a given share changes state in each step. The
  variable makes it need individuals. Bystanders do nothing.

time: {duration: 1000, every: 100}

parameters:
  size: 100000
  bystanders: 0
  moving: 0.01
  gamma: -log(1 - moving)

variables:
  episodes: 0

state_machines:
  health:
    states: [S, I, V]
    transitions:
      - {from: S, to: I, rate: 2 * gamma * I / (S + I), on_cross: {set: {episodes: episodes + 1}}}
      - {from: I, to: S, rate: gamma}

initial: {S: size / 2, I: size / 2, V: bystanders}

outputs:
  infections: sum(episodes)
