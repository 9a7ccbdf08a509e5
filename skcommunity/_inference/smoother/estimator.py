"""Mix each node's features with those around it, as a step of a pipeline."""

from collections.abc import Hashable
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import (
    BaseEstimator,
    ClassNamePrefixFeaturesOutMixin,
    TransformerMixin,
)
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from skcommunity._adapters import as_graph
from skcommunity._adapters.doubts import listed
from skcommunity._adapters.nodes import names_nodes, positions_of
from skcommunity._graph import Graph
from skcommunity._inference.smoother.features import Scaler, principal_axes, unit_rows
from skcommunity._inference.smoother.walks import smooth, warn_if_harmful
from skcommunity._runtime.parameters import check_parameters, integer


class GraphSmoother(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """Embed nodes by their features and their links together.

    The features are scaled, averaged over short walks on the graph, and reduced to
    principal components. Rows have length 1, which suits k-means. Features that are
    mostly zero, such as word counts, get inverse document frequencies as weights, and
    others are standardised, whichever container they come in.

    ``fit`` warns if the features are unrelated to the links, or if linked nodes are
    unlike, because smoothing then does harm.

    Parameters
    ----------
    graph : graph, callable or None, default=None
        Anything that an estimator's ``fit`` takes, or a function that makes it from
        the features. Rows of features follow its node order, but a DataFrame is
        matched by its index. Directions are ignored. ``None`` does not smooth.
    n_components : int, default=32
        The most columns in the result.
    weight : hashable or None, default="weight"
        The edge attribute that holds weights; ``None`` ignores them.

    Attributes
    ----------
    n_components_ : int
        The number of columns in the result.
    n_features_in_ : int
        The number of features.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if those are all strings.

    Examples
    --------
    >>> import networkx as nx
    >>> import numpy as np
    >>> from sklearn.cluster import KMeans
    >>> from sklearn.pipeline import make_pipeline
    >>> from skcommunity import GraphSmoother
    >>> graph = nx.planted_partition_graph(2, 100, 0.1, 0.01, seed=0)
    >>> noise = np.random.default_rng(0).normal(size=(200, 10))
    >>> features = noise + np.repeat([[0], [1]], 100, axis=0)
    >>> pipeline = make_pipeline(GraphSmoother(graph), KMeans(2, random_state=0))
    >>> np.bincount(pipeline.fit_predict(features))
    array([100, 100])
    """

    def __init__(
        self, graph: Any = None, n_components: int = 32, *, weight: Hashable = "weight"
    ) -> None:
        self.graph = graph
        self.n_components = n_components
        self.weight = weight

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn how to scale and reduce the features.

        Parameters
        ----------
        X : array, sparse matrix or DataFrame of shape (n_nodes, n_features)
            The features of each node.
        y : ignored
            Present for pipelines.

        Returns
        -------
        self : object
            The fitted step.
        """
        self.fit_transform(X)
        return self

    def fit_transform(self, X: Any, y: Any = None) -> np.ndarray:
        """Learn how to scale and reduce the features, and return the embedding.

        Parameters
        ----------
        X : array, sparse matrix or DataFrame of shape (n_nodes, n_features)
            The features of each node.
        y : ignored
            Present for pipelines.

        Returns
        -------
        embedding : ndarray of float32, of shape (n_nodes, n_components)
            A row for each row of ``X``.
        """
        check_parameters("GraphSmoother", vars(self), {"n_components": integer(1)})
        features, graph, positions = self._read(X, reset=True)
        self._scaler = Scaler(features)
        features = self._scaler.fit_transform(features, 2 * self.n_components)
        if graph is not None:
            warn_if_harmful(graph, features)
        features = smooth(graph, features)
        self._mean = features.mean(axis=0, dtype=float).astype(np.float32)
        features -= self._mean
        self._axes = principal_axes(features, self.n_components)
        self.n_components_ = self._n_features_out = self._axes.shape[1]
        return unit_rows(features @ self._axes)[positions]

    def transform(self, X: Any) -> np.ndarray:
        """Embed other values of the same features, on the same graph.

        Parameters
        ----------
        X : array, sparse matrix or DataFrame of shape (n_nodes, n_features)
            The features of each node.

        Returns
        -------
        embedding : ndarray of float32, of shape (n_nodes, n_components)
            A row for each row of ``X``.
        """
        check_is_fitted(self, "n_components_")
        features, graph, positions = self._read(X, reset=False)
        features = smooth(graph, self._scaler.transform(features))
        return unit_rows((features - self._mean) @ self._axes)[positions]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float32"]
        return tags

    def _read(self, X: Any, *, reset: bool) -> tuple[Any, Graph | None, Any]:
        """Return the features in node order, the graph, and each given row's node."""
        if isinstance(X, pd.DataFrame):
            _check_numeric(X)
        features = validate_data(self, X, reset=reset, accept_sparse="csr", dtype=float)
        if self.graph is None:
            return features, None, slice(None)
        source = self.graph(X) if callable(self.graph) else self.graph
        graph = as_graph(source, self.weight).normalized()
        # A function's matrix follows the rows that it was given.
        follows_rows = callable(self.graph) and graph.names is None
        by_name = isinstance(X, pd.DataFrame) and not follows_rows
        if by_name and names_nodes(X, graph.nodes):
            positions = _positions(X.index, graph.nodes)
            return features[np.argsort(positions)], graph, positions
        if features.shape[0] != graph.n_nodes:
            raise ValueError(
                f"X has {features.shape[0]:,} rows, but the graph has "
                f"{graph.n_nodes:,} nodes. Pass a row of features for each node."
            )
        return features, graph, slice(None)


def _check_numeric(frame: pd.DataFrame) -> None:
    if len(text := frame.select_dtypes(exclude=["number", "bool"]).columns):
        raise ValueError(
            f"Features must be numbers, unlike the columns {listed(text)}. Drop them, "
            "make the nodes the index, or encode categories with pandas.get_dummies."
        )


def _positions(index: pd.Index, nodes: np.ndarray) -> np.ndarray:
    """Return the position in ``nodes`` of each row, if each node has just one."""
    positions = positions_of(index, nodes)
    n_rows = np.bincount(positions + 1, minlength=len(nodes) + 1)[1:]
    faults = {
        "rows for nodes that the graph lacks": index[positions < 0],
        "no row for the nodes": nodes[n_rows == 0],
        "several rows for the nodes": nodes[n_rows > 1],
    }
    for fault, names in faults.items():
        if len(names):
            raise ValueError(
                f"X has {fault}: {listed(names[:3].tolist())} ({len(names):,} in all). "
                "A DataFrame is matched to the graph by its index."
            )
    return positions
