"""A plan to the source of its module."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from modelc.compiler.codegen.layout import close_blocks, lay_out
from modelc.compiler.codegen.printer import Printer
from modelc.compiler.lower.plan import Axis, Block, Plan, Statement, Sum
from modelc.spec.encoding import printable

_KERNEL, _SET_UP = Printer(), Printer(arrays=True)


def render(plan: Plan) -> str:
    template = _environment().get_template(f"methods/{plan.template}.py.jinja")
    return lay_out(template.render(plan=plan))


def _lines(block: Block) -> str:
    lines = []
    for each in block:
        if isinstance(each, Sum):
            term = f"{each.target} += {_KERNEL.number(each.term)}"
            loop = f"for {each.axis.name} in {each.axis.values}:"
            lines += [f"{each.target} = 0.0", loop, _lines(each.before), term, "end"]
        else:
            lines.append(f"{each.target} = {_KERNEL.number(each.value)}")
    return "\n".join(lines)


def _combinations(axes: Sequence[Axis]) -> int:
    return math.prod(len(axis.states) for axis in axes)


def _nth(axis: Axis, count: str) -> str:
    """The state that a count reaches, going round and round the axis."""
    rank, first = f"{count} % {len(axis.states)}", axis.states[0]
    if axis.states[-1] - first >= len(axis.states):
        return f"{axis.values}[{rank}]"
    return f"{first} + {rank}" if first else rank


def _argument(argument: Any) -> str:
    if isinstance(argument, str):
        return argument
    if isinstance(argument, tuple):
        return f"{argument[0]}={_argument(argument[1])}"
    if isinstance(argument, list):
        return f"[{', '.join(map(_argument, argument))}]"
    if isinstance(argument, dict):
        return f"{{{', '.join(f'{key}: {_argument(each)}' for key, each in argument.items())}}}"
    return _SET_UP.number(argument)


def _statement(statement: Statement) -> str:
    code = ", ".join(map(_argument, statement.arguments))
    code = f"{statement.function}({code})" if statement.function else code
    code = f"{statement.target} = {code}" if statement.target else code
    return f"{code}  # {_comment(statement.comment)}" if statement.comment else code


def _keywords(values: Mapping[str, Any]) -> str:
    """Keyword arguments, with a line for each item of a list."""
    lines = []
    for name, value in values.items():
        if isinstance(value, list) and value:
            lines += [f"{name}=(", *(f"{each!r}," for each in value), "),"]
        else:
            lines.append(f"{name}={() if value == [] else value!r},")
    return "\n".join(lines)


def _comment(text: str) -> str:
    """The modeller's text on one line, with nothing in it that could end a comment."""
    return " ".join(printable(text).split())


def _template(name: str) -> str:
    return close_blocks((Path(__file__).with_name("templates") / name).read_text("utf-8"))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_template),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        lines=_lines,
        combinations=_combinations,
        nth=_nth,
        number=_KERNEL.number,
        condition=_KERNEL.condition,
        statement=_statement,
        keywords=_keywords,
        zip=zip,
        comment=_comment,
        literal=repr,
    )
    return environment
