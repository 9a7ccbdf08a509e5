"""Convert networkx graphs, and reuse a conversion only while it is still true.

networkx's own cache would hand ``weight=None`` a weighted graph, repeat an old
error, and miss both ``G[u][v]["weight"] = x`` and changes behind a view. So what
it caches is a mere handle, and the conversions are kept and checked here.
"""

from __future__ import annotations

from collections.abc import Hashable
from operator import is_
from typing import TYPE_CHECKING, Any, NamedTuple

import networkx as nx

if TYPE_CHECKING:
    from skcommunity._graph import Graph

# The weight of an edge that must count as a link, though it weighs 0: the least float.
_NEXT_TO_NOTHING = 5e-324


class GraphHandle:
    """What networkx passes to our functions in place of ``source``."""

    __networkx_backend__ = "skcommunity"

    def __init__(self, source: nx.Graph) -> None:
        self.source = source

    def is_directed(self) -> bool:
        """Return whether the graph is directed."""
        return self.source.is_directed()

    def is_multigraph(self) -> bool:
        """Return whether the graph may have parallel edges."""
        return self.source.is_multigraph()

    def __reduce__(self) -> tuple[Any, ...]:
        # The cache is pickled with the user's graph, which must open without us.
        return type(None), ()


class _Marks(NamedTuple):
    """The length and last value of each dict of neighbours, and of the dict of those.

    A dict grows at its end, so any change of nodes or edges alters one of these.
    networkx itself empties its cache after a change, but not if that fails midway.
    """

    lengths: list[int]
    last_values: list[Any]


def _marks_of(graph: nx.Graph) -> _Marks | None:
    """Return the marks, or None for a view or a graph that is not made of dicts."""
    if type(graph._adj) is not dict or graph.adjlist_inner_dict_factory is not dict:
        return None
    rows = [graph._adj, *graph._adj.values()]
    ends = map(reversed, map(dict.values, filter(None, rows)))
    return _Marks(list(map(len, rows)), list(map(next, ends)))


class _Conversions:
    """A graph's edges, and what each weight attribute last made of them."""

    def __init__(self, source: nx.Graph, marks: _Marks | None, weighted: bool) -> None:
        from skcommunity._adapters.from_networkx import list_edges

        self._edges = list_edges(source, with_attributes=weighted)
        self._weighted = weighted
        self._marks = marks
        self._known: dict[Hashable, tuple[list[Any] | None, Graph]] = {}

    def serves(self, marks: _Marks, weighted: bool) -> bool:
        return (
            self._marks is not None
            and (self._weighted or not weighted)
            and self._marks.lengths == marks.lengths
            and all(map(is_, self._marks.last_values, marks.last_values))
        )

    def graph(
        self, weight: Hashable, signed: bool, none_hides: bool, keep_zeros: bool
    ) -> Graph:
        weights = self._edges.weights(weight)
        if none_hides and weights is not None:
            weights = [0 if value is None else value for value in weights]
        if keep_zeros and weights is not None and 0 in weights:
            weights = [_NEXT_TO_NOTHING if value == 0 else value for value in weights]
        key = weight, signed
        if key not in self._known or self._known[key][0] != weights:
            self._known[key] = weights, self._edges.to_graph(weights, signed)
        return self._known[key][1]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(None), ()


def convert_from_nx(graph: nx.Graph, *args: Any, **options: Any) -> GraphHandle:
    """Return a handle that serves whichever attributes are asked for later."""
    return GraphHandle(graph)


def convert_to_nx(result: Any, **options: Any) -> Any:
    """Return the graph behind a handle; anything else is networkx's already."""
    return source_of(result)


def source_of(graph: Any) -> Any:
    """Return what the user passed as the graph."""
    return graph.source if isinstance(graph, GraphHandle) else graph


def converted(
    graph: Any,
    weight: Hashable,
    *,
    signed: bool = False,
    none_hides: bool = False,
    keep_zeros: bool = False,
) -> Graph:
    """Return our graph for a handle or any other input.

    An edge whose weight is None counts as 1, or with ``none_hides`` as no edge. One
    of weight 0 is no edge, except with ``keep_zeros``.
    """
    source = source_of(graph)
    if not isinstance(source, nx.Graph):
        from skcommunity._adapters import as_graph

        return as_graph(source, weight, signed=signed)

    weighted = weight is not None
    cache = getattr(source, "__networkx_cache__", None)
    keeps = nx.config.cache_converted_graphs and not nx.is_frozen(source)
    if cache is None or not keeps or (marks := _marks_of(source)) is None:
        conversions = _Conversions(source, None, weighted)
    else:
        conversions = cache.get("skcommunity")
        if conversions is None or not conversions.serves(marks, weighted):
            conversions = cache["skcommunity"] = _Conversions(source, marks, weighted)
    return conversions.graph(weight, signed, none_hides, keep_zeros)
