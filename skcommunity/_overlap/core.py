"""The search for a cover: two starts, and the test against no communities at all."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from skcommunity._graph import CSR, Graph
from skcommunity._graph.cover import Cover
from skcommunity._graph.graph import row_chunks
from skcommunity._modularity.leiden_core import leiden_labels
from skcommunity._modularity.objective import modularity_objective
from skcommunity._multilevel.hierarchy import renumber, singletons
from skcommunity._multilevel.moves import move_nodes
from skcommunity._overlap.affiliations import Affiliations, count_pairs
from skcommunity._overlap.cliques import complete_cliques
from skcommunity._overlap.merging import merge_communities
from skcommunity._overlap.sweep_kernels import add_log, odds
from skcommunity._overlap.triangles import weigh_by_triangles
from skcommunity._runtime import kernel, until_settled
from skcommunity._runtime.run import Run

# The first sweeps favour no number of memberships, or a disjoint start would stay so.
# Communities merge only afterwards, once overlap explains the links between them.
_FREE_SWEEPS = 2
_MERGING_SWEEPS = 15
_FEW_MOVES = 0.002  # as a share of the nodes
_TOL = 0.02  # nats a node
# A cover that saves this many times what it costs to state needs no rival.
_CLEAR = 2


class _Fit(NamedTuple):
    evidence: float  # The nats by which the cover beats a single community.
    graph: Graph
    cover: Cover
    explained: np.ndarray
    n_sweeps: int


def find_cover(
    graph: Graph, resolution: float, run: Run
) -> tuple[Cover, np.ndarray, int]:
    """Return the cover, the weight that each membership explains, and the sweeps."""
    graph = graph.normalized()
    whole = Cover(np.arange(graph.n_nodes + 1), np.zeros(graph.n_nodes, np.int32))
    best = _Fit(0.0, graph, whole, np.ones(graph.n_nodes), 1)
    if graph.n_edges == 0:
        return best[2:]
    readings = [graph.with_weights(1.0)]
    if graph.weighted:
        # In this unit, a sum of weights varies as a count does. Widely spread weights
        # then say little, so the links alone compete with them.
        unit = np.square(graph.weights).mean()
        readings.append(graph.with_weights(graph.weights / unit))
    with run.progress(None, "sweep") as bar:
        for links in readings:
            for fit in _fits(links, resolution, Run(run.rng), bar.update):
                best = fit if fit.evidence > best.evidence else best
    cover, explained = best.cover, np.maximum(best.explained, 1e-9)
    matrix = sparse.csr_array((explained, cover.labels, cover.indptr))
    matrix = complete_cliques(best.graph, matrix)
    return Cover(matrix.indptr, matrix.indices), matrix.data, best.n_sweeps


def _fits(
    graph: Graph, resolution: float, run: Run, report: Callable[[], object]
) -> Iterator[_Fit]:
    """Start from triangles, which find small groups, and if need be from Leiden."""
    baseline = _baseline(graph)
    for start in _dense_groups, leiden_labels:
        state = Affiliations(graph, start(graph, run, resolution))
        n_sweeps = _climb(state, resolution, report)
        cost = state.description_length()
        saved = _settle(state.refit, graph, baseline + _CLEAR * cost) - baseline
        yield _Fit(saved - cost, graph, *state.cover(), n_sweeps)
        if saved > _CLEAR * cost:
            break


def _dense_groups(graph: Graph, run: Run, resolution: float) -> np.ndarray:
    objective = modularity_objective(weigh_by_triangles(graph), resolution)
    labels = move_nodes(objective, singletons(graph.n_nodes), run)[0]
    renumber(labels)
    return labels


def _climb(state: Affiliations, resolution: float, report: Callable[[], object]) -> int:
    """Move nodes and merge communities until little changes; return the sweeps."""
    before, merging = np.inf, True
    for number in until_settled("OverlapModel"):
        if number <= _FREE_SWEEPS:
            state.nodes.awake.fill(True)
        elif number == _FREE_SWEEPS + 1:  # The prior matters only to these.
            state.nodes.awake[state.nodes.memberships[:, 0] > 1] = True
        n_moved = state.move(use_prior=number > _FREE_SWEEPS)
        report()
        if number <= _FREE_SWEEPS:
            continue
        merging &= number <= _MERGING_SWEEPS
        merging = merging and merge_communities(state, resolution)
        if (
            not merging
            and not _FEW_MOVES * state.graph.n_nodes < n_moved < 0.9 * before
        ):
            break
        before = np.inf if merging else n_moved
    return number


def _settle(step: Callable[[], float], graph: Graph, enough: float = np.inf) -> float:
    """Repeat a step of EM until the likelihood that it returns is steady or enough."""
    before = -np.inf
    for _ in until_settled("Fitting the rates"):
        likelihood = step()
        if likelihood > enough or likelihood - before <= _TOL * graph.n_nodes:
            break
        before = likelihood
    return likelihood


def _baseline(graph: Graph) -> float:
    """Return the log-likelihood of the background alone."""
    pairs = count_pairs(graph.degrees) * graph.weights.max()
    rate = graph.degrees.sum() / pairs

    def step() -> float:
        nonlocal rate
        chunks = row_chunks(graph.indptr)
        sums = [_weigh(graph.csr, graph.degrees, rate, *rows) for rows in chunks]
        log_odds, count = np.sum(sums, axis=0)
        likelihood, rate = (log_odds - rate * pairs) / 2, count / pairs
        return likelihood

    return _settle(step, graph)


@kernel
def _weigh(
    graph: CSR, degrees: np.ndarray, rate: float, start: int, stop: int
) -> tuple[float, float]:
    """Return the log-odds of some rows' links, and their expected Poisson count."""
    total, product, count = 0.0, 1.0, 0.0
    for u in range(start, stop):
        for e in range(np.uint64(graph.indptr[u]), np.uint64(graph.indptr[u + 1])):
            mean = rate * degrees[u] * degrees[np.uint32(graph.indices[e])]
            total, product = add_log(total, product, graph.weights[e], odds(mean))
            count += graph.weights[e] * mean * (1 + 1 / odds(mean))
    return total + np.log(product), count
