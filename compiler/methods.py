"""The registry of methods. Light to import: a method's lowering is named, not loaded."""

import difflib
from dataclasses import dataclass
from typing import Literal

from modelc.spec.diagnostics import Diagnostic, SpecError

# Methods of one family treat every feature of the language alike.
Family = Literal["ode", "steps", "mean", "gillespie", "tau", "agent steps", "agent events"]


@dataclass(frozen=True)
class Method:
    name: str
    summary: str
    family: Family
    lowering: str  # a module of `modelc.compiler.lower`, with a function `lower`
    template: str
    draws: Literal["EXACT", "ROUNDING", "MEAN"] = "EXACT"
    order: int = 0  # of a quantised-state integrator
    traced: bool = False  # it logs what each individual does

    @property
    def individuals(self) -> bool:
        return self.family in ("agent steps", "agent events")

    @property
    def stepped(self) -> bool:
        return self.family in ("steps", "mean", "agent steps")


# The first method of a paradigm is its default.
# fmt: off
METHODS = {method.name: method for method in (
    Method("ode:tsit5", "adaptive Tsitouras 5(4)", "ode", "ode", "tsit5", "MEAN"),
    Method("ode:rk4", "Runge-Kutta with a fixed step", "ode", "ode", "rk4", "MEAN"),
    Method("ode:stiff", "scipy's implicit Radau solver", "ode", "ode", "stiff", "MEAN"),
    *(Method(f"ode:qss{order}", f"quantised states, of order {order}", "ode", "ode", "qss", "MEAN",
             order) for order in (1, 2, 3)),
    Method("compartment:binomial", "steps with binomial draws", "steps", "steps", "compartment"),
    Method("compartment:gillespie", "exact events", "gillespie", "jumps", "gillespie"),
    Method("compartment:tau", "adaptive leaps over many events", "tau", "jumps", "tau"),
    Method("compartment:rounding", "steps with means rounded at random", "steps", "steps",
           "compartment", "ROUNDING"),
    Method("compartment:mean", "steps with the means", "mean", "steps", "compartment", "MEAN"),
    Method("hybrid", "individuals, with one draw for each group", "agent steps", "steps", "hybrid"),
    Method("ibm:step", "individuals who decide at each step", "agent steps", "steps", "ibm_step"),
    Method("ibm:event", "individuals in continuous time", "agent events", "jumps", "ibm_event"),
)}
# fmt: on


def find_method(text: str) -> Method:
    """The method that `NAME` or `NAME:METHOD` stands for."""
    wanted = text.strip().lower()
    for name, method in METHODS.items():
        if wanted in (name, name.partition(":")[0]):
            return method
    known = {name.partition(":")[0]: name.partition(":")[0] for name in METHODS}
    known |= {name: name for name in METHODS} | {name.split(":")[-1]: name for name in METHODS}
    close = difflib.get_close_matches(wanted, known, n=1)
    hint = f"did you mean `{known[close[0]]}`?" if close else f"choose from {', '.join(METHODS)}"
    raise SpecError([Diagnostic("E501", f"there is no paradigm `{text}`", hint=hint)])
