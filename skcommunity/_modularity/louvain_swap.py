"""LouvainSwap: Louvain's local moves among a fixed number of parts."""

import math
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, ClassVar

import numpy as np

from skcommunity._adapters.doubts import warn
from skcommunity._adapters.labels import as_labels
from skcommunity._base import CommunityEstimator
from skcommunity._graph import Graph, weight_inside
from skcommunity._graph.graph import row_chunks
from skcommunity._graph.quotient import sum_by_group
from skcommunity._likelihood import fill_clusters
from skcommunity._modularity import swap_kernels
from skcommunity._modularity.objective import (
    Objective,
    modularity_objective,
)
from skcommunity._modularity.swap_kernels import Parts
from skcommunity._multilevel.cycle import MULTILEVEL, Cycle, Level
from skcommunity._runtime import until_settled
from skcommunity._runtime.parameters import BOOLEAN, integer, optional
from skcommunity._runtime.run import RandomStateLike, Run, Solution

_WORK_PER_CALL = 1 << 23
_PAIRS_PER_CALL = 1 << 14
_MAX_CALLS = 100_000


class LouvainSwap(CommunityEstimator):
    """Maximise modularity over a fixed number of communities by single moves.

    From a random split into equal parts, move a node drawn at random from those
    that would gain modularity, until none is left, and keep the best of several
    starts [1]_. Directed graphs get directed modularity. Memory grows as
    ``n_nodes * n_clusters``.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of communities.
    balanced : bool, default=False
        Whether to swap pairs of nodes instead, which keeps the sizes equal.
    multilevel : "auto" or bool, default="auto"
        Whether to run on a coarsened graph and move nodes on the way back up, which
        finds communities that are many links wide. "auto" tries that too if the
        graph is unlike a block model, and keeps the higher modularity.
    resolution : float, default=1.0
        The weight of modularity's null model.
    init : array-like, mapping or list of sets, default=None
        Labels, or a mapping from node to label, for every start to begin from.
        With ``balanced`` their sizes must differ by at most 1. Nothing is coarsened.
    n_init : int or None, default=None
        The number of starts; by default ``ln(n_nodes)``, rounded up.
    max_iter : int, default=300
        The most rounds in one start. A round examines every node, and then the
        neighbours of those that move, until none of them can gain.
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
        The modularity of ``labels_``, at resolution 1.
    n_iter_ : int
        The number of rounds in the best start.
    n_init_ : int
        The number of starts made.

    References
    ----------
    .. [1] V. Cohen-Addad, A. Kosowski, F. Mallmann-Trenn and D. Saulpic, "On the
       Power of Louvain in the Stochastic Block Model", NeurIPS 2020.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity import LouvainSwap
    >>> LouvainSwap(random_state=0).fit(nx.barbell_graph(4, 0)).communities_
    [{0, 1, 2, 3}, {4, 5, 6, 7}]
    """

    _rules: ClassVar = {
        "balanced": BOOLEAN,
        "multilevel": MULTILEVEL,
        "n_init": optional(integer(1)),
    }

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        balanced: bool = False,
        multilevel: bool | str = "auto",
        resolution: float = 1.0,
        init: Any = None,
        n_init: int | None = None,
        max_iter: int = 300,
        weight: Hashable = "weight",
        n_jobs: int | None = None,
        random_state: RandomStateLike = None,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.balanced = balanced
        self.multilevel = multilevel
        self.resolution = resolution
        self.init = init
        self.n_init = n_init
        self.max_iter = max_iter
        self.weight = weight
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def _check_parameters(self) -> None:
        super()._check_parameters()
        if self.init is not None and self.multilevel not in ("auto", False):
            warn("multilevel=True has no effect, because init is given.")

    def _follows_components(self) -> bool:
        return self.init is None and not self.balanced

    def _find_communities(self, graph: Graph, run: Run) -> Solution:
        start = None if self.init is None else self._initial_labels(graph)
        objective = modularity_objective(graph, self.resolution)
        n_init = self.n_init or max(math.ceil(math.log(graph.n_nodes)), 1)
        climb = partial(self._climb, objective, self.balanced)
        flat = partial(run.best_of, n_init, partial(climb, start))
        cycle = Cycle(partial(self._start, n_init), self._improve, self.n_clusters)
        found = cycle.candidates(graph, flat, start is None and self.multilevel, run)
        if self.balanced and np.ptp(np.bincount(found[-1].labels)) > 1:
            found[-1] = climb(_evened(graph, found[-1].labels), run)
        best = max(found, key=lambda each: each.score)
        return best._replace(attributes={"n_init_": n_init})

    def _start(self, n_init: int, level: Level, run: Run) -> Solution:
        return run.best_of(n_init, partial(self._improve, level, None))

    def _improve(self, level: Level, labels: np.ndarray | None, run: Run) -> Solution:
        objective = modularity_objective(level.graph, self.resolution)
        return self._climb(objective, False, labels, run)

    def _initial_labels(self, graph: Graph) -> np.ndarray:
        labels = as_labels(self.init, graph.nodes, "init")
        sizes = np.bincount(labels, minlength=self.n_clusters)
        if len(sizes) > self.n_clusters:
            raise ValueError(
                f"init has {len(sizes)} communities, but n_clusters={self.n_clusters}."
            )
        if self.balanced and np.ptp(sizes) > 1:
            raise ValueError(
                "balanced=True keeps the sizes in init, which must therefore be "
                f"equal; they are {sizes.tolist()}."
            )
        return fill_clusters(graph, labels, self.n_clusters)

    def _climb(
        self, objective: Objective, balanced: bool, start: np.ndarray | None, run: Run
    ) -> Solution:
        graph = objective.graph
        if start is None:
            start = run.rng.permutation(graph.n_nodes) % self.n_clusters
        parts = make_parts(objective, start, self.n_clusters)
        if objective.total == 0:
            return Solution(parts.labels)

        improve: Callable[[Graph, Parts, Run], int]
        improve = _swap_round if balanced else _move_round
        for n_iter in run.rounds(self.max_iter):
            if improve(graph, parts, run) == 0:
                return Solution(parts.labels, n_iter, True, _quality(objective, parts))
        return Solution(parts.labels, self.max_iter, False, _quality(objective, parts))


def make_parts(objective: Objective, labels: np.ndarray, n_parts: int) -> Parts:
    """Return the kernels' view of a copy of ``labels``."""
    graph, mass = objective.graph, objective.mass
    labels = labels.astype(np.int32)
    parts = Parts(
        labels=labels,
        sizes=np.bincount(labels, minlength=n_parts),
        links=np.zeros((graph.n_nodes, n_parts)),
        degrees=graph.degrees,
        mass=mass,
        part_mass=sum_by_group(mass, labels, n_parts),
    )
    for start, stop in row_chunks(graph.indptr):
        swap_kernels.count_links(graph.csr, start, stop, parts)
    return parts


def _evened(graph: Graph, labels: np.ndarray) -> np.ndarray:
    """Fill the small parts with the nodes that the large ones hold most loosely."""
    sizes = np.bincount(labels)
    due = (len(labels) + sizes.argsort(kind="stable").argsort()) // len(sizes)
    order = np.lexsort((weight_inside(graph, labels) - graph.degrees, labels))
    rank = np.arange(len(labels)) - np.repeat(sizes.cumsum() - sizes, sizes)
    leaving = order[rank < np.repeat(sizes - due, sizes)]
    labels[leaving] = np.repeat(np.arange(len(sizes)), np.maximum(due - sizes, 0))
    return labels


def _move_round(graph: Graph, parts: Parts, run: Run) -> int:
    pool = np.arange(graph.n_nodes, dtype=np.int32), np.ones(graph.n_nodes, bool)
    pool_size, total = graph.n_nodes, 0
    for _ in until_settled("LouvainSwap", _MAX_CALLS):
        run.threads.checkpoint()
        pool_size, n_moves = swap_kernels.move_at_random(
            graph.csr, parts, pool, pool_size, _WORK_PER_CALL, run.rng
        )
        total += n_moves
        if pool_size == 0:
            break
    return total


def _swap_round(graph: Graph, parts: Parts, run: Run) -> int:
    """Swap random pairs while they often gain, then search for the rare ones."""
    n_pairs = min(graph.n_nodes, _PAIRS_PER_CALL)
    total = 0
    for _ in until_settled("LouvainSwap", _MAX_CALLS):
        run.threads.checkpoint()
        pairs = run.rng.integers(graph.n_nodes, size=(n_pairs, 2))
        n_swaps = swap_kernels.swap_pairs(graph.csr, parts, pairs)
        total += n_swaps
        if n_swaps <= n_pairs / 100:
            break
    for part in range(len(parts.sizes) - 1):
        run.threads.checkpoint()
        members = np.flatnonzero(parts.labels == part)
        total += swap_kernels.swap_with_part(graph.csr, parts, part, members)
    return total


def _quality(objective: Objective, parts: Parts) -> float:
    """Return modularity, but for the self-loops, which no move changes."""
    inside = parts.links[np.arange(len(parts.labels)), parts.labels].sum()
    penalty = (parts.part_mass * parts.part_mass[:, ::-1]).sum()
    return float(1 + (inside - penalty) / objective.total)
