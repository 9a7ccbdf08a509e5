"""ShamirTsur: amplify a pivot's cluster, grow it from its core, and remove it."""

from collections.abc import Hashable
from typing import ClassVar

import numpy as np

from skcommunity._graph import Graph, aggregate
from skcommunity._multilevel.cycle import MULTILEVEL
from skcommunity._planted.estimator import BisectingEstimator
from skcommunity._planted.evidence import Weights
from skcommunity._planted.merging import linked_pairs
from skcommunity._planted.pivot_search import PivotSearch
from skcommunity._planted.recursion import Bisect
from skcommunity._runtime.parameters import BOOLEAN, integer, optional, real
from skcommunity._runtime.run import RandomStateLike, Run, Solution


class ShamirTsur(BisectingEstimator):
    """Recover many planted communities, of any sizes, one at a time.

    Rounds of duels, started from a pivot's neighbours, gather the pivot's
    community on one side. The nodes most linked to that side are a subcluster,
    which is grown to the whole community and removed [1]_. In a directed graph
    the two directions are added.

    Parameters
    ----------
    n_clusters : int or None, default=None
        The number of communities. By default, they are removed for as long as a
        penalised likelihood supports it.
    min_gap : float or None, default=None
        A lower bound on ``p - r``, the density of edges inside communities less
        that between them, with weights scaled to mean 1. It sets the size of a
        subcluster and the density at which one is taken. Unless ``n_clusters`` is
        given, a part in which no set shows half of this gap is one community. By
        default any gap counts that stands out from the noise.
    equal_sizes : bool, default=False
        Whether the communities have about the same size, so that any pivot will
        do (the paper's Find). Otherwise the pivot has a high degree (Find2), and
        a dominant community is told by its degrees (Solve2).
    multilevel : "auto" or bool, default="auto"
        Whether to run on a coarsened graph and vote on the way back up, which
        finds communities that are many links wide. "auto" tries that too if the
        graph is unlike a block model, and keeps the better supported result.
    refine : bool, default=True
        Whether to end by moving nodes to their likeliest block until stable.
    n_init : int or None, default=None
        The number of pivots for each community; the best supported one is kept.
        By default 5, falling to 1 on large graphs, where starts differ little.
    max_iter : int, default=100
        The most rounds of amplification and growth for one community.
    weight : hashable or None, default="weight"
        The edge attribute that holds weights; ``None`` ignores them.
    n_jobs : int or None, default=None
        The number of threads for the starts and the parts; -1 uses all cores.
        The result does not depend on it.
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
        The modularity of ``labels_``.
    n_iter_ : int
        The most rounds that one of the splits took.
    n_init_ : int
        The number of pivots for each community.
    min_gap_ : float
        ``min_gap`` if given. Otherwise the least gap between two linked
        communities, or 0 if no two are linked.

    References
    ----------
    .. [1] R. Shamir and D. Tsur, "Improved Algorithms for the Random Cluster Graph
       Model"; a preliminary version appeared in SWAT 2002.

    Examples
    --------
    >>> import numpy as np
    >>> from skcommunity import ShamirTsur
    >>> from skcommunity.datasets import make_sbm
    >>> adjacency, _ = make_sbm([200, 100, 50, 50], 0.7, 0.1, random_state=0)
    >>> model = ShamirTsur(random_state=0).fit(adjacency)
    >>> np.bincount(model.labels_).tolist(), round(model.min_gap_, 1)
    ([200, 100, 50, 50], 0.6)
    """

    _rules: ClassVar = {
        "n_clusters": optional(integer(1)),
        "multilevel": MULTILEVEL,
        "n_init": optional(integer(1)),
        "min_gap": optional(real(0)),
        "equal_sizes": BOOLEAN,
    }

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        min_gap: float | None = None,
        equal_sizes: bool = False,
        multilevel: bool | str = "auto",
        refine: bool = True,
        n_init: int | None = None,
        max_iter: int = 100,
        weight: Hashable = "weight",
        n_jobs: int | None = None,
        random_state: RandomStateLike = None,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.min_gap = min_gap
        self.equal_sizes = equal_sizes
        self.multilevel = multilevel
        self.refine = refine
        self.n_init = n_init
        self.max_iter = max_iter
        self.weight = weight
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def _least_gap(self) -> float:
        # With n_clusters given, it is their number that ends the search.
        return float(self.min_gap or 0) / 2 if self.n_clusters is None else 0.0

    def _bisector(self, n_init: int) -> Bisect:
        gaps = float(self.min_gap or 0), self._least_gap()
        return PivotSearch(*gaps, self.equal_sizes, n_init, self.max_iter).find_cluster

    def _find_communities(self, graph: Graph, run: Run) -> Solution:
        graph = graph.normalized()
        found = super()._find_communities(graph, run)
        gap = _gap_of(graph, found.labels) if self.min_gap is None else self.min_gap
        return found._replace(attributes={**found.attributes, "min_gap_": gap})


def _gap_of(graph: Graph, labels: np.ndarray) -> float:
    *_, pairs = linked_pairs(aggregate(graph, labels), np.bincount(labels), Weights())
    return float(min(pairs.gap(), default=0.0))
