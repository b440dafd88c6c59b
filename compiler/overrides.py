"""What callers and the compiler both know of values that replace a spec's. Light to import."""

from modelc.spec.diagnostics import Diagnostic, Position

DELTA_T = "time_info.delta_t"  # the override that replaces the step of an EMULSION file


def in_model_units(name: str, written: str, unit: str, at: Position | None = None) -> Diagnostic:
    message = f"`{name}` is `{written}` in the spec, but a bare number for it counts in {unit}s"
    hint = "write its unit too, or declare the parameter as `{value: …, unit: …}`"
    return Diagnostic("W116", message, at, hint, "warning")
