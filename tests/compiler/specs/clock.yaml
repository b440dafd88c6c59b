modelc: 1
time: {duration: 365, start: 2023-12-25}
parameters:
  n: 1000
  steps: {by: time, values: {10: 0, 20: 0.02, 2024-02-03: 0}}
  ramp: {by: time, values: {100: 0, 150: 0.01, 200: 0}, interpolate: linear}
  weekend: {by: weekday, values: {monday: 0, saturday: 0.005}}
  shift: {by: hour, values: {9: 0.005, 17: 0}}
state_machines:
  health:
    states: [late, wave, pulse, stepwise, linear, weekly, daily, leap, gone]
    transitions:
      - {from: late, to: gone, rate: 0.002 if time >= 10 else 0}
      - {from: wave, to: gone, rate: 0.002 * (1 + sin(2 * pi * time / 365))}
      - {from: pulse, to: gone, rate: 0.5, when: 200 <= time < 201}
      - {from: stepwise, to: gone, rate: steps}
      - {from: linear, to: gone, rate: ramp}
      - {from: weekly, to: gone, rate: weekend}
      - {from: daily, to: gone, rate: shift}
      - {from: leap, to: gone, rate: 0.02, when: month == february}
initial: {late: n, wave: n, pulse: n, stepwise: n, linear: n, weekly: n, daily: n, leap: n}
outputs:
  the_hour: hour
  the_day: day
  the_weekday: weekday
  the_month: month
  the_year: year
  in_year: day_of_year
  in_month: day_of_month
  cold: season == winter
  march_on: date >= 2024-03-01
  the_steps: steps
  the_ramp: ramp
