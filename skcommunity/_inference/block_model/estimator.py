"""BlockModel: belief propagation that learns the model and the number of blocks."""

from collections.abc import Hashable
from functools import cached_property
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from scipy import sparse
from scipy.special import rel_entr
from sklearn.utils.validation import check_is_fitted

from skcommunity._adapters.doubts import warn
from skcommunity._adapters.links import as_links
from skcommunity._base import CommunityEstimator
from skcommunity._graph import Graph, links_of_blocks, number_by_size
from skcommunity._inference.block_model.contest import Settings
from skcommunity._inference.block_model.core import find_hierarchy
from skcommunity._inference.block_model.level import describe_level
from skcommunity._likelihood import LinkModel, as_counts, description_length_of
from skcommunity._runtime.parameters import (
    BOOLEAN,
    Rule,
    either,
    integer,
    one_of,
    optional,
)
from skcommunity._runtime.run import RandomStateLike, Run, Solution

_INDEX = Rule(
    lambda value: isinstance(value, Integral) and not isinstance(value, bool),
    "an integer",
)


class BlockModel(CommunityEstimator):
    """Find communities, and how many there are, by fitting a stochastic block model.

    Belief propagation [1]_ learns the blocks and the rates of links between them,
    from spectral and Leiden starts. The evidence chooses among the fits, between
    the plain and the degree-corrected model [2]_, and, with the Bethe Hessian's
    spectrum [3]_, the number of blocks. A graph that looks random gets one
    community. Blocks may also be sparser inside than between.

    Blocks are often finer than what one would call communities, so they are grouped
    into levels. The default level has the groups that are set off most clearly: much
    denser between their two main parts than towards their nearest neighbour.

    Weights are evidence apart from the links, and only their order counts. The two
    directions of a directed graph are added. Components stay apart, but for the
    isolates and small trees that any sparse random graph would have.

    Parameters
    ----------
    n_clusters : int or None, default=None
        The number of communities, which are then the finest level; ``None`` finds it.
    level : "auto" or int, default="auto"
        The index into ``levels_`` to answer with: 0 is the finest, and -1 the
        coarsest. The levels themselves do not depend on it.
    degree_corrected : "auto" or bool, default="auto"
        Whether to use the degree-corrected model, which suits most real graphs, or the
        plain one, in which a block's nodes have like degrees. "auto" chooses.
    max_iter : int, default=100
        The most sweeps over the graph from one start.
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
        The likeliest community of each node, numbered from the largest.
    nodes_ : ndarray of shape (n_nodes,)
        The node that each label belongs to.
    n_clusters_ : int
        The number of communities.
    levels_ : list of ndarray of shape (n_nodes,)
        The labels at each level, from the finest. Each is nested in the next.
    level_ : int
        The level that ``labels_``, ``membership_`` and ``block_matrix_`` describe.
    degree_corrected_ : bool
        Whether the model is degree-corrected; of several, the largest component's.
    description_length_ : float
        :func:`~skcommunity.metrics.description_length` of ``labels_`` under that
        model, in nats.
    modularity_ : float
        The modularity of ``labels_``.
    n_iter_ : int
        The number of sweeps in the chosen fit.

    References
    ----------
    .. [1] A. Decelle, F. Krzakala, C. Moore and L. Zdeborová, 2011.
    .. [2] B. Karrer and M. E. J. Newman, "Stochastic blockmodels and community
       structure in networks", Physical Review E 83, 2011.
    .. [3] A. Saade, F. Krzakala and L. Zdeborová, 2014.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity import BlockModel
    >>> model = BlockModel(random_state=0).fit(nx.karate_club_graph())
    >>> model.n_clusters_, model.membership_.shape
    (2, (34, 2))
    >>> ring = BlockModel(random_state=0).fit(nx.ring_of_cliques(50, 5))
    >>> ring.n_clusters_, ring.level_
    (50, 0)
    >>> noise = nx.fast_gnp_random_graph(1000, 0.01, seed=0)
    >>> BlockModel(random_state=0).fit(noise).n_clusters_
    1
    """

    _rules: ClassVar = {
        "n_clusters": optional(integer(1)),
        "level": either(one_of("auto"), _INDEX),
        "degree_corrected": either(one_of("auto"), BOOLEAN),
    }

    _marginals: Any
    _rates: sparse.csr_array

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        level: int | str = "auto",
        degree_corrected: bool | str = "auto",
        max_iter: int = 100,
        weight: Hashable = "weight",
        n_jobs: int | None = None,
        random_state: RandomStateLike = None,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.level = level
        self.degree_corrected = degree_corrected
        self.max_iter = max_iter
        self.weight = weight
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    @cached_property
    def membership_(self) -> np.ndarray:
        """The probability of each node (row) being in each community (column)."""
        check_is_fitted(self, "labels_")
        marginals = self._marginals
        return marginals.toarray() if sparse.issparse(marginals) else marginals

    @cached_property
    def block_matrix_(self) -> np.ndarray:
        """The mean weight between a node of one community and a node of another.

        Without weights, this is the probability of an edge.
        """
        check_is_fitted(self, "labels_")
        return self._rates.toarray()

    def predict_proba(self, X: Any) -> np.ndarray:
        """Give new nodes a probability of each community, from their links.

        The model is that of :meth:`predict`, which returns the likeliest column.
        For the fitted nodes themselves, read ``membership_``.

        Parameters
        ----------
        X : matrix of shape (n_new, n_nodes), or graph
            As for :meth:`predict`.

        Returns
        -------
        probabilities : ndarray of shape (n_new, n_clusters)
            Each row sums to 1. A node without links gets the communities' shares.
        """
        check_is_fitted(self, "labels_")
        links = as_links(X, self.nodes_, self.weight, type(self).__name__)
        model = LinkModel(self._blocks, np.bincount(self.labels_), self._weight_unit)
        return model.probabilities(links, self.labels_)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "labels_" in state:  # 0.1.0 found a single level.
            state = {"levels_": [state["labels_"]], "level_": 0} | state
        super().__setstate__(state)

    def _check_parameters(self) -> None:
        super()._check_parameters()
        if self.n_clusters is not None and self.level not in ("auto", 0):
            raise ValueError(
                f"n_clusters={self.n_clusters} and level={self.level} each decide the "
                "number of communities. Give one of them."
            )

    def _statistic(self) -> float:
        # Unlike modularity, this also sees blocks that link to each other.
        links = links_of_blocks(self._blocks.undirected()).tocoo()
        ends = links.sum(axis=0)
        chance = ends[links.row] * (ends[links.col] / (ends.sum() or 1))
        return float(rel_entr(links.data, chance).sum() / (ends.sum() or 1))

    def _find_communities(self, graph: Graph, run: Run) -> Solution:
        normalized = graph.normalized()
        correct = (
            None if self.degree_corrected == "auto" else bool(self.degree_corrected)
        )
        with run.progress(None, "fit") as bar:
            fit, groupings, automatic = find_hierarchy(
                normalized,
                self.n_clusters,
                Settings(correct, self.max_iter, bar.update),
                Run(run.rng, run.threads),
            )
        level = self._choose_level(len(groupings), automatic)
        levels = [number_by_size(each[fit.labels])[0] for each in groupings]
        marginals, rates = describe_level(graph, fit, groupings[level])
        attributes = {
            "levels_": [labels.astype(np.intp) for labels in levels],
            "level_": level,
            "degree_corrected_": fit.degree_corrected,
            "description_length_": description_length_of(
                as_counts(normalized),
                levels[level],
                degree_corrected=fit.degree_corrected,
            ),
            "_marginals": marginals,
            "_rates": rates,
        }
        return Solution(levels[level], fit.n_iter, fit.converged, attributes=attributes)

    def _choose_level(self, n_levels: int, automatic: int) -> int:
        if isinstance(self.level, str):
            return automatic
        wanted = int(self.level) + (n_levels if self.level < 0 else 0)
        level = min(max(wanted, 0), n_levels - 1)
        if level != wanted:
            warn(
                f"level={self.level} is beyond this graph's {n_levels} level(s), so "
                f"level {level} is used."
            )
        return level
