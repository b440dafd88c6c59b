"""Finishes a rendered module: indents it, and adds the imports and short names that it uses.

Templates close each Python block with a line `end`, and their own indentation means nothing. That
lets macros nest to any depth.
"""

import re
from collections import defaultdict

_RUNTIMES = {
    "agenda": "book_in clear_agenda offer soonest take_soonest waiting_time",
    "blueprint": "CLOCK TIMING Blueprint",
    "book": "admit clear_book commit drop first_slot lift start_clock total_in",
    "cohorts": "age_cohorts cohort_size lift_cohort run_out",
    "convoys": "close_blocks convey settle",
    "crowd": "ARRIVED BLOCK BORN LEFT RELEASED STAYS clear_crowd draw_next in_use join leave "
    "member new_index pick_member plan_move release ringing",
    "draws": "EXACT MEAN ROUNDING arrivals choose litters picked portion "
    "rounding_offset some_of whole",
    "faults": "BAD_COUNT BAD_PROBA BAD_RATE BAD_SHARE BAD_SUM BAD_TIME BAD_VALUE ENDLESS EXPLODED "
    "HALTED MANY_QUANTA MANY_STEPS NOWHERE NO_CELL NO_ROOM SHORTFALL STALLED UNBOUNDED UNSTABLE",
    "focus": "clear_focus pick_place range_around set_total touch touch_all",
    "jit": "compiler_for",
    "job": "KernelJob",
    "maths": "either lowest_bit",
    "nodes": "VACANT clear_nodes edges_of next_door pin_entry take_node tell_contacts vacate "
    "weight_of",
    "operators": "at_least_once civil_date expm1 greatest is_sound least modulo quantile ratio "
    "nearest_steps row_at visible whole_steps",
    "population": "deal",
    "program": "Column Note Program Settings Site",
    "qss": "advance_quantised plan_step quantise read_quantised start_quantised",
    "routes": "clear_trips pick_route scatter trip_sheet",
    "runge_kutta": "RK4 TSIT5 accepted aim carry_on interpolate keep_step restart stalled "
    "try_stage",
    "samplers": "draw_bernoulli draw_beta draw_binomial draw_exponential draw_gamma draw_integer "
    "draw_lognormal draw_normal draw_poisson draw_uniform draw_weibull",
    "sieve": "mark_of passed_over share_of sift",
    "stages": "carry leak lift_ripe move_on pour ripen scoop stage_rate",
    "streams": "advance below bits first_words seed_stream to_exponential to_uniform uniform",
    "system": "Radau System by_differences",
}
IMPORTS = {
    "math": "import math",
    "np": "import numpy as np",
    **dict.fromkeys(("cache", "partial"), "functools"),
    **dict.fromkeys(("array_operators", "preparation", "script", "spans"), "modelc.runtimes"),
    **{
        name: f"modelc.runtimes.{module}"
        for module, names in _RUNTIMES.items()
        for name in names.split()
    },
}
# Members of `world` that a function may use by their bare names.
BOUND = (
    *("p", "now", "stream", "book", "people", "crowd", "agenda", "solver", "lanes", "tables"),
    *("graph", "sums", "routes", "dated", "focus"),
)

_OPENS = re.compile(r"(def|for|while|if|elif|else)\b.*:")
_TEXT = re.compile(r'""".*?"""|"(?:\\.|[^"\\])*"|\'(?:\\.|[^\'\\])*\'|#.*')
_INDENT = "    "


def lay_out(rendered: str) -> str:
    lines = _with_short_names(_indented(rendered))
    imports = _imports(_names(lines[lines.index("imports") :]))
    text = "\n".join(imports if line == "imports" else line for line in lines)
    text = re.sub(r"\n{3,}", "\n\n", text)
    text = re.sub(r"\n+(?=^(@|# ----|if __name__))|(?<!\w)\n+(?=^def )", "\n\n\n", text, flags=re.M)
    return re.sub(r"(^    .*)\n\n(?=\S)", r"\1\n\n\n", text, flags=re.M).strip() + "\n"


def _code(line: str) -> str:
    return _TEXT.sub(" ", line)


def _indented(rendered: str) -> list[str]:
    lines: list[str] = []
    depth = brackets = 0
    for line in (each.strip() for each in rendered.split("\n")):
        code = _code(line)
        if line == "end" or re.match(r"(elif|else)\b", line):
            if _is_header(lines):
                lines.append(_INDENT * depth + "pass")
            depth -= 1
        if line == "end" or (not line and depth):
            continue
        closes = line[:1] in (")", "]", "}")
        lines.append(_INDENT * (depth + brackets - closes) + line if line else "")
        change = sum(map(code.count, "([{")) - sum(map(code.count, ")]}"))
        brackets += (change > 0) - (change < 0)
        depth += bool(_OPENS.fullmatch(line))
    if depth or brackets:
        raise SyntaxError("a template has left a block or a bracket open")
    return lines


def _is_header(lines: list[str]) -> bool:
    last = next(line.strip() for line in reversed(lines) if not line.lstrip().startswith("#"))
    return bool(_OPENS.fullmatch(last))


def _names(lines: list[str]) -> set[str]:
    return {name for line in lines for name in re.findall(r"(?<![.\w])\w+(?![\w=])", _code(line))}


def _with_short_names(lines: list[str]) -> list[str]:
    for start in reversed(
        [n for n, line in enumerate(lines) if re.match(r"def \w+\(world\b", line)]
    ):
        first = start + 1 + lines[start + 1].lstrip().startswith('"""')
        last = next((n for n in range(first, len(lines)) if not lines[n].startswith(" ")), None)
        used = _names(lines[first:last])
        used -= {line.partition(" = ")[0].strip() for line in lines[first:last]}
        if bound := [name for name in BOUND if name in used]:
            members = ", ".join(f"world.{name}" for name in bound)
            lines.insert(first, f"{_INDENT}{', '.join(bound)} = {members}")
    return lines


def _imports(used: set[str]) -> str:
    by_source = defaultdict(list)
    for name, source in IMPORTS.items():
        if name in used:
            by_source[source].append(name)
    groups: list[list[str]] = [[], [], []]
    for source, names in by_source.items():
        statement = source if " " in source else f"from {source} import {', '.join(names)}"
        if len(statement) > 100:
            listed = "".join(f"{_INDENT}{name},\n" for name in names)
            statement = f"from {source} import (\n{listed})"
        groups[2 if "modelc" in source else "numpy" in source].append(statement)
    return "\n\n".join("\n".join(group) for group in groups if group)
