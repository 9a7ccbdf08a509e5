"""Place nodes in the plane so that their communities show."""

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from skcommunity._graph import Graph, aggregate, group_nodes, number_by_size
from skcommunity.plot._colouring import Colouring

_MAX_SPRING_NODES = 1500
_MAX_DISCS = 100
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_SPACING = 1.0  # The unit gives each node an area of pi.
_PULL_BETWEEN = 0.2  # Of an edge between communities, against one inside.


def layout(graph: Graph, colouring: Colouring) -> np.ndarray:
    """Return a point for each node of an undirected graph, the same every time."""
    if graph.n_nodes <= _MAX_SPRING_NODES:
        return _by_components(graph, colouring.labels)
    return _in_discs(graph, colouring.pooled(_MAX_DISCS)[0])


def _in_discs(graph: Graph, discs: np.ndarray) -> np.ndarray:
    """Give each group a disc, with its best-linked nodes in the middle."""
    sizes = np.bincount(discs)
    radii = np.sqrt(sizes)
    links = aggregate(graph, discs).to_scipy().toarray()
    centres = pack_discs(1.1 * radii + 0.02 * radii.max(), links)

    order = np.lexsort((-graph.degrees, discs))
    rank = np.empty(graph.n_nodes)
    rank[order] = np.arange(graph.n_nodes) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return centres[discs] + np.sqrt(rank + 0.5)[:, None] * _towards(
        _GOLDEN_ANGLE * rank
    )


def _by_components(graph: Graph, labels: np.ndarray) -> np.ndarray:
    """Lay out each component by springs, and pack them from the largest."""
    components = connected_components(graph.to_scipy(copy=True), directed=False)[1]
    groups = group_nodes(number_by_size(components)[0])
    members = np.split(groups.members, groups.indptr[1:-1])
    points = np.zeros((graph.n_nodes, 2))
    for nodes in members:
        if len(nodes) > 1:
            own = number_by_size(labels[nodes])[0]
            points[nodes] = _by_springs(graph.subgraph(nodes), own)

    radii = np.array([np.hypot(*points[nodes].T).max() for nodes in members])
    return points + _in_rings(radii + 0.6)[groups.labels]


def _by_springs(graph: Graph, labels: np.ndarray) -> np.ndarray:
    """Return points around the origin, about as dense as those of a disc."""
    matrix = graph.to_scipy().tocoo()
    # Hubs would otherwise draw everything into a knot, and leaves would fly off.
    degrees = np.diff(graph.indptr)
    pull = np.where(labels[matrix.row] == labels[matrix.col], 1, _PULL_BETWEEN)
    pull = pull / np.minimum(degrees[matrix.row], degrees[matrix.col])
    springs = nx.from_scipy_sparse_array(sparse.csr_array((pull, matrix.coords)))
    start = _in_discs(graph, np.minimum(labels, _MAX_DISCS))
    start = 0.5 + start / np.abs(start).max()
    placed = nx.spring_layout(
        springs, pos=dict(enumerate(start)), method="energy", seed=0
    )
    points = np.array(list(placed.values()))
    points -= points.mean(axis=0)
    # Chains of nodes end far out, and would leave little room for the others.
    radii = np.hypot(*points.T)
    usual = np.quantile(radii, 0.9)
    points *= (np.tanh(radii / usual) / radii.clip(1e-9))[:, None]
    points = _spread(points * 1.1 * np.sqrt(graph.n_nodes - 1.2))
    return points - (points.max(axis=0) + points.min(axis=0)) / 2


def _spread(points: np.ndarray) -> np.ndarray:
    """Push apart the points that would cover one another."""
    for _ in range(100):
        u, v = KDTree(points).query_pairs(_SPACING, output_type="ndarray").T
        gaps = points[u] - points[v]
        push = 0.3 * gaps * (_SPACING / np.hypot(*gaps.T).clip(1e-9) - 1)[:, None]
        np.add.at(points, u, push)
        np.add.at(points, v, -push)
    return points


def pack_discs(radii: np.ndarray, links: np.ndarray) -> np.ndarray:
    """Place discs in turn, each touching another and near those it links to."""
    centres = np.zeros((len(radii), 2))
    around = _towards(np.linspace(0, 2 * np.pi, 36, endpoint=False))
    for new in range(1, len(radii)):
        placed, reach = centres[:new], radii[:new] + radii[new]
        spots = (placed[:, None] + reach[:, None, None] * around).reshape(-1, 2)
        distances = cdist(spots, placed)
        pull = links[new, :new] / (links[new, :new].sum() or 1)
        pull += radii[:new] ** 2 / (radii[:new] ** 2).sum()  # This keeps it round.
        cost = np.where(
            (distances > 0.999 * reach).all(axis=1), distances**2 @ pull, np.inf
        )
        centres[new] = spots[cost.argmin()]
    return centres


def _in_rings(radii: np.ndarray) -> np.ndarray:
    """Place discs of falling size: the large ones packed, the rest around them."""
    n_large = min(int((radii >= 0.2 * radii[0]).sum()), _MAX_DISCS)
    centres = np.zeros((len(radii), 2))
    centres[:n_large] = pack_discs(radii[:n_large], np.zeros((n_large, n_large)))
    centres[:n_large] -= np.average(centres[:n_large], 0, radii[:n_large] ** 2)
    inner = (np.hypot(*centres[:n_large].T) + radii[:n_large]).max()
    first = n_large
    while first < len(radii):
        middle = inner + radii[first:].max()
        angles = 2 * radii[first:] / middle
        count = max(int((np.cumsum(angles) <= 2 * np.pi).sum()), 1)
        angles = angles[:count]
        centres[first : first + count] = middle * _towards(
            np.cumsum(angles) - angles / 2
        )
        first, inner = first + count, 2 * middle - inner
    return centres


def _towards(angles: np.ndarray) -> np.ndarray:
    return np.column_stack([np.cos(angles), np.sin(angles)])
