"""`levels`: individuals, their population and, maybe, a metapopulation."""

from dataclasses import dataclass

from modelc.spec.emulsion.reading.add_ons import refuse_add_on
from modelc.spec.emulsion.reading.blocks import Block, refuse, unknown
from modelc.spec.text.document import Text

PARADIGMS = {"compartment": "compartment", "hybrid": "hybrid", "IBM": "ibm"}
_OF_PLACES = "metapopulation"


@dataclass(frozen=True)
class Aggregate:
    level: str
    collect: Text
    operator: Text


@dataclass(frozen=True)
class Levels:
    individuals: Text
    population: Text
    metapopulation: Text | None
    paradigm: Text
    descs: dict[str, str]
    defaults: dict[str, Text]  # each level's `default_prototype`
    aggregates: dict[str, Aggregate]

    @property
    def names(self) -> list[Text]:
        """From the innermost."""
        return [each for each in (self.individuals, self.population, self.metapopulation) if each]

    def above(self, level: str) -> Text | None:
        return dict(zip(map(str, self.names), self.names[1:], strict=False)).get(level)


def read_levels(section: Block) -> Levels | None:
    """None if the levels are refused, since the other sections cannot be read without them."""
    report = section.report
    kinds: dict[Text, Text] = {}
    contents: dict[Text, list[Text]] = {}
    descs: dict[str, str] = {}
    defaults: dict[str, Text] = {}
    aggregates: dict[str, Aggregate] = {}
    for name, level in section.blocks():
        descs[name], contents[name] = level.prose("desc"), level.texts("contains")
        if (kind := level.text("aggregation_type")) is not None:
            kinds[name] = kind
        if default := level.text("default_prototype"):
            defaults[name] = default
        for given in level.each("aggregate_vars"):
            operator = given.text("operator")
            operator = Text("sum", given.at) if operator is None else operator
            found = Aggregate(name, given.needed("collect"), operator)
            aggregates[given.needed("name")] = found
            given.finish("desc")
        _refuse_code(level, name)
        level.finish("super")

    odd = [kind for kind in kinds.values() if kind not in (*PARADIGMS, _OF_PLACES)]
    for kind in odd:
        unknown(report, "`aggregation_type`", kind, (*PARADIGMS, _OF_PLACES))
    population = next((name for name, kind in kinds.items() if kind in PARADIGMS), None)
    if population is None or odd:
        if not odd:
            hint = "give one level the `aggregation_type` compartment, hybrid or IBM"
            at = next((kind.at for kind in kinds.values()), section.at)
            report.error("E202", "a population is missing", at, hint)
        return None
    outer = next((name for name, kind in kinds.items() if kind == _OF_PLACES), None)
    for name in filter(None, (population, outer)):
        if len(contents[name]) != 1:
            hint = "name the one level inside it, like `contains: [animals]`"
            refuse(report, "a level that `contains` no level, or several,", name.at, hint)
            return None
    (individuals,) = contents[population]
    if individuals in kinds or individuals not in contents:
        hint = "describe the level of the individuals under `levels`, with no `aggregation_type`"
        report.error("E302", f"`{individuals}` is no level of individuals", individuals.at, hint)
        return None
    extra = [name for name in contents if name not in (individuals, population, outer)]
    extra += contents[individuals]
    extra += (name for name in (contents[outer] if outer else ()) if name != population)
    for name in extra:
        what = f"`{name}`, a level beyond individuals, populations and one metapopulation,"
        refuse(report, what, name.at, "in modelc's language, `levels` nest to any depth")
    paradigm = Text(PARADIGMS[kinds[population]], kinds[population].at)
    levels = Levels(individuals, population, outer, paradigm, descs, defaults, aggregates)
    return None if extra else levels


def _refuse_code(level: Block, name: Text) -> None:
    file, module, kind = (level.text(key) for key in ("file", "module", "class_name"))
    source = file or module
    if source and not source.startswith("emulsion."):  # its own classes are what `levels` says
        refuse_add_on(level.report, "class", kind or name, source.at, source)
    elif kind and not source:
        refuse_add_on(level.report, "class", kind, kind.at)
