"""The graph that ``read_graph`` returns."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from skcommunity._adapters.described_graph import DescribedGraph
from skcommunity._adapters.edge_list import (
    EdgeList,
    link,
    link_groups,
    link_once,
    sort_by_name,
)
from skcommunity._adapters.sides import name_sides, separate_ends, side_attribute
from skcommunity._graph import Graph
from skcommunity._io.names import as_names
from skcommunity._io.reading import Listing, Reading


class FileGraph(DescribedGraph):
    """A graph read from a file; see :class:`DescribedGraph` for what it has."""


def build_graph(listing: Listing, format: str, reading: Reading) -> FileGraph:
    """Build the graph of a listing; ``directed`` overrules what the file says."""
    edges, directed, attributes, _ = _arranged(listing, format, reading)
    # The entries of a matrix stand both ways as a matter of course.
    notes = [] if listing.directed is None else reading.notes
    graph = link_once(edges, directed, notes, reading.threads, reading.signed)
    format = listing.format or format
    return FileGraph._of(graph, format, listing.weight, reading.notes, attributes)


def build_split_graph(
    every: Any, listing: Listing, format: str, reading: Reading
) -> tuple[FileGraph, dict[Any, Graph]]:
    """Build the graph of all the rows, and one for each layer or period."""
    from skcommunity._adapters.tables.periods import group_rows  # Loads pandas.

    edges, directed, attributes, rows = _arranged(listing, format, reading)
    groups, keys = group_rows(listing.split, every)
    parts = link_groups(edges, groups[rows], bool(directed))
    graph = link(edges, bool(directed), reading.threads)
    whole = FileGraph._of(graph, format, listing.weight, reading.notes, attributes)
    return whole, dict(zip(keys, parts, strict=True))


def _arranged(
    listing: Listing, format: str, reading: Reading
) -> tuple[EdgeList, bool | None, Mapping[str, list[Any]], Any]:
    """Return the edges, whether they are arcs, the attributes, and each edge's row."""
    directed = listing.directed if reading.directed is None else reading.directed
    if reading.bipartite:
        listing, directed = _with_two_sides(listing, format), True
    edges = EdgeList(*listing[:4], n_rows=listing.n_rows)
    if not reading.sort_nodes:
        return edges, directed, listing.node_attributes, slice(None)
    edges, order, rows = sort_by_name(edges)
    attributes = {
        name: [values[u] for u in order.tolist()]
        for name, values in listing.node_attributes.items()
    }
    return edges, directed, attributes, rows


def _with_two_sides(listing: Listing, format: str) -> Listing:
    names, sources, targets = listing[:3]
    if listing.n_rows is not None:
        rows, columns = np.split(names, [listing.n_rows])
    else:
        rows, columns, sources, targets = separate_ends(names, sources, targets)
        if names.dtype == object and format != "parquet":
            # One side's ids may be integers, though the other's are words.
            rows, columns = as_names(rows.tolist()), as_names(columns.tolist())
    names = name_sides(rows, columns, listing.sides)
    attributes = {**listing.node_attributes, **side_attribute(len(rows), len(names))}
    return listing._replace(
        names=names,
        sources=sources,
        targets=targets,
        node_attributes=attributes,
        n_rows=len(rows),
    )
