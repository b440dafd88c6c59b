modelc: 1
desc: Hosts of two ages infect one another, and vectors carry the infection among them.
time: {duration: 365}
parameters:
  young: count(I and J) / max(J, 1)
  adults: count(I and A) / max(A, 1)
  bites: 0.1 * 0.1 * count(I and V) / max(V, 1)
state_machines:
  species:
    states: [H, V]
  health:
    states: [S, I, R]
    transitions:
      - {from: S, to: I, when: age == J, rate: 0.1 * young + 0.01 * adults + bites}
      - {from: S, to: I, when: age == A, rate: 0.1 * adults + 0.01 * young + bites}
      - {from: S, to: I, when: species == V, rate: "0.6 * 0.1 * count(I and H) / max(H, 1)"}
      - {from: I, to: R, rate: 1/30 if species == H else 1/20}
  age:
    states: {J: {}, A: {}, U: {}, D: {remove: true}}
    transitions:
      - {from: J, to: A, rate: 1/50}
      - {from: J, to: D, rate: 0.01 * H / 150}
      - {from: A, to: D, rate: 0.0025 * H / 150}
      - {from: U, to: D, rate: 0.05 * V / 500}
    productions:
      - {from: A, to: J, rate: 0.005, with: {species: H}}
      - {from: U, to: U, rate: 0.05, with: {species: V}}
initial:
  - {count: 90, health: S, age: {J: 0.5, A: 0.5}, random: true}
  - {count: 10, health: I, age: {J: 0.5, A: 0.5}, random: true}
  - {count: 300, species: V, age: U, health: {I: 0.1, S: rest}}
outputs:
  prevalence_J: young
  prevalence_A: adults
  prevalence_V: count(I and V) / max(V, 1)
