model_name: campaign
model_info:
  abstract: Sheep are vaccinated in batches in spring, bought in on market days, and isolated when the pen overflows.
time_info:
  time_unit: days
  delta_t: 2
  origin: March 1
  total_duration: '60'
  calendars:
    farm:
      period: {days: 365}
      events:
        campaign: {begin: March 11, end: March 30}
        housed: {begin: November 1, end: March 20}
        market: {date: April 10}
levels:
  flock: {desc: the flock, aggregation_type: compartment, contains: [sheep]}
  sheep: {desc: one sheep}
processes:
  sheep: [health_state]
state_machines:
  health_state:
    desc: infection and its control
    states:
      - S: {name: Susceptible, desc: can be infected}
      - W: {name: Waiting, desc: bought and waiting for a dose}
      - V: {name: Vaccinated, desc: protected}
      - I: {name: Infectious, desc: sheds}
      - P: {name: Penned, desc: in the sick pen}
      - R: {name: Recovered, desc: immune}
    transitions:
      - {from: S, to: I, rate: force}
      - {from: I, to: P, rate: detection, when: NOT(campaign)}
      - {from: I, to: R, rate: recovery}
      - {from: P, to: R, amount-all-but: pen_size}
      - {from: W, to: V, amount: doses, when: 'OR(campaign, market)'}
    productions:
      - {from: S, to: W, amount: 15, when: market, prototype: bought}
      - {from: S, to: S, amount: 10, when: begin_campaign, prototype: healthy}
parameters:
  transmission: {desc: transmission at grass (/day), value: 0.15}
  force:
    desc: housing doubles transmission
    value: IfThenElse(housed, 2, 1) * transmission * DIV(total_I, total_flock)
  detection: {desc: detection (/day), value: 0.05}
  recovery: {desc: recovery (/day), value: 0.06}
  pen_size: {desc: places in the sick pen, value: 6}
  doses: {desc: doses at each visit, value: 3}
  campaign_days: {desc: length of the campaign, value: 1 * duration_of_campaign}
  last_visit: {desc: the campaign's last step, value: 1 * end_campaign}
  pressure: {desc: a bounded index, value: 'MAX(1, MIN(sqrt(total_I), 5), Mod(step, 4))'}
prototypes:
  sheep:
    - healthy: {desc: healthy, health_state: S}
    - bought: {desc: bought, health_state: W}
    - sick: {desc: sick, health_state: I}
initial_conditions:
  flock:
    - {prototype: healthy, amount: 200}
    - {prototype: bought, amount: 40}
    - {prototype: sick, amount: 12}
outputs:
  type: csv
  flock:
    period: 1
    extra_vars: [total_flock, campaign_days, last_visit, pressure]
