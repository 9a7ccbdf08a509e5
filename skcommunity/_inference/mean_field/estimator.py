"""MeanField: variational EM for the stochastic block model."""

from collections.abc import Hashable
from functools import partial

import numpy as np
from scipy.special import entr

from skcommunity._graph import Graph
from skcommunity._inference.block_counts import count_blocks, merge_blocks
from skcommunity._inference.isolates import LinkedEstimator
from skcommunity._inference.mean_field.kernels import Parameters, update_memberships
from skcommunity._inference.profile_likelihood.estimator import split_blocks
from skcommunity._multilevel.width import is_wide
from skcommunity._runtime.run import RandomStateLike, Run, Solution

_TOLERANCE = 1e-3
_WARM_UP_STEPS = 20
_MAX_SPARE_BLOCKS = 32
_SPARE_REGIONS = 3  # for each community
_STEPS_WITH_SPARE_BLOCKS = 5
_WORK_PER_CALL = 1 << 24


class MeanField(LinkedEstimator):
    """Fit the stochastic block model by mean-field variational EM.

    Each node holds a probability for each block. The E-step updates these from
    the neighbours' and the M-step refits the blocks' sizes and densities [1]_.
    The random start with the highest bound on the likelihood wins, and each node
    gets its likeliest block. Links are Bernoulli, or Poisson if their weights
    differ. The two directions of a directed graph are added.

    The model has no degree correction, so where degrees are very uneven it
    separates hubs from the rest. :class:`BlockModel` does not.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of communities.
    n_init : int, default=10
        The number of random starts.
    max_iter : int, default=300
        The most EM steps in one start, after its warm-up.
    weight : hashable or None, default="weight"
        The edge attribute that holds weights; ``None`` ignores them.
    n_jobs : int or None, default=None
        The number of threads for the starts; -1 uses all cores. The result does
        not depend on it.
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
        The number of EM steps that ended the best start.

    References
    ----------
    .. [1] S. S. Mukherjee, P. Sarkar and P. J. Bickel, "Two provably consistent
       divide and conquer clustering algorithms for large networks", 2017.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity import MeanField
    >>> MeanField(2, random_state=0).fit(nx.barbell_graph(4, 0)).communities_
    [{0, 1, 2, 3}, {4, 5, 6, 7}]
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        n_init: int = 10,
        max_iter: int = 300,
        weight: Hashable = "weight",
        n_jobs: int | None = None,
        random_state: RandomStateLike = None,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_init = n_init
        self.max_iter = max_iter
        self.weight = weight
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def _solve(self, graph: Graph, run: Run) -> Solution:
        found = run.best_of(self.n_init, partial(self._start, graph))
        if not is_wide(graph, found.labels, run.rng):
            return found
        other = run.best_of(self.n_init, partial(self._start_from_regions, graph))
        return other if other.score > found.score else found

    def _start_from_regions(self, graph: Graph, run: Run) -> Solution:
        """Start from random regions, since E-steps carry news only one link."""
        n_spare = min(_SPARE_REGIONS * self.n_clusters, _MAX_SPARE_BLOCKS)
        one_block = np.zeros(graph.n_nodes, np.int64)
        regions = split_blocks(graph, one_block, self.n_clusters + n_spare, run)
        return self._finish(graph, np.eye(regions.max() + 1)[regions], run)

    def _start(self, graph: Graph, run: Run) -> Solution:
        # Two communities that share a block seldom part again. Spare blocks make
        # that rare, but blur very sparse graphs, so the starts differ in them.
        most_spare = min(self.n_clusters, _MAX_SPARE_BLOCKS)
        n_blocks = self.n_clusters + int(run.rng.integers(most_spare + 1))
        return self._finish(graph, _warm_up(graph, n_blocks, run), run)

    def _finish(self, graph: Graph, membership: np.ndarray, run: Run) -> Solution:
        if membership.shape[1] > self.n_clusters:
            expectation_maximisation(graph, membership, _STEPS_WITH_SPARE_BLOCKS, run)
            merged = merge_blocks(count_blocks(graph, membership), self.n_clusters, run)
            membership = membership @ np.eye(self.n_clusters)[merged]
        return expectation_maximisation(graph, membership, self.max_iter, run)


def expectation_maximisation(
    graph: Graph, membership: np.ndarray, max_iter: int, run: Run
) -> Solution:
    """Improve ``membership`` in place; the score is the evidence lower bound."""
    for n_iter in run.rounds(max_iter):  # noqa: B007
        counts = count_blocks(graph, membership)
        model = Parameters(np.log(counts.sizes), *counts.log_odds())
        if converged := _e_step(graph, model, membership, run):
            break
    bound = count_blocks(graph, membership).log_likelihood() + entr(membership).sum()
    return Solution(membership.argmax(axis=1), n_iter, converged, float(bound))


def _warm_up(graph: Graph, n_blocks: int, run: Run) -> np.ndarray:
    """Draw memberships and a model with denser blocks, and take E-steps alone.

    An M-step on random memberships would find every block alike, for good.
    """
    membership = run.rng.dirichlet(np.ones(n_blocks), graph.n_nodes)
    degree = graph.degrees.mean()
    # Blocks become detectable at a contrast of about n_blocks / sqrt(degree).
    contrast = run.rng.uniform(1, 2) * n_blocks / np.sqrt(degree)
    per_link = np.log1p(contrast) * np.eye(n_blocks)
    model = Parameters(np.zeros(n_blocks), per_link, -per_link * degree / graph.n_nodes)
    for _ in range(_WARM_UP_STEPS):
        if _e_step(graph, model, membership, run):
            break
    return membership


def _e_step(graph: Graph, model: Parameters, membership: np.ndarray, run: Run) -> bool:
    """Update every node once, and return whether they have settled."""
    sizes, moved = membership.sum(axis=0), 0.0
    work_per_node = len(sizes) * (len(sizes) + len(graph.indices) // graph.n_nodes)
    step = max(_WORK_PER_CALL // work_per_node, 1)
    for start in range(0, graph.n_nodes, step):
        run.threads.checkpoint()
        stop = min(start + step, graph.n_nodes)
        moved += update_memberships(graph.csr, model, start, stop, membership, sizes)
    return moved < _TOLERANCE * graph.n_nodes
