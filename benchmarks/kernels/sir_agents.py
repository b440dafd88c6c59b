"""The library's sir with a byte for each agent, in loops that are vectorised."""

import numpy as np

from benchmarks.kernels.draws import Array
from modelc.runtimes.jit.decorators import helper
from modelc.runtimes.numerics.streams import keyed_bits

BETA, GAMMA, PREVALENCE, DAYS = 0.5, 0.1, 0.1, 100
BLOCK = 4096  # agents, whose draws fit in the first cache


def simulate(size: int, seed: int) -> dict[str, Array]:
    """S, I and R, as (1, day)."""
    first = round(size * PREVALENCE)
    agents, rows = np.zeros(size, np.uint8), [(size - first, first, 0)]
    agents[:first] = 1
    words = np.empty(BLOCK // 2, np.uint64)
    for key in np.random.default_rng(seed).integers(2**64, size=DAYS, dtype=np.uint64):
        hazards = np.array([BETA * rows[-1][1] / size, GAMMA])
        chances = (-np.expm1(-hazards) * 2**32).astype(np.uint32)
        susceptible, recovered = _step(agents, key, chances, words, words.view(np.uint32))
        rows.append((susceptible, size - susceptible - recovered, recovered))
    return dict(zip("SIR", np.transpose(rows)[:, None], strict=True))


@helper
def _step(
    agents: Array, key: np.uint64, chances: Array, words: Array, halves: Array
) -> tuple[int, int]:
    """One word of random bits serves two agents."""
    infection, recovery, never = chances[0], chances[1], np.uint32(0)
    susceptible = recovered = np.int64(0)
    for start in range(0, len(agents), BLOCK):
        block = agents[start : start + BLOCK]
        for index in range(len(words)):
            words[index] = keyed_bits(key, start // 2 + index)
        for who in range(len(block)):
            state = block[who]
            chance = infection if state == 0 else recovery if state == 1 else never
            block[who] = state + (halves[who] < chance)
        tally = np.uint32(0)  # two counts of 16 bits, so that the vectors stay narrow
        for who in range(len(block)):
            tally = np.uint32(tally + (block[who] == 0) + ((block[who] == 2) << 16))
        susceptible += np.int64(tally) & 0xFFFF
        recovered += np.int64(tally) >> 16
    return int(susceptible), int(recovered)
