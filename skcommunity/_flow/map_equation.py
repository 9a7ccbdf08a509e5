"""The estimator of the map equation."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from skcommunity._adapters.labels import as_partial_labels
from skcommunity._base import CommunityEstimator
from skcommunity._flow.core import minimise
from skcommunity._flow.objective import MapObjective, map_objective
from skcommunity._graph import Graph
from skcommunity._multilevel.hierarchy import with_rest_alone
from skcommunity._runtime.run import RandomStateLike, Run, Solution


class MapEquation(CommunityEstimator):
    """Find the communities that best compress a random walk, as Infomap does.

    The two-level map equation [1]_ is the length of a code that names a community
    when the walk enters it, and otherwise only nodes within it. It follows weights
    and arcs, needs no resolution, and finds smaller communities than modularity.
    Every community is connected.

    Parameters
    ----------
    effort : int, default=1
        Search about this many times as long for a shorter code. It is counted in
        work and not in seconds, and with the same seed more is never worse.
    init : array-like, mapping or list of sets, default=None
        Labels, or a mapping from node to label, to start from instead of one
        community for each node. Nodes that a mapping leaves out start alone.
    weight : hashable or None, default="weight"
        The edge attribute that holds weights; ``None`` ignores them.
    n_jobs : int or None, default=None
        The number of threads; -1 uses all cores. The result does not depend on it.
    random_state : int, RandomState, Generator or None, default=None
        Pass an int for the same result every time.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n_nodes,)
        The community of each node, numbered from the largest.
    nodes_ : ndarray of shape (n_nodes,)
        The node that each label belongs to.
    n_clusters_ : int
        The number of communities.
    codelength_ : float
        The bits for each step of the walk, as
        :func:`~skcommunity.metrics.map_equation`.
    modularity_ : float
        The modularity of ``labels_``, at resolution 1.
    n_iter_ : int
        The number of passes through the levels.

    References
    ----------
    .. [1] M. Rosvall and C. Bergstrom, "Maps of random walks on complex networks
       reveal community structure", PNAS 105, 2008.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity import MapEquation
    >>> model = MapEquation(random_state=0).fit(nx.ring_of_cliques(40, 4))
    >>> model.n_clusters_
    40
    >>> round(model.codelength_, 3)
    3.367
    """

    codelength_: float

    def __init__(
        self,
        *,
        effort: int = 1,
        init: Any = None,
        weight: Hashable = "weight",
        n_jobs: int | None = None,
        random_state: RandomStateLike = None,
        verbose: bool = False,
    ) -> None:
        self.effort = effort
        self.init = init
        self.weight = weight
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def _objective(self, graph: Graph, parts: np.ndarray | None = None) -> MapObjective:
        return map_objective(graph, parts)

    def _statistic(self) -> float:
        return -self.codelength_

    def _split(self, graph: Graph, parts: np.ndarray, run: Run) -> np.ndarray:
        """Return the communities of each of ``parts``, taken as a graph of its own."""
        return minimise(self._objective(graph, parts), None, run, self.effort).labels

    def _find_communities(self, graph: Graph, run: Run) -> Solution:
        objective, start = self._objective(graph), None
        if self.init is not None:
            start = with_rest_alone(as_partial_labels(self.init, graph.nodes, "init"))
        return minimise(objective, start, run, self.effort)
