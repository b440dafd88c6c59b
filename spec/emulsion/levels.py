"""`levels`: one population, and the individuals that it contains."""

from dataclasses import dataclass

from modelc.spec.diagnostics import suggest
from modelc.spec.document import Text
from modelc.spec.emulsion.blocks import Block, as_text, refuse

_PARADIGMS = {"compartment": "compartment", "hybrid": "hybrid", "IBM": "ibm"}


@dataclass(frozen=True)
class Levels:
    population: str
    individuals: str
    paradigm: Text


def read_levels(section: Block) -> Levels | None:
    """None if the levels are refused, since the other sections cannot be read without them."""
    report = section.report
    kinds: dict[Text, Text] = {}
    contents: dict[Text, list[Text]] = {}
    for name, level in section.blocks():
        level.prose("desc")
        if (kind := level.text("aggregation_type")) is not None:
            kinds[name] = kind
        contents[name] = [as_text(each, report) for each in level.items("contains")]
        level.finish()

    if not kinds:
        section.missing("a level with an `aggregation_type`", "give one to the population")
        return None
    if odd := [kind for kind in kinds.values() if kind not in _PARADIGMS]:
        for kind in filter(None, odd):
            if kind == "metapopulation":
                refuse(report, "`aggregation_type: metapopulation`", kind.at)
            else:
                hint = suggest(kind, _PARADIGMS)
                report.error("E302", f"unknown `aggregation_type` `{kind}`", kind.at, hint)
        return None

    population, kind = next(iter(kinds.items()))
    if len(contents[population]) != 1:
        hint = "name the level of its individuals, like `contains: [animals]`"
        refuse(report, "a population that `contains` no level, or several,", population.at, hint)
        return None
    (individuals,) = contents[population]
    if individuals == population or individuals not in contents:
        hint = "describe the level of the individuals under `levels`"
        report.error("E302", f"unknown level `{individuals}`", individuals.at, hint)
        return None
    extra = [n for n in contents if n != population and (n != individuals or n in kinds)]
    extra += contents[individuals]
    for name in extra:
        refuse(report, f"`{name}`, a level beyond one population and its individuals,", name.at)
    return None if extra else Levels(population, individuals, Text(_PARADIGMS[kind], kind.at))
