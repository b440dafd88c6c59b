"""A binary tree of the places' total rates, to find the next event's place in logarithmic time."""

import numpy as np

from modelc.runtimes.jit.bundle import Bundle, record
from modelc.runtimes.jit.decorators import inlined
from modelc.runtimes.jit.intrinsics import either


def new_rate_tree(places: int) -> Bundle:
    state = record(np.dtype([("slack", "f8"), ("left", "f8")]))
    return Bundle(state=state, totals=np.zeros(2 << (places - 1).bit_length()))


@inlined
def set_total(rate_tree: Bundle, place: int, total: float) -> None:
    """Sums are made anew on the way up, so no rounding error builds up."""
    tree = rate_tree.totals
    node = len(tree) // 2 + place
    tree[node] = total
    while node > 1:
        total += tree[node ^ 1]
        node >>= 1
        tree[node] = total


@inlined
def pick_place(rate_tree: Bundle, pick: float) -> int:
    """The place in which `pick` falls. What remains of it is kept in `state.left`."""
    tree, node = rate_tree.totals, 1
    while 2 * node < len(tree):
        left = tree[2 * node]
        beyond = (pick >= left) & (tree[2 * node + 1] > 0.0)
        pick, node = either(beyond, pick - left, pick), 2 * node + beyond
    rate_tree.state.left = pick
    return node - len(tree) // 2


@inlined
def range_around(rate_tree: Bundle, count: float) -> tuple[float, float]:
    """A count may move this far before the rates that read it are bounded again."""
    slack = rate_tree.state.slack
    margin = abs(count) * slack
    return count - margin, count + margin + (10.0 * slack if count > 0.0 else 0.0)
