modelc: 1
desc: An infection that causes abortions, with a quarantine pen that opens from April to August.
paradigm: hybrid
time: {step: 7, duration: 735}
parameters:
  # EMULSION reads the clocks at the end of the step. Its year is 52 steps, and it rounds
  # durations to whole steps, so the 10 days of incubation are over before any death in E.
  pen_open: 12 <= (time / 7 + 1) % 52 <= 34
  sick: health == E or health == I or health == Q
variables: {age: 0, abortions: 0}
state_machines:
  age_group:
    states:
      J: {on_stay: {set: {age: age + 7}}}
      A: {}
    transitions:
      - {from: J, to: A, proba: 1, when: age + 7 >= 30}
  cycle:
    states: [NG, G]
    transitions:
      - {from: NG, to: G, rate: 0.05, when: age_group == A and time_in_state + 7 >= 13 weeks}
      - from: G
        to: NG
        after: 34 weeks
        on_cross: {produce: {to: NG, with: {health: {I: 0.3 * sick, M: rest}}}}
      - from: G
        to: NG
        proba: 1 - 0.8^(1 / 240)
        when: health == I and time_in_state + 7 < 34 weeks
        on_cross: {set: {abortions: abortions + 1}}
  health:
    states: {M: {}, S: {}, E: {}, I: {}, R: {}, Q: {}, D: {remove: true}}
    transitions:
      - {from: M, to: D, rate: 0.002, when: time_in_state + 7 < 4 weeks}
      - {from: M, to: S, rate: 0.04, when: time_in_state + 7 >= 4 weeks}
      - {from: S, to: E, rate: 0.1 * I / N}
      - {from: E, to: I, rate: 0.3}
      - {from: I, to: R, rate: 0.01}
      - {from: I, to: Q, rate: 0.01, when: pen_open and Q < 20}
      - {from: I, to: D, rate: 0.004}
      - {from: Q, to: D, rate: 0.004, when: time_in_state + 7 < 4 weeks}
      - {from: Q, to: R, proba: 1, when: time_in_state + 7 >= 4 weeks}
      - {from: R, to: S, rate: 0.01}
      - {from: [S, R], to: D, rate: 0.002}
initial:
  - {count: 100, health: {I: 0.1, S: rest}, age: "integer(0, 29)"}
outputs:
  total_population: N
  percentage_prevalence: 100 * (E + I + Q) / N
  view_quarantine: 100 * (12 <= (time / 7) % 52 <= 34)
  nb_total_abortions: sum(abortions)
