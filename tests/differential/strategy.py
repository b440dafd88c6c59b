"""A hypothesis strategy for small valid specs.

Only small ranges are drawn from, since hypothesis mixes constants from modelc's source into large
ones, and a seed would then give another spec after each edit.
"""

import math
import re

from hypothesis import strategies as st

from differential.case import Case, as_text

STATES = {"health": ["H0", "H1", "H2"], "age": ["A0", "A1"], "care": ["C0", "C1"]}
NUMBERS = [0.5, 0.2, 0.35, 0.8]
CONTACTS = [
    {"network": {"kind": "regular", "degree": 4}},
    {"network": {"kind": "binomial", "mean_degree": 3}},
    {"network": {"kind": "small_world", "degree": 4, "rewiring": 0.2}},
    {"lattice": {"size": 30, "neighbourhood": "von_neumann"}},
    {"lattice": {"size": [40, 20], "edges": "bounded", "move": "walk"}},
    {"lattice": {"size": 30, "move": "jump", "update": "in_turn"}},
]


@st.composite
def cases(draw):
    return _Writer(draw).case()


class _Writer:
    def __init__(self, draw):
        self.draw = draw
        self.space = self.pick(["mixed", "towns", "towns", "towns", "regions", "mixed", "contacts"])
        self.towns = {"towns": 2, "regions": 4}.get(self.space, 0)
        self.personal = self.maybe(4)  # it uses what needs individuals
        self.machines = list(STATES)[: self.pick([1, 2, 1, 2, 2, 3])]
        self.status = bool(self.towns) and self.maybe(4)  # places have a machine of their own
        self.staged = self.maybe()  # every stay is a chain of stages, which Gillespie runs exactly
        self.tables, self.unseen = {}, [0, 0]

    def pick(self, options):
        return self.draw(st.sampled_from(options))

    def maybe(self, one_in=2):
        return self.draw(st.integers(1, one_in)) == one_in

    def several(self, make, most):
        found = []
        while len(found) < most and self.draw(st.integers(0, 2)):
            found.append(make())
        return found

    def among(self, plain, personal=(), places=(), contacts=()):
        """One of the options that this spec can use. Each list is as likely as the others."""
        lists = [plain, self.personal and personal, self.towns and places]
        lists.append(self.space == "contacts" and contacts)
        return self.pick(self.pick([each for each in lists if each]))

    def number(self):
        return self.pick(NUMBERS)

    def state(self, machine=None):
        return self.pick(STATES[machine or self.pick(self.machines)])

    def own_test(self):
        machine = self.pick(self.machines[::-1])
        return f"{machine} {self.pick(['==', '!='])} {self.state(machine)}"

    def condition(self):
        own, state = self.own_test(), self.state()
        return self.among(
            [
                own,
                "time >= 2",
                "1.5 <= time < 4.2",
                f"{own} or day % 2 == 1",
                f"{state} < alarm * N",
                f"{own} and weekday < thursday",
                "lever > 1",
                f"within({self.machines[-1]}, H1 - alarm * N) < 0",
            ],
            ["load > 1", f"load < 2 and {own}", "bernoulli(0.5)", "health.time_in_state > 1.2"],
            [
                "town == 1",
                f"all.{state} < alarm * all.N",
                f"local > 1 or {own}",
                f"sum_over(town, local_risk * ({state} - alarm * N)) < 0",
                "status == free" if self.status else "town != 2",
            ],
            ["neighbours(H1) > 0"],
        )

    def factor(self):
        state, last = self.state(), self.machines[-1]
        return self.among(
            [
                "1",
                f"3 * {state} / N",
                "risk",
                f"4 * count(H1 and {STATES[last][1]}) / N",
                f"sum_over({last}, mixing * H1 / N)",
                f"2 * within({last}, H1 / N)",
                "(1 + 0.8 * sin(time))",
                "series",
                "(1 + trunc(time / 2) - round_even(time / 4))",
                "rota",
                "lever",
                "luck",
                "force",
                f"max(0, 1 - {state} / size) ^ 2",
                "min(health.time_in_state, 2)",
            ],
            [
                "min(load, 3)",
                "sum(load) / (1 + N + sum(load))",
                "uniform(0, 2)",
                "count(load > 1) / N",
            ],
            [
                "local",
                "local_risk",
                f"3 * all.{state} / all.N",
                f"sum_over(town, coupling * {state} / N)",
                f"all.places({state} / size) / 2",
                f"3 * region.{state} / region.N" if self.space == "regions" else "all.force",
                "(2 if status == free else 0.3)" if self.status else "stock",
            ],
            ["neighbours(H1) / 2", f"neighbours({state}) / (1 + neighbours())"],
        )

    def share(self):
        return self.among(
            [0.3, "risk / 2", f"{self.state()} / N", "series / 2"],
            ["1 / (1 + load)"],
            ["local / 3"],
        )

    def shares(self, states):
        first = self.pick(states)
        return {first: self.share(), self.pick([s for s in states if s != first]): "rest"}

    def duration(self):
        if self.staged:
            mean = self.among(["2", "1"], ["1 + load"], ["2 * local"])
            return f"gamma(mean={mean}, shape={self.pick([2, 3, 1])})"
        mean = self.among(
            ["2", "1", "2 * risk"],
            ["1 + load", "1 + time", "2 * lever"],
            ["2 * local", "local_risk"],
        )
        law = self.pick(
            [
                "{}",
                "gamma(mean={}, shape=2)",
                "gamma(mean={}, shape=3)",
                "exponential(mean={})",
                "{}",
                "lognormal(mean={}, sd=1)",
                "weibull(mean={}, shape=1.5)",
                "uniform(0.5, 1 + {})",
            ]
        )
        return law.format(mean)

    def action(self, machine):
        later = self.machines[self.machines.index(machine) + 1 :]
        options = [
            {"set": {"load": "load + 1"}},
            {"set": {"load": "uniform(0, 3)"}},
            {"set": {"load": "load / 2"}, "when": self.own_test()},
            {"set": {"lever": "1 + (lever - 1) * (1 - 1 / size) + 1 / size"}},
        ]
        return self.pick(options + [{"become": {name: self.state(name)}} for name in later] * 2)

    def transition(self, machine):
        living = STATES[machine]
        source = self.state(machine)
        onward = living[(living.index(source) + 1) % len(living)]
        found = {"from": source, "to": onward}
        kind = self.pick(["rate", "after", "proba", "after", "rate", "amount", "certain"])
        if kind == "certain" and onward != living[0]:  # never backwards, so there is no cycle
            found["proba"] = 1
        else:
            if self.maybe(3):
                found["to"] = self.shares([*living, f"{machine}_gone"])
            if self.maybe(6):
                found["from"] = living[:2]
            if kind == "after":
                found["after"] = self.duration()
            elif kind == "amount":
                found["amount"] = f"{self.number()} * size / 10"
            elif kind == "proba":
                found["proba"] = self.pick([0.3, "risk / 4", f"1 - exp(-0.4 * {self.factor()})"])
            else:
                found["rate"] = f"{self.number()} * {self.factor()}"
        if self.maybe(3):
            found["when"] = self.condition()
        if self.personal and self.maybe(3):
            found["on_cross"] = [self.action(machine)]
            if self.maybe(4):
                found["on_cross"].append({"produce": {"to": living[0], "count": 0.2}})
                self.unseen[1] = math.inf
        return found

    def production(self, machine):
        found = {"name": "born", "to": self.state(machine), "rate": "0.05 * size"}
        if self.maybe():
            found |= {"from": self.state(machine), "rate": f"0.05 * {self.factor()}"}
            if self.maybe(3):
                found["when"] = self.condition()
        found["count"] = self.pick([1, 2, 1.5, "poisson(1.5)"])
        if (others := [name for name in self.machines if name != machine]) and self.maybe():
            other = self.pick(others)
            first, second = STATES[other][:2]
            found["with"] = {other: self.pick([second, {first: 0.3, second: "rest"}])}
        return found

    def machine(self, name):
        states = {state: {} for state in STATES[name]}
        transitions = [self.transition(name)] if name == "health" else []
        transitions += self.several(lambda: self.transition(name), 3 if name == "health" else 2)
        if self.maybe(4):
            transitions.append({"from": "any", "to": f"{name}_gone", "rate": 0.05})
        if f"{name}_gone" in str(transitions):
            states[f"{name}_gone"] = {"remove": True}
        if self.personal and self.maybe():
            when = self.pick(["on_enter", "on_exit", "on_stay"])
            stay = {"set": {"load": "load + step"}}
            states[self.state(name)][when] = stay if when == "on_stay" else self.action(name)
        found = {"states": states, "transitions": transitions}
        if name == "health":
            transitions[0]["name"] = "crossing"
        if self.maybe(4):
            found["productions"] = [self.production(name)]
        return found

    def event(self):
        machine = self.pick(self.machines)
        source, target = self.pick([STATES[machine][:2], STATES[machine][:-3:-1]])
        picked = {"from": source, **self.pick([{"share": 0.4}, {"count": "size / 10"}, {}])}
        if self.maybe(3):
            picked["when"] = self.own_test()
        effect = self.among(
            [
                {"move": {**picked, "to": target}},
                {"name": "culled", "remove": picked},
                {"name": "born", "add": {"count": "size / 10", machine: target}},
                {"set": {"lever": "min(2 * lever, 3)"}},
                {"set": {"lever": "uniform(0.5, 2)"}},
            ],
            places=[{"set": {"stock": "min(stock + 1, 3)"}}, {"move": {**picked, "to": target}}],
        )
        when = self.pick(
            [
                {"at": 2},
                {"at": [0, 3]},
                {"at": 1, "every": 2},
                {"at": 1.25},
                {"every": 1.5, "when": f"{self.state()} < alarm * N"},
                {"when": f"{self.state()} > alarm * N", "once": True},
                {"when": "time >= 3.5"},
            ]
        )
        where = {"where": ["town.1"]} if self.towns and self.maybe(3) else {}
        return {**when, **where, **effect}

    def movement(self):
        kind = self.pick(["rate", "share", "proba", "matrix", "file"])
        if kind == "file":
            return self.dated_moves()
        if kind == "share":
            found = {"share": self.pick([0.4, 1, "risk / 2"])}
            found |= self.pick([{"at": 1}, {"every": 1.5}, {"at": [0, 2.5]}, {}])
        elif kind == "rate":
            found = {"rate": f"{self.number()} * {self.factor()}"}
        else:
            found = {"proba": 0.3} if kind == "proba" else {"matrix": "coupling"}
        if self.maybe(3) and "bernoulli" not in (when := self.condition()):
            found["when"] = when
        if kind != "matrix" and self.maybe(3):
            inside = [{"within": "region"}, {"outside": "region"}] * (self.space == "regions")
            found["to"] = self.pick([{"weight": "local"}, *inside])
        if self.maybe(6):
            found["trip"] = self.pick([1, 2])
        return found

    def dated_moves(self):
        rows = ["1,1,2,9,", "2.5,2,1,5,H1", "0,1,2,4,H0", "3.25,2,1,30,", "2,,1,3,H1", "4,2,,3,"]
        chosen = [rows[0], *(row for row in rows[1:] if self.maybe())]
        name = f"moves_{len(self.tables)}.csv"
        self.tables[name] = "\n".join(["time,from,to,count,health", *chosen, ""])
        self.unseen[0] += 3 * (rows[5] in chosen)
        self.unseen[1] += 3 * (rows[4] in chosen)
        return {"file": name, "shortfall": "cap"}

    def levels(self):
        town = {"count": 2}
        if self.status:
            close = self.pick([{"after": 2}, {"when": "H1 > alarm * N"}, {"rate": 0.4}])
            reopen = self.pick([{"after": 1.5}, {"after": 1, "when": "H1 < alarm * N"}])
            town["state_machines"] = {
                "status": {
                    "states": {"free": {}, "shut": {"on_enter": {"set": {"stock": "stock / 2"}}}},
                    "transitions": [
                        {"from": "free", "to": "shut", **close},
                        {"from": "shut", "to": "free", **reopen},
                    ],
                }
            }
        if self.space == "regions":
            return {"region": {"count": 2}, "town": {"in": "region", **town}}
        return {"town": town}

    def initial(self):
        mixed = {name: {STATES[name][0]: 0.6, STATES[name][1]: "rest"} for name in self.machines}
        rest = {"count": "0.2 * size", "health": "H2"}
        return self.pick(
            [
                [{"count": "size", **mixed}],
                [{"count": "0.8 * size", **mixed, "random": True}, rest],
                [{"count": "size", "one_of": [{"share": 1, "health": "H1"}, {"share": 3}]}],
                [
                    {
                        "count": "size",
                        "health": {"H1": "local / 3" if self.towns else 0.1, "H0": "rest"},
                    }
                ],
            ]
        )

    def parameters(self):
        """All that a spec may use."""
        last = self.machines[-1]
        groups, towns = STATES[last], range(1, self.towns + 1)
        return {
            "lever": 1,
            "luck": "uniform(0.5, 1.5)",
            "force": "risk * H1 / N",
            "rota": {"by": "hour", "values": {0: 0.5, 12: "risk"}},
            "risk": {"by": last, "values": [0.5, 1.5, 1][: len(groups)]},
            "mixing": {
                "by": [last, last],
                "values": {a: {b: 1.5 if a <= b else 0.3 for b in groups} for a in groups},
            },
            "series": {
                "by": "time",
                "values": {0: 0.5, 2: 1.8, 5.2: 0.3},
                "interpolate": self.pick(["step", "linear"]),
            },
            "local": {"by": "town", "values": [0.5, 2, 1, 1.5][: self.towns]},
            "local_risk": {
                "by": ["town", last],
                "values": {a: {b: (a + n) % 3 + 1 for n, b in enumerate(groups)} for a in towns},
            },
            "coupling": {
                "by": ["town", "town"],
                "values": {a: {b: 0.1 if a < b else 0.4 for b in towns if b != a} for a in towns},
            },
        }

    def case(self):
        spec = {
            "modelc": 1,
            "time": {"duration": 6, "step": 0.5, "every": 1, "start": "2024-01-01"},
        }
        for key, value in (("clocks", "first"), ("rounding", "nearest"), ("births", "last")):
            if self.maybe(8):
                spec["time"][key] = value
        spec["parameters"] = {"size": 40, "alarm": 0.5}
        spec["state_machines"] = {name: self.machine(name) for name in self.machines}
        if self.space != "contacts" and self.maybe(5):
            self.take_turns(spec)
        spec["initial"] = self.initial()
        if self.towns:
            spec["levels"] = self.levels()
            spec["movements"] = self.several(self.movement, 2)
        if self.space == "contacts":
            spec["contacts"] = self.pick(CONTACTS)
        spec["events"] = self.several(self.event, 2)
        everywhere = "all." if self.towns else ""
        if self.maybe(6):
            spec["stop"] = f"{everywhere}H2 > (alarm + 0.1) * {everywhere}N"
        spec["outputs"] = {"alive": "N", "crossings": {"total": "crossing"}}
        spec["summaries"] = {"peak": f"max({everywhere}H1)"}
        self.declare(spec)
        text = as_text(spec)
        random_places = self.status and "'rate'" in str(spec["levels"])
        has_limit = not (random_places or re.search(r"luck|lever: .?uniform|lattice", text))
        return Case(text, tuple(self.tables.items()), tuple(self.unseen), has_limit)

    def take_turns(self, spec):
        """EMULSION's orders within a step."""
        spec["time"]["clocks"] = "first"
        if self.maybe():
            spec["time"] |= {"births": "last", "turns": "individuals"}
        else:
            spec["state_machines"]["health"]["group_order"] = self.machines[::-1]

    def declare(self, spec):
        """Add what the spec turned out to use, and nothing else, so that it stays small."""

        def uses(name):
            return re.search(rf"\b{name}\b", str(spec))

        if len(self.machines) > 1:
            spec["outputs"]["both"] = f"count(H1 and {STATES[self.machines[-1]][1]})"
        for output, name in (("births", "born"), ("culls", "culled")):
            if uses(name):
                spec["outputs"][output] = {"total": name}
        if uses("load"):
            spec["variables"] = {"load": self.pick([1, "uniform(0, 2)", "risk"])}
            spec["outputs"]["burden"] = "sum(load)"
        if uses("stock"):
            spec["levels"]["town"]["variables"] = {"stock": 1}
        for name, value in self.parameters().items():
            if uses(name):
                spec["parameters"][name] = value
