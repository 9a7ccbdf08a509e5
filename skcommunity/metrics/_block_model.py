"""What the stochastic block model says about a partition."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from skcommunity._adapters import as_graph
from skcommunity._adapters.doubts import warn
from skcommunity._adapters.labels import as_labels
from skcommunity._graph import Graph, aggregate, links_of_blocks
from skcommunity._likelihood import are_spread, as_counts, description_length_of
from skcommunity._runtime.parameters import BOOLEAN, check_parameters

_MAX_COMMUNITIES = 2000


class RecoveryRegime(NamedTuple):
    """A signal as a multiple of each threshold, and the regime that follows."""

    regime: str
    detection: float
    exact_recovery: float


def description_length(
    graph: Any,
    labels: Any,
    *,
    degree_corrected: bool = True,
    weight: Hashable = "weight",
) -> float:
    """Return the length of a code for the graph together with the partition.

    The code is the microcanonical stochastic block model. Labels that explain
    the edges shorten it and labels that split noise lengthen it, so partitions
    with any numbers of communities can be compared. Near the detection threshold
    it is too strict, and prefers one community to the true labels.

    Parameters
    ----------
    graph : graph
        Anything that an estimator's ``fit`` takes. The two directions are added,
        self-loops are left out, and weights are counts rescaled to mean 1. Widely
        spread weights are scaled down further, until sums of them vary no more than
        counts do; otherwise a few heavy edges would pass for communities.
    labels : array-like of shape (n_nodes,), mapping or list of sets
        As for :func:`modularity`.
    degree_corrected : bool, default=True
        Whether the code states the degrees, which suits most real graphs.
    weight : hashable or None, default="weight"
        The edge attribute that holds weights; ``None`` ignores them.

    Returns
    -------
    length : float
        In nats; lower is better.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity.metrics import description_length
    >>> G = nx.barbell_graph(8, 0)
    >>> description_length(G, [0] * 8 + [1] * 8) < description_length(G, [0] * 16)
    True
    """
    values = {"degree_corrected": degree_corrected}
    check_parameters("description_length", values, {"degree_corrected": BOOLEAN})
    graph, labels = _read(graph, labels, weight)
    return description_length_of(graph, labels, degree_corrected=degree_corrected)


def recovery_regime(
    graph: Any, labels: Any, *, weight: Hashable = "weight"
) -> RecoveryRegime:
    """Tell how well the block model that the labels imply can be recovered.

    The plain block model is fitted to the labels, and its signal is set against
    two thresholds, both of them limits for large sparse graphs. Labels that were
    themselves fitted to the graph overstate the signal, so this is no test of
    significance: for that, use :func:`description_length` or ``BlockModel``.

    Parameters
    ----------
    graph : graph
        As for :func:`description_length`.
    labels : array-like of shape (n_nodes,), mapping or list of sets
        As for :func:`modularity`, with at most 2000 communities.
    weight : hashable or None, default="weight"
        The edge attribute that holds weights; ``None`` ignores them.

    Returns
    -------
    regime : {"undetectable", "detectable", "exact"}
        The highest threshold that is passed. This is the first field of a
        named tuple.
    detection : float
        The Kesten-Stigum ratio: the squared second eigenvalue of the matrix of
        mean links from a node to each block, over the first. Above 1, fast
        methods beat chance. Below 1 they can only if the blocks differ in degree.
    exact_recovery : float
        The least Chernoff-Hellinger divergence between two blocks, over
        ``ln(n_nodes)``. Above 1, every node can be placed correctly.

    Examples
    --------
    >>> from skcommunity.datasets import make_sbm
    >>> from skcommunity.metrics import recovery_regime
    >>> adjacency, labels = make_sbm([500, 500], 0.016, 0.004, random_state=0)
    >>> result = recovery_regime(adjacency, labels)
    >>> result.regime, result.detection > 1, result.exact_recovery > 1
    ('detectable', True, False)
    """
    graph, labels = _read(graph, labels, weight)
    if are_spread(graph.weights):
        warn(
            "The thresholds hold for counts of edges, and these weights vary too much "
            "to be counts, so a few heavy edges may pass for a signal. Pass "
            "weight=None to judge the links alone."
        )
    sizes = np.bincount(labels)
    if len(sizes) > _MAX_COMMUNITIES:
        raise ValueError(
            f"labels has {len(sizes)} communities; the limit is {_MAX_COMMUNITIES}."
        )
    if len(sizes) == 1 or graph.n_edges == 0:
        return RecoveryRegime("undetectable", 0.0, 0.0)

    links = links_of_blocks(aggregate(graph, labels)).toarray()
    values = np.sort(abs(np.linalg.eigvalsh(links / np.sqrt(np.outer(sizes, sizes)))))
    detection = float(values[-2] ** 2 / values[-1])
    exact = float(_least_divergence(links / sizes[:, None]) / np.log(graph.n_nodes))
    regime = "exact" if exact > 1 else "detectable" if detection > 1 else "undetectable"
    return RecoveryRegime(regime, detection, exact)


def _read(graph: Any, labels: Any, weight: Hashable) -> tuple[Graph, np.ndarray]:
    graph = as_graph(graph, weight)
    if graph.n_nodes == 0:
        raise ValueError("The graph has no nodes.")
    return as_counts(graph.normalized()), as_labels(labels, graph.nodes)


def _least_divergence(profiles: np.ndarray) -> float:
    """Return the least Chernoff-Hellinger divergence between two rows."""
    first, second = np.triu_indices(len(profiles), 1)
    degrees, roots = profiles.sum(axis=1), np.sqrt(profiles)
    # The value at t = 1/2 is a lower bound, which rules out most pairs.
    bounds = (degrees[first] + degrees[second]) / 2 - (roots @ roots.T)[first, second]
    least = np.inf
    for pair in np.argsort(bounds):
        if bounds[pair] >= least - 1e-9:
            break
        least = min(least, _divergence(profiles[first[pair]], profiles[second[pair]]))
    return max(least, 0.0)


def _divergence(a: np.ndarray, b: np.ndarray) -> float:
    def loss(t: float) -> float:
        return float((a**t * b ** (1 - t) - t * a - (1 - t) * b).sum())

    return -minimize_scalar(loss, bounds=(0, 1), method="bounded").fun
