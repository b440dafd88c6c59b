"""Where those who leave a place go.

For a route and an origin, the destinations are `routes.to[a:b]` and `routes.to[c:d]`, where
(a, b, c, d) is their span: the part left out is the origin's own place, or its own région.
"""

import numpy as np

from modelc.runtimes.jit.bundle import Bundle
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.numerics.draws import EXACT, MEAN
from modelc.runtimes.numerics.samplers import binomial
from modelc.runtimes.numerics.streams import Stream, uniform


@helper
def pick_route(routes: Bundle, stream: Stream, route: int, origin: int) -> int:
    """The position in `routes.to` of one traveller's destination."""
    a, b, c, d = routes.spans[route, origin]
    upto = routes.upto
    before = upto[b] - upto[a]
    pick = uniform(stream) * (before + (upto[d] - upto[c]))
    low, high = (a, b) if c == d or pick < before else (c, d)
    pick += upto[a] if low == a and high == b else upto[c] - before
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if upto[middle] <= pick else (low, middle)
    return int(low)


@inlined
def scatter(
    routes: Bundle, kind: int, stream: Stream, route: int, origin: int, amount: float
) -> int:
    """Share travellers out into `routes.chosen` and `routes.amounts`. Returns their length."""
    a, b, c, d = routes.spans[route, origin]
    if kind == EXACT and 4.0 * amount <= d - c + b - a + 4:
        for nth in range(int(amount)):
            routes.chosen[nth], routes.amounts[nth] = pick_route(routes, stream, route, origin), 1.0
        return int(amount)
    rest = routes.upto[b] - routes.upto[a] + (routes.upto[d] - routes.upto[c])
    # Rounding every running total against one draw rounds each share without bias.
    scale, reached = amount / rest, uniform(stream) if kind != EXACT and kind != MEAN else 0.0
    sent = 0.0
    filled, last = 0, d - 1 if c < d else b - 1
    for rank in range(a, d - (c - b)):
        position = rank if rank < b else rank + c - b
        weight = routes.weights[position]
        if position == last:
            taken = amount
        elif kind == EXACT:
            taken = binomial(stream, amount, weight / rest if weight < rest else 1.0)
        elif kind == MEAN:
            taken = min(scale * weight, amount)
        else:
            reached += scale * weight
            taken, sent = min(np.floor(reached) - sent, amount), np.floor(reached)
        routes.chosen[filled], routes.amounts[filled] = position, taken
        filled += taken > 0.0
        amount, rest = amount - taken, rest - weight
    return filled


@helper
def clear_trips(routes: Bundle) -> None:
    for sheet in range(len(routes.back)):
        if routes.back[sheet]:
            routes.back[sheet] = 0
            for index in range(routes.owed[sheet].size):
                routes.owed[sheet].flat[index] = 0.0


@inlined
def trip_sheet(routes: Bundle, route: int, step: int) -> int:
    """The sheet of `routes.owed` for those who leave now. Each holds all who go home in a step."""
    first, sheets = routes.first_sheet[route], routes.first_sheet[route + 1]
    back, sheet = step + routes.trip[route], first + routes.sheet[route]
    if routes.back[sheet] != back:
        sheet = first
        while routes.back[sheet] and sheet + 1 < sheets:
            sheet += 1
        routes.sheet[route], routes.back[sheet] = sheet - first, back
    return int(sheet)
