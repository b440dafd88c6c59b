"""Small random specs, each decided by its seed and by how much of the language it may use.

Every spec scales with the parameter `size`, has all its rates multiplied by `pace`, and reports
`alive`, `births` and `culls`. With `alarm` above 1, no condition on counts ever changes.
"""

import random
from enum import IntEnum

import yaml


class Reach(IntEnum):
    PLAIN = 0  # constant hazards and contagion, which Gillespie runs in lanes
    COUNTS = 1  # all that is exact under both gillespie and the stepped methods
    INDIVIDUALS = 2  # also any law, time in state, variables and actions
    ANYTHING = 3  # also what some methods with individuals refuse or approximate


WHOLE_LAWS = ["gamma(mean=2, shape=2)", "gamma(shape=3, rate=1)", "exponential(mean=2)"]
OTHER_LAWS = [
    "2",
    "gamma(mean=2, sd=0.9)",
    "lognormal(mean=2, sd=1)",
    "weibull(mean=2, shape=1.5)",
    "uniform(0.5, 3)",
]


def random_spec(seed, reach):
    return yaml.safe_dump(_Writer(seed, reach).spec(), sort_keys=False, width=200)


class _Writer:
    def __init__(self, seed, reach):
        self.random, self.reach = random.Random(seed), reach
        self.pick = self.random.choice
        sizes = [3, 2, 2][: self.pick([1, 2, 2, 3] if reach == Reach.ANYTHING else [2])]
        self.living = {
            name: [f"{name[0].upper()}{n}" for n in range(size)]
            for name, size in zip(["health", "age", "care"], sizes, strict=False)
        }
        self.mortal = ["health", *(["age"] if self.maybe(0.3) else [])]
        self.personal = reach >= Reach.INDIVIDUALS and self.maybe(0.5 if reach == 3 else 1)

    def maybe(self, chance=0.5):
        return self.random.random() < chance

    def number(self, low=0.1, high=0.6):
        return round(self.random.uniform(low, high), 2)

    def among(self, *options):
        """One of the lists of options, from the plainest on, that is within reach."""
        lists = options[: self.reach + 1]
        if not self.personal:
            lists = [[each for each in found if "load" not in str(each)] for found in lists]
        return self.pick([each for found in lists for each in found])

    def state(self, machine=None):
        return self.pick(self.living[machine or self.pick(list(self.living))])

    def other(self, machine):
        return self.pick([name for name in self.living if name != machine] or [machine])

    def test(self, machine):
        other = self.other(machine)
        return f"{other} {self.pick(['==', '!='])} {self.living[other][self.pick([0, 1])]}"

    def condition(self, machine):
        own = self.test(machine)
        return self.among(
            [own],
            ["time >= 2", "1 <= time < 4", f"{own} or day % 2 == 1", f"{self.state()} < alarm * N"],
            ["load > 1", f"load < 2 and {own}"],
            ["time_in_state > 1", "weekday < saturday", "bernoulli(0.5)", f"time > {self.state()}"],
        )

    def factor(self, machine):
        state, last = self.state(), list(self.living)[-1]
        both = f"count({self.state('health')} and {self.state(last)})"
        return self.among(
            [
                "1",
                "risk",
                f"3 * {state} / N",
                f"4 * {both} / N",
                f"(2 if {self.test(machine)} else 1)",
            ],
            [
                f"sum_over({last}, mixing * {self.state('health')} / N)",
                f"2 * within({last}, {self.state('health')} / N)",
                "(1 + 0.8 * sin(time))",
                "series",
                "lever",
            ],
            ["min(load, 3)", "time_in_state / 2", "mean(load) / (1 + mean(load))"],
            [
                "uniform(0, 2)",
                "luck",
                "rota",
                f"exp(-{self.other(machine)}.time_in_state)",
                "count(load > 1) / N",
                f"max(0, 1 - {state} / size) ^ 2",
            ],
        )

    def shares(self, states):
        first, second = self.random.sample(states, 2)
        share = self.among(
            [self.number(), "risk / 2"],
            [f"{self.state()} / N", "series / 2"],
            ["1 / (1 + load)"],
        )
        return {first: share, second: "rest"}

    def actions(self, machine):
        later = list(self.living)[list(self.living).index(machine) + 1 :]
        action = self.among(
            [{"set": {"load": "load + 1"}}, {"set": {"load": "uniform(0, 3)"}}],
            [{"become": {name: self.state(name)}} for name in later],
            [{"set": {"load": "load / 2"}, "when": self.test(machine)}],
            [{"set": {"lever": "lever * 0.99"}}],
        )
        return [action]

    def transition(self, machine, source):
        living = self.living[machine]
        targets = [*living, *([f"{machine}_gone"] if machine in self.mortal else [])]
        onward = living[(living.index(source) + 1) % len(living)]
        found = {"from": source, "to": self.shares(targets) if self.maybe(0.35) else onward}
        kind = self.among(
            ["rate", "rate", "proba"], ["after", "after", "amount"], ["after"], ["sure"]
        )
        if kind == "rate":
            found["rate"] = f"pace * {self.number()} * {self.factor(machine)}"
        elif kind == "proba":
            found["proba"] = f"1 - exp(-pace * {self.number()} * {self.factor(machine)})"
            if self.maybe():
                found["proba"] = self.pick([self.number(), "risk / 4"])
        elif kind == "after":
            found["after"] = self.among(
                [], WHOLE_LAWS, [*OTHER_LAWS, "1 + risk", "1 + load"], ["1 + time", "2 * luck"]
            )
        elif kind == "amount":
            found["amount"] = f"{self.number(0.01, 0.04)} * size"
        else:
            found["proba"] = 1
        if self.maybe(0.4):
            found["when"] = self.condition(machine)
        if self.personal and self.maybe(0.4):
            found["on_cross"] = self.actions(machine)
        return found

    def production(self, machine):
        found = {"name": "born", "to": self.state(machine), "rate": "0.02 * size"}
        if self.maybe(0.7):
            found |= {"from": self.state(machine), "rate": f"0.05 * {self.factor(machine)}"}
            if self.maybe(0.3):
                found["when"] = self.condition(machine)
        found["count"] = self.among([1, 2], [1.5], ["poisson(1.5)"])
        if (other := self.other(machine)) != machine and self.maybe(0.7):
            first, second = self.living[other][:2]
            mixed = self.reach > Reach.PLAIN and self.maybe()
            found["with"] = {other: {first: 0.3, second: "rest"} if mixed else second}
        return found

    def machine(self, name):
        living = self.living[name]
        states = {state: {} for state in living}
        if self.personal:
            states[self.state(name)][self.pick(["on_enter", "on_exit"])] = self.actions(name)
            if self.reach == Reach.ANYTHING and self.maybe(0.3):
                states[self.state(name)]["on_stay"] = {"set": {"load": "load + step"}}
        transitions = [self.transition(name, source) for source in [*living, self.state(name)]]
        if self.personal and self.maybe(0.4):
            litter = {"produce": {"to": self.state(name), "count": 0.2}}
            if self.reach == Reach.ANYTHING:  # `born` does not count these
                transitions[0].setdefault("on_cross", []).append(litter)
        if name in self.mortal:
            states[f"{name}_gone"] = {"remove": True}
            transitions.append({"from": "any", "to": f"{name}_gone", "rate": 0.03})
        transitions[0]["name"] = f"{name}_crossing"
        found = {"states": states, "transitions": transitions}
        if name == "health" or self.maybe(0.3):
            found["productions"] = [self.production(name)]
        return found

    def events(self):
        machine = self.pick(list(self.living))
        source, target = self.random.sample(self.living[machine], 2)
        how_many = self.pick([{"share": 0.4}, {"count": "size / 10"}, {"share": "risk / 2"}])
        move = {"from": source, "to": target, **how_many}
        if self.maybe():
            move["when"] = self.test(machine)
        optional = [
            {"at": 1, "every": 2, "move": move},
            {"at": 3, "set": {"lever": "2 * lever"}},
            {"name": "born", "at": [0, 2], "add": {"count": "size / 10", machine: target}},
            {"when": f"{self.state()} > alarm * N", "once": self.maybe(), "set": {"lever": 0.5}},
        ]
        cull = {"name": "culled", "at": 4, "remove": {"from": self.state(), "share": 0.3}}
        return [cull, *(event for event in optional if self.maybe(0.6))]

    def spec(self):
        last = list(self.living)[-1]
        groups = self.living[last]
        parameters = {
            "size": 40,
            "pace": 1,
            "alarm": 0.5,
            "lever": 1,
            "risk": {"by": last, "values": [self.number(0.3, 1.8) for _ in groups]},
            "mixing": {
                "by": [last, last],
                "values": {a: {b: self.number(0.2, 2) for b in groups} for a in groups},
            },
            "series": {
                "by": "time",
                "values": {0: 0.5, 2: 1.8, 5: 0.3},
                "interpolate": self.pick(["step", "linear"]),
            },
        }
        if self.reach == Reach.ANYTHING:
            parameters["luck"] = "uniform(0.5, 1.5)"
            parameters["rota"] = {"by": "hour", "values": {0: 0.5, 9: "risk", 17: 1}}
        mixed = {name: {each[0]: 0.5, each[1]: "rest"} for name, each in self.living.items()}
        found = {
            "modelc": 1,
            "time": {"duration": 6, "step": 0.5, "every": 1, "start": "2024-01-01"},
            "parameters": parameters,
            "state_machines": {name: self.machine(name) for name in self.living},
            "initial": [
                {"count": "0.8 * size", **mixed, "random": self.maybe(0.3)},
                {"count": "0.2 * size", "health": "H2"},
            ],
            "outputs": {
                "alive": "N",
                "births": {"total": "born"},
                "culls": "0" if self.reach == Reach.PLAIN else {"total": "culled"},
                "crossings": {"count": "health_crossing"},
                "both": f"count(H1 and {groups[1]})",
            },
            "summaries": {"peak": "max(H1)", "crossed": "total(health_crossing)"},
        }
        if self.personal:
            found["variables"] = {"load": self.pick([1, "uniform(0, 2)", "risk"])}
            found["outputs"]["burden"] = "sum(load)"
        if self.reach > Reach.PLAIN:
            found["events"] = self.events()
        if self.maybe():
            found["stop"] = f"{self.state('health')} > (alarm + 0.1) * N"
        return found
