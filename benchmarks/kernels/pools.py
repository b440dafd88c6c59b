"""The members of each state, in lists that one can join, leave and be picked from at once."""

from typing import NamedTuple

import numpy as np

from benchmarks.kernels.draws import Array
from modelc.runtimes.jit.decorators import inlined


class Pools(NamedTuple):
    members: Array  # as (state, position)
    sizes: Array
    state: Array  # by individual
    position: Array


def all_in(state: int, states: int, individuals: int) -> Pools:
    position = np.arange(individuals, dtype=np.int32)
    members, sizes = np.empty((states, individuals), np.int32), np.zeros(states, np.int64)
    members[state], sizes[state] = position, individuals
    return Pools(members, sizes, np.full(individuals, state, np.uint8), position)


@inlined
def move(pools: Pools, who: int, old: int, new: int) -> None:
    """The last of the old state takes the position that is left."""
    pools.sizes[old] -= 1
    last, position = pools.members[old, pools.sizes[old]], pools.position[who]
    pools.members[old, position], pools.position[last] = last, position
    pools.members[new, pools.sizes[new]], pools.position[who] = who, pools.sizes[new]
    pools.sizes[new] += 1
    pools.state[who] = new
