"""PACE: average which nodes the subgraphs put together."""

import warnings
from collections.abc import Hashable, Iterable
from typing import Any, ClassVar

import numpy as np
from sklearn.utils.validation import check_is_fitted

from skcommunity._adapters.nodes import fitted_positions
from skcommunity._divide.comembership import Comembership
from skcommunity._divide.estimator import DivideAndConquer
from skcommunity._divide.plan import Sampler
from skcommunity._divide.recovery import (
    MAX_PROJECTED_CLUSTERS,
    needs_linkage,
    recover_labels,
)
from skcommunity._divide.votes import Votes
from skcommunity._runtime.parameters import one_of, optional
from skcommunity._runtime.run import RandomStateLike, Run, Solution

_MAX_WHOLE_MATRIX = 10_000


class PACE(DivideAndConquer):
    """Cluster many subgraphs, and average how often two nodes fall together.

    Piecewise Averaged Community Estimation [1]_ scales up a clusterer that is too
    slow for the whole graph, and can steady one that is erratic on it. The labels
    come from clustering the rows of the averaged matrix, of which only the columns
    of about 1000 nodes are worked out. The two directions of a directed graph are
    added.

    Parameters
    ----------
    base : clusterer or None, default=None
        What clusters each subgraph: one of our estimators, a
        :class:`FunctionClusterer`, or any object whose ``fit_predict`` takes a
        sparse adjacency matrix. The label -1 casts no vote. It is copied and
        seeded for each subgraph. ``None`` is :class:`Spectral`, or with a warning
        :class:`Leiden` if the communities are too many to count.
    n_clusters : int or None, default=None
        The number of communities; by default the base's. If the base has none it
        is found from the votes, and without a base from the spectra of three
        subgraphs.
    sampler : {"random", "hops", "ego", "onion"} or callable, default="random"
        How subgraphs are chosen; see :mod:`skcommunity.sampling`.
    subgraph_size : int or None, default=None
        The number of nodes in a random subgraph; by default it grows until a few
        pilot subgraphs agree on their overlap. For neighbourhoods it is an upper
        limit.
    n_subgraphs : int or None, default=None
        The number of subgraphs; by default enough to hold each node 7 times
        and each pair twice, or 7 times in neighbourhoods (at most 1000 of them).
    min_subgraph_size : int or None, default=None
        Subgraphs with fewer linked nodes are skipped; by default those with fewer
        than the base has clusters.
    tau : float or None, default=None
        A pair counts as apart if it shares fewer subgraphs than this, or with
        ``weighting`` less weight. By default a quarter of the mean over all pairs.
    weighting : {"size", "degree"} or None, default=None
        Weigh a subgraph's vote on a pair by its number of nodes, or by the number
        of neighbours that the two have in it.
    recovery : {"spectral", "kmeans", "greedy"}, default="spectral"
        How the averaged matrix becomes labels: spectral clustering, or a random
        projection followed by k-means or by the paper's DGCluster. Communities
        that are not counted, or number over 50, are found by average linkage.
    refine : bool, default=False
        Whether to end by moving nodes to their likeliest block in the whole graph.
        If the base is Louvain or Leiden and no number of communities is given, the
        moves raise its objective instead.
    weight : hashable or None, default="weight"
        The edge attribute that holds weights; ``None`` ignores them.
    n_jobs : int or None, default=None
        The number of joblib workers for the subgraphs, and of threads for joining
        them; -1 uses all cores. The result does not depend on it.
    random_state : int, RandomState, Generator or None, default=None
        Pass an int for the same result every time. It overrides the base's own.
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
        The modularity of ``labels_``.
    n_iter_ : int
        Always 1.
    coverage_ : float
        The share of nodes that the subgraphs settled. The others took their
        neighbours' vote.
    base_ : clusterer
        An unfitted copy of the base that was used.
    subgraph_size_ : int
        The mean number of nodes in a subgraph.
    n_subgraphs_ : int
        The number of subgraphs drawn.
    min_subgraph_size_ : int
        The size below which subgraphs were skipped.
    tau_ : float
        The threshold that was used.

    References
    ----------
    .. [1] S. S. Mukherjee, P. Sarkar and P. J. Bickel, "Two provably consistent
       divide and conquer clustering algorithms for large networks", 2017.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity import PACE, Spectral
    >>> model = PACE(Spectral(2), random_state=0).fit(nx.barbell_graph(6, 0))
    >>> model.communities_
    [{0, 1, 2, 3, 4, 5}, {6, 7, 8, 9, 10, 11}]
    >>> model.comembership([0, 1, 11])
    array([[1., 1., 0.],
           [1., 1., 0.],
           [0., 0., 1.]])
    """

    _rules: ClassVar = {
        **DivideAndConquer._rules,
        "weighting": optional(one_of("size", "degree")),
        "recovery": one_of("spectral", "kmeans", "greedy"),
    }
    _by_pairs = True

    _comembership: Comembership

    def __init__(
        self,
        base: Any = None,
        *,
        n_clusters: int | None = None,
        sampler: str | Sampler = "random",
        subgraph_size: int | None = None,
        n_subgraphs: int | None = None,
        min_subgraph_size: int | None = None,
        tau: float | None = None,
        weighting: str | None = None,
        recovery: str = "spectral",
        refine: bool = False,
        weight: Hashable = "weight",
        n_jobs: int | None = None,
        random_state: RandomStateLike = None,
        verbose: bool = False,
    ) -> None:
        self.base = base
        self.n_clusters = n_clusters
        self.sampler = sampler
        self.subgraph_size = subgraph_size
        self.n_subgraphs = n_subgraphs
        self.min_subgraph_size = min_subgraph_size
        self.tau = tau
        self.weighting = weighting
        self.recovery = recovery
        self.refine = refine
        self.weight = weight
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def comembership(self, nodes: Iterable[Hashable] | None = None) -> np.ndarray:
        """Return the share of their common subgraphs that put two nodes together.

        Parameters
        ----------
        nodes : iterable of nodes or None, default=None
            The rows and columns, named as in ``nodes_``. ``None`` is all of them,
            for graphs of up to 10,000 nodes.

        Returns
        -------
        matrix : ndarray of shape (len(nodes), len(nodes))
            The paper's equation 1, or with ``weighting`` its equation 2. Pairs
            below ``tau_`` get 0.
        """
        check_is_fitted(self, "labels_")
        if nodes is not None:
            numbers = fitted_positions(nodes, self.nodes_)
        elif len(self.nodes_) <= _MAX_WHOLE_MATRIX:
            numbers = np.arange(len(self.nodes_))
        else:
            raise ValueError(
                f"The whole matrix of {len(self.nodes_):,} nodes is too large. "
                "Pass the nodes that you want."
            )
        return self._comembership.with_columns(numbers)(numbers)

    def _join(self, votes: Votes, n_clusters: int | None, run: Run) -> Solution:
        if self.recovery != "spectral" and needs_linkage(n_clusters):
            warnings.warn(
                f"recovery={self.recovery!r} has no effect unless PACE or its base "
                f"has an n_clusters of at most {MAX_PROJECTED_CLUSTERS}.",
                stacklevel=2,
            )
        matrix = Comembership(votes, self.weighting, self.tau)
        labels = recover_labels(matrix, self.recovery, n_clusters, run)
        return Solution(
            labels, attributes={"tau_": matrix.tau, "_comembership": matrix}
        )
