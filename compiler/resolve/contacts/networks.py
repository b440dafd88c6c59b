"""Reads `contacts: {network: …}`: a list of edges, or a random graph's arguments."""

from collections.abc import Sequence

import numpy as np
import sympy as sp

from modelc.compiler.ir.model import Network, Parameter
from modelc.compiler.ir.symbols import TRUE, Expr
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.readers import open_table, pick, read_value_list
from modelc.compiler.resolve.common.values import PURE, UNKNOWN, Value
from modelc.compiler.resolve.contacts import degrees
from modelc.compiler.resolve.expressions import arithmetic, measures
from modelc.compiler.resolve.expressions.build import constant
from modelc.spec.diagnostics import Position, SpecError, mistake, suggest
from modelc.spec.language import contacts as schema
from modelc.spec.language.parser import formula
from modelc.spec.language.syntax import Formula
from modelc.spec.tables.edge_layout import edge_columns
from modelc.spec.tables.edges import read_edges
from modelc.spec.text.document import Text

LABELS = "network.labels"  # the table of an edge list's labels

_KINDS = {
    "binomial": ("mean_degree",),
    "regular": ("degree",),
    "small_world": ("degree", "rewiring"),
    "preferential": ("links",),
    "complete": (),
}
_LAWS = {
    "poisson": ("mean",),
    "geometric": ("mean",),
    "negative_binomial": ("mean", "dispersion"),
    "power_law": ("exponent", "lowest", "highest"),
}
_DEGREES = ("degrees", "shares", "law")
_WHOLE = ("nodes", "degree", "links", "lowest", "highest")
_POSITIVE = ("nodes", "links", "lowest", "highest", "dispersion")


def read_listed(context: Context, given: schema.Network) -> Network | None:
    """A network whose nodes are listed. It is read before the parameters, which may use `nodes`."""
    if given.file is None and given.degrees is None:
        return None
    _name_nodes(context, None, given.position)
    if given.degrees is None:
        return _edge_list(context, given)
    pick(given.kind, "kind", ("configuration",))
    _check_keys(given, "a sequence of degrees", ("degrees",), ("new",))
    sequence = context.tables["network.degrees"] = degrees.read_sequence(context, given.degrees)
    _name_nodes(context, sp.Integer(len(sequence)), given.position)
    mean = sp.Rational(int(sequence.sum()), len(sequence))
    return _network(context, given, "configuration", {"degrees": "network.degrees"}, mean)


def read_generated(context: Context, given: schema.Network) -> Network:
    kind, keys = _kind(given)
    arguments: dict[str, Expr] = {}
    for key in keys:
        if key == "shares":
            arguments[key] = "network.shares"
            context.tables["network.shares"] = degrees.read_shares(context, given)
        else:
            written = getattr(given, key)
            arguments[key] = TRUE if written is None else _argument(context, kind, key, written)
    if given.nodes is not None:
        if len(given.nodes.values) != 1:
            hint = "only a list of edges names its nodes"
            raise mistake("E203", "`nodes` is a number here", given.key_at("nodes"), hint)
        count = formula(given.nodes.values[0], context.report)
        arguments["nodes"] = _argument(context, kind, "nodes", count)
        _name_nodes(context, arguments["nodes"], count.at)
    if "lowest" in arguments and (arguments["lowest"] - arguments["highest"]).is_positive:
        raise mistake("E311", "`highest` is below `lowest`", given.key_at("highest"), "swap them")
    mean = _mean_degree(context, kind, arguments, given.position)
    return _network(context, given, kind, arguments, mean)


def _kind(given: schema.Network) -> tuple[str, tuple[str, ...]]:
    """The kind in full, and the names of its arguments."""
    ways = [key for key in _DEGREES if key in given.written]
    kinds = (*_KINDS, "configuration")
    if given.kind == "edges":
        raise _missing(given, "`file` is missing", "add `file: edges.csv`")
    if not given.kind and not ways:
        hint = suggest("", kinds, "kinds")
        raise _missing(given, "a network needs a `kind`, or a `file` of edges", hint)
    kind = pick(given.kind, "kind", kinds) if given.kind else "configuration"
    if kind in _KINDS:
        _check_keys(given, f"a `{kind}` network", _KINDS[kind], ("nodes", "new"))
        return kind, _KINDS[kind]
    if not ways:
        hint = "add `degrees: [3, 1, …]`, `shares: {1: 0.5, 4: 0.5}` or `law: poisson`"
        raise _missing(given, "the configuration model needs its degrees", hint)
    if ways[0] != "law":
        _check_keys(given, "a network with `shares`", ("shares",), ("nodes", "new"))
        return kind, ("shares",)
    law = pick(given.law, "law", tuple(_LAWS))
    needed = [key for key in _LAWS[law] if key != "lowest"]
    _check_keys(given, f"the `{law}` law", needed, (*_LAWS[law], "law", "nodes", "new"))
    return f"{kind}:{law}", _LAWS[law]


def _missing(given: schema.Network, message: str, hint: str) -> SpecError:
    refused = given.flawed or given.kind == ""
    return SpecError(()) if refused else mistake("E202", message, given.position, hint)


def _check_keys(
    given: schema.Network, what: str, needed: Sequence[str], optional: Sequence[str]
) -> None:
    allowed = list(dict.fromkeys((*needed, *optional)))
    for key in given.written:
        if key != "kind" and key not in allowed:
            hint = suggest("", allowed, "keys that it takes")
            raise mistake("E206", f"{what} takes no `{key}`", key.at, hint)
    for name in needed:
        if name not in given.written:
            raise _missing(given, f"{what} needs `{name}`", f"add `{name}: …`")


def _argument(context: Context, kind: str, key: str, given: Formula) -> Expr:
    """Checks a literal here. A value that reads parameters is checked when a run is set up."""
    expr = constant(context, given, f"the network's `{key}`", PURE)
    known = arithmetic.number(expr)
    if known is None:
        return expr
    rules = {
        "a whole number": key in _WHOLE and known % 1,
        "above 0": key in _POSITIVE and not known,
        "from 0 to 1": key == "rewiring" and known > 1,
        "even": (kind, key) == ("small_world", "degree") and known % 2,
    }
    for rule in (rule for rule, broken in rules.items() if broken):
        context.report.error("E311", f"`{key}` must be {rule}", given.at, f"it is {known:g}")
        return UNKNOWN.expr
    return expr


def _mean_degree(context: Context, kind: str, arguments: dict[str, Expr], at: Position) -> Expr:
    if kind == "complete":
        return measures.count(context, "N", TRUE, (), Scope("", Reads.COUNTS), at).expr - 1
    if kind == "preferential":
        return 2 * arguments["links"]
    if kind == "configuration":
        shares = context.tables[arguments["shares"]]
        return sp.Rational(f"{shares @ np.arange(len(shares)):.15g}")
    if kind == "configuration:power_law":
        return degrees.power_law_mean(*(arguments[key] for key in _LAWS["power_law"]))
    return next(iter(arguments.values()))


def _edge_list(context: Context, given: schema.Network) -> Network:
    pick(given.kind, "kind", ("edges",))
    needed = ("file", "from", "to") if given.first or given.second else ("file",)
    _check_keys(given, "a list of edges", needed, ("from", "to", "weight", "decimal", "nodes"))
    pick(given.decimal, "decimal")
    nodes = None if given.nodes is None else read_value_list(context, given.nodes, "node")
    refuse_repeats(nodes or (), {})
    table = open_table(context, given.file or Text("", given.position), edge_columns(given))
    edges = read_edges(table, given, nodes, context.report)
    ends = np.array(list(edges.weights), np.int64).reshape(-1, 2)
    tables = {"first": ends[:, 0].copy(), "second": ends[:, 1].copy()}
    tables["labels"] = np.array(edges.labels)
    if edges.weighted:
        tables["weights"] = np.array(list(edges.weights.values()))
    context.tables.update({f"network.{key}": table for key, table in tables.items()})
    _name_nodes(context, sp.Integer(len(edges.labels)), given.position)
    mean = 2 * sp.Rational(f"{sum(edges.weights.values()):.15g}") / len(edges.labels)
    return _network(context, given, "edges", {key: f"network.{key}" for key in tables}, mean)


def refuse_repeats(labels: Sequence[Text], seen: dict[str, Text]) -> None:
    for label in labels:
        if label in seen:
            message = f"the node `{label}` is already given, on line {seen[label].at.line}"
            raise mistake("E408", message, label.at, "keep one of them")
        seen[label] = label


def _network(
    context: Context, given: schema.Network, kind: str, arguments: dict[str, Expr], mean: Expr
) -> Network:
    each_run = pick(given.new, "new", ("each_run", "once")) == "each_run" and kind != "edges"
    if kind != "complete":  # a parameter, so that a graph given to `run` can replace it
        mean = context.add(Parameter("mean degree", given.position, mean, hidden=True))
    return Network(kind, tuple(arguments.items()), mean, given.position, each_run)


def _name_nodes(context: Context, count: Expr | None, at: Position) -> None:
    """Defines `nodes`. With no count yet it is `UNKNOWN`, so that its uses raise no errors."""
    if not context.names.defines("nodes"):
        hidden = Parameter("nodes", at, count, hidden=True)
        value = UNKNOWN if count is None else Value(context.add(hidden))
        context.definitions["nodes"] = lambda *_: value
