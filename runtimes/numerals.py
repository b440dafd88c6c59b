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
    """A hint for a number that has one."""
    joined = text.replace(",", "")
    if re.search(r",\d{3}[.,]", text):
        return f"write `{joined}`"
    decimal = text.replace(".", "").replace(",", ".")
    if re.search(r"(?<![\d.])[1-9]\d{0,2},\d{3}(?!\d)", text):
        return f"write `{joined}`, or `{decimal.rstrip('0').rstrip('.')}` if it is a decimal comma"
    return f"write `{decimal}`"
