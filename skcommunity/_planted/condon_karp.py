"""CondonKarp: duels build two unlike sets, and links to one of them cut the graph."""

import math
from collections.abc import Hashable
from functools import partial
from typing import ClassVar

import numpy as np

from skcommunity._graph import Graph
from skcommunity._multilevel.cycle import MULTILEVEL
from skcommunity._planted.cuts import Cut, Vote, by_variance, random_pairs, settle
from skcommunity._planted.estimator import BisectingEstimator
from skcommunity._planted.kernels import duel_in_turn
from skcommunity._planted.narrowing import narrow_if_weak
from skcommunity._planted.recursion import Bisect
from skcommunity._runtime.parameters import integer, one_of, optional
from skcommunity._runtime.run import RandomStateLike, Run, Solution


class CondonKarp(BisectingEstimator):
    """Recover planted communities, and their number, by duels and cuts.

    Random pairs of nodes duel: the one with more links to the left set than to
    the right joins the left, and the other the right. The two sets come to favour
    different communities, so the nodes are sorted by their links to the left and
    cut in two, and each side is treated likewise [1]_. In a directed graph the
    two directions are added.

    ``split="gap", multilevel=False, max_iter=1, refine=False`` is the published
    algorithm.

    Parameters
    ----------
    n_clusters : int or None, default=None
        The number of communities. By default, parts are split for as long as a
        penalised likelihood supports it.
    split : {"variance", "gap"}, default="variance"
        Where to cut the sorted nodes: at the greatest variance between the two
        sides, or at the largest gap, which suits only very clear communities.
    multilevel : "auto" or bool, default="auto"
        Whether to run on a coarsened graph and vote on the way back up, which
        finds communities that are many links wide. "auto" tries that too if the
        graph is unlike a block model, and keeps the better supported result.
    refine : bool, default=True
        Whether to end by moving nodes to their likeliest block until stable.
    n_init : int or None, default=None
        The number of starts for each split; the best supported one is kept.
        By default 5, falling to 1 on large graphs, where starts differ little.
    max_iter : int, default=100
        The most rounds for one split. The first ``ln(n_nodes)`` are rounds of
        duels, and the later ones repeat the cut until it is stable.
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
        The number of starts for each split.

    References
    ----------
    .. [1] A. Condon and R. M. Karp (2001), as given in section 1.2 of R. Shamir
       and D. Tsur, "Improved Algorithms for the Random Cluster Graph Model".

    Examples
    --------
    >>> from skcommunity import CondonKarp
    >>> from skcommunity.datasets import make_sbm
    >>> from skcommunity.metrics import misclustering_rate
    >>> adjacency, truth = make_sbm([100, 100, 100], 0.5, 0.1, random_state=0)
    >>> model = CondonKarp(random_state=0).fit(adjacency)
    >>> model.n_clusters_, misclustering_rate(truth, model.labels_)
    (3, 0.0)
    """

    _rules: ClassVar = {
        "n_clusters": optional(integer(1)),
        "multilevel": MULTILEVEL,
        "n_init": optional(integer(1)),
        "split": one_of("variance", "gap"),
    }

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        split: str = "variance",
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
        self.split = split
        self.multilevel = multilevel
        self.refine = refine
        self.n_init = n_init
        self.max_iter = max_iter
        self.weight = weight
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def _bisector(self, n_init: int) -> Bisect:
        vote = _by_gap if self.split == "gap" else by_variance
        return partial(_bisect, vote=vote, n_init=n_init, max_iter=self.max_iter)


def _bisect(graph: Graph, run: Run, vote: Vote, n_init: int, max_iter: int) -> Solution:
    n_rounds = min(math.ceil(math.log(graph.n_nodes)), max_iter)

    def attempt(run: Run) -> Solution:
        cut = Cut(graph, _duel(graph, n_rounds, run))
        cut.move_to(vote(cut))
        return settle(cut, vote, run, n_rounds, max_iter)

    return narrow_if_weak(graph, run.best_of(n_init, attempt), vote, run, max_iter)


def _duel(graph: Graph, n_rounds: int, run: Run) -> np.ndarray:
    """Mark the left set; the paper's one round takes in half of the nodes."""
    sides = np.zeros(graph.n_nodes, np.int8)
    for number in run.rounds(n_rounds):
        pairs = random_pairs(graph.n_nodes, run.rng)
        if number == 1:
            pairs = pairs[: math.ceil(graph.n_nodes / 4)]
        duel_in_turn(graph.csr, sides, pairs)
    return sides > 0


def _by_gap(cut: Cut) -> np.ndarray:
    """Choose the nodes above the largest gap in the numbers of links."""
    links = np.sort(cut.links)
    return cut.links > links[np.diff(links).argmax()]
