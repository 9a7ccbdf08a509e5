"""GALE: align the subgraphs' labels with one another, and let them vote."""

from collections.abc import Hashable
from typing import Any, ClassVar

import numpy as np
from scipy import sparse
from sklearn.utils.validation import check_is_fitted

from skcommunity._divide.alignment import Matcher, Traversals, as_shares
from skcommunity._divide.completion import heaviest_column
from skcommunity._divide.estimator import DivideAndConquer
from skcommunity._divide.plan import Sampler
from skcommunity._divide.votes import Votes
from skcommunity._divide.weighing import are_scattered, weigh_votes
from skcommunity._graph import number_by_size
from skcommunity._runtime.parameters import integer, one_of, optional, real
from skcommunity._runtime.run import RandomStateLike, Run, Solution

_TAU_SHARE = 0.25


class GALE(DivideAndConquer):
    """Cluster many subgraphs, align their labels and take each node's majority.

    Global Alignment of Local Estimates [1]_ walks from one subgraph to an
    overlapping one, and renames its clusters to agree with the votes so far. It
    needs fewer subgraphs than :class:`PACE`, but each must show every community,
    as random subgraphs do. The two directions of a directed graph are added.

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
        The number of subgraphs; by default enough to hold each node 7 times.
    min_subgraph_size : int or None, default=None
        Subgraphs with fewer linked nodes are skipped; by default those with fewer
        than the base has clusters.
    tau : float or None, default=None
        The fewest votes that settle a node; by default a quarter of the mean.
    min_agreement : float or None, default=None
        A subgraph is dropped if, once aligned, it agrees with the votes so far on
        less than this share of the overlap. By default that is a tenth of the way
        from chance to 1, so 0.55 for two equal communities.
    n_traversals : int, default=3
        The number of walks, each from another subgraph, that are averaged.
    match : {"greedy", "optimal"}, default="greedy"
        How clusters are paired: by the paper's Match, which takes the largest
        overlap first, or for the greatest total overlap.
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
    >>> from skcommunity import GALE, Spectral
    >>> model = GALE(Spectral(2), random_state=0).fit(nx.barbell_graph(6, 0))
    >>> model.communities_
    [{0, 1, 2, 3, 4, 5}, {6, 7, 8, 9, 10, 11}]
    >>> model.membership_[[0, 11]]
    array([[1., 0.],
           [0., 1.]])
    """

    _rules: ClassVar = {
        **DivideAndConquer._rules,
        "min_agreement": optional(real(0, 1)),
        "n_traversals": integer(1),
        "match": one_of("greedy", "optimal"),
    }

    _counts: sparse.csr_array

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
        min_agreement: float | None = None,
        n_traversals: int = 3,
        match: str = "greedy",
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
        self.min_agreement = min_agreement
        self.n_traversals = n_traversals
        self.match = match
        self.refine = refine
        self.weight = weight
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    @property
    def membership_(self) -> np.ndarray:
        """Each node's share of votes for each community, as ``(n_nodes, n_clusters_)``.

        Votes that scatter are weighed first. A node without votes has 1 at its label.
        ``refine`` changes no votes.
        """
        check_is_fitted(self, "labels_")
        shares = as_shares(self._counts).toarray()
        unsettled = ~shares.any(axis=1)
        shares[unsettled, self.labels_[unsettled]] = 1
        return shares

    def _join(self, votes: Votes, n_clusters: int | None, run: Run) -> Solution:
        tau = float(_TAU_SHARE * votes.counts.mean() if self.tau is None else self.tau)
        matcher = Matcher(n_clusters, self.match == "optimal", self.min_agreement)
        counts = Traversals(votes, matcher, tau).average(self.n_traversals, run)
        if n_clusters and self.min_agreement is None and are_scattered(counts):
            counts = weigh_votes(votes, counts, run)
        # With the largest community first, it is the one that wins a tie.
        counts = counts[:, np.argsort(-counts.sum(axis=0), kind="stable")]
        attributes = {"tau_": tau, "_counts": counts}
        return Solution(heaviest_column(counts), attributes=attributes)

    def _overrule(self, solution: Solution, labels: np.ndarray) -> Solution:
        no_votes = sparse.csr_array((len(labels), 1))
        return Solution(labels, attributes={**solution.attributes, "_counts": no_votes})

    def _renumber(self, solution: Solution) -> Solution:
        labels, former = number_by_size(solution.labels)
        counts = solution.attributes["_counts"]
        counts.resize(len(labels), max(counts.shape[1], former.max() + 1))
        attributes = {**solution.attributes, "_counts": counts[:, former]}
        return Solution(labels, attributes=attributes)
