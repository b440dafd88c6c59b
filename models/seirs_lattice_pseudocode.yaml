modelc: 1
name: seirs_lattice_pseudocode
desc: seirs_lattice as its study's pseudo-code has it, with people who act in turn.
paradigm: ibm

time: {unit: day, step: 1, duration: 730}

parameters:
  beta: {value: 0.5, desc: transmission rate from one infectious neighbour}
  incubation: 3
  infection: 7
  immunity: 365
  infectious_moves: {value: 1, desc: times a day that the infectious move and meet their neighbours}

contacts:
  lattice:
    size: 100
    neighbourhood: moore
    move: jump
    moves: infectious_moves if health == I else 1
    update: in_turn

state_machines:
  health:
    states: [S, E, I, R]
    transitions:
      - {from: S, to: E, rate: beta * neighbours(I)}
      # The time in the state is compared with a fresh exponential draw every day.
      - {from: E, to: I, proba: 1 - exp(-time_in_state / incubation)}
      - {from: I, to: R, proba: 1 - exp(-time_in_state / infection)}
      - {from: R, to: S, proba: 1 - exp(-time_in_state / immunity)}

initial: {S: 999, I: 1}
