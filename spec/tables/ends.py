"""Tells from a header which column holds the origins of pairs, and which their destinations."""

from collections.abc import Callable, Iterable, Sequence

from modelc.spec.tables.headers import words_in
from modelc.spec.tables.table import Table

Ends = tuple[int | None, int | None]

# The words for the first end and for the second, the surest first.
_DIRECTIONS = (
    ("from", "to"),
    (
        "origin origins orig source sources src sender seller exporter donor departure origine"
        " provenance depart vendeur von herkunft quelle origen desde",
        "destination destinations dest dst target targets tgt receiver buyer importer recipient"
        " arrival sink arrivee vers acheteur nach ziel destino hacia",
    ),
)
_SURVEYS = (
    "row participant part respondent ego contactor",
    "column col contact cnt alter contactee contacted",
)
# These say nothing alone: pandas renames a second `age` to `age.1`.
_ONLY_TOGETHER = (
    "home work",
    "residence workplace",
    "start end",
    "first second",
    "i j",
    "o d",
    "1 2",
)
# Words that may stand beside those and leave the meaning as it is.
_FILLERS = (
    "id code name no of place location site region town city patch farm herd holding premises"
    " group class state age node vertex person individual ind animal"
)


def find_ends(
    table: Table,
    columns: Sequence[int],
    nouns: Iterable[str] = (),
    fits: Callable[[int], bool] | None = None,
) -> Ends:
    """The columns of the two ends, where their headings say so. `nouns` name what they hold.

    `fits` tells a column of labels, so that `source` may head citations and `departure_date` dates.
    With it, a heading may hold any other words.
    """
    fillers = {*_FILLERS.split(), *words_in(" ".join(nouns))}
    words = {column: set(words_in(table.header[column])) for column in columns}

    def best(own: str, opposite: str) -> int | None:
        ranked = []
        for column, found in words.items():
            if found & set(own.split()) and not found & set(opposite.split()):
                rest = found - set(own.split())
                if fits(column) if fits else rest <= fillers:
                    ranked.append((len(rest - fillers), len(rest), column))
        ranked.sort()
        tied = len(ranked) > 1 and ranked[0][:2] == ranked[1][:2]
        return ranked[0][2] if ranked and not tied else None

    ends = [table.find("from"), table.find("to")]
    ends = [end if end in columns else None for end in ends]
    for pair in (*_DIRECTIONS, _SURVEYS):
        for side in (0, 1):
            words = {column: found for column, found in words.items() if column not in ends}
            if ends[side] is None:
                ends[side] = best(pair[side], pair[1 - side])
    for first, second in map(str.split, _ONLY_TOGETHER if ends == [None, None] else ()):
        both = best(first, second), best(second, first)
        if None not in both:
            return both
    return ends[0], ends[1]


def heads_destinations(corner: str, nouns: Iterable[str]) -> bool:
    """Whether a corner, such as `to` or `to \\ from`, says that rows are destinations."""
    fillers = {*_FILLERS.split(), *words_in(" ".join(nouns))}
    origins, targets = (" ".join(side).split() for side in zip(*_DIRECTIONS, strict=True))
    words = [word for word in words_in(corner) if word not in fillers]
    return bool(words) and words[0] in targets and all(word in origins for word in words[1:])
