"""ExactRecovery: groups of nodes vote on one another, following their arcs."""

import math
from collections.abc import Hashable
from functools import partial
from itertools import pairwise
from typing import ClassVar

import numpy as np

from skcommunity._graph import Graph
from skcommunity._multilevel.cycle import MULTILEVEL
from skcommunity._planted.cuts import Cut, leans, settle
from skcommunity._planted.estimator import BisectingEstimator
from skcommunity._planted.recursion import Bisect
from skcommunity._runtime.parameters import integer, one_of, optional
from skcommunity._runtime.run import RandomStateLike, Run, Solution


class ExactRecovery(BisectingEstimator):
    """Recover planted communities by majority votes, however uneven the degrees.

    In each half of the graph, small groups split one another in turn by majority
    vote, and then each half is classified from the other [1]_. That last vote is
    repeated over the whole graph until it is stable. Every node may have its own
    probabilities of linking inside and outside its community. More than two
    communities are found by splitting again.

    ``multilevel=False, max_iter=1, n_init=1, refine=False`` is the published schedule.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of communities.
    direction : {"out", "in"}, default="out"
        Whether a node is placed by the arcs that leave it or by those that reach
        it. Choose the direction in which degrees are uneven.
    multilevel : "auto" or bool, default="auto"
        Whether to run on a coarsened graph and vote on the way back up, which
        finds communities that are many links wide. "auto" tries that too if the
        graph is unlike a block model, and keeps the better supported result.
    refine : bool, default=True
        Whether to end by moving nodes to their likeliest block until stable.
        This stage adds the two directions.
    n_init : int or None, default=None
        The number of starts for each split; the best supported one is kept.
        By default 5, falling to 1 on large graphs, where starts differ little.
    max_iter : int, default=100
        The most rounds for one split. The first is the paper's two phases, and
        each later one is a vote over the whole graph.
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
    .. [1] V. Cohen-Addad, F. Mallmann-Trenn and D. Saulpic, "Community Recovery in
       the Degree-Heterogeneous Stochastic Block Model", COLT 2022.

    Examples
    --------
    >>> import numpy as np
    >>> from skcommunity import ExactRecovery
    >>> from skcommunity.datasets import make_dhsbm
    >>> from skcommunity.metrics import misclustering_rate
    >>> p = np.tile([0.1, 0.1, 0.2, 0.9], 150)
    >>> arcs, truth = make_dhsbm([300, 300], p, p / 10, random_state=0)
    >>> misclustering_rate(truth, ExactRecovery(random_state=0).fit_predict(arcs))
    0.0
    """

    _rules: ClassVar = {
        "direction": one_of("out", "in"),
        "multilevel": MULTILEVEL,
        "n_init": optional(integer(1)),
    }

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        direction: str = "out",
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
        self.direction = direction
        self.multilevel = multilevel
        self.refine = refine
        self.n_init = n_init
        self.max_iter = max_iter
        self.weight = weight
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def _voting_links(self, graph: Graph) -> Graph:
        arcs = graph.without_loops().rescaled()
        return arcs.transposed() if graph.directed and self.direction == "in" else arcs

    def _bisector(self, n_init: int) -> Bisect:
        return partial(_bisect, n_init=n_init, max_iter=self.max_iter)


def _bisect(graph: Graph, run: Run, n_init: int, max_iter: int) -> Solution:
    def attempt(run: Run) -> Solution:
        cut = Cut(graph, _two_phases(graph, run))
        return settle(cut, _by_majority, run, 1, max_iter)

    return run.best_of(n_init, attempt)


def _two_phases(graph: Graph, run: Run) -> np.ndarray:
    """Mark the left side by the paper's algorithm."""
    first, second = np.array_split(run.rng.permutation(graph.n_nodes), 2)
    left = run.rng.permutation(graph.n_nodes) % 2 == 0
    for half in (first, second):
        _phase_one(graph, half, left, run)
    voted = _phase_two(graph, first, second, left, run)
    if _are_opposed(left, voted):
        voted[second] ^= True
    return voted


def _phase_one(graph: Graph, half: np.ndarray, left: np.ndarray, run: Run) -> None:
    """Improve ``left`` on a shuffled half, using each pair of its groups once."""
    n_groups = math.ceil(math.sqrt(math.log(len(half)))) | 1
    groups = [np.sort(group) for group in np.array_split(half, n_groups)]
    # This is an Euler tour if n_groups is prime, as it is up to exp(49) nodes.
    strides = np.repeat(np.arange(1, n_groups // 2 + 1), n_groups)
    for i, j in pairwise([0, *np.cumsum(strides) % n_groups]):
        run.threads.checkpoint()
        left[groups[j]] = _update(graph, groups[i], left, groups[j], run.rng)


def _phase_two(
    graph: Graph, first: np.ndarray, second: np.ndarray, left: np.ndarray, run: Run
) -> np.ndarray:
    """Return the left side as each half is classified from the other."""
    voted = np.empty_like(left)
    for voters, nodes in ((first, second), (second, first)):
        nodes = np.sort(nodes)
        voted[nodes] = _update(graph, voters, left, nodes, run.rng)
    return voted


def _are_opposed(left: np.ndarray, voted: np.ndarray) -> bool:
    """Say whether the halves, which named their sides apart, chose opposite names.

    Then each half's vote contradicts what the other had found.
    """
    return bool(np.mean(voted == left) < 0.5)


def _update(
    graph: Graph,
    voters: np.ndarray,
    left: np.ndarray,
    nodes: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Say which ``nodes`` have more arcs to the left of the voters than the right.

    The larger side is cut down at random to the size of the smaller.
    """
    on_left = left[voters]
    lefts, rights = voters[on_left], voters[~on_left]
    sides = np.zeros(graph.n_nodes, np.int8)
    sides[lefts], sides[rights] = 1, -1
    larger = max(lefts, rights, key=len)
    sides[rng.choice(larger, abs(len(lefts) - len(rights)), replace=False)] = 0
    lean = leans(graph, sides, nodes)
    return np.where(lean == 0, rng.random(len(nodes)) < 0.5, lean > 0)


def _by_majority(cut: Cut) -> np.ndarray:
    """Hold the vote of Phase 2, weighing the sides instead of sampling them."""
    lean = cut.links * cut.graph.n_nodes - cut.size * cut.graph.degrees
    return (lean > 0) | (cut.members & (lean == 0))
