"""Turn any graph into the sparse matrix that scikit-learn can cut into folds."""

from collections.abc import Hashable
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.exceptions import NotFittedError
from sklearn.utils import Tags

from skcommunity._adapters import as_graph, is_matrix, is_table
from skcommunity._adapters.links import as_links
from skcommunity._adapters.tables.table import as_table
from skcommunity._base import tag_graph_input
from skcommunity._runtime.parameters import check_parameters, one_of, optional


def to_adjacency(graph: Any, weight: Hashable = "weight") -> sparse.csr_array:
    """Return the adjacency matrix of a graph, with rows in its node order.

    Parameters
    ----------
    graph : networkx or igraph graph, sparse or dense matrix, or DataFrame
        Anything that an estimator's ``fit`` takes.
    weight : hashable or None, default="weight"
        The edge attribute that holds weights. A missing value is 1, and ``None``
        ignores weights.

    Returns
    -------
    adjacency : scipy.sparse.csr_array of shape (n_nodes, n_nodes)
        A new array of float64. Parallel edges are added, and a self-loop's weight
        stands once on the diagonal.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity import to_adjacency
    >>> to_adjacency(nx.MultiGraph([("a", "b"), ("a", "b"), ("b", "c")])).toarray()
    array([[0., 2., 0.],
           [2., 0., 1.],
           [0., 1., 0.]])
    """
    check_parameters("to_adjacency", {"weight": weight})
    return as_graph(graph, weight).to_scipy(copy=True)


class Adjacency(TransformerMixin, BaseEstimator, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """:func:`to_adjacency` as a pipeline step.

    A graph becomes its own adjacency matrix, whichever graph was fitted. A
    matrix of links from new nodes to the fitted ones passes through, so that
    the pipeline can be cross-validated; a DataFrame's columns are matched by name.

    Parameters
    ----------
    weight : hashable or None, default="weight"
        The edge attribute that holds weights. A missing value is 1, and ``None``
        ignores weights.

    Attributes
    ----------
    nodes_ : ndarray of shape (n_nodes,)
        The node of each row of the fitted graph's matrix.
    n_features_in_ : int
        The number of nodes.

    Examples
    --------
    >>> import networkx as nx
    >>> from sklearn.pipeline import make_pipeline
    >>> from skcommunity import Adjacency, Louvain
    >>> pipeline = make_pipeline(Adjacency(), Louvain(random_state=0))
    >>> pipeline.fit_predict(nx.barbell_graph(3, 0))
    array([0, 0, 0, 1, 1, 1])
    """

    def __init__(self, weight: Hashable = "weight") -> None:
        self.weight = weight

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check a graph and note its nodes.

        Parameters
        ----------
        X : graph
            Anything that an estimator's ``fit`` takes.
        y : ignored
            Present for pipelines.

        Returns
        -------
        self : object
            The fitted step.
        """
        self.fit_transform(X)
        return self

    def fit_transform(self, X: Any, y: Any = None) -> Any:
        """Note a graph's nodes and return its adjacency matrix.

        Parameters
        ----------
        X : graph
            Anything that an estimator's ``fit`` takes.
        y : ignored
            Present for pipelines.

        Returns
        -------
        adjacency : scipy.sparse.csr_array of shape (n_nodes, n_nodes)
            As from :func:`to_adjacency`.
        """
        check_parameters("Adjacency", vars(self))
        graph = as_graph(X, self.weight)
        self.nodes_: np.ndarray = graph.nodes.copy()
        self.n_features_in_ = graph.n_nodes
        return self._output(graph.to_scipy(copy=True), graph.nodes, graph.nodes)

    def transform(self, X: Any) -> Any:
        """Return a graph's adjacency matrix, or pass a matrix of links through.

        Parameters
        ----------
        X : graph, or matrix of shape (n_new, n_nodes)
            A graph, or the links of new nodes to the fitted ones.

        Returns
        -------
        adjacency : scipy.sparse.csr_array
            A new array of float64.
        """
        rows = X.index if isinstance(X, pd.DataFrame) else None
        X = as_table(X) if is_table(X) else X  # A stream can be read only once.
        if hasattr(self, "nodes_") and self._holds_links(X):
            links = as_links(X, self.nodes_, self.weight, "Adjacency")
            return self._output(links, rows, self.nodes_)
        check_parameters("Adjacency", vars(self))
        graph = as_graph(X, self.weight)
        return self._output(graph.to_scipy(copy=True), graph.nodes, graph.nodes)

    def set_output(self, *, transform: str | None = None) -> Self:
        """Choose what holds the adjacency matrix.

        Parameters
        ----------
        transform : {"default", "pandas", "polars"}, optional
            With "pandas", a sparse DataFrame that names the nodes, so that the next
            step's ``nodes_`` does too. polars has no sparse frames, so it leaves
            the matrix as it is. ``None`` changes nothing.

        Returns
        -------
        self : object
            This step.
        """
        rules = {"transform": optional(one_of("default", "pandas", "polars"))}
        check_parameters("set_output", {"transform": transform}, rules)
        if transform is not None:
            # The name under which scikit-learn's clone keeps this choice.
            self._sklearn_output_config = {"transform": transform}
        return self

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Return the fitted nodes as text.

        Parameters
        ----------
        input_features : ignored
            Present for pipelines.

        Returns
        -------
        names : ndarray of str of shape (n_nodes,)
            The name of each column.
        """
        if not hasattr(self, "nodes_"):
            raise NotFittedError("This Adjacency is not fitted; call fit.")
        return np.array([str(node) for node in self.nodes_.tolist()], object)

    def _holds_links(self, X: Any) -> bool:
        """Tell links to the fitted nodes from a graph of its own."""
        if not is_table(X):
            return is_matrix(X)
        columns, nodes = set(X.labels), set(self.nodes_.tolist())
        if X.is_square and columns == set(X.whole().index):
            return columns == nodes
        # A table of edges has a few columns, whatever the number of nodes.
        return 2 * len(columns & nodes) > len(nodes) or len(columns) == len(nodes) > 3

    def _output(self, matrix: sparse.csr_array, rows: Any, columns: np.ndarray) -> Any:
        if getattr(self, "_sklearn_output_config", {}).get("transform") != "pandas":
            return matrix
        frame = pd.DataFrame.sparse.from_spmatrix(matrix, rows, columns)
        return frame.fillna(0)  # pandas 3 shows what is not stored as NaN.

    def __sklearn_tags__(self) -> Tags:
        tags = tag_graph_input(super().__sklearn_tags__())
        tags.requires_fit = False
        return tags
