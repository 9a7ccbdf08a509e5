"""The graphs that the speed benchmarks run on, kept on disk between runs."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay
from sklearn.datasets import make_blobs
from sklearn.neighbors import kneighbors_graph

from skcommunity import read_graph, to_adjacency
from tests.helpers.real_graphs import data_path, load

_CACHE = Path(tempfile.gettempdir()) / "skcommunity-benchmarks"

# The best known modularity of graphs from the 10th DIMACS Implementation Challenge.
RECORDS = {
    "celegans_metabolic": 0.453248,
    "email": 0.582829,
    "power": 0.940977,
    "PGPgiantcompo": 0.886853,
    "astro-ph": 0.746278,
    "memplus": 0.701275,
    "as-22july06": 0.679366,
}


def graph_file(name: str) -> Path:
    """Return the saved adjacency matrix of a generated or a public graph.

    The generated ones are ``lfr-NODES``, ``rmat-SCALE``, ``neighbours-NODES``,
    ``mesh-NODES`` and ``citations-NODES``.
    """
    path = _CACHE / f"{name}.npz"
    if not path.exists():
        kind, _, size = name.partition("-")
        if kind in _GENERATORS:
            adjacency = _GENERATORS[kind](int(size))
        elif name in RECORDS:
            adjacency = to_adjacency(
                read_graph(data_path(f"modularity/{name}.graph.gz"))
            )
        else:
            adjacency = to_adjacency(load(name)[0])
        _CACHE.mkdir(exist_ok=True)
        partial = path.with_suffix(".partial.npz")
        sparse.save_npz(partial, adjacency, compressed=False)
        partial.replace(path)
    return path


def load_adjacency(name: str) -> sparse.csr_array:
    return sparse.load_npz(graph_file(name))


def edge_ends(adjacency: sparse.csr_array) -> tuple[np.ndarray, np.ndarray]:
    """Return both ends of each undirected edge, once."""
    return sparse.triu(adjacency, format="coo").coords


def edge_weights(adjacency: sparse.csr_array) -> np.ndarray | None:
    weighted = (adjacency.data != 1).any()
    return sparse.triu(adjacency, format="coo").data if weighted else None


def networkit_graph(adjacency: sparse.csr_array) -> Any:
    import networkit

    weights = edge_weights(adjacency)
    ends = tuple(end.astype(np.uint64) for end in edge_ends(adjacency))
    graph = networkit.Graph(adjacency.shape[0], weighted=weights is not None)
    graph.addEdges(ends if weights is None else (weights, ends))
    return graph


def largest_component(adjacency: sparse.csr_array) -> sparse.csr_array:
    _, component = connected_components(adjacency, directed=False)
    keep = np.flatnonzero(component == np.bincount(component).argmax())
    return adjacency[keep][:, keep]


def _seeded_generators() -> Any:
    import networkit

    networkit.setNumberOfThreads(1)  # With more, the seed does not fix the graph.
    networkit.setSeed(1, False)
    return networkit.generators


def _from_networkit(graph: Any) -> sparse.csr_array:
    edges = np.fromiter(graph.iterEdges(), np.dtype((np.int32, 2)))
    return _from_edges(edges.T, graph.numberOfNodes())


def _from_edges(ends: np.ndarray, n_nodes: int) -> sparse.csr_array:
    half = sparse.coo_array((np.ones(ends.shape[1]), ends), (n_nodes, n_nodes))
    return to_adjacency(half + half.T, weight=None)


def _lfr(n_nodes: int) -> sparse.csr_array:
    """Mean degree 20 (at most 200), communities of 20 to 1000, mixing 0.4."""
    generator = _seeded_generators().LFRGenerator(n_nodes)
    generator.generatePowerlawDegreeSequence(20, 200, -2)
    generator.generatePowerlawCommunitySizeSequence(20, 1000, -1)
    generator.setMu(0.4)
    return _from_networkit(generator.generate())


def _rmat(scale: int) -> sparse.csr_array:
    """Heavy hubs and weak communities: 12 edges for each of ``2**scale`` nodes."""
    generator = _seeded_generators().RmatGenerator(scale, 12, 0.57, 0.19, 0.19, 0.05)
    return largest_component(_from_networkit(generator.generate()))


def _neighbours(n_nodes: int) -> sparse.csr_array:
    """Link points in 30 blobs to their 15 nearest neighbours, weighted by closeness."""
    points, _ = make_blobs(n_nodes, 5, centers=30, cluster_std=2, random_state=0)
    graph = sparse.csr_array(kneighbors_graph(points, 15, mode="distance"))
    graph.data = np.exp(-graph.data / graph.data.mean())
    return to_adjacency(graph.maximum(graph.T))


def _mesh(n_nodes: int) -> sparse.csr_array:
    """Triangulate random points in a square."""
    corners = Delaunay(np.random.default_rng(0).random((n_nodes, 2))).simplices
    sides = np.stack([corners.ravel(), np.roll(corners, 1, axis=1).ravel()])
    return _from_edges(sides, n_nodes)


def _citations(n_nodes: int) -> sparse.csr_array:
    """Point an LFR graph's edges at the older end, but for a tenth."""
    rng, ends = np.random.default_rng(0), np.array(edge_ends(_lfr(n_nodes)))
    ages = rng.permutation(n_nodes)[ends]
    turned = (ages[0] > ages[1]) ^ (rng.random(ends.shape[1]) < 0.1)
    arcs = np.ones(ends.shape[1]), np.where(turned, ends[::-1], ends)
    return sparse.csr_array(arcs, (n_nodes, n_nodes))


_GENERATORS = {
    "lfr": _lfr,
    "rmat": _rmat,
    "neighbours": _neighbours,
    "mesh": _mesh,
    "citations": _citations,
}
