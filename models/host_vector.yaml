modelc: 1
name: host_vector
desc: An infection that passes between people and mosquitoes, in the manner of Ross and Macdonald.
source: >-
  The values are illustrative. A mosquito bites at the rate a, so each of H people gets a / H bites
  from it. One case infects m × a × c × D mosquitoes, where m is mosquitoes per person and D the
  infectious period. A share L / (L + n) of them, with lifespan L, outlive the incubation n, and each
  then infects a × b × L people. R0 is the product, m a² b c D L² / (L + n), which is 2.25.

time: {unit: day, step: 6 hours, every: 1, duration: 365}

parameters:
  people: 10000
  seeds: {value: 10, desc: infectious people at the start}
  density: {value: 2, desc: "mosquitoes for each person, m"}
  biting: {value: 0.5, unit: 1/day, desc: "bites by one mosquito, a"}
  to_host: {value: 0.5, desc: "probability that an infectious bite infects a person, b"}
  to_vector: {value: 0.3, desc: "probability that biting a case infects a mosquito, c"}
  infectious_period: {value: 6, unit: day, desc: in a person}
  incubation: {value: 10, unit: day, desc: in a mosquito}
  lifespan: {value: 10, unit: day, desc: of a mosquito}
  emergence: {value: density * people / 10 days, desc: new mosquitoes}
  hosts: Sh + Ih + Rh

state_machines:
  health:
    states:
      Sh: {desc: susceptible person}
      Ih: {desc: infectious person}
      Rh: {desc: immune person}
      Sv: {desc: susceptible mosquito}
      Ev: {desc: incubating mosquito}
      Iv: {desc: infectious mosquito}
      Dv: {desc: dead mosquito, remove: true}
    transitions:
      - {name: infection, from: Sh, to: Ih, rate: biting * to_host * Iv / hosts}
      - {from: Ih, to: Rh, rate: 1 / infectious_period}
      - {from: Sv, to: Ev, rate: biting * to_vector * Ih / hosts}
      - {from: Ev, to: Iv, rate: 1 / incubation}
      - {from: [Sv, Ev, Iv], to: Dv, rate: 1 / lifespan}
    productions:
      - {to: Sv, rate: emergence}

initial: {Sh: people - seeds, Ih: seeds, Sv: density * people}

outputs:
  incidence: {count: infection}
  infectious_share_of_mosquitoes: Iv / (Sv + Ev + Iv)

summaries:
  attack_rate: total(infection) / people
  peak_day: time_of_max(Ih)

scenarios:
  bed_nets: {biting: 0.3}
  spraying: {lifespan: 6}
