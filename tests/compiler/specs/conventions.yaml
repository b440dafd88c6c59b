modelc: 1
desc: Separate cases of the other order of a step, and of the ways to draw.
time: {duration: 6, clocks: first, rounding: nearest, births: last}
levels:
  pen: {count: 2}
parameters:
  stay: 2.5
  wait: {value: "uniform(2, 4)", each_use: true}
  size: {value: 1, each_use: true}
state_machines:
  case:
    states: [timed, spared, caught, early, late, drawn, woken, young, old, hen, chick, odd, even, lone]
    transitions:
      - {from: timed, to: spared, after: stay}
      - {from: timed, to: caught, proba: 0.5}
      - {from: early, to: late, proba: 1, when: time >= 2}
      - {from: drawn, to: woken, after: wait - 1}
      - {from: young, to: old, proba: 1, when: time_in_state >= 3}
    productions:
      - {from: hen, to: chick, rate: 3, steady: true}
  coat:
    states: [down, feathers]
    transitions:
      - {from: down, to: feathers, proba: 1, when: case == chick}
initial:
  - {count: 100, case: timed}
  - {count: 10 * place_number, case: early}
  - {count: 100, case: drawn}
  - {count: 5, case: young}
  - {count: 2, case: hen}
  - {count: size, case: lone}
  - count: 50
    one_of:
      - {share: 1, case: odd, coat: feathers}
      - {share: 4, case: even}
outputs:
  grown: count(chick and feathers)
  bright: count(odd and feathers)
