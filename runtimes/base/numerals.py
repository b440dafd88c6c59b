"""Separators within a number, as a spec and a command line both take them. Imports no numpy."""

import re

# Thousands that can be nothing else. `1,234` and `1.234` could be decimals.
GROUPED = re.compile(
    r"[1-9]\d{0,2}(?:(?:[ ']\d{3})+(?:\.\d+)?|(?:\.\d{3}){2,}"
    r"|(?:,\d{3})+(?:,\d{3}(?:\.\d+)?|\.\d+))(?![.,]?\d)"
)
THOUSAND_OR_ONE = re.compile(r"[1-9]\d{0,2}\.000")  # few write a whole number so
RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")


def ungrouped(number: str) -> str:
    """The plain digits of a number that `GROUPED` matches."""
    return re.sub(r"[ ',]" if number.count(".") < 2 else r"\.", "", number)


def without_comma(text: str) -> str:
    """A hint for text in which a number has one."""
    found = re.search(r"(?<![\d.])(?:[1-9]\d{0,2}(?:\.\d{3})+|\d+),\d+(?:[.,]\d+)*", text)
    if found is None:
        return "give one number, with a decimal point"
    number, before, after = found[0], text[: found.start()], text[found.end() :]
    joined, decimal = number.replace(",", ""), number.replace(".", "").replace(",", ".")
    if GROUPED.fullmatch(number):
        return f"write `{before}{joined}{after}`"
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", number):
        short = decimal.rstrip("0").rstrip(".")
        return f"write `{before}{joined}{after}`, or `{before}{short}{after}` for a decimal"
    return f"write `{before}{decimal}{after}`" if decimal.count(".") == 1 else "give one number"
