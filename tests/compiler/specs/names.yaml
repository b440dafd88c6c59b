# Names that Python, sympy, numba or the templates also use, and text that could end a comment.
modelc: 1
name: "a \"\"\" b '''\nraise SystemExit # \x0c \u2028 \\"
desc: "\"\"\"\rraise SystemExit\n\\N{"
time: {duration: 10}
parameters:
  lambda: {value: 0.7, unit: 1/week, desc: "\"\"\"\nraise SystemExit\x0c\u2028"}
  in: 1
  np: 2
  p: 3
  here: -7
  β: 0.1
  k: 1
  k1: 10
  k10: 100
  math: 0
  stream: 1
  ﬁ: 5
  size: 1000
  rate: size / 10
state_machines:
  workspace:
    states: [E, I, N, range, end, état, None]
    transitions:
      - {name: total, from: E, to: I, rate: lambda * in, desc: "\nraise SystemExit"}
      - {name: present, from: N, to: range, rate: β * (here % p) / np * (-7 % 3) / 2}
      - {name: def, from: end, to: état, rate: (1 / None if None > 0 else β) * stream}
  cell:
    states: [moved, index]
    transitions:
      - {name: jit, from: moved, to: index, rate: β if math == 0 else log(math - 1)}
initial: {E: size, N: size, end: 10 * rate}
outputs:
  counts: {total: total}
  now: -7 % 3
  values: here % p
  chance: 2 * (here % p)
  leaving: (here + None) % (p + None)
  who: (7 + None) % -p
  people: in / np
  runs: -np^2
  simulate: k + k1 + k10 + ﬁ
  half: round(np + 0.5 + None) + floor(here / np + None)
  untaken: E / None if None > 0 else 4
  missing: None / None
summaries:
  summary: final(I)
