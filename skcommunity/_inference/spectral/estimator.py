"""Spectral: k-means on the leading eigenvectors of a graph's matrix."""

import warnings
from collections.abc import Callable, Hashable
from functools import partial
from typing import ClassVar

from scipy import sparse

from skcommunity._base import CommunityEstimator
from skcommunity._graph import Graph
from skcommunity._inference.eigen import embed
from skcommunity._inference.rounding import round_embedding
from skcommunity._inference.spectral.core import bethe, choose_regularization, laplacian
from skcommunity._runtime.parameters import BOOLEAN, either, one_of, real
from skcommunity._runtime.run import RandomStateLike, Run, Solution


class Spectral(CommunityEstimator):
    """Cluster the nodes by k-means on the leading eigenvectors of the graph.

    The default is regularised spectral clustering [1]_, which stays accurate on
    sparse graphs with uneven degrees. It looks for communities that are denser
    inside than between. Isolates, and components too small to earn an
    eigenvector, join the largest community. The two directions of a directed
    graph are added.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of communities, and of eigenvectors.
    matrix : {"laplacian", "adjacency", "bethe"}, default="laplacian"
        The normalised Laplacian, the adjacency matrix or the Bethe Hessian [2]_.
    regularization : "auto" or float, default="auto"
        What the Laplacian adds to each degree, in units of the mean edge weight;
        0 turns it off. "auto" is the mean degree, unless less gives labels that
        describe the graph better: 1 is tried if an eigenvalue is near the noise, and
        0 if communities may be many links wide.
    normalize : bool, default=True
        Whether to scale each node's coordinates to unit length, which keeps
        k-means from grouping nodes by degree.
    n_init : int, default=10
        The number of k-means starts.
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
        The number of k-means rounds that led to ``labels_``.
    regularization_ : float
        What was added to each degree.

    References
    ----------
    .. [1] T. Qin and K. Rohe, "Regularized Spectral Clustering under the
       Degree-Corrected Stochastic Blockmodel", 2013.
    .. [2] A. Saade, F. Krzakala and L. Zdeborová, "Spectral Clustering of Graphs
       with the Bethe Hessian", 2014.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity import Spectral
    >>> Spectral(2, random_state=0).fit(nx.barbell_graph(4, 0)).communities_
    [{0, 1, 2, 3}, {4, 5, 6, 7}]
    """

    _rules: ClassVar = {
        "matrix": one_of("laplacian", "adjacency", "bethe"),
        "regularization": either(one_of("auto"), real(0)),
        "normalize": BOOLEAN,
    }

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        matrix: str = "laplacian",
        regularization: str | float = "auto",
        normalize: bool = True,
        n_init: int = 10,
        weight: Hashable = "weight",
        n_jobs: int | None = None,
        random_state: RandomStateLike = None,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.matrix = matrix
        self.regularization = regularization
        self.normalize = normalize
        self.n_init = n_init
        self.weight = weight
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def _check_parameters(self) -> None:
        super()._check_parameters()
        if self.matrix != "laplacian" and self.regularization not in ("auto", 0):
            warnings.warn(
                f"regularization has no effect with matrix={self.matrix!r}.",
                stacklevel=3,
            )

    def _follows_components(self) -> bool:
        return True

    def _find_communities(self, graph: Graph, run: Run) -> Solution:
        graph = graph.normalized()
        round_to_labels = partial(
            round_embedding,
            n_clusters=self.n_clusters,
            run=run,
            normalize=self.normalize,
            n_init=self.n_init,
        )
        if self.matrix == "laplacian" and self.regularization == "auto":
            solution, added = choose_regularization(
                graph, self.n_clusters, round_to_labels, run
            )
        else:
            added = float(self.regularization) if self.matrix == "laplacian" else 0.0
            matrices: dict[str, Callable[[Graph], sparse.csr_array]] = {
                "laplacian": partial(laplacian, regularization=added),
                "adjacency": Graph.to_scipy,
                "bethe": bethe,
            }
            embedding = embed(graph, matrices[self.matrix], self.n_clusters, run)
            solution = round_to_labels(embedding)
        return solution._replace(attributes={"regularization_": added})
