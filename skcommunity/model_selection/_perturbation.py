"""Random versions of a graph: with some edges dropped, or with all of them rewired."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import int64, uint64

from skcommunity._graph import Graph, from_edges
from skcommunity._runtime import inline, kernel, mix_bits, prefetch

Draw = Callable[[np.random.Generator], Graph]

_KEPT = 0.8
_MOST_UNMOVED, _MAX_PASSES = 0.05, 50
_SWAPS_PER_CALL = 1 << 20
_FREE = -1


def thinning(graph: Graph) -> Draw:
    """Return a function that keeps each edge with the same chance."""
    edge_of = np.arange(len(graph.indices))
    if not graph.directed:
        reverse = graph.with_weights(edge_of + 0.0).transposed().weights
        edge_of = np.minimum(edge_of, reverse.astype(np.intp))

    def draw(rng: np.random.Generator) -> Graph:
        lots = np.frombuffer(rng.bytes(len(edge_of)), np.uint8)
        return graph.only((lots < _KEPT * 256).take(edge_of))

    return draw


def rewiring(graph: Graph) -> Draw:
    """Return a function that swaps the ends of edges, and shuffles their weights.

    Every node keeps its number of links in and out, and its loop. No edge is doubled.
    """
    sources, targets, weights = graph.edges()
    order = np.argsort(sources == targets, kind="stable")
    edges, weights = np.column_stack([sources, targets])[order], weights[order]
    n_links, directed = int(np.count_nonzero(sources != targets)), graph.directed
    taken = np.full(1 << (3 * n_links).bit_length(), _FREE, np.int64)
    _add_all(edges[:n_links], directed, taken)

    def draw(rng: np.random.Generator) -> Graph:
        ends, table = edges.copy(), taken.copy()

        def swap_each() -> int:
            seed, starts = int(rng.integers(2**62)), range(0, n_links, _SWAPS_PER_CALL)
            return sum(_swap(ends[:n_links], directed, table, i, seed) for i in starts)

        # Few swaps are legal in a dense graph, or around hubs. An edge stays if its
        # own swap is refused, and no other edge's swap takes it as the partner.
        legal = (swap_each() + 0.5) / (n_links + 1)
        n_passes = math.ceil(math.log(_MOST_UNMOVED) / (math.log1p(-legal) - legal))
        for _ in range(min(n_passes, _MAX_PASSES) - 1):
            swap_each()
        values = weights.copy()
        if graph.weighted:
            rng.shuffle(values[:n_links])
        options: dict[str, Any] = {"directed": directed, "names": graph.names}
        return from_edges(
            graph.n_nodes, ends[:, 0], ends[:, 1], values, signed=True, **options
        )

    return draw


@inline
def _key(u: int, v: int, directed: bool) -> int64:
    first, second = (u, v) if directed else (min(u, v), max(u, v))
    return (int64(first) << 32) | int64(second)


@inline
def _home(table: np.ndarray, key: int64) -> int64:
    return int64(mix_bits(key) & uint64(len(table) - 1))


@inline
def _find(table: np.ndarray, key: int64) -> int64:
    """Return the slot that holds a key, or else the one that it would take."""
    slot = _home(table, key)
    while table[slot] != key and table[slot] != _FREE:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@inline
def _replace(table: np.ndarray, old: int64, new: int64) -> None:
    """Remove a key, move up those that had passed over it, and add another."""
    mask = len(table) - 1
    hole = _find(table, old)
    slot = (hole + 1) & mask
    while table[slot] != _FREE:
        if (slot - _home(table, table[slot])) & mask >= (slot - hole) & mask:
            table[hole], hole = table[slot], slot
        slot = (slot + 1) & mask
    table[hole] = _FREE
    table[_find(table, new)] = new


@inline
def _partner(n_edges: int, seed: int, i: int, directed: bool) -> tuple[int64, int64]:
    """Draw another edge, and which of its ends counts as its target."""
    bits = mix_bits(seed + i)
    other = int64((bits >> uint64(1)) % uint64(n_edges))
    return other, int64(bits & uint64(1)) | int64(directed)


@kernel
def _add_all(ends: np.ndarray, directed: bool, table: np.ndarray) -> None:
    for i in range(len(ends)):
        key = _key(ends[i, 0], ends[i, 1], directed)
        table[_find(table, key)] = key


@kernel
def _swap(
    ends: np.ndarray, directed: bool, table: np.ndarray, start: int, seed: int
) -> int:
    """Offer some edges a random other's target; return how many took it."""
    n_edges, n_swaps = len(ends), 0
    for i in range(start, min(start + _SWAPS_PER_CALL, n_edges)):
        prefetch(ends, _partner(n_edges, seed, i + 16, directed)[0])
        soon, (j, end) = (
            min(i + 8, n_edges - 1),
            _partner(n_edges, seed, i + 8, directed),
        )
        for u in ends[soon, 0], ends[j, 1 - end]:
            for v in ends[soon, 1], ends[j, end]:
                prefetch(table, _home(table, _key(u, v, directed)))

        j, end = _partner(n_edges, seed, i, directed)
        a, b, c, d = ends[i, 0], ends[i, 1], ends[j, 1 - end], ends[j, end]
        first, second = _key(a, d, directed), _key(c, b, directed)
        if a == d or c == b or first == second:
            continue
        if table[_find(table, first)] == table[_find(table, second)]:  # Both are free.
            _replace(table, _key(a, b, directed), first)
            _replace(table, _key(c, d, directed), second)
            ends[i, 1], ends[j, end], n_swaps = d, b, n_swaps + 1
    return n_swaps
