"""The model of `compiler/specs/linked.yaml`, as an ODE and as a master equation.

An individual is in one of 6 herds, 4 states of health (S, the two stages of I, R) and 2 ages.
"""

import functools
import itertools

import numpy as np
from scipy import integrate, sparse
from scipy.sparse.linalg import expm_multiply

SHAPE = (6, 4, 2)
A, B, C, D, E, F = range(6)
COUNTY = np.eye(3)[[0, 1, 0, 1, 0, 2]]  # herds by counties
WHERE = np.array([[0, 0], [1, 0], [0, 2], [2, 1], [1, 1], [3, 3]])
APPEAL = np.array([1, 2, 3, 1, 0.5, 2])
BETA = np.array([[0.5, 0.2, 0.3, 0.1, 0.6, 0.4], [0.1, 0.7, 0.3, 0.5, 0.2, 0]])
COUPLING = np.array([[0, 0.3, 0], [0.1, 0, 0.2], [0.4, 0, 0]])
DISTANCE = np.linalg.norm(WHERE[:, None] - WHERE, axis=2) + np.diag([np.inf] * 6)


def ratio(above, below):
    return above / np.where(below > 0, below, 1)


def chances(weights):
    return ratio(weights, weights.sum(axis=1, keepdims=True))


@functools.cache
def steady_rates():
    """From each of an individual's 48 states to each other, for all but infection."""
    same = COUNTY @ COUNTY.T
    flows = np.zeros((6, 6))
    flows[A, B], flows[A, F], flows[F, A], flows[D, C] = 0.2, 0.05, 0.1, 0.15
    herds, healths, ages = map(np.eye, SHAPE)
    parts = [
        (herds, np.diag([0, 0.4, 0.4], 1), ages),
        (herds, healths, np.diag([0.1], 1)),
        (0.2 * chances((same - herds) * APPEAL), np.diag([1, 1, 1, 0]), ages),
        (0.1 * chances((1 - same) / DISTANCE), healths, np.diag([0, 1])),
        (flows, healths, ages),
    ]
    return sum(functools.reduce(np.kron, part) for part in parts)


def rates(counts, day):
    ill, size = counts[:, 1:3].sum(axis=(1, 2)), counts.sum(axis=(1, 2))
    herd, county = ratio(ill, size), ratio(ill @ COUNTY, size @ COUNTY)
    force = BETA[int(day >= 2)] * herd + 0.3 * COUNTY @ county + 0.2 * ill.sum() / size.sum()
    force += COUNTY @ COUPLING @ county + 0.15 * DISTANCE**-2 @ herd
    infection = np.kron(np.diag(force), np.kron(np.diag([1, 0, 0], 1), np.eye(2)))
    return steady_rates() + infection


def columns(counts):
    """From (..., herds, health, age) to the spec's columns by herd."""
    health, age = counts.sum(axis=-1), counts.sum(axis=-2)
    ill = health[..., 1] + health[..., 2]
    return {
        **{"S": health[..., 0], "I": ill, "R": health[..., 3]},
        **{"young": age[..., 0], "old": age[..., 1], "around": ill @ COUNTY @ COUNTY.T},
    }


def sell(counts, day):
    def take(herd, number, healths=slice(None)):
        taken = np.zeros(SHAPE[1:])
        taken[healths] = counts[herd, healths] * number / counts[herd, healths].sum()
        counts[herd] -= taken
        return taken

    if day == 5:
        first, second = take(A, 500), take(F, 100, 0)
        counts[F] += first
        counts[B] += second
    elif day == 6:
        counts[C, 1, 0] += 400
    elif day == 7:
        take(D, 200)


@functools.cache
def ode():
    """Each column as (days, herds)."""

    def slope(_, flat, day):
        matrix = rates(flat.reshape(SHAPE), day)
        return flat @ matrix - flat * matrix.sum(axis=1)

    rows = [np.zeros(SHAPE)]
    rows[0][:, 0, 0], rows[0][[A, D], 1, 1] = (4000, 3000, 5000, 2000, 1000, 3000), (900, 300)
    for day in range(8):
        solved = integrate.solve_ivp(
            slope, (0, 1), rows[-1].ravel(), args=(day,), rtol=1e-10, atol=1e-9
        )
        rows.append(solved.y[:, -1].reshape(SHAPE))
        sell(rows[-1], day + 1)
    return columns(np.array(rows))


@functools.cache
def master_equation():
    """The mean and the sd of each column on day 4, from one well in herd c and one ill in a."""
    pairs = list(itertools.combinations_with_replacement(range(48), 2))
    index = {pair: nth for nth, pair in enumerate(pairs)}
    counts = np.array([np.bincount(pair, minlength=48).reshape(SHAPE) for pair in pairs])
    law = np.zeros(len(pairs))
    law[index[tuple(np.ravel_multi_index(([A, C], [1, 0], [1, 0]), SHAPE))]] = 1
    for day in (0, 2):
        generator = np.zeros((len(pairs), len(pairs)))
        for nth, pair in enumerate(pairs):
            matrix = rates(counts[nth], day)
            for mover, other in (pair, pair[::-1]):
                for target in np.flatnonzero(matrix[mover]):
                    generator[index[tuple(sorted((target, other)))], nth] += matrix[mover, target]
                generator[nth, nth] -= matrix[mover].sum()
        law = expm_multiply(2 * sparse.csr_array(generator), law)
    return {
        name: (law @ values, np.sqrt(law @ values**2 - (law @ values) ** 2))
        for name, values in columns(counts).items()
    }
