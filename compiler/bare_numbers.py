"""The warning for a bare number in place of a value such as `2 weeks`. Light to import."""

from modelc.spec.diagnostics import Diagnostic, Position


def in_model_units(name: str, written: str, unit: str, at: Position | None = None) -> Diagnostic:
    message = f"`{name}` is `{written}` in the spec, but a bare number for it counts in {unit}s"
    hint = "write its unit too, or declare the parameter as `{value: …, unit: …}`"
    return Diagnostic("W116", message, at, hint, "warning")
