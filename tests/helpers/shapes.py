"""Graphs with a known answer, and the changes that real graphs make to them.

A change keeps the first nodes and their numbers, so the answer on those is known.
"""

import networkx as nx
import numpy as np
from scipy import sparse

from skcommunity import to_adjacency
from skcommunity.datasets import make_sbm
from tests.helpers.block_models import with_weights
from tests.helpers.real_graphs import neighbour_graph


def _seed(rng):
    return int(rng.integers(2**31))


def _union(*graphs):
    return sparse.csr_array(sparse.block_diag([to_adjacency(g) for g in graphs]))


def _linked(adjacency, sources, targets):
    weights = np.ones(len(sources))
    arcs = sparse.csr_array((weights, (sources, targets)), adjacency.shape)
    return adjacency + arcs + arcs.T


def dense_blocks(rng):
    """Return 2 to 4 equal blocks that are clear enough for every method."""
    k, size = rng.integers(2, 5), int(rng.integers(60, 100))
    return make_sbm([size] * k, 20 / size, 1.5 / size / k, random_state=_seed(rng))


def sparse_blocks(rng):
    """Return blocks of nodes with few links each, beside which a hub is immense."""
    k, size = rng.integers(2, 5), int(rng.integers(300, 500))
    # Of only two blocks with ten links a node, a split may have the higher modularity.
    degree = 15 if k == 2 else 10
    return make_sbm([size] * k, degree / size, 1 / size / k, random_state=_seed(rng))


CORES = [dense_blocks, sparse_blocks]


def hub(adjacency, rng, share=1.0):
    n = adjacency.shape[0]
    targets = rng.choice(n, max(int(share * n), 1), replace=False)
    grown = _union(adjacency, nx.empty_graph(1))
    return _linked(grown, np.full(len(targets), n), targets)


def small_hub(adjacency, rng):
    return hub(adjacency, rng, 0.2)


def weights(adjacency, rng):
    return with_weights(adjacency, lambda _, u, v: rng.integers(1, 6, len(u)) * 1.0)


def crumbs(adjacency, rng):
    """Add a few isolates, pairs and triangles."""
    return _union(adjacency, *map(nx.complete_graph, rng.integers(1, 4, 4)))


def whiskers(adjacency, rng):
    """Hang small cliques on the graph, by one link each."""
    n, sizes = adjacency.shape[0], rng.integers(3, 7, 3)
    grown = _union(adjacency, *map(nx.complete_graph, sizes))
    return _linked(grown, n + sizes.cumsum() - 1, rng.integers(n, size=len(sizes)))


def tiny_scale(adjacency, rng):
    return weights(adjacency, rng) * 1e-300


def huge_scale(adjacency, rng):
    return weights(adjacency, rng) * 1e150


CHANGES = [hub, small_hub, weights, crumbs, whiskers, tiny_scale, huge_scale]


def grid(rng):
    return nx.grid_2d_graph(*rng.integers(10, 16, 2))


def small_world(rng):
    size = int(rng.integers(100, 200))
    return nx.connected_watts_strogatz_graph(size, 6, 0.05, seed=_seed(rng))


def neighbours(rng):
    return neighbour_graph(rng.normal(size=(rng.integers(100, 200), 2)))


WIDE = [grid, small_world, neighbours]


def copies(draw, rng, *, joined):
    """Return 2 to 4 copies of a graph, apart or in a chain of single links."""
    k, one = rng.integers(2, 5), to_adjacency(draw(rng))
    n, adjacency = one.shape[0], _union(*[one] * k)
    if joined:
        firsts = n * np.arange(k - 1)
        ends = rng.integers(n, size=(2, k - 1))
        adjacency = _linked(adjacency, firsts + ends[0], firsts + n + ends[1])
    return adjacency, np.arange(k * n) // n


def anything(rng):
    """Return a graph of 3 nodes or more, of any kind and with any changes."""
    n, seed = int(np.exp(rng.uniform(np.log(3), np.log(120)))), _seed(rng)
    kinds = [
        lambda: nx.empty_graph(n),
        lambda: nx.complete_graph(min(n, 40)),
        lambda: nx.star_graph(n - 1),
        lambda: nx.cycle_graph(n),
        lambda: nx.random_labeled_tree(n, seed=seed),
        lambda: nx.gnm_random_graph(n, n // 4, seed=seed),
        lambda: nx.gnm_random_graph(n, int(n * rng.uniform(0.5, 4)), seed=seed),
        lambda: nx.barabasi_albert_graph(n, 2, seed=seed),
        lambda: nx.bipartite.random_graph(n // 3, n - n // 3, 0.3, seed=seed),
        lambda: nx.ring_of_cliques(2 + n // 10, int(rng.integers(2, 6))),
    ]
    adjacency = to_adjacency(kinds[rng.integers(len(kinds))]())
    for number in np.sort(rng.choice(len(CHANGES), rng.integers(3), replace=False)):
        adjacency = CHANGES[number](adjacency, rng)
    return adjacency
