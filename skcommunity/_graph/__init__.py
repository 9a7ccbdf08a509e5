"""The one graph type that estimators see, and the adapters that make it."""

from skcommunity._graph.adapt import as_graph, is_dask_frame, is_igraph, is_matrix
from skcommunity._graph.build import from_edges
from skcommunity._graph.graph import Graph
from skcommunity._graph.kernels import CSR
from skcommunity._graph.labels import as_labels, label_sets, number_by_size
from skcommunity._graph.quotient import (
    Groups,
    aggregate,
    cut_of_blocks,
    energy_of_blocks,
    group_means,
    group_nodes,
    links_of_blocks,
    weight_inside,
)

__all__ = [
    "CSR",
    "Graph",
    "Groups",
    "aggregate",
    "as_graph",
    "as_labels",
    "cut_of_blocks",
    "energy_of_blocks",
    "from_edges",
    "group_means",
    "group_nodes",
    "is_dask_frame",
    "is_igraph",
    "is_matrix",
    "label_sets",
    "links_of_blocks",
    "number_by_size",
    "weight_inside",
]
