"""The estimator of a tree of communities."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import accumulate
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from skcommunity._adapters import as_graph
from skcommunity._adapters.doubts import warn
from skcommunity._base import CommunityEstimator
from skcommunity._divide.bases import CLUSTERER, ignores_weights
from skcommunity._divide.tree.numbering import (
    find_changed,
    number_new,
    paths_of,
    retire_unused,
    tree_table,
)
from skcommunity._divide.tree.splitting import leaves_of
from skcommunity._divide.tree.updating import Tree, build, update
from skcommunity._graph import Graph
from skcommunity._modularity.leiden import Leiden
from skcommunity._output.findings import Findings
from skcommunity._output.history import History, check_some_known
from skcommunity._runtime import Threads
from skcommunity._runtime.parameters import Rule, integer, optional
from skcommunity._runtime.run import RandomStateLike, Run, Solution


class CommunityTree(CommunityEstimator):
    """Split communities again and again, until no leaf is larger than ``max_size``.

    The top level is the base's answer for the whole graph. Each larger community is
    then clustered as a graph of its own. One that the base will not split, such as a
    clique or a star, is cut into even parts.

    Parameters
    ----------
    base : clusterer or None, default=None
        Any clusterer that :class:`PACE` takes; by default :class:`Leiden`. Louvain,
        Leiden and MapEquation split a whole level in one pass, on their ``n_jobs``
        threads. Others are fitted once for each community.
    max_size : int, default=10
        The most nodes in a leaf.
    warm_start : bool, default=False
        Whether the next ``fit`` updates the last tree, matched by node. Communities
        keep their numbers at every level, and only those that the change reaches are
        split anew.
    weight : hashable or None, default="weight"
        The edge attribute that holds weights; ``None`` ignores them.
    random_state : int, RandomState, Generator or None, default=None
        Pass an int for the same result every time. It also seeds the base.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n_nodes,)
        The leaf of each node, numbered from the largest unless the fit started warm.
    tree_ : DataFrame
        A row for each community at any level, from the top down, indexed by its number.
        The columns are ``parent`` (-1 at the top), ``level`` (0 at the top), ``size``,
        ``is_leaf`` and ``changed``, which is false only if the community had the same
        members before a warm start.
    nodes_ : ndarray of shape (n_nodes,)
        The node that each label belongs to.
    n_clusters_ : int
        The number of leaves.
    modularity_ : float
        The modularity of ``labels_``.
    n_iter_ : int
        The number of levels.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity import CommunityTree
    >>> graph = nx.disjoint_union(nx.complete_graph(8), nx.complete_graph(5))
    >>> CommunityTree(max_size=5, random_state=0).fit(graph).tree_
               parent  level  size  is_leaf  changed
    community
    0              -1      0     5     True     True
    3              -1      0     8    False     True
    1               3      1     4     True     True
    2               3      1     4     True     True
    """

    _rules: ClassVar[Mapping[str, Rule]] = {
        "base": optional(CLUSTERER),
        "max_size": integer(1),
    }

    _tree: Tree
    _history: History
    _positions: np.ndarray  # of nodes_ in the history

    def __init__(
        self,
        base: Any = None,
        *,
        max_size: int = 10,
        warm_start: bool = False,
        weight: Hashable = "weight",
        random_state: RandomStateLike = None,
        verbose: bool = False,
    ) -> None:
        self.base = base
        self.max_size = max_size
        self.warm_start = warm_start
        self.weight = weight
        self.random_state = random_state
        self.verbose = verbose

    @cached_property
    def levels_(self) -> list[np.ndarray]:
        """The labels at each level, from the top; the last is ``labels_``.

        Below its leaf, a node keeps the leaf's number.
        """
        check_is_fitted(self, "labels_")
        rows = self._tree.paths.astype(np.intp)
        return list(accumulate(rows, lambda above, row: np.where(row < 0, above, row)))

    def _findings(self) -> Findings:
        return Findings(self.nodes_, self.labels_, self.levels_, self.tree_)

    def _resume(self, history: History, labels: np.ndarray, levels: np.ndarray) -> None:
        paths = paths_of(levels, labels)
        if paths is None:
            warn("The earlier result is no tree, so it becomes the top level.")
            paths = labels[np.newaxis].astype(np.int32)
        n_spent = max(history.n_spent, int(paths.max()) + 1)
        history = replace(
            history, latest=np.full_like(history.latest, -1), n_spent=n_spent
        )
        super()._resume(history, labels, levels)
        self._tree, self._positions = Tree.from_paths(paths), np.arange(len(labels))

    def _number_communities(self, graph: Graph, labels: np.ndarray) -> np.ndarray:
        return labels

    def _find_communities(self, graph: Graph, run: Run) -> Solution:
        base = Leiden() if self.base is None else self.base
        if self.weight is not None and ignores_weights(base):
            graph = as_graph(run.source, None)
        ours = isinstance(base, CommunityEstimator)
        with Threads(getattr(base, "n_jobs", 1) if ours else 1) as threads:
            find = self._update if self._starts_warm() else self._build
            return find(graph, base, replace(run, threads=threads))

    def _build(self, graph: Graph, base: Any, run: Run) -> Solution:
        history = History.start(graph.nodes, np.full(graph.n_nodes, -1))
        positions = np.arange(graph.n_nodes)
        tree = build(graph, base, self.max_size, 0, run)
        paths, history = number_new(tree.paths, history, positions)
        return _solution(
            tree._replace(paths=paths), history, positions, tree_table(paths)
        )

    def _update(self, graph: Graph, base: Any, run: Run) -> Solution:
        history, positions = self._history.including(graph.nodes)
        fitted = np.full(len(history.nodes), -1)
        fitted[self._positions] = np.arange(len(self._positions))
        check_some_known(fitted[positions])
        earlier = self._tree.take(fitted[positions])
        tree = update(graph, earlier, base, self.max_size, history.n_spent, run)

        last = self._tree.paths
        history = retire_unused(history, last, self._positions, tree.paths)
        paths, history = number_new(tree.paths, history, positions)
        table = tree_table(paths)
        table["changed"] = find_changed(paths, last, earlier.paths)[table.index]
        return _solution(tree._replace(paths=paths), history, positions, table)


def _solution(
    tree: Tree, history: History, positions: np.ndarray, table: pd.DataFrame
) -> Solution:
    state = {"_tree": tree, "_history": history, "_positions": positions}
    labels, depths = leaves_of(tree.paths)
    return Solution(labels, depths.max(), attributes={"tree_": table, **state})
