"""Parses one number or one date, in any of the usual national formats."""

import math
import re
import unicodedata
from datetime import datetime
from decimal import Decimal

from modelc.runtimes.base.numerals import RAISED

# Signs from a paper, the Arabic marks, and the full-width forms of East Asian keyboards.
_PLAIN = str.maketrans("−–—‐‑‒’\u066b\u066c", "------'.'")
_PLAIN.update({code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)})
_POWER = re.compile(r" ?[×x·*] ?10(?:\^([-+]?\d+)|([⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+))$")

ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")
_CUT = r"(?: ?[-/.] ?| )"
# The day and the month in either order, and then the year.
_YEAR_LAST = re.compile(rf"(?<![\d:/.-])(\d\d?){_CUT}(\d\d?){_CUT}(\d{{4}}|\d\d)(?![\d:])")
_NAMED_SHORT = re.compile(r"^(\d\d?[- /][^\W\d]+\.?[- /])(\d\d)(?![\d:])")
_YEAR_FIRST = re.compile(r"(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일]")
_YEAR = re.compile(r"(?<!\d)\d{4}(?!\d)|^\d{8}$")
MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    indian = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}|" * (thousands == ",")
    whole = rf"(?:{indian}[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+|\d+)"
    digits = rf"{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"([-+]?(?:{digits})(?:[eE][-+]?\d+)?) ?(%?)")


_NUMBERS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def number(text: str, mark: str) -> float | None:
    """The text's value if `mark` is the decimal mark."""
    match = _NUMBERS[mark].fullmatch(text) or _NUMBERS[mark].fullmatch(_typed(text, mark))
    if match is None:
        return None
    value = float(re.sub(rf"[^-+\deE{mark}]", "", match[1]).replace(mark, "."))
    if not math.isfinite(value):
        return None
    return float(Decimal(repr(value)).scaleb(-2)) if match[2] else value


def _typed(text: str, mark: str) -> str:
    """`−1·5 × 10⁻³` as one would type it."""
    text = text.translate(_PLAIN)
    text = _POWER.sub(lambda power: "e" + (power[1] or power[2].translate(RAISED)), text)
    return text.replace("·", mark)


def is_number(text: str) -> bool:
    return any(number(text, mark) is not None for mark in ".,")


def day_and_month(text: str) -> tuple[int, int] | None:
    """The two numbers before the year in a date like `03/04/2024`, in the order written."""
    match = _YEAR_LAST.search(text.translate(_PLAIN))
    return (int(match[1]), int(match[2])) if match else None


def has_short_year(text: str) -> bool:
    """Whether the year has two digits, so that `24/03/04` could as well start with it."""
    text = text.translate(_PLAIN)
    match = _YEAR_LAST.search(text)
    return len(match[3]) == 2 if match else bool(_NAMED_SHORT.match(text))


def date(text: str, order: str | None) -> datetime:
    """Raises `ValueError` or `OverflowError`. The day comes first unless `order` says otherwise."""
    if ISO_DATE.fullmatch(text):  # the usual form, which needs no slow guessing
        return datetime.fromisoformat(text)
    from dateutil import parser

    text = _YEAR_FIRST.sub(r"\1-\2-\3", text.translate(_PLAIN))
    if match := _YEAR_LAST.search(text):
        day, month = (match[2], match[1]) if order == "month_first" else (match[1], match[2])
        rest = f"{text[match.end() :]} {text[: match.start()]}"
        text = f"{_full(match[3])}-{month}-{day}{rest}"
    else:
        text = _NAMED_SHORT.sub(lambda short: short[1] + _full(short[2]), text)
        text = re.sub(r"(?<=\d)er\b|\bde\b", "", re.sub(r"[^\W\d]{3,}\.?", _in_english, text))
    if not _YEAR.search(text) or re.match(r"\d{4}\D(1[3-9]|[23]\d)\D", text):
        raise ValueError(text)
    # dateutil fills in what is missing, so a whole date is one that two defaults agree on.
    found, again = (parser.parse(text, default=datetime(2000 + n, n, n)) for n in (1, 3))
    if found != again or found.utcoffset():
        raise ValueError(text)
    return found.replace(tzinfo=None)


def _full(year: str) -> str:
    return year if len(year) == 4 else str(datetime.strptime(year, "%y").year)


def _in_english(word: re.Match[str]) -> str:
    """The month that the word is the start of, or else the word."""
    start = re.sub(r"[\u0300-\u036f.]", "", unicodedata.normalize("NFD", word[0].lower()))
    months = {
        index
        for language in MONTH_NAMES
        for index, name in enumerate(language.split())
        if name.startswith(start)
    }
    return MONTH_NAMES[0].split()[months.pop()] if len(months) == 1 else word[0]
