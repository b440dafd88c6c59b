modelc: 1
desc: Each case sheds at its own level, which grows after 15 days.
paradigm: hybrid
time: {duration: 365}
parameters:
  young: sum(shed, I and J) * count(I and J) / max(J, 1)
  adults: sum(shed, I and A) * count(I and A) / max(A, 1)
variables: {base: 0, shed: 0, days: 0}
state_machines:
  health:
    states:
      S: {}
      I:
        on_enter:
          - set: {base: "0.1 * (0.5 + gamma(shape=0.5, scale=0.5))"}
          - {set: {shed: base}, when: shed == 0}
        on_stay:
          - set: {days: days + 1}
          - set: {shed: "base * max(1, days / 15)"}
      R: {}
    transitions:
      - {from: S, to: I, rate: young + 0.1 * adults if age == J else adults + 0.1 * young}
      - {from: I, to: R, rate: 1/30}
  age:
    states: {J: {}, A: {}, D: {remove: true}}
    transitions:
      - {from: J, to: A, rate: 1/50}
      - {from: J, to: D, rate: 0.01 * N / 150}
      - {from: A, to: D, rate: 0.0025 * N / 150}
    productions:
      - {from: A, to: J, rate: 0.005}
initial:
  - {count: 99, health: S, age: {J: 0.5, A: rest}, random: true}
  - {count: 1, health: I, age: J, shed: "0.1 * (0.5 + gamma(shape=0.5, scale=0.5))"}
outputs:
  prevalence_J: count(I and J) / max(J, 1)
  prevalence_A: count(I and A) / max(A, 1)
  beta_I_J: sum(shed, I and J)
  beta_I_A: sum(shed, I and A)
