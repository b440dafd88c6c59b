modelc: 1
name: herd_parity
desc: A cattle herd with gestation, parity and culling, and an infection that calves may be born with.
source: >-
  The values are illustrative. A cow calves every 60 + 40 + 280 = 380 days on average: rest, wait for
  conception, gestation. Half the calves are female, and they are kept while the herd is below its
  capacity. A cow is culled after her fifth calving, by which time she has borne 2.5 heifers
  on average.
paradigm: ibm

time: {unit: day, step: 1, every: 10, duration: 3650}

parameters:
  capacity: 200
  rearing: {value: 450, unit: day, desc: from birth to the first service}
  conception: {value: 1/40, unit: 1/day}
  gestation: {value: 280, unit: day}
  resting: {value: 60, unit: day, desc: from calving to the next service}
  last_parity: {value: 5, desc: calvings before a cow is culled}
  mortality: {value: 0.04, unit: 1/year}
  beta: {value: 0.02, unit: 1/day}
  infectious_period: {value: 120, unit: day}
  vertical: {value: 0.3, desc: probability that the calf of an infectious cow is infected}

variables:
  parity: {first: 0, desc: calvings so far}

state_machines:
  life:
    states:
      heifer: {desc: too young to breed}
      open: {desc: waiting to conceive}
      pregnant: {}
      fresh: {desc: has just calved}
      gone: {desc: dead or culled, remove: true}
    transitions:
      - {from: heifer, to: open, after: "gamma(mean=rearing, sd=30 days)"}
      - {from: open, to: pregnant, rate: conception}
      - name: calving
        from: pregnant
        to: fresh
        after: gestation
        on_cross:
          - set: {parity: parity + 1}
          - when: N < capacity
            produce:
              count: bernoulli(0.5)
              to: heifer
              with: {health: {I: vertical if health == I else 0, S: rest}}
      - {from: fresh, to: {gone: parity >= last_parity, open: rest}, after: resting}
      - {from: any, to: gone, rate: mortality}
  health:
    states: [S, I, R]
    transitions:
      - {name: infection, from: S, to: I, rate: beta * I / N}
      - {from: I, to: R, rate: 1 / infectious_period}

initial:
  - {count: 0.3 * capacity, life: heifer}
  - count: 0.7 * capacity
    life: {open: 0.3, pregnant: 0.5, fresh: 0.2}
    health: {I: 0.05, S: rest}
    parity: integer(1, last_parity - 1)

outputs:
  herd: N
  calvings: {count: calving}
  mean_parity: mean(parity, not heifer)
  prevalence: I / N

summaries:
  all_calvings: total(calving)
  last_infectious_day: last_time(I > 0)

scenarios:
  clean_calving: {vertical: 0}
