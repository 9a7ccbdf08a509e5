"""Judge a fit by refits: on resampled edges, and on rewired graphs."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.base import clone

from skcommunity._adapters.nodes import fitted_positions
from skcommunity._graph import Graph
from skcommunity._output.findings import Findings
from skcommunity._output.tables import node_index
from skcommunity._partition.node_weights import read_node_weights
from skcommunity._runtime import Threads
from skcommunity._runtime.parameters import check_parameters, integer
from skcommunity._runtime.progress import progress_bar
from skcommunity._runtime.run import RandomStateLike, make_rng
from skcommunity.model_selection._perturbation import Draw, rewiring, thinning

Measured = TypeVar("Measured")

_RULES = {"n_resamples": integer(1), "n_null": integer(1)}


class Stability(NamedTuple):
    """The result of :func:`stability`."""

    communities: pd.Series
    nodes: pd.Series


class Significance(NamedTuple):
    """The result of :func:`significance`."""

    statistic: float
    pvalue: float
    null_distribution: np.ndarray


def stability(
    estimator: Any,
    graph: Any,
    n_resamples: int = 20,
    random_state: RandomStateLike = None,
    *,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> Stability:
    """Measure how well each community survives the loss of a random fifth of the edges.

    Each community is matched to the most similar one of each refit, as in Hennig
    (2007). A node that has lost all its edges does not count in that refit. A stable
    community need not be meaningful: a method can repeat an arbitrary cut.

    Parameters
    ----------
    estimator : estimator
        One of ours that has ``labels_``. If it is fitted, its communities are the ones
        judged, and otherwise a clone is fitted first. It is not modified.
    graph : graph
        What its ``fit`` takes.
    n_resamples : int, default=20
        The number of refits.
    random_state : int, RandomState, Generator or None, default=None
        Pass an int for the same result every time. It also seeds the refits.
    n_jobs : int or None, default=None
        The number of threads; -1 uses all cores. The result does not depend on it.
    verbose : bool, default=False
        Whether to show a progress bar.

    Returns
    -------
    communities : Series
        Each community's mean Jaccard index with its matches, from 0 to 1. A tree's
        communities are listed at all levels.
    nodes : Series
        The share of refits in which each node is in the match of its community. It is
        NaN for a node without edges.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity import Leiden
    >>> from skcommunity.model_selection import stability
    >>> graph = nx.ring_of_cliques(3, 8)
    >>> stability(Leiden(random_state=0), graph, random_state=0).communities.tolist()
    [1.0, 1.0, 1.0]
    """
    options = {"random_state": random_state, "n_jobs": n_jobs, "verbose": verbose}
    check_parameters("stability", options | {"n_resamples": n_resamples}, _RULES)
    study = _Study(estimator, graph, **options)
    found = study.fitted._findings()
    rows = np.arange(len(found.nodes))
    if not np.array_equal(study.graphs[0].nodes, found.nodes):
        rows = fitted_positions(study.graphs[0].nodes.tolist(), found.nodes)
    whole, labels = _memberships(found, rows)

    def measure(model: Any, graphs: list[Graph]) -> tuple[np.ndarray, ...]:
        links = np.array([(g.degrees != 0) | (g.in_degrees != 0) for g in graphs])
        linked = np.ravel(links.any(axis=0) if found.steps is None else links)
        other = _memberships(model._findings(), np.arange(len(rows)))[0]
        return _compare(whole, labels, other, linked)

    results = study.refit("Stability", thinning, n_resamples, measure)
    sums: list[Any] = [sum(each) for each in zip(*results, strict=True)]
    jaccard, seen, stayed, present = sums
    stayed, present = (x.reshape(-1, len(rows)).sum(axis=0) for x in (stayed, present))
    in_use = np.unique(whole.indices)
    communities = pd.Series(
        jaccard[in_use], pd.Index(in_use.astype(int), name="community")
    )
    nodes = pd.Series(stayed, node_index(study.graphs[0].nodes))
    return Stability(
        (communities / seen[in_use]).rename("stability"),
        (nodes / present).rename("stability"),
    )


def significance(
    estimator: Any,
    graph: Any,
    n_null: int = 99,
    random_state: RandomStateLike = None,
    *,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> Significance:
    """Test whether a method finds more in a graph than in rewired copies of it.

    The copies keep each node's number of links, the directions and any two sides, and
    shuffle the weights. A small p-value says only that the degrees do not explain the
    graph. Triangles alone do that, so nearly every real network is significant.

    Parameters
    ----------
    estimator : estimator
        As for :func:`stability`.
    graph : graph
        What its ``fit`` takes. Each layer or slice is rewired on its own.
    n_null : int, default=99
        The number of copies. The least p-value is ``1 / (n_null + 1)``.
    random_state : int, RandomState, Generator or None, default=None
        Pass an int for the same result every time. It also seeds the refits.
    n_jobs : int or None, default=None
        The number of threads; -1 uses all cores. The result does not depend on it.
    verbose : bool, default=False
        Whether to show a progress bar.

    Returns
    -------
    statistic : float
        The fit's modularity. For ``MapEquation`` it is minus the code length, and for
        ``BlockModel`` the mutual information of the communities at an edge's two ends.
    pvalue : float
        The share of all fits, this one included, with at least that statistic.
    null_distribution : ndarray of shape (n_null,)
        The statistic of each copy.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity import Leiden
    >>> from skcommunity.model_selection import significance
    >>> significance(Leiden(), nx.ring_of_cliques(3, 8), n_null=19).pvalue
    0.05
    """
    options = {"random_state": random_state, "n_jobs": n_jobs, "verbose": verbose}
    check_parameters("significance", options | {"n_null": n_null}, _RULES)
    study = _Study(estimator, graph, **options)
    statistic = study.fitted._statistic()
    null = study.refit("Significance", rewiring, n_null, lambda m, _: m._statistic())
    as_high = np.count_nonzero(np.array(null) >= statistic - 1e-12)
    return Significance(statistic, float(1 + as_high) / (1 + n_null), np.array(null))


class _Study:
    """An estimator, its fit of some graphs, and the means to fit others like them."""

    def __init__(self, estimator: Any, source: Any, **options: Any) -> None:
        if not hasattr(estimator, "_findings"):
            raise TypeError(
                "estimator must be one of skcommunity's that labels a graph; got "
                f"{type(estimator).__name__}. Wrap another clusterer in "
                "FunctionClusterer. Of a pipeline, pass the last step and its graph."
            )
        self._options, self._rng = options, make_rng(options["random_state"])
        self.graphs: list[Graph] = estimator._graphs(source)
        # The graphs are converted once, and have no attributes to name any more.
        self._template = clone(estimator).set_params(weight="weight", verbose=False)
        if (loads := getattr(estimator, "node_weight", None)) is not None:
            loads = read_node_weights(loads, source, self.graphs[0].nodes)
            self._template.set_params(node_weight=loads)
        self.fitted = estimator
        if not hasattr(estimator, "labels_"):
            seed = estimator.random_state
            self.fitted = self._fit(self.graphs, self._rng if seed is None else seed)

    def refit(
        self,
        title: str,
        prepare: Callable[[Graph], Draw],
        count: int,
        measure: Callable[[Any, list[Graph]], Measured],
    ) -> list[Measured]:
        """Fit so many random versions of the graphs, and measure each fit."""
        draws, verbose = list(map(prepare, self.graphs)), bool(self._options["verbose"])
        with (
            Threads(self._options["n_jobs"]) as threads,
            progress_bar(count, "fit", title, verbose) as bar,
        ):

            def once(rng: np.random.Generator) -> Measured:
                graphs = [draw(rng) for draw in draws]
                result = measure(self._fit(graphs, rng), graphs)
                bar.update()
                return result

            return threads.map(once, self._rng.spawn(count))

    def _fit(self, graphs: list[Graph], seed: RandomStateLike) -> Any:
        model = clone(self._template).set_params(random_state=seed)
        return model.fit(graphs if model._takes_several else graphs[0])


def _memberships(
    found: Findings, rows: np.ndarray
) -> tuple[sparse.csr_array, np.ndarray]:
    """Return a matrix of some nodes by communities, and each one's own label.

    Over time, a node has a row for each step.
    """
    if found.steps is None:
        members, labels = found.memberships()
        matrix = sparse.csr_array((np.ones(len(labels)), (members, labels)))
        return matrix[rows], found.labels[rows]
    labels = found.steps.to_numpy()[rows].T.ravel()
    present = np.flatnonzero(labels >= 0)
    entries = np.ones(len(present)), (present, labels[present])
    return sparse.csr_array(entries, (len(labels), max(labels.max() + 1, 1))), labels


def _compare(
    whole: sparse.csr_array,
    labels: np.ndarray,
    other: sparse.csr_array,
    linked: np.ndarray,
) -> tuple[np.ndarray, ...]:
    """Return the best Jaccard indices and which count; then the same of the nodes."""
    nodes = np.flatnonzero(linked & (labels >= 0))
    whole, other = whole[nodes], other[nodes]
    sizes, other_sizes = whole.sum(axis=0), other.sum(axis=0)
    shared = (whole.T @ other).tocoo()
    jaccard = shared.data / (sizes[shared.row] + other_sizes[shared.col] - shared.data)
    best, matches = np.zeros(len(sizes)), np.zeros(len(sizes), np.intp)
    order = np.argsort(jaccard, kind="stable")  # The last, and so the best, stays.
    best[shared.row[order]], matches[shared.row[order]] = (
        jaccard[order],
        shared.col[order],
    )
    stayed, present = np.zeros((2, len(labels)), bool)
    entries = other.tocoo()
    stayed[nodes[entries.row[entries.col == matches[labels[nodes[entries.row]]]]]] = 1
    present[nodes] = 1
    return best, sizes > 0, stayed, present
