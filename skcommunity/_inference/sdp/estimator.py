"""SDP: a semidefinite relaxation of modularity, rounded by k-means."""

from collections.abc import Hashable

from skcommunity._graph import Graph
from skcommunity._inference.isolates import LinkedEstimator
from skcommunity._inference.rounding import k_means
from skcommunity._inference.sdp.solver import Solver
from skcommunity._likelihood import description_length_of
from skcommunity._runtime.run import RandomStateLike, Run, Solution

MAX_NODES = 10_000
# Below it random subgraphs fall apart, and only neighbourhoods keep their edges.
_LEAST_SUBGRAPH_DEGREE = 2
# Plain modularity would rather halve a dominant community than set a small one
# apart, and too low a resolution merges communities.
_RESOLUTIONS = 1.0, 0.65, 0.4


class SDP(LinkedEstimator):
    """Solve a semidefinite relaxation of modularity, and round it by k-means.

    Each node gets a unit vector, and the inner product of two vectors stands for
    whether their nodes share a community: 1 if so, and at the least
    ``-1 / (n_clusters - 1)``. Maximising modularity over these products is a
    convex problem. It is solved at three resolutions, and the labels with the
    shortest description length are kept. The two directions of a directed graph
    are added.

    For more than two communities, time and memory grow as ``n_nodes ** 2``.
    Graphs of over 10,000 nodes are refused: give this estimator as the ``base``
    of :class:`PACE` or :class:`GALE` [1]_ for those.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of communities.
    max_iter : int, default=1000
        The most steps of the solver at each resolution.
    weight : hashable or None, default="weight"
        The edge attribute that holds weights; ``None`` ignores them.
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
        The number of solver steps at the resolution that won.

    References
    ----------
    .. [1] S. S. Mukherjee, P. Sarkar and P. J. Bickel, "Two provably consistent
       divide and conquer clustering algorithms for large networks", 2017.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity import SDP
    >>> SDP(3, random_state=0).fit(nx.ring_of_cliques(3, 4)).communities_
    [{0, 1, 2, 3}, {4, 5, 6, 7}, {8, 9, 10, 11}]
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        max_iter: int = 1000,
        weight: Hashable = "weight",
        random_state: RandomStateLike = None,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.max_iter = max_iter
        self.weight = weight
        self.random_state = random_state
        self.verbose = verbose

    def _find_by_components(self, graph: Graph, run: Run) -> Solution:
        if graph.n_nodes > MAX_NODES:
            raise ValueError(
                f"SDP takes at most {MAX_NODES:,} nodes, and the graph has "
                f"{graph.n_nodes:,}. Run it on subgraphs with PACE or GALE, as in "
                f"{self._divided(graph)}."
            )
        return super()._find_by_components(graph, run)

    def _divided(self, graph: Graph) -> str:
        """Return a call that suits a graph of too many nodes."""
        degree = 2 * graph.n_edges / graph.n_nodes
        holds_together = degree * MAX_NODES / graph.n_nodes >= _LEAST_SUBGRAPH_DEGREE
        sampler = "" if holds_together else ", sampler=skcommunity.sampling.Hops(20)"
        return f"PACE(base=SDP({self.n_clusters}){sampler})"

    def _solve(self, graph: Graph, run: Run) -> Solution:
        solver, solutions = Solver(graph, self.n_clusters, run), []
        quiet = Run(run.rng, run.threads)
        with run.progress(len(_RESOLUTIONS), "resolution") as bar:
            for resolution in _RESOLUTIONS:
                vectors, _, n_iter, converged = solver.solve(resolution, self.max_iter)
                labels = k_means(vectors, self.n_clusters, quiet, n_init=4).labels
                length = description_length_of(graph, labels, degree_corrected=True)
                solutions.append(Solution(labels, n_iter, converged, -length))
                bar.update()
        return max(solutions, key=lambda solution: solution.score)
