"""Our figures beside the article's, and where they differ."""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

import modelc
from examples.france.experiments import LOCKDOWN, METHODS, ByMethod, Study
from examples.france.measures import deaths, died_out, infected_share, total

HEADINGS = ["", "Article, stochastic", "Article, deterministic", *METHODS]
FRANCE_DEATHS, VAL_DE_MARNE_DEATHS, OBSERVED_DEATHS = 379_336, 5204, 19_877


def _spread(values: NDArray[Any]) -> str:
    if len(values) < 2:
        return f"{values[0]:,.0f}" if len(values) else "none"
    sd = values.std(ddof=1)
    return f"{values.mean():,.0f} ± {sd:,.{0 if sd >= 10 else 1}f}"


def _line(
    title: str, article: tuple[str, str], results: ByMethod, show: Callable[[modelc.Result], str]
) -> list[str]:
    return [f"  {title}", *article, *(show(results[method]) for method in METHODS)]


def _lines(study: Study) -> list[list[str]]:
    def dead(result: modelc.Result) -> str:
        return _spread(deaths(result)[~died_out(result)])

    def extinct(result: modelc.Result) -> str:
        return f"{died_out(result).mean():.1%}"

    def infected(result: modelc.Result) -> str:
        return f"{infected_share(result).mean():.1%}"

    def peak(result: modelc.Result) -> str:
        return _spread(total(result, "I").max(axis=1))

    def peak_day(result: modelc.Result) -> str:
        return _spread(total(result, "I").argmax(axis=1))

    def dead_on_release(result: modelc.Result) -> str:
        return _spread(deaths(result, LOCKDOWN[1]))

    first, loiret, absent = study.val_de_marne, study.loiret, ("", "")
    return [
        ["Val-de-Marne, 180 contagious"],
        _line("deaths", ("5,207", f"{VAL_DE_MARNE_DEATHS:,}"), first, dead),
        _line("infected", absent, first, infected),
        _line("ill at the peak", ("137,381", ""), first, peak),
        _line("day of the peak", ("90", ""), first, peak_day),
        ["Loiret, 2 contagious"],
        _line("runs that die out", ("12.7%", ""), loiret[2], extinct),
        _line("deaths in the others", ("4,499", "none"), loiret[2], dead),
        ["Loiret, 1 to 20 contagious"],
        _line("die out, from 1", ("35%", ""), loiret[1], extinct),
        _line("die out, from 5", ("1%", ""), loiret[5], extinct),
        _line("deaths, from 15", ("", "none"), loiret[15], dead),
        _line("deaths, from 16", ("", "some"), loiret[16], dead),
        ["France, no measures"],
        _line("deaths", ("383,454", f"{FRANCE_DEATHS:,}"), study.france, dead),
        ["France, lockdown"],
        _line("deaths when it ends", ("19,764", "7,568"), study.lockdown, dead_on_release),
        _line("deaths in the end", absent, study.lockdown, dead),
    ]


def _table(lines: list[list[str]]) -> str:
    lines = [line + [""] * (len(HEADINGS) - len(line)) for line in [HEADINGS, *lines]]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    return "\n".join(
        "  ".join([title.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
        for title, *cells in lines
    )


def _differences(study: Study) -> list[str]:
    first, lockdown = study.val_de_marne, study.lockdown["rounding"]
    variance = {method: deaths(first[method]).var(ddof=1) for method in ("rounding", "binomial")}
    threshold = min(cases for cases, each in study.loiret.items() if deaths(each["mean"])[0] >= 1)
    return [
        "The article's absolute figures do not follow from its text, and nothing here is fitted.",
        f"Our deterministic deaths are {deaths(first['mean'])[0] / VAL_DE_MARNE_DEATHS:.2f} times "
        f"its own in Val-de-Marne, and {deaths(study.france['mean'])[0] / FRANCE_DEATHS:.2f} times "
        "in France.",
        f"In Loiret our mean has deaths from {threshold} contagious, and the article's from 16. "
        "A true mean has no threshold; truncating small flows would give one.",
        f"From one case, {died_out(study.loiret[1]['rounding']).mean():.1%} of our runs die out, "
        "and 35% of the article's. It varies the durations, by a law that it does not give.",
        f"The article sets its lockdown beside {OBSERVED_DEATHS:,} observed deaths, which we take "
        "to be those of its first wave. We have "
        f"{deaths(lockdown, LOCKDOWN[1]).mean():,.0f} on its last day, and "
        f"{deaths(lockdown).mean():,.0f} in the end, since no measure follows it.",
        f"Rounding leaves out {1 - variance['rounding'] / variance['binomial']:.0%} of the "
        "variance that binomial draws give to the deaths in Val-de-Marne.",
    ]


def write(study: Study) -> str:
    runs = study.val_de_marne["rounding"].runs, study.france["rounding"].runs
    notes = (note.message for result in study.france.values() for note in result.approximations)
    return "\n".join(
        [
            _table(_lines(study)),
            "",
            f"Means ± sd of {runs[0]:,} runs of a département alone, and {runs[1]:,} of France.",
            "",
            *(f"- {sentence}" for sentence in _differences(study)),
            *(f"- Approximation: {message}" for message in dict.fromkeys(notes)),
            "",
        ]
    )
