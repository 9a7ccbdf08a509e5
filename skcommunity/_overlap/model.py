"""OverlapModel: communities that share nodes."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from scipy import sparse
from sklearn.preprocessing import normalize
from sklearn.utils.validation import check_is_fitted

from skcommunity._base import CommunityEstimator
from skcommunity._graph import Graph, number_by_size
from skcommunity._graph.cover import Cover
from skcommunity._output.findings import Findings
from skcommunity._overlap.core import find_cover
from skcommunity._runtime.parameters import real
from skcommunity._runtime.run import RandomStateLike, Run, Solution


class OverlapModel(CommunityEstimator):
    """Find communities that may share nodes, and their number.

    The model is a degree-corrected Bernoulli-Poisson model, in which a node's degree is
    split among its communities. A node joins a further community only if that explains
    its links clearly better, so disjoint communities stay disjoint. A graph that looks
    random is one community. Directions are ignored.

    Parameters
    ----------
    resolution : float, default=1.0
        Higher values give more and smaller communities; try 0.5 to 2.
    weight : hashable or None, default="weight"
        The edge attribute that holds weights; ``None`` ignores them.
    random_state : int, RandomState, Generator or None, default=None
        Pass an int for the same result every time.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    membership_ : sparse array of shape (n_nodes, n_clusters)
        For each of a node's communities, its share of the links that they explain.
    labels_ : ndarray of shape (n_nodes,)
        The strongest community of each node, numbered from the commonest.
    nodes_ : ndarray of shape (n_nodes,)
        The node that each label belongs to.
    n_clusters_ : int
        The number of communities. The last few may be no node's strongest.
    modularity_ : float
        The modularity of ``labels_``. For that of the cover, see
        :func:`~skcommunity.metrics.overlapping_modularity`.
    n_iter_ : int
        The number of sweeps over the nodes.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity import OverlapModel
    >>> graph = nx.compose(nx.complete_graph(range(8)), nx.complete_graph(range(6, 14)))
    >>> model = OverlapModel(random_state=0).fit(graph)
    >>> model.n_clusters_, set.intersection(*model.communities_)
    (2, {6, 7})
    """

    _rules: ClassVar = {"resolution": real(0, exclusive=True)}

    membership_: sparse.csr_array

    def __init__(
        self,
        resolution: float = 1.0,
        *,
        weight: Hashable = "weight",
        random_state: RandomStateLike = None,
        verbose: bool = False,
    ) -> None:
        self.resolution = resolution
        self.weight = weight
        self.random_state = random_state
        self.verbose = verbose

    @cached_property
    def communities_(self) -> list[set[Any]]:
        """The nodes of each community; every node is in at least one."""
        check_is_fitted(self, "labels_")
        return self._cover().sets(self.nodes_)

    def _cover(self) -> Cover:
        matrix = self.membership_
        return Cover(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32))

    def _findings(self) -> Findings:
        return Findings(self.nodes_, self.labels_, cover=self._cover())

    def _find_communities(self, graph: Graph, run: Run) -> Solution:
        cover, explained, n_iter = find_cover(graph, self.resolution, run)
        # Rounded, so that the unit of weight breaks no tie.
        strengths = explained.astype(np.float32).astype(float)
        by_strength = np.lexsort((cover.labels, -strengths, cover.members()))
        labels, order = number_by_size(cover.labels[by_strength[cover.indptr[:-1]]])
        order = np.append(order, np.setdiff1d(cover.labels, order))
        matrix = sparse.csr_array((strengths, cover.labels, cover.indptr))
        membership = normalize(matrix[:, order].sorted_indices(), "l1")
        attributes = {"membership_": membership, "n_clusters_": len(order)}
        return Solution(labels, n_iter, attributes=attributes)
