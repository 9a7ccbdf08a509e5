"""MultiplexModel: one partition for several kinds of link."""

from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from sklearn.utils.metadata_routing import UNUSED

from skcommunity._base import CommunityEstimator
from skcommunity._graph import aggregate
from skcommunity._inference.layers.base import StackEstimator
from skcommunity._inference.layers.search import fit_layers
from skcommunity._runtime import Threads
from skcommunity._runtime.run import Solution


class MultiplexModel(StackEstimator, CommunityEstimator):
    """Find the communities that several layers of links share, and weigh each layer.

    In each layer, some share of the edges follows the communities and the rest is
    noise. Belief propagation learns those shares with the communities, starting from
    Leiden on a weighted sum of the layers [1]_. Layers that look random get one
    community.

    Only the order of the weights within a layer counts, so layers may have any units.
    The two directions of a directed layer are added. ``summary``, ``predict`` and
    ``modularity_`` describe the plain sum of the layers.

    Parameters
    ----------
    n_clusters : int or None, default=None
        The number of communities; ``None`` finds it.
    max_iter : int, default=100
        The most sweeps over the edges from one start.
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
        The nodes of all layers, as they first appear.
    layer_weights_ : Series of shape (n_layers,)
        The share of each layer's edges that follows the communities: 0 for noise, and
        nearly 1 if no edge leaves a community.
    n_clusters_ : int
        The number of communities.
    modularity_ : float
        The modularity of ``labels_``.
    n_iter_ : int
        The number of sweeps in the chosen fit.

    References
    ----------
    .. [1] A. R. Pamfil, S. D. Howison, R. Lambiotte and M. A. Porter, 2019.

    Examples
    --------
    >>> from skcommunity import MultiplexModel
    >>> from skcommunity.datasets import make_multiplex
    >>> (work, noise), _ = make_multiplex([300] * 3, 15, [0.8, 0], random_state=0)
    >>> model = MultiplexModel(random_state=0).fit({"work": work, "noise": noise})
    >>> model.n_clusters_, model.layer_weights_.round(1).to_dict()
    (3, {'work': 0.8, 'noise': 0.0})
    """

    __metadata_request__fit: ClassVar = {"layers": UNUSED}
    _noun = "layer"

    def fit(self, layers: Any, y: Any = None) -> Self:  # type: ignore[override]
        """Find the communities of some layers.

        Parameters
        ----------
        layers : list or mapping of graphs
            Each is anything that other estimators fit, and is not modified. Nodes
            are matched by name, and a layer may lack some.
            :func:`~skcommunity.from_edges` splits a table into layers.
        y : ignored
            Present for pipelines.

        Returns
        -------
        self : object
            The fitted estimator.
        """
        self._check_parameters()
        with Threads(self.n_jobs) as threads:
            stack = self._stack(layers, threads)
            fit = self._search(fit_layers, stack, self._start_run(threads))
            total = stack.total()
            labels = self._number_communities(total, fit.labels[:, 0])
            blocks = aggregate(total, labels, threads=threads)
        weights = pd.Series(fit.strengths, stack.names.rename("layer"), name="weight")
        attributes = {"layer_weights_": weights, "_weight_unit": total.mean_weight}
        solution = Solution(labels, fit.n_iter, fit.converged, attributes=attributes)
        self._store(solution, total.nodes, blocks)
        return self

    def fit_predict(self, layers: Any, y: Any = None) -> np.ndarray:  # type: ignore[override]
        """Find the communities of some layers and return ``labels_``.

        Parameters
        ----------
        layers : list or mapping of graphs
            As for :meth:`fit`.
        y : ignored
            Present for pipelines.

        Returns
        -------
        labels : ndarray of shape (n_nodes,)
            The community of each node.
        """
        return self.fit(layers).labels_
