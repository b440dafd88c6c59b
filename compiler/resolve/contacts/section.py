"""The `contacts` section, and the nodes on which `initial` places individuals."""

from typing import Any, cast

import numpy as np
import sympy as sp

from modelc.compiler.ir.model import Lattice, Network
from modelc.compiler.ir.symbols import TRUE, Expr
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.readers import pick, read_value_list
from modelc.compiler.resolve.common.values import PURE, UNKNOWN
from modelc.compiler.resolve.contacts import networks
from modelc.compiler.resolve.expressions import arithmetic
from modelc.compiler.resolve.expressions.build import constant, quantity
from modelc.spec.diagnostics import SpecError, mistake, suggest
from modelc.spec.language import contacts as schema
from modelc.spec.language.syntax import Formula, unused
from modelc.spec.text.document import Text

_MOVES = Scope("`moves`", Reads.MEMBER)


def read_listed_network(context: Context) -> Network | None:
    given = context.spec.contacts
    if given is not None and given.network is not None:
        with context.report.catching():
            return networks.read_listed(context, given.network)
    return None


def read_contacts(context: Context, listed: Network | None) -> Network | Lattice | None:
    given = context.spec.contacts
    if given is None:
        return None
    network, lattice = given.network, given.lattice
    with context.report.catching():
        if network is not None and lattice is not None:
            message = "`contacts` has both a `network` and a `lattice`"
            raise mistake("E206", message, given.key_at("lattice"), "keep one of them")
        if lattice is not None:
            return _lattice(context, lattice)
        if network is not None:
            generated = network.file is None and network.degrees is None
            return networks.read_generated(context, network) if generated else listed
        if not given.flawed:
            hint = "add one, or remove `contacts` for a well-mixed population"
            message = "`contacts` needs a `network` or a `lattice`"
            raise mistake("E202", message, given.position, hint)
    return None


def _lattice(context: Context, given: schema.Lattice) -> Lattice:
    def word(key: str, *choices: str) -> str:
        with context.report.catching():
            return pick(getattr(given, key), key, choices)
        return choices[-1]

    neighbourhood = word("neighbourhood", "moore", "von_neumann")
    wrap = word("edges", "wrapped", "bounded") == "wrapped"
    move = word("move", "none", "jump", "walk")
    in_turn = word("update", "together", "in_turn") == "in_turn"
    if len(given.size) not in (1, 2):
        hint = "write `size: 100`, or `size: [200, 50]`"
        raise mistake("E203", "`size` is one side, or [width, height]", given.key_at("size"), hint)
    sides = [_side(context, side) for side in given.size]
    width, height = sides[0], sides[-1]
    moves = TRUE if given.moves is None else quantity(context, given.moves, _MOVES, PURE)
    if given.moves is not None and move == "none":
        hint = "add `move: jump` or `move: walk`"
        raise mistake("E206", "`moves` needs a way to move", given.key_at("moves"), hint)
    # The shares of the cells that have another to their right, and another below them.
    across, down = (TRUE, TRUE) if wrap else (1 - 1 / width, 1 - 1 / height)
    mean = 2 * (across + down) + (4 * across * down if neighbourhood == "moore" else 0)
    shape, motion = cast(Any, neighbourhood), cast(Any, move)
    return Lattice(width, height, mean, given.position, shape, wrap, motion, moves, in_turn)


def _side(context: Context, given: Formula) -> Expr:
    side = constant(context, given, "the lattice's `size`", PURE)
    known = arithmetic.number(side)
    if known is not None and (known < 1 or known % 1):
        message = "a lattice's side must be a whole number above 0"
        context.report.error("E311", message, given.at, f"it is {known:g}")
        return UNKNOWN.expr
    return side


def read_nodes(
    context: Context, given: schema.ValueList, seen: dict[str, Text]
) -> tuple[Expr, str]:
    """How many nodes a group of `initial` names, and the table of their labels."""
    contacts = context.spec.contacts
    if contacts is None:
        hint = "write a `count`, or add `contacts`"
        raise mistake("E206", "`nodes` needs a network or a lattice", given.position, hint)
    labels = read_value_list(context, given, "node")
    if contacts.network is None or contacts.network.file is None:
        labels = [_numbered(context, label) for label in labels]
    elif networks.LABELS not in context.tables:
        raise SpecError(())  # the list of edges was refused
    else:
        known = dict.fromkeys(context.tables[networks.LABELS].tolist())
        for label in (label for label in labels if label not in known):
            hint = suggest(label, known, "nodes")
            raise mistake("E408", f"the network has no node `{label}`", label.at, hint)
    networks.refuse_repeats(labels, seen)
    key = unused("initial.nodes", context.tables)
    context.tables[key] = np.array([str(label) for label in labels])
    return sp.Integer(len(labels)), key


def _numbered(context: Context, label: Text) -> Text:
    degrees = context.tables.get("network.degrees")
    number = int(label) if label.isascii() and label.isdecimal() and len(label) < 11 else None
    if number is None or (degrees is not None and number >= len(degrees)):
        last = "" if degrees is None else f" to {len(degrees) - 1}"
        hint = f"the nodes are numbered from 0{last}"
        raise mistake("E408", f"there is no node `{label}`", label.at, hint)
    return Text(str(number), label.at)
