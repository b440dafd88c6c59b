modelc: 1
time: {duration: 5}
parameters: {n: 101, birth: 0, luck: "uniform(0, 1)", tickets: 0}
variables:
  p: 0
  lambda: 0
  who: "uniform(0, 1) - uniform(0, 1)"
  here: 0
  état: 0
  end: 0
state_machines:
  health:
    states:
      A:
        on_enter: {set: {p: 1}}
        on_stay: {set: {lambda: lambda + step}}
        on_exit: {set: {p: 10 * p + 2}}
      B:
        on_enter:
          - set: {p: 10 * p + 4}
          - {become: {care: treated}, when: end < 11}
      mother: {}
      D: {remove: true}
    transitions:
      - from: A
        to: B
        after: 3
        on_cross:
          - set: {p: 10 * p + 3, here: "normal(5, 2)"}
          - set: {end: tickets}
          - set: {tickets: tickets + 1}
          - set: {état: end^2}
      - {from: mother, to: D, rate: birth / 2}
    productions:
      - {from: mother, to: mother, rate: birth, with: {p: 7}}
  care:
    states: [untreated, treated]
initial: {A: n, mother: 1}
outputs:
  trail: mean(p, A or B)
  stayed: mean(lambda, A or B)
  drawn: luck
  spread: mean(who^2)
  centre: mean(here, B)
  square: mean((here - 5)^2, B)
  added: sum(état, B)
  average: mean(état, B)
  middle: median(état, B)
  least: lowest(état + 1, B)
  most: highest(état, B)
  decile: quantile(état, 0.93, B)
  large: count(état > 50)
  daughters: count(p == 7)
