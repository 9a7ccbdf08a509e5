"""Turn what users pass, one kind in each file, into the one graph type."""

from skcommunity._adapters.adapt import (
    as_graph,
    is_dask_frame,
    is_igraph,
    is_matrix,
    is_table,
)

__all__ = ["as_graph", "is_dask_frame", "is_igraph", "is_matrix", "is_table"]
