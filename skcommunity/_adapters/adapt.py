"""Choose the adapter for whatever the user passed as a graph.

Adapters load on use, so that no input waits for the library of another.
"""

import sys
from collections.abc import Hashable
from typing import Any

from skcommunity._adapters.described_graph import DescribedGraph
from skcommunity._adapters.doubts import warn
from skcommunity._adapters.from_igraph import from_igraph
from skcommunity._adapters.mistakes import check_not_edges, not_a_graph
from skcommunity._adapters.tables.names import plain
from skcommunity._graph.build import check_not_negative
from skcommunity._graph.graph import Graph
from skcommunity._runtime import SERIAL, Threads

# Their objects need not wait for narwhals to load.
_NO_TABLES = ("builtins", "igraph", "networkx", "numpy", "scipy", "skcommunity")


def as_graph(
    graph: Any,
    weight: Hashable = "weight",
    threads: Threads = SERIAL,
    signed: bool = False,
) -> Graph:
    """Convert any supported container, without modifying it.

    Negative weights are refused unless ``signed``.
    """
    if isinstance(graph, Graph):
        if weight is None:
            return graph.with_weights(1.0)
        if isinstance(graph, DescribedGraph):
            _warn_of_other_weight(graph, weight)
        if not signed:
            check_not_negative(graph)
        return graph
    if _is_instance(graph, "networkx", "Graph"):
        from skcommunity._adapters.from_networkx import from_networkx

        return from_networkx(graph, weight, signed)
    if is_igraph(graph):
        return from_igraph(graph, weight, signed)
    if is_anndata(graph):
        from skcommunity._adapters.from_anndata import from_anndata

        return from_anndata(graph, weight, threads, signed)
    if is_table(graph):
        from skcommunity._adapters.from_pandas import from_table
        from skcommunity._adapters.tables.table import as_table

        return from_table(as_table(graph), weight, signed)
    if is_dask_frame(graph):
        raise TypeError(
            "Only the fit of Louvain, PACE and GALE takes a Dask DataFrame. Call its "
            "compute() to bring the edges into memory."
        )
    if is_matrix(graph):
        from skcommunity._adapters.from_matrix import from_matrix

        check_not_edges(graph)
        return from_matrix(graph, weight, threads=threads, signed=signed)
    raise not_a_graph(graph)


def is_igraph(graph: Any) -> bool:
    """Return whether ``graph`` is an igraph graph."""
    return _is_instance(graph, "igraph", "Graph")


def is_dask_frame(graph: Any) -> bool:
    """Return whether ``graph`` is a Dask DataFrame."""
    return _is_instance(graph, "dask.dataframe", "DataFrame")


def is_anndata(graph: Any) -> bool:
    """Return whether ``graph`` is an AnnData, or has its graphs as a MuData does."""
    return hasattr(type(graph), "obsp") and hasattr(type(graph), "obs_names")


def is_table(value: Any) -> bool:
    """Return whether ``value`` is a table of any library but Dask, eager or lazy."""
    wrapper = "skcommunity._adapters.tables.table", "Table"
    if _is_instance(value, "pandas", "DataFrame") or _is_instance(value, *wrapper):
        return True
    if type(value).__module__.partition(".")[0] in _NO_TABLES or is_dask_frame(value):
        return False
    import narwhals.stable.v2 as nw

    wrapped = nw.from_native(value, pass_through=True, allow_series=True)
    if isinstance(wrapped, nw.DataFrame | nw.LazyFrame):
        return True
    return hasattr(value, "__arrow_c_stream__") and hasattr(value, "schema")


def is_matrix(graph: Any) -> bool:
    """Return whether ``graph`` is sparse, or an array to numpy and yet no table."""
    if is_table(graph) or is_dask_frame(graph):
        return False
    if isinstance(graph, list | tuple) or hasattr(graph, "__array__"):
        return True
    return any(_is_instance(graph, "scipy.sparse", c) for c in ("sparray", "spmatrix"))


def _warn_of_other_weight(graph: DescribedGraph, weight: Hashable) -> None:
    if weight != "weight" and plain(weight) != plain(graph.weight):
        kept = "no weights" if graph.weight is None else f"the weights {graph.weight!r}"
        warn(
            f"weight={weight!r} has no effect: the graph was read with {kept}. Choose "
            "them when reading it, as with read_graph's weight."
        )


def _is_instance(value: Any, module: str, name: str) -> bool:
    # A library that is not imported has no instances, and need not be installed.
    return isinstance(value, getattr(sys.modules.get(module), name, ()))
