"""Hand graphs and labels back to networkx, igraph and AnnData."""

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from skcommunity._adapters import as_graph, is_igraph
from skcommunity._adapters.adapt import is_anndata
from skcommunity._adapters.from_anndata import observation_names
from skcommunity._adapters.from_igraph import vertex_names
from skcommunity._adapters.from_networkx import to_networkx  # noqa: F401
from skcommunity._adapters.nodes import fitted_positions
from skcommunity._graph import Graph
from skcommunity._graph.labels import close_gaps
from skcommunity._likelihood.modularity import modularity_shares


def to_igraph(graph: Graph) -> Any:
    """Return an igraph graph with a ``weight`` on each edge, and any node names."""
    sources, targets, weights = graph.edges()
    return _igraph().Graph(
        n=graph.n_nodes,
        edges=list(zip(sources.tolist(), targets.tolist(), strict=True)),
        directed=graph.directed,
        vertex_attrs={} if graph.names is None else {"name": graph.names.tolist()},
        edge_attrs={"weight": weights.tolist()},
    )


def annotate(graph: Any, name: str, nodes: np.ndarray, labels: np.ndarray) -> None:
    """Write ``labels`` as a node attribute, or nothing if the nodes differ."""
    if is_igraph(graph):
        graph.vs[name] = _labels_of_vertices(graph, nodes, labels)
    elif isinstance(graph, nx.Graph):
        values = labels[fitted_positions(graph, nodes)].tolist()
        nx.set_node_attributes(graph, dict(zip(graph, values, strict=True)), name)
    elif is_anndata(graph):
        # As scanpy's own clusters are: text, with "2" before "10".
        positions = fitted_positions(observation_names(graph), nodes)
        in_use, codes = np.unique(labels[positions], return_inverse=True)
        texts = [str(label).strip("[]") for label in in_use.tolist()]
        graph.obs[name] = pd.Categorical.from_codes(codes, texts)
    elif hasattr(graph, "_node_values"):
        values = labels[fitted_positions(graph.nodes.tolist(), nodes)].tolist()
        graph._node_values[name] = values
    else:
        raise TypeError(
            "Only an AnnData or a graph of networkx, igraph, read_graph or from_edges "
            f"has node attributes to write; got {type(graph).__name__}. Call "
            "to_frame() for a table of the nodes and their communities."
        )


def vertex_clustering(
    graph: Any, weight: Hashable, nodes: np.ndarray, labels: np.ndarray
) -> Any:
    """Return an ``igraph.VertexClustering`` whose modularity uses ``weight``."""
    if not is_igraph(graph):
        graph, weight = to_igraph(as_graph(graph, weight, signed=True)), "weight"
    options = {}
    if weight in graph.edge_attributes():
        options["weights"] = [1 if w is None else w for w in graph.es[weight]]
    membership = _labels_of_vertices(graph, nodes, labels)
    modularity = None
    if min(options.get("weights", []), default=0) < 0:  # igraph's own would raise.
        signed = as_graph(graph, weight, signed=True)
        numbers = close_gaps(np.array(membership, np.int32))[0]
        modularity = float(modularity_shares(signed, numbers).sum())
    return _igraph().VertexClustering(
        graph, membership, modularity, modularity_params=options
    )


def _igraph() -> Any:
    try:
        import igraph
    except ImportError as error:
        raise ImportError("This needs igraph: pip install igraph") from error
    return igraph


def _labels_of_vertices(graph: Any, nodes: np.ndarray, labels: np.ndarray) -> list[int]:
    names = vertex_names(graph)
    vertices = range(graph.vcount()) if names is None else names.tolist()
    return labels[fitted_positions(vertices, nodes)].tolist()
