"""The estimator of the Louvain method."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from skcommunity._graph import Graph
from skcommunity._modularity.multilevel import MultilevelEstimator
from skcommunity._modularity.objective import Quadratic, modularity_objective
from skcommunity._multilevel.hierarchy import singletons, top_labels
from skcommunity._multilevel.louvain import louvain
from skcommunity._runtime.run import RandomStateLike, Run, Solution


class Louvain(MultilevelEstimator):
    """Maximise modularity by moving nodes and merging communities, level by level.

    This is the method of [1]_, with a second pass of moves on the way back down
    the levels. Every community is connected. Directed graphs get directed
    modularity. A Dask DataFrame of edges is clustered on its workers.

    Parameters
    ----------
    resolution : float, default=1.0
        Higher values give smaller communities.
    tol : float, default=1e-7
        Stop after a level that adds no more modularity than this.
    max_level : int or None, default=None
        Answer with this level of the hierarchy, counted from the finest, rather
        than the last. The whole hierarchy is built all the same.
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
    modularity_ : float
        The modularity of ``labels_``, at resolution 1.
    n_iter_ : int
        The number of levels in the whole hierarchy.

    References
    ----------
    .. [1] V. Blondel, J.-L. Guillaume, R. Lambiotte and E. Lefebvre, "Fast
       unfolding of communities in large networks", J. Stat. Mech., 2008.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity import Louvain
    >>> model = Louvain(random_state=0).fit(nx.ring_of_cliques(3, 4))
    >>> model.labels_
    array([0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2])
    >>> round(model.modularity_, 3)
    0.524
    """

    def __init__(
        self,
        resolution: float = 1.0,
        *,
        tol: float = 1e-7,
        max_level: int | None = None,
        init: Any = None,
        weight: Hashable = "weight",
        n_jobs: int | None = None,
        random_state: RandomStateLike = None,
        verbose: bool = False,
    ) -> None:
        self.resolution = resolution
        self.tol = tol
        self.max_level = max_level
        self.init = init
        self.weight = weight
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def _objective(self, graph: Graph, parts: np.ndarray | None = None) -> Quadratic:
        return modularity_objective(graph, self.resolution, parts)

    def _split(self, graph: Graph, parts: np.ndarray, run: Run) -> np.ndarray:
        """Return the communities of each of ``parts``, taken as a graph of its own."""
        objective, start = self._objective(graph, parts), singletons(graph.n_nodes)
        return top_labels(louvain(objective, start, run, self.tol)[: self.max_level])

    def _find_communities(self, graph: Graph, run: Run) -> Solution:
        start = self._start(graph)
        start = singletons(graph.n_nodes) if start is None else start
        parents = louvain(self._objective(graph), start, run, self.tol)
        return self._solution(parents, len(parents))

    def _fit_distributed(self, frame: Any, run: Run) -> None:
        from skcommunity._modularity.on_dask.louvain import fit_frame  # Loads Dask.

        fit_frame(self, frame, run)
