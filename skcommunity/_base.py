"""The ``fit``, fitted attributes and methods that every estimator shares."""

import inspect
import os
import warnings
from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags
from sklearn.utils.metadata_routing import UNUSED
from sklearn.utils.validation import (
    check_array,
    check_consistent_length,
    check_is_fitted,
)

from skcommunity._adapters import as_graph, is_dask_frame
from skcommunity._adapters.links import as_links
from skcommunity._adapters.nodes import positions_of
from skcommunity._graph import Graph, aggregate, label_sets, number_by_size
from skcommunity._graph.labels import close_gaps
from skcommunity._likelihood import LinkModel, fill_clusters, modularity_of_blocks
from skcommunity._likelihood.components import (
    TINY,
    keep_apart,
    large_components,
    large_part,
    with_tiny,
)
from skcommunity._output import export as _export
from skcommunity._output.attributes import read_attributes
from skcommunity._output.findings import Findings
from skcommunity._output.history import History, check_some_known
from skcommunity._output.tables import node_table
from skcommunity._runtime import SERIAL, Threads
from skcommunity._runtime.parameters import Rule, check_parameters, integer
from skcommunity._runtime.run import RandomStateLike, Run, Solution, make_rng


class ReportMixin:
    """Gives ``to_html`` to an estimator that has ``_findings``."""

    _takes_several: ClassVar = False  # graphs, as layers or slices

    def to_html(
        self,
        graph: Any,
        path: str | os.PathLike[str],
        attributes: Any = None,
        *,
        n_resamples: int | None = None,
    ) -> None:
        """Write a report to explore in a browser, as one file that works offline.

        It has a map and a table of the communities, a search for nodes, and any tree,
        flow over time or overlaps. Of a large graph it draws the largest communities
        and their central nodes. It needs plotly and Jinja2, the extra ``report``.

        Parameters
        ----------
        graph : graph
            What was fitted.
        path : str or path
            The file to write.
        attributes : DataFrame, str or list of str, optional
            As for :meth:`summary`.
        n_resamples : int or None, default=None
            The refits for each community's
            :func:`~skcommunity.model_selection.stability`, or 0 for none. The default
            is 10 up to 50,000 edges, and 0 above.
        """
        from skcommunity._report import report_on  # It builds on all that lies between.

        check_is_fitted(self, "labels_")
        report_on(self, graph, path, attributes, n_resamples)


def tag_graph_input(tags: Tags) -> Tags:
    """Tell scikit-learn to cut matrices by rows and columns alike."""
    tags.input_tags.pairwise = True
    tags.input_tags.sparse = True
    tags.input_tags.positive_only = True
    return tags


def graph_or_x(graph: Any, X: Any) -> Any:
    """Return the graph, by whichever of its two names it was passed."""
    if graph is not None and X is not None:
        raise TypeError("Pass the graph once: X is another name for graph.")
    return X if graph is None else graph


class CommunityEstimator(ReportMixin, ClusterMixin, BaseEstimator):
    """The base of all estimators.

    A subclass stores its parameters, lists their legal values in ``_rules``
    where the shared rules do not do, and implements ``_find_communities``.
    """

    __metadata_request__fit: ClassVar = {"graph": UNUSED}

    _rules: ClassVar[Mapping[str, Rule]] = {}
    # What warm starts remember beyond the last labels.
    _history: History | None = None

    weight: Hashable
    random_state: RandomStateLike
    verbose: bool

    def _find_communities(self, graph: Graph, run: Run) -> Solution:
        """Label a graph of at least one node; labels from 0 may leave gaps."""
        raise NotImplementedError

    def _follows_components(self) -> bool:
        """Say whether the shared rule for components may act, given ``n_clusters``.

        It hides nodes from ``_find_communities`` and changes the labels, so it does
        not suit parameters or fitted attributes that have an entry for each node.
        """
        return False

    def _host_of_tiny(self, graph: Graph, labels: np.ndarray) -> int | None:
        """Return the community that tiny components join, if not the largest."""
        return None

    def _find_by_components(self, graph: Graph, run: Run) -> Solution:
        """Find communities, under the rule for components if their number is given."""
        n_clusters = getattr(self, "n_clusters", None)
        if n_clusters is None or not self._follows_components():
            return self._find_communities(graph, run)
        components = large_components(graph, n_clusters)
        large = large_part(graph, components)
        found = self._find_communities(large, run)
        labels = keep_apart(
            large, found.labels, components[components != TINY], n_clusters
        )
        if large is not graph:
            labels = with_tiny(labels, components, self._host_of_tiny(large, labels))
        return found._replace(labels=labels)

    def _fit_distributed(self, frame: Any, run: Run) -> None:
        """Fit a Dask DataFrame of edges, ending with :meth:`_store`."""
        raise TypeError(
            f"{type(self).__name__} cannot fit a Dask DataFrame; Louvain, PACE and "
            "GALE can. Call the frame's compute() to bring the edges into memory."
        )

    def _number_communities(self, graph: Graph, labels: np.ndarray) -> np.ndarray:
        """Return the final labels: as many as were asked for, the largest first.

        After a warm start, communities keep their earlier numbers instead.
        """
        n_clusters = getattr(self, "n_clusters", None)
        if n_clusters is not None:
            labels = fill_clusters(graph, labels, n_clusters)
        labels = number_by_size(labels)[0]
        if not self._starts_warm():
            self.__dict__.pop("_history", None)
            return labels
        history = self._history or History.start(self.nodes_, self.labels_)
        labels, self._history = history.advance(graph.nodes, labels)
        return labels

    def _starts_warm(self) -> bool:
        return getattr(self, "warm_start", False) and hasattr(self, "labels_")

    def _earlier_labels(self, graph: Graph) -> np.ndarray | None:
        """Return each node's label in the last fit or -1, if this fit starts warm."""
        if not self._starts_warm():
            return None
        positions = positions_of(graph.nodes.tolist(), self.nodes_)
        check_some_known(positions)
        return np.where(positions >= 0, self.labels_[positions], -1).astype(np.int32)

    def _resume(self, history: History, labels: np.ndarray, levels: np.ndarray) -> None:
        """Take a stored result as the last fit, of the first nodes of ``history``."""
        self.nodes_, self.labels_ = history.nodes[: len(labels)], labels
        self._history = history

    def _findings(self) -> Findings:
        """Return the result for tables; a single level would repeat the labels."""
        levels = getattr(self, "levels_", [])
        return Findings(self.nodes_, self.labels_, levels if len(levels) > 1 else ())

    def _graphs(self, source: Any) -> list[Graph]:
        return [self._convert(source)]

    def _statistic(self) -> float:
        """Return how strong the communities are, for a test against other graphs."""
        return self.modularity_

    def fit(self, graph: Any = None, y: Any = None, *, X: Any = None) -> Self:
        """Find the communities of a graph.

        Parameters
        ----------
        graph : networkx or igraph graph, sparse or dense matrix, table, or AnnData
            The graph, which is not modified. A table (pandas, polars, Arrow, DuckDB)
            is an adjacency matrix or lists edges. Louvain, PACE and GALE also take a
            Dask DataFrame of edges, which stay on the workers.
        y : ignored
            Present for pipelines.
        X : graph, optional
            scikit-learn's name for ``graph``.

        Returns
        -------
        self : object
            The fitted estimator.
        """
        source = graph_or_x(graph, X)
        self._check_parameters()
        with Threads(getattr(self, "n_jobs", 1)) as threads:
            run = self._start_run(threads, source)
            if is_dask_frame(source):
                self._fit_distributed(source, run)
            else:
                self._fit_in_memory(source, run)
        return self

    def fit_predict(
        self, graph: Any = None, y: Any = None, *, X: Any = None
    ) -> np.ndarray:
        """Find the communities of a graph and return ``labels_``.

        Parameters
        ----------
        graph : networkx or igraph graph, sparse or dense matrix, or DataFrame
            As for :meth:`fit`.
        y : ignored
            Present for pipelines.
        X : graph, optional
            scikit-learn's name for ``graph``.

        Returns
        -------
        labels : ndarray of shape (n_nodes,)
            The community of each node.
        """
        return self.fit(graph_or_x(graph, X)).labels_

    def predict(self, X: Any) -> np.ndarray:
        """Give new nodes the community that best explains their links.

        The model is the degree-corrected block model of ``labels_``. A node
        without links gets the largest community.

        Parameters
        ----------
        X : matrix of shape (n_new, n_nodes), or graph
            Each new node's links to the fitted nodes. From a networkx or igraph
            graph, these are the links of all its nodes to those in ``nodes_``.

        Returns
        -------
        labels : ndarray of shape (n_new,)
            The likeliest community of each row.
        """
        return self._explain(X)[0]

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """Measure how well the communities explain the links of new nodes.

        This is the mean log-likelihood of a row's links under the
        degree-corrected block model of ``labels_``, summed over the row's
        unknown community, less that under a single community. It is 0 for one
        community. On a block model it falls when communities are split too finely;
        on a nearest-neighbour graph it does not, so search there by
        :func:`~skcommunity.model_selection.stability_score`.

        Parameters
        ----------
        X : matrix of shape (n_new, n_nodes), or graph
            As for :meth:`predict`.
        y : ignored
            Present for pipelines.
        sample_weight : array-like of shape (n_new,), optional
            How much each row counts in the mean.

        Returns
        -------
        score : float
            Nats per row; higher is better.
        """
        scores = self._explain(X)[1]
        if sample_weight is not None:
            sample_weight = check_array(
                sample_weight, ensure_2d=False, input_name="sample_weight"
            )
            check_consistent_length(scores, sample_weight)
        return float(np.average(scores, weights=sample_weight))

    @cached_property
    def communities_(self) -> list[set[Any]]:
        """The nodes that have each label; a label that fell out of use has none."""
        check_is_fitted(self, "labels_")
        return label_sets(self.labels_, self.nodes_)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each node.

        Returns
        -------
        nodes : DataFrame
            Indexed by node, with its ``community`` and, if the estimator has a
            ``membership_``, that community's ``probability``. If it has several
            ``levels_``, they follow as ``level_0``, ``level_1`` and so on. Where
            communities overlap, ``communities`` lists all of the node's. The index
            of a two-sided graph has the side as its first level.

        Examples
        --------
        >>> import networkx as nx
        >>> from skcommunity import Louvain
        >>> model = Louvain(random_state=0).fit(nx.Graph(["ab", "bc", "xy"]))
        >>> model.to_frame()["community"].to_dict()
        {'a': 0, 'b': 0, 'c': 0, 'x': 1, 'y': 1}
        """
        check_is_fitted(self, "labels_")
        table = node_table(
            self.nodes_, self.labels_, getattr(self, "membership_", None)
        )
        return table.assign(**self._findings().further_columns())

    def summary(
        self, graph: Any, attributes: Any = None, *, level: int | None = None
    ) -> pd.DataFrame:
        """Return a row for each community.

        Parameters
        ----------
        graph : graph
            The fitted graph, or another of its nodes in any order.
        attributes : DataFrame, str or list of str, optional
            What else is known of the nodes: a frame indexed by node, or the names of
            the graph's node attributes. Missing values are passed over.
        level : int or None, default=None
            An index into ``levels_``, to describe that level in place of ``labels_``.

        Returns
        -------
        communities : DataFrame
            Indexed by label, with the columns:

            - ``size``, in nodes;
            - ``weight_inside`` and ``weight_leaving``;
            - ``conductance``, as networkx defines it: NaN where it does not, and of
              the positive edges in a signed graph;
            - ``modularity``, the community's share of ``modularity_``;
            - ``central_nodes``, a list of the three with the most weight inside;
            - ``shared``, where communities overlap: the members that others have too;
            - for an attribute of categories, ``NAME_mode`` and ``NAME_share``, its
              commonest value and the share of that; for one of floats, ``NAME_mean``;
              and for one of integers, all three.

            ``attrs["agreement"]`` maps each attribute to its adjusted mutual
            information with the labels, or for floats to its adjusted R², or for
            integers to the larger of the two.

        Examples
        --------
        >>> import networkx as nx
        >>> from skcommunity import Louvain
        >>> graph = nx.barbell_graph(4, 0)
        >>> Louvain(random_state=0).fit(graph).summary(graph).iloc[:, :3]
                   size  weight_inside  weight_leaving
        community
        0             4            6.0             1.0
        1             4            6.0             1.0
        """
        check_is_fitted(self, "labels_")
        labels = self.labels_ if level is None else self._level(level)
        found = Findings(self.nodes_, labels, cover=self._findings().cover)
        known = read_attributes(attributes, graph, self.nodes_)
        return found.summary(self._convert(graph), known)

    def annotate(self, graph: Any, name: str = "community") -> Any:
        """Write each node's label on a graph, in place.

        Parameters
        ----------
        graph : networkx or igraph graph, AnnData, or a graph that skcommunity made
            A graph of the fitted nodes, in any order. An AnnData gets a categorical
            column of ``obs``.
        name : str, default="community"
            The node attribute to write. Where communities overlap, the list of all
            the node's goes in ``communities``, or for another name in ``NAME_all``.

        Returns
        -------
        graph : graph
            The same object.
        """
        check_is_fitted(self, "labels_")
        _export.annotate(graph, name, self.nodes_, self.labels_)
        if (cover := self._findings().cover) is not None:
            lists = np.fromiter(cover.lists(), object, len(self.nodes_))
            name = "communities" if name == "community" else f"{name}_all"
            _export.annotate(graph, name, self.nodes_, lists)
        return graph

    def to_igraph(self, graph: Any) -> Any:
        """Return the communities as igraph's own result type.

        Parameters
        ----------
        graph : igraph graph, or anything else that :meth:`fit` takes
            A graph of the fitted nodes. Other kinds are converted to igraph.

        Returns
        -------
        clustering : igraph.VertexClustering
            Its ``modularity`` uses the same weights as ``modularity_``.
        """
        check_is_fitted(self, "labels_")
        return _export.vertex_clustering(graph, self.weight, self.nodes_, self.labels_)

    def __sklearn_tags__(self) -> Tags:
        return tag_graph_input(super().__sklearn_tags__())

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "labels_")

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A parameter that an earlier release lacked takes its default.
        parameters = inspect.signature(type(self)).parameters.values()
        defaults = {p.name: p.default for p in parameters if p.default is not p.empty}
        if n_spent := state.pop("_n_labels_spent", 0):  # All that 0.2.0 remembered.
            state["_history"] = History.start(
                state["nodes_"], state["labels_"], n_spent
            )
        super().__setstate__(defaults | state)

    def _check_parameters(self) -> None:
        check_parameters(type(self).__name__, vars(self), self._rules)

    def _level(self, level: int) -> np.ndarray:
        levels = getattr(self, "levels_", [self.labels_])
        if not (integer(-len(levels)).accepts(level) and level < len(levels)):
            raise ValueError(
                f"level must be an integer from 0 to {len(levels) - 1} for this "
                f"{type(self).__name__}, or count back from -1; got {level!r}."
            )
        return levels[level]

    def _check_size(self, n_nodes: int) -> None:
        if n_nodes == 0:
            raise ValueError("The graph has no nodes.")
        n_clusters = getattr(self, "n_clusters", None)
        if n_clusters is not None and n_clusters > n_nodes:
            raise ValueError(
                f"n_clusters={n_clusters} exceeds the number of nodes "
                f"(n_samples={n_nodes})."
            )

    def _start_run(self, threads: Threads, source: Any = None) -> Run:
        rng = make_rng(self.random_state)
        return Run(rng, threads, bool(self.verbose), type(self).__name__, source)

    def _convert(self, source: Any, threads: Threads = SERIAL) -> Graph:
        return as_graph(source, self.weight, threads, getattr(self, "signed", False))

    def _fit_in_memory(self, source: Any, run: Run) -> None:
        graph = self._convert(source, run.threads)
        self._check_size(graph.n_nodes)
        solution = self._find_by_components(graph, run)
        labels = self._number_communities(graph, solution.labels)
        links = graph.positive() if getattr(self, "signed", False) else graph
        blocks = aggregate(links, close_gaps(labels)[0], threads=run.threads)
        self._store(solution._replace(labels=labels), graph.nodes, blocks)
        self._weight_unit = links.mean_weight

    def _store(self, solution: Solution, nodes: np.ndarray, blocks: Graph) -> None:
        """Set the fitted attributes; ``blocks`` has a node for each label in use."""
        for name, _ in inspect.getmembers(type(self), _is_cached_property):
            self.__dict__.pop(name, None)
        self.labels_ = solution.labels.astype(np.intp)
        self.nodes_ = nodes.copy()
        self.n_features_in_ = len(nodes)
        self.n_clusters_ = blocks.n_nodes
        self.modularity_ = modularity_of_blocks(blocks)
        self.n_iter_ = int(solution.n_iter)
        self._blocks = blocks
        self.__dict__.update(solution.attributes)
        if not solution.converged:
            warnings.warn(
                f"{type(self).__name__} reached max_iter before it converged. "
                "Raise max_iter, or check that the graph has communities to find.",
                ConvergenceWarning,
                stacklevel=4,
            )

    def _explain(self, X: Any) -> tuple[np.ndarray, np.ndarray]:
        check_is_fitted(self, "labels_")
        signed = getattr(self, "signed", False)
        links = as_links(X, self.nodes_, self.weight, type(self).__name__, signed)
        labels, in_use = close_gaps(self.labels_)
        model = LinkModel(self._blocks, np.bincount(labels), self._weight_unit)
        best, scores = model.explain(links, labels)
        return in_use[best], scores


def _is_cached_property(member: object) -> bool:
    return isinstance(member, cached_property)
