"""LocalSearch: the community around a few nodes."""

from collections.abc import Hashable, Iterable
from contextlib import suppress
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.metadata_routing import UNUSED
from sklearn.utils.validation import check_is_fitted

from skcommunity._adapters import as_graph
from skcommunity._base import graph_or_x, tag_graph_input
from skcommunity._output.tables import flat_index
from skcommunity._overlap.local_kernels import (
    Room,
    best_prefix,
    make_room,
    push,
    reconsider,
)
from skcommunity._overlap.triangles import weigh_by_triangles
from skcommunity._runtime import until_settled
from skcommunity._runtime.parameters import check_parameters, integer, optional

_TOL = 1e-4  # The rank that may be left unpushed on each link.
_FEWEST = 3


class _Plan(NamedTuple):
    restart: float  # of the walk, at each step
    power: float  # of the size, in the score of a prefix
    n_rounds: int  # of refinement


# Several seeds outline the community, so less of it is left to the walk.
_FROM_ONE, _FROM_SEVERAL = _Plan(0.25, 0.1, 3), _Plan(0.5, 0.25, 1)


class LocalSearch(BaseEstimator):
    """Find the community around a few nodes, without clustering the whole graph.

    Personalised PageRank ranks the nodes near the seeds, on edges that are weighted by
    their triangles. The ranking is cut where it best forms a community, and nodes on
    the border are then kept or admitted by their share of links inside.

    Directions are ignored. Queries take time that depends on the seeds' surroundings
    and not on the size of the graph, and several threads may make them at once.

    Parameters
    ----------
    weight : hashable or None, default="weight"
        The edge attribute that holds weights; ``None`` ignores them.

    Attributes
    ----------
    nodes_ : ndarray of shape (n_nodes,)
        The nodes of the graph.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity import LocalSearch
    >>> search = LocalSearch().fit(nx.ring_of_cliques(20, 5))
    >>> sorted(search.query([7]).index)
    [5, 6, 7, 8, 9]
    >>> search.query([7, 9], size=3).index.tolist()
    [7, 9, 8]
    """

    __metadata_request__fit: ClassVar = {"graph": UNUSED}

    def __init__(self, *, weight: Hashable = "weight") -> None:
        self.weight = weight

    def fit(self, graph: Any = None, y: Any = None, *, X: Any = None) -> Self:
        """Prepare a graph for queries. The estimator keeps a copy of it.

        Parameters
        ----------
        graph : graph
            Anything that other estimators fit. It is not modified.
        y : ignored
            Present for pipelines.
        X : graph, optional
            scikit-learn's name for ``graph``.

        Returns
        -------
        self : object
            The fitted estimator.
        """
        self._check_parameters()
        graph = as_graph(graph_or_x(graph, X), self.weight).normalized()
        if graph.n_nodes == 0:
            raise ValueError("The graph has no nodes.")
        # The arrays may be the user's own, and a later edit could lead a kernel astray.
        arrays = graph.indptr.copy(), graph.indices.copy(), graph.weights
        self._graph = graph.with_entries(*arrays)
        self._walk = weigh_by_triangles(self._graph)
        self._total = float(self._graph.degrees.sum())
        self.nodes_ = graph.nodes.copy()
        self._index = flat_index(self.nodes_)
        self._position = {node: i for i, node in enumerate(self.nodes_.tolist())}
        self._rooms: list[Room] = []
        return self

    def query(self, seeds: Any, size: int | None = None) -> pd.Series:
        """Return the community of some nodes.

        Parameters
        ----------
        seeds : node, or iterable of nodes
            Nodes that are known to belong together. One without edges adds only itself.
        size : int or None, default=None
            How many nodes to return, the seeds included, if that many can be reached
            from them. By default the search decides.

        Returns
        -------
        scores : Series
            A score from 0 to 1 by node, the best first. The seeds lead with 1, and the
            others follow by their PageRank over their degree.
        """
        check_is_fitted(self, "nodes_")
        check_parameters("query", {"size": size}, {"size": optional(integer(1))})
        seeds = self._positions(seeds)
        if size is not None and size < len(seeds):
            raise ValueError(f"size={size} is less than the {len(seeds)} seeds.")
        linked = self._graph.degrees[seeds] > 0
        nodes, scores = seeds[~linked], np.ones(len(seeds))
        if linked.any():
            # An interrupted query leaves its room dirty, and so never returns it.
            room = self._take_room()
            found, scores = self._search(
                seeds[linked], size and size - len(nodes), room
            )
            self._rooms.append(room)
            nodes, scores = (
                np.append(nodes, found),
                np.append(np.ones(len(nodes)), scores),
            )
        return pd.Series(scores, self._index.take(nodes), name="score", copy=False)

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        return state | {"_rooms": []} if "_rooms" in state else state

    def __sklearn_tags__(self) -> Tags:
        return tag_graph_input(super().__sklearn_tags__())

    def _take_room(self) -> Room:
        try:
            return self._rooms.pop()
        except IndexError:
            return make_room(len(self.nodes_))

    def _check_parameters(self) -> None:
        check_parameters("LocalSearch", vars(self))

    def _positions(self, seeds: Any) -> np.ndarray:
        with suppress(TypeError):  # A tuple may be one node, or several.
            seeds = [seeds] if seeds in self._position else seeds
        if isinstance(seeds, str | bytes) or not isinstance(seeds, Iterable):
            seeds = [seeds]
        try:
            positions = {self._position[seed] for seed in seeds}
        except KeyError as error:
            raise ValueError(
                f"The seed {error.args[0]!r} is not a node of the graph, which has "
                f"nodes such as {self.nodes_.item(0)!r}."
            ) from None
        if not positions:
            raise ValueError("seeds is empty: pass at least one node.")
        return np.array(sorted(positions), np.int32)

    def _search(
        self, seeds: np.ndarray, size: int | None, room: Room
    ) -> tuple[np.ndarray, np.ndarray]:
        n_seeds, graph = len(seeds), self._graph
        plan = _FROM_ONE if n_seeds == 1 else _FROM_SEVERAL
        nodes, scores = self._rank(seeds, plan.restart, size or 0, room)
        if size is not None:
            return nodes[:size], scores[:size]
        fewest = max(_FEWEST, n_seeds)
        length = best_prefix(graph.csr, self._total, nodes, fewest, plan.power, room)
        members = nodes[:length]
        for _ in range(plan.n_rounds):
            members = reconsider(
                graph.csr, graph.degrees, self._total, members, n_seeds, room
            )
        room.ranks[nodes] = scores
        scores, room.ranks[nodes] = room.ranks[members], 0
        order = np.argsort(-scores, kind="stable")
        return members[order], scores[order]

    def _rank(
        self, seeds: np.ndarray, restart: float, fewest: int, room: Room
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return at least ``fewest`` nodes if there are so many, and their scores."""
        walk, tol = self._walk, _TOL / len(seeds)
        for _ in until_settled("The search for so many nodes", 300):
            nodes, scores, whole = push(
                walk.csr, walk.degrees, seeds, restart, tol, room
            )
            if len(nodes) >= fewest or whole:
                break
            tol /= 8
        scores /= scores.max()
        scores[: len(seeds)] = 1
        order = np.argsort(-scores, kind="stable")
        return nodes[order], scores[order]
