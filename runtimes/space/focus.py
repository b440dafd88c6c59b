"""What keeps the cost of an event from growing with the number of places.

Only the places that an event touches are looked at again, and their total rates are the leaves of
a tree of sums, in which the next event's place is found. Places that go on alone
between dated moves need no tree, but a random stream each.
"""

import numpy as np

from modelc.runtimes.jit.bundle import Bundle, record
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.jit.intrinsics import either
from modelc.runtimes.numerics.streams import STREAM


def new_focus(places: int) -> Bundle:
    return Bundle(
        state=record(np.dtype([("length", "i8"), ("slack", "f8"), ("left", "f8")])),
        places=np.empty(places + 1, np.int64),  # `touch` writes one past the last
        due=np.empty(places, np.int64),
        touched=np.zeros(places, np.uint8),
        streams=np.zeros(places, STREAM),
        tree=np.zeros(2 << (places - 1).bit_length()),
    )


@inlined
def touch(focus: Bundle, place: int) -> None:
    focus.places[focus.state.length] = place
    focus.state.length += 1 - focus.touched[place]
    focus.touched[place] = 1


@helper
def touch_all(focus: Bundle) -> None:
    for place in range(len(focus.touched)):
        focus.touched[place], focus.places[place] = 1, place
    focus.state.length = len(focus.touched)


@inlined
def clear_focus(focus: Bundle) -> None:
    for rank in range(focus.state.length):
        focus.touched[focus.places[rank]] = 0
    focus.state.length = 0


@inlined
def set_total(focus: Bundle, place: int, total: float) -> None:
    """Sums are made anew on the way up, so no rounding error builds up."""
    tree = focus.tree
    node = len(tree) // 2 + place
    tree[node] = total
    while node > 1:
        total += tree[node ^ 1]
        node >>= 1
        tree[node] = total


@inlined
def pick_place(focus: Bundle, pick: float) -> int:
    """The place in which `pick` falls. What remains of it is kept in `state.left`."""
    tree, node = focus.tree, 1
    while 2 * node < len(tree):
        left = tree[2 * node]
        beyond = (pick >= left) & (tree[2 * node + 1] > 0.0)
        pick, node = either(beyond, pick - left, pick), 2 * node + beyond
    focus.state.left = pick
    return node - len(tree) // 2


@inlined
def range_around(focus: Bundle, count: float) -> tuple[float, float]:
    """A count may move this far before the rates that read it are bounded again."""
    slack = focus.state.slack
    margin = abs(count) * slack
    return count - margin, count + margin + (10.0 * slack if count > 0.0 else 0.0)
