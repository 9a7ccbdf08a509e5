"""ProfileLikelihood: tabu search on Bickel and Chen's likelihood modularity."""

from collections.abc import Hashable
from functools import partial

import numpy as np

from skcommunity._graph import Graph, group_nodes
from skcommunity._inference.block_counts import (
    BlockCounts,
    count_blocks,
    links_to_blocks,
    merge_blocks,
)
from skcommunity._inference.isolates import LinkedEstimator
from skcommunity._inference.profile_likelihood.tabu_kernels import (
    Blocks,
    climb,
    grow_blocks,
    tabu_walk,
)
from skcommunity._runtime import until_settled
from skcommunity._runtime.run import RandomStateLike, Run, Solution

_SWEEPS_OF_HALVES = 4
# Nats a node that regrouping must gain to be tried again.
_MIN_PROGRESS = 0.01
# A walk examines as many nodes as this many sweeps do.
_SWEEPS_PER_WALK = 4
# Small graphs can afford more, up to a walk of this many nodes.
_SWEEPS_PER_SMALL_WALK = 12
_SMALL_WALK = 1000
_WORK_PER_CALL = 1 << 23


class ProfileLikelihood(LinkedEstimator):
    """Maximise the block model's profile likelihood by tabu search.

    With each density between two blocks at its best fit, the likelihood depends
    on the labels alone: it is the likelihood modularity of Bickel and Chen [1]_.
    From random starts, the search moves one node at a time, at a loss if need
    be, and bars a node that has just moved from moving back [2]_. Links are
    Bernoulli, or Poisson if their weights differ. The two directions of a directed
    graph are added.

    The model has no degree correction, so where degrees are very uneven it
    separates hubs from the rest. :class:`BlockModel` does not.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of communities.
    n_init : int, default=4
        The number of random starts.
    max_iter : int, default=300
        The most rounds in one search. A round moves every node that gains, and
        takes a tabu walk if there is none.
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
        The number of rounds in the search that found ``labels_``.

    References
    ----------
    .. [1] P. J. Bickel and A. Chen, "A nonparametric view of network models and
       Newman-Girvan and other modularities", 2009.
    .. [2] S. S. Mukherjee, P. Sarkar and P. J. Bickel, "Two provably consistent
       divide and conquer clustering algorithms for large networks", 2017.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity import ProfileLikelihood
    >>> ProfileLikelihood(2, random_state=0).fit(nx.barbell_graph(4, 0)).communities_
    [{0, 1, 2, 3}, {4, 5, 6, 7}]
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        n_init: int = 4,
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
        return run.best_of(self.n_init, partial(self._start, graph))

    def _start(self, graph: Graph, run: Run) -> Solution:
        labels = split_blocks(
            graph, np.zeros(graph.n_nodes, np.int64), self.n_clusters, run
        )
        best = self._search(graph, labels, run)
        for _ in until_settled("ProfileLikelihood's regrouping"):
            other = self._search(graph, _regroup(graph, best.labels, run), run)
            if other.score < best.score + _MIN_PROGRESS * graph.n_nodes:
                return other if other.score > best.score else best
            best = other
        return best

    def _search(self, graph: Graph, labels: np.ndarray, run: Run) -> Solution:
        blocks = make_blocks(graph, labels)
        for n_iter in run.rounds(self.max_iter):  # noqa: B007
            improved = _sweep(graph, blocks, run) or _walk(graph, blocks, run)
            if not improved:
                break
        # Optima are ranked with the labels' own likelihood added. Without it,
        # halving a large block by degree outweighs telling two small ones apart.
        score = _count(blocks).log_likelihood()
        return Solution(blocks.labels, n_iter, not improved, score)


def make_blocks(graph: Graph, labels: np.ndarray) -> Blocks:
    """Return the kernels' view of a copy of ``labels``, which leave no gaps."""
    one_hot = np.eye(labels.max() + 1)[labels]
    counts = count_blocks(graph, one_hot)
    return Blocks(
        labels=labels.astype(np.int64),
        sizes=counts.sizes,
        node_links=links_to_blocks(graph, one_hot),
        links=counts.links,
        terms=counts.terms() * (2 - np.eye(len(counts.sizes))),
        gains=np.empty(graph.n_nodes),
        binary=counts.binary,
    )


def _count(blocks: Blocks) -> BlockCounts:
    pairs = np.outer(blocks.sizes, blocks.sizes) - np.diag(blocks.sizes)
    return BlockCounts(blocks.sizes, blocks.links, pairs, blocks.binary)


def split_blocks(
    graph: Graph, labels: np.ndarray, n_parts: int, run: Run
) -> np.ndarray:
    """Split each block into regions grown round random nodes.

    From parts drawn uniformly, the search would sort the nodes by degree.
    """
    order = run.rng.permutation(graph.n_nodes)
    _, first, members = group_nodes(labels[order])
    by_block = order[members]
    rank = np.empty(graph.n_nodes, np.int64)  # of each node in its block, at random
    rank[by_block] = np.arange(graph.n_nodes) - first[labels[by_block]]
    parts, seeds = rank % n_parts, by_block[rank[by_block] < n_parts]
    grow_blocks(graph.csr, labels, seeds, parts, run.rng)
    return np.unique(labels * n_parts + parts, return_inverse=True)[1]


def _regroup(graph: Graph, labels: np.ndarray, run: Run) -> np.ndarray:
    """Halve every block, improve the halves, and merge them into as many as before.

    Single moves seldom part two communities that share a block.
    """
    halves = make_blocks(graph, split_blocks(graph, labels, 2, run))
    for _ in range(_SWEEPS_OF_HALVES):
        _sweep(graph, halves, run)
    return merge_blocks(_count(halves), labels.max() + 1, run)[halves.labels]


def _sweep(graph: Graph, blocks: Blocks, run: Run) -> bool:
    """Move, in random order, each node that gains; return whether any did."""
    order, n_moves = run.rng.permutation(graph.n_nodes), 0
    step = _nodes_per_call(graph, blocks)
    for start in range(0, graph.n_nodes, step):
        run.threads.checkpoint()
        n_moves += climb(graph.csr, blocks, order[start : start + step])
    return n_moves > 0


def _walk(graph: Graph, blocks: Blocks, run: Run) -> bool:
    """Walk on from a local optimum; return whether that found a better one."""
    budget = min(_SWEEPS_PER_SMALL_WALK * graph.n_nodes, _SMALL_WALK)
    budget = max(_SWEEPS_PER_WALK * graph.n_nodes, budget)
    budget = min(budget, _nodes_per_call(graph, blocks))
    n_steps = budget * graph.n_nodes // len(graph.indices)
    tenure = 1 + min(n_steps // 8, graph.n_nodes // 4)
    return tabu_walk(graph.csr, blocks, budget, tenure, run.rng) > 0


def _nodes_per_call(graph: Graph, blocks: Blocks) -> int:
    work_per_node = blocks.links.size + len(graph.indices) // graph.n_nodes
    return max(_WORK_PER_CALL // work_per_node, 1)
