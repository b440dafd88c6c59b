"""Models that mix several features, each beside its hand kernel."""

import functools
from collections.abc import Callable, Iterator, Sequence

import numpy as np

import modelc
from benchmarks.kernels import herd_parity as herd_kernel
from benchmarks.kernels import network_births as network_kernel
from benchmarks.kernels import seir_ages as ages_kernel
from benchmarks.kernels.draws import Array
from benchmarks.measure import SPECS, Bench, Comparison, Counts, race, row

TARGET = 1.2


def beside(
    bench: Bench,
    model: modelc.Model,
    method: str,
    runs: int,
    hand: Callable[[int, int], Counts],
    figures: Callable[[Counts], Array],
) -> Comparison:
    return race(
        f"{model.path.stem}, {method}, one run of {runs}",
        bench.repeats,
        functools.partial(hand, runs),
        functools.partial(model.run, method, runs, threads=1),
        figures,
        TARGET,
    )


def period_means(counts: Counts, names: Sequence[str], cuts: Sequence[int]) -> Array:
    """Each column's mean between the rows that cut it. It is less noisy than any one row."""
    return np.array([part.mean() for name in names for part in np.split(counts[name], cuts)])


@row
def seir_ages(bench: Bench) -> Iterator[Comparison]:
    def figures(counts: Counts) -> Array:
        return period_means(counts, ages_kernel.COLUMNS, [60, 100])

    model = modelc.load("seir_ages")
    yield beside(bench, model, "compartment:binomial", 300, ages_kernel.simulate, figures)


@row
def herd_parity(bench: Bench) -> Iterator[Comparison]:
    def figures(counts: Counts) -> Array:
        summaries = [counts[name] for name in herd_kernel.SUMMARIES]
        return np.append(period_means(counts, herd_kernel.COLUMNS, [40, 100]), summaries)

    yield beside(bench, modelc.load("herd_parity"), "ibm", 400, herd_kernel.simulate, figures)


@row
def network_births(bench: Bench) -> Iterator[Comparison]:
    def figures(counts: Counts) -> Array:
        alive = sum(counts[state][-1] for state in "SEIR")
        return np.append(period_means(counts, network_kernel.COLUMNS, [30, 150]), alive)

    model = modelc.load(SPECS / "network_births.yaml")
    yield beside(bench, model, "ibm:event", 10, network_kernel.simulate, figures)
