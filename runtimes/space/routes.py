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
    for returning in range(len(routes.back)):
        if routes.back[returning]:
            routes.back[returning] = 0
            for index in range(routes.owed[returning].size):
                routes.owed[returning].flat[index] = 0.0


@inlined
def return_index(routes: Bundle, route: int, step: int) -> int:
    """The row of `routes.owed` for those who leave now. Each row is for one step of return."""
    first, returns = routes.first_return[route], routes.first_return[route + 1]
    back, returning = step + routes.trip[route], first + routes.returning[route]
    if routes.back[returning] != back:
        returning = first
        while routes.back[returning] and returning + 1 < returns:
            returning += 1
        routes.returning[route], routes.back[returning] = returning - first, back
    return int(returning)
