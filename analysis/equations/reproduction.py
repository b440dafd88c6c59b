"""R0 as the spectral radius of the next-generation matrix, F V⁻¹.

The matrix has a row and a column only for the compartments that new cases start in, which leaves
its eigenvalues as they are (Diekmann, Heesterbeek and Roberts, J. R. Soc. Interface 7, 2010).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import splu

from modelc.analysis.equations.disease_free import infections
from modelc.analysis.equations.evaluation import Array, refusal
from modelc.analysis.equations.ode_numeric import CellFlows, NumericOde

_MOST_KINDS = 1000


@dataclass(frozen=True)
class NextGeneration:
    kinds: Array  # the cells that new cases start in
    visited: Array  # the cells that they pass through
    matrix: Array  # the cases of each row's kind that one of each column's kind makes
    r0: float
    cycle: int  # generations until a case makes one of its own kind: 2 with a vector
    imported: bool  # some are infected even with no case present


def perturbation(ode: NumericOde, x: Array) -> float:
    """A number of cases too small to change anything but the force of infection."""
    sizes = np.bincount(ode.place, x)
    return float(min(1e-6 * sizes[sizes > 0].min(initial=np.inf), 1e-4))


@np.errstate(all="ignore")  # what is not finite gets a reason below
def next_generation(ode: NumericOde, x: Array, infected: Array) -> NextGeneration:
    """At the disease-free state `x`. Raises SpecError with the reason where there is none."""
    infecting = _infecting_part(ode, set(ode.states[0][infected]))

    def new_cases(cases: Array) -> Array:
        flows = infecting.flows(ode.values(x + cases))
        flows = flows.only(infections(flows, infected))
        return np.bincount(flows.target, flows.flux(x + cases), len(x))

    if not x.any():
        raise refusal("nobody is left once the infected are taken out")
    small = perturbation(ode, x)
    present = ode.living & infected & (np.bincount(ode.place, x) > 0)[ode.place]
    outside = new_cases(0 * x)
    # So that a rate with `when: I > 0` counts, a trace of infection is present.
    trace = ode.values(x + 1e-9 * small * present)
    if x[ode.open_exits(trace) > 0].any():
        raise refusal("those who wait for a `when` in the disease-free state would leave at once")
    flows = ode.flows(trace)
    made = new_cases(small * present)
    _check(np.concatenate([made, outside, flows.flux(x + present)]))
    kinds = np.flatnonzero((made > 0) & ode.living)
    if len(kinds) > _MOST_KINDS:
        raise refusal(f"there are {len(kinds):,} kinds of case, and the limit is {_MOST_KINDS:,}")
    visited, stays = _sojourn_times(flows, kinds, infected & ode.living)
    fainter = ode.flows(ode.values(x + 1e-12 * small * present))
    if _sojourn_times(fainter, kinds, infected & ode.living)[1].sum() > 2 * stays.sum():
        raise refusal("fewer cases recover more slowly, and a lone one never does")

    def offspring(stay: Array, size: float) -> Array:
        """The slope of the new cases, by a one-sided difference of the second order."""
        cases = np.zeros(len(x))
        cases[visited] = stay * (step := size / stay.sum())
        near, far = ((new_cases(n * cases) - outside)[kinds] for n in (1, 2))
        return np.asarray((4 * near - far) / (2 * step))

    if not len(kinds):
        return NextGeneration(kinds, visited, np.zeros((0, 0)), 0.0, 1, False)
    matrix = np.column_stack([offspring(stay, small) for stay in stays.T])
    _check(np.abs(matrix))
    coarse, fine = (offspring(stays.sum(1), size) for size in (10 * small, small))
    if not np.allclose(coarse, fine, rtol=1e-3, atol=1e-7):
        raise refusal("infection is not proportional to the number of cases when they are few")
    if matrix.min() < -1e-6:
        raise refusal("cases lower the rate of infection, so these are not the infected states")
    roots = np.linalg.eigvals(matrix)
    r0 = float(np.abs(roots).max())
    turns = np.angle(roots[np.abs(roots) >= r0 * (1 - 1e-9)]) / (2 * np.pi)
    cycle = len(np.unique(turns.round(4) % 1)) if r0 > 1e-6 else 1
    r0 = float(f"{r0:.9g}")  # the digits after these are the difference's error
    return NextGeneration(kinds, visited, matrix, r0, cycle, bool(outside.any()))


def _infecting_part(ode: NumericOde, infected: set[int]) -> NumericOde:
    """Without the flows that infect nobody, for speed: it is evaluated twice for each kind."""
    system = ode.system
    if any(flow.waits for flow in system.flows):  # any flow may then end a wait, and so infect
        return ode
    flows = [flow for flow, source in system.exits(system.main) if source not in infected]
    kept = (*dict.fromkeys(flows), *system.of_kind("birth"))
    return NumericOde(replace(system, flows=kept), ode.time)


def _check(rates: Array) -> None:
    if not (np.isfinite(rates) & (rates >= 0)).all():
        raise refusal("a rate or a count is negative, or has no finite value")


def _sojourn_times(flows: CellFlows, kinds: Array, infected: Array) -> tuple[Array, Array]:
    """The cells that cases visit, and the mean time that each kind spends in each: V⁻¹."""
    size = len(infected)
    moves = flows.only(~flows.born & infected[flows.source] & (flows.rate != 0))
    inner = moves.only(infected[moves.target])
    visited = _reached(inner.source, inner.target, kinds, size)
    _check(moves.rate[np.isin(moves.source, visited)])
    ending = _reached(inner.target, inner.source, moves.source[~infected[moves.target]], size)
    if not np.isin(visited, ending).all():
        raise refusal("some cases neither recover nor die, so the number they infect is endless")
    if not len(kinds):
        return visited, np.zeros((0, 0))
    leaving = sparse.diags(np.bincount(moves.source, moves.rate, size))
    transfers = leaving - sparse.csr_matrix((inner.rate, (inner.target, inner.source)), (size,) * 2)
    solver = splu(sparse.csr_matrix(transfers)[visited][:, visited].tocsc())
    return visited, np.maximum(solver.solve((visited[:, None] == kinds).astype(float)), 0)


def _reached(sources: Array, targets: Array, start: Array, size: int) -> Array:
    rows, columns = np.append(sources, np.full(len(start), size)), np.append(targets, start)
    graph = sparse.csr_matrix((np.ones(len(rows)), (rows, columns)), (size + 1,) * 2)
    return np.sort(breadth_first_order(graph, size, return_predecessors=False)[1:])
