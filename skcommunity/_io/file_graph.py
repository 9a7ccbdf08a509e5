"""The graph that ``read_graph`` returns."""

import numpy as np

from skcommunity._adapters.described_graph import DescribedGraph
from skcommunity._adapters.edge_list import EdgeList, link_once, sort_by_name
from skcommunity._adapters.sides import name_sides, separate_ends, side_attribute
from skcommunity._io.names import as_names
from skcommunity._io.reading import Listing, Reading


class FileGraph(DescribedGraph):
    """A graph read from a file; see :class:`DescribedGraph` for what it has."""


def build_graph(listing: Listing, format: str, reading: Reading) -> FileGraph:
    """Build the graph of a listing; ``directed`` overrules what the file says."""
    directed = listing.directed if reading.directed is None else reading.directed
    if reading.bipartite:
        listing, directed = _with_two_sides(listing, format), True
    edges, attributes = (
        EdgeList(*listing[:4], n_rows=listing.n_rows),
        listing.node_attributes,
    )
    if reading.sort_nodes:
        edges, order, _ = sort_by_name(edges)
        attributes = {
            name: [values[u] for u in order.tolist()]
            for name, values in attributes.items()
        }
    # The entries of a matrix stand both ways as a matter of course.
    notes = [] if listing.directed is None else reading.notes
    graph = link_once(edges, directed, notes, reading.threads, reading.signed)
    format = listing.format or format
    return FileGraph._of(graph, format, listing.weight, reading.notes, attributes)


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
