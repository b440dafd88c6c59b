"""The registry of methods. Light to import: a method's lowering is named, not loaded."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from modelc.spec.diagnostics import Diagnostic, SpecError, closest

# Methods of one family treat every feature of the language alike.
Family = Literal["ode", "steps", "mean", "gillespie", "tau", "agent steps", "agent events"]


class Traits(NamedTuple):
    """What decides how a family treats each feature (see `features.py`), and how it is lowered."""

    individuals: bool  # and not counts
    stepped: bool  # and not in continuous time
    random: bool
    leaps: bool = False  # it makes many events at once, with the rates held


FAMILIES: dict[Family, Traits] = {
    "ode": Traits(individuals=False, stepped=False, random=False),
    "gillespie": Traits(individuals=False, stepped=False, random=True),
    "tau": Traits(individuals=False, stepped=False, random=True, leaps=True),
    "steps": Traits(individuals=False, stepped=True, random=True),
    "mean": Traits(individuals=False, stepped=True, random=False),
    "agent steps": Traits(individuals=True, stepped=True, random=True),
    "agent events": Traits(individuals=True, stepped=False, random=True),
}


# A fast path is a template that a method takes in place of its own, for models that suit it.
LANES = "lanes"  # runs side by side in vector code: few cells, and nothing but transitions
INDEPENDENT_PLACES = "independent_places"  # each place alone: they meet only at given times


@dataclass(frozen=True)
class Method:
    name: str
    summary: str
    family: Family
    lowering: str  # a module of `lower/solvers/`, with a function `lower`
    template: str  # in `codegen/templates/methods/`
    draws: Literal["EXACT", "ROUNDING", "MEAN"] = "EXACT"
    order: int = 0  # of a quantised-state integrator
    fixed_step: bool = False  # an integrator that takes the model's own step
    grouped: bool = False  # individuals under steps, with one draw for each group of like ones
    fast_paths: tuple[str, ...] = ()
    how: str = ""  # for `diff`, where the summary would not do
    traced: bool = False  # it logs what each individual does

    @property
    def individuals(self) -> bool:
        return FAMILIES[self.family].individuals

    @property
    def stepped(self) -> bool:
        return FAMILIES[self.family].stepped

    @property
    def random(self) -> bool:
        return FAMILIES[self.family].random

    @property
    def leaps(self) -> bool:
        return FAMILIES[self.family].leaps

    @property
    def smooth(self) -> bool:
        """Whether it solves differential equations."""
        return not (self.stepped or self.random)

    @property
    def one_by_one(self) -> bool:
        """Whether it makes each event on its own, in continuous time."""
        return self.random and not (self.stepped or self.leaps)


# The first method of a paradigm is its default.
# fmt: off
METHODS = {method.name: method for method in (
    Method("ode:tsit5", "adaptive Tsitouras 5(4)", "ode", "ode", "tsit5", "MEAN"),
    Method("ode:rk4", "Runge-Kutta with a fixed step", "ode", "ode", "rk4", "MEAN",
           fixed_step=True),
    Method("ode:stiff", "scipy's implicit Radau solver", "ode", "ode", "stiff", "MEAN"),
    *(Method(f"ode:qss{order}", f"quantised states, of order {order}", "ode", "ode", "qss", "MEAN",
             order) for order in (1, 2, 3)),
    Method("compartment:binomial", "steps with binomial draws", "steps", "steps", "compartment",
           how="counts, with one binomial draw for each state"),
    Method("compartment:gillespie", "exact events", "gillespie", "jumps", "gillespie",
           fast_paths=(LANES, INDEPENDENT_PLACES), how="counts, with one event after another"),
    Method("compartment:tau", "adaptive leaps over many events", "tau", "jumps", "tau",
           how="counts, with leaps over many events"),
    Method("compartment:rounding", "steps with means rounded at random", "steps", "steps",
           "compartment", "ROUNDING"),
    Method("compartment:mean", "steps with the means", "mean", "steps", "compartment", "MEAN"),
    Method("hybrid", "individuals, with one draw for each group", "agent steps", "steps", "hybrid",
           grouped=True, how="individuals, with one draw for each group of like ones"),
    Method("ibm:step", "individuals who decide at each step", "agent steps", "steps", "ibm_step",
           how="individuals, who each decide for themselves"),
    Method("ibm:event", "individuals in continuous time", "agent events", "jumps", "ibm_event",
           how="individuals, with one event after another"),
)}
# fmt: on

# What `compare` and `report` run unasked.
USUAL = ("ode", "compartment", "compartment:gillespie", "hybrid", "ibm")


def find_method(text: str) -> Method:
    """The method that `NAME` or `NAME:METHOD` stands for."""
    wanted = text.strip().lower()
    for name, method in METHODS.items():
        if wanted in (name, name.partition(":")[0]):
            return method
    known = {name.partition(":")[0]: name.partition(":")[0] for name in METHODS}
    known |= {name: name for name in METHODS} | {name.split(":")[-1]: name for name in METHODS}
    close = closest(wanted, known)
    hint = f"did you mean `{known[close]}`?" if close else f"choose from {', '.join(METHODS)}"
    raise SpecError([Diagnostic("E501", f"there is no paradigm `{text}`", hint=hint)])
