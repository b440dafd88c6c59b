# Each state is a case of its own. The tests add trips and variables where a method has them.
modelc: 1
time: {duration: 6, every: 1}
levels:
  county: {}
  herd: {in: county, file: places/herds.csv}
parameters: {kept: 30, roam: 2, doses: 0}
state_machines:
  kind:
    states: [stock, spare, sharer, roamer, ripe, waiting, dosed, tripper, commuter]
    transitions:
      - {from: roamer, to: ripe, after: "gamma(mean=4, shape=3)"}
initial:
  stock: kept if herd == a else 0
  spare: 12
  sharer: 100 if herd == a else 0
  roamer: 100 if herd == a else 0
  waiting: 10
  tripper: 100 if herd == a else 0
  commuter: 20
events:
  - {at: 2, where: [south, e], move: {from: waiting, to: dosed, count: 4}}
  - {when: stock > 6, once: true, set: {doses: doses + stock}}
outputs:
  left: {total: shared}
  sold: {count: sale}
  seen: doses
movements:
  - {name: sale, file: places/stock.csv}
  - {file: places/spare.csv, when: kind == spare, shortfall: cap}
  - {name: shared, share: 0.4, at: [1, 3], when: kind == sharer, to: {within: county, weight: appeal}}
  - {rate: roam, when: kind == roamer}
