"""Reads the values over which one parameter varies: `0.1:0.9:9`, `1e-4:1:log` or `0.1,0.2`."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from modelc.ensemble.messages import refusal
from modelc.runtimes.base import inputs, limits
from modelc.runtimes.base.program import Floats, RunError
from modelc.spec.diagnostics import SpecError


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    log: bool = False
    whole: bool = False

    def at(self, shares: Floats) -> Floats:
        """The values that lie these shares of the way along."""
        values = self.low * (1 - shares) + self.high * shares
        if self.log:
            values = np.exp(np.log(self.low) * (1 - shares) + np.log(self.high) * shares)
        return np.round(values) if self.whole else values

    def sample(self, shares: Floats) -> Floats:
        """As `at`, but the whole numbers at the ends are as likely as their neighbours."""
        if not self.whole:
            return self.at(shares)
        wider = Range(self.low - 0.5, self.high + 0.5, self.log, whole=True)
        return np.clip(wider.at(shares), self.low, self.high)


def read_options(texts: Iterable[str]) -> dict[str, str]:
    """The values of `--vary NAME=VALUES` options."""
    found: dict[str, str] = {}
    for text in texts:
        name, _, values = (each.strip() for each in text.partition("="))
        if not name or not values:
            hint = "write it like `--vary beta=0.1:0.9:9` or `--vary beta=0.1,0.2`"
            raise refusal("E750", f"`--vary {text}` needs a name and values", hint)
        if name in found:
            hint = f"give all its values at once, as in `{name}=0.1,0.2`"
            raise refusal("E750", f"`{name}` is varied twice", hint)
        found[name] = values
    return found


def grid_values(name: str, given: object) -> tuple[Floats, bool]:
    """One axis of a grid, and whether its scale is logarithmic."""
    if not (isinstance(given, str) and ":" in given):
        return _listed(name, given), False
    span, count = _range(name, given)
    if count is None:
        hint = f"add how many, as in `{name}={given}:9`, or sample the range with `--lhs 100`"
        raise _bad(name, given, "a grid needs a number of values", hint)
    # To 12 digits, so that the third of 0.1:0.9:9 is the 0.3 that `-p` would give.
    values = np.array([float(f"{x:.12g}") for x in span.at(np.linspace(0, 1, count))])
    if not span.log:
        values[np.abs(values) < 1e-12 * (span.high - span.low)] = 0
    return np.unique(values), span.log


def sampled_range(name: str, given: object) -> Range:
    if isinstance(given, tuple | list) and len(given) == 2:
        given = f"{given[0]}:{given[1]}"
    if not (isinstance(given, str) and ":" in given):
        hint = f"write its two ends, as in `{name}=0.1:0.9`, or fix its value with `-p`"
        raise _bad(name, given, "a sample needs a range", hint)
    span, count = _range(name, given)
    if count is not None:
        hint = f"leave out the `:{count}`, since the sample's size says how many there are"
        raise _bad(name, given, "a sampled range has no number of values", hint)
    return span


def _range(name: str, text: str) -> tuple[Range, int | None]:
    parts = [each.strip() for each in text.split(":")]
    numbers = [each for each in parts if each not in ("log", "whole")]
    if len(numbers) not in (2, 3):
        hint = "write LOW:HIGH:COUNT for a grid or LOW:HIGH for a sample, then `:log` if you wish"
        raise _bad(name, text, "this is not a range", hint)
    low, high, *count = (_number(name, text, each) for each in numbers)
    span = Range(low, high, "log" in parts, "whole" in parts)
    if count and (count[0] < 2 or count[0] % 1):
        hint = "the third number is how many values, not the step: `0.1:0.9:9` gives 0.1, 0.2 … 0.9"
        raise _bad(name, text, f"a range cannot have {numbers[2]} values", hint)
    if count and count[0] > (most := limits.SETS.most):
        problem = f"these are too many values, since the most is {most:,}"
        raise _bad(name, text, problem, limits.SETS.hint())
    if low >= high:
        hint = "the order is LOW:HIGH:COUNT" if low > high else "fix one value with `-p`"
        raise _bad(name, text, "the first end must be below the second", hint)
    if span.log and low <= 0:
        raise _bad(name, text, "a log scale cannot reach 0", "start above 0, as at 1e-4")
    if span.whole and (low % 1 or high % 1):
        raise _bad(name, text, "the ends are not whole numbers", "round them, or drop `:whole`")
    return span, int(count[0]) if count else None


def _listed(name: str, given: object) -> Floats:
    items = [given]
    commas = "commas separate values, so write 0.05 and 1000, not 0,05 and 1,000"
    if isinstance(given, str):
        items = [each.strip() for each in given.split(",")]
        if re.search(r"\d,0\d", given):
            raise _bad(name, given, "a comma seems to be part of a number", commas)
    elif isinstance(given, Iterable) and not isinstance(given, Mapping):
        items = list(given)
    values = [_number(name, given, each) for each in items]
    if not values:
        raise _bad(name, given, "there are no values", "give at least one")
    value, times = Counter(values).most_common(1)[0]
    if times > 1:
        hint = commas if isinstance(given, str) and "." not in given else "give each value once"
        raise _bad(name, given, f"{value:g} comes more than once", hint)
    return np.array(values)


def _number(name: str, given: object, item: object) -> float:
    try:
        value = inputs.number("a value", item)
    except RunError as error:
        hint = error.note.hint or "write it like 0.5"
        raise _bad(name, given, error.note.message, hint) from None
    if value is None:
        problem = f"`{item}` is not a number" if item else "a value is missing"
        hint = "write a list like `0.1,0.2`, or a range like `0.1:0.9:9` or `1e-3:1:4:log`"
        raise _bad(name, given, problem, hint)
    return value


def _bad(name: str, given: object, problem: str, hint: str) -> SpecError:
    return refusal("E750", f"in `{name}={given!s:.80}`, {problem}", hint)
