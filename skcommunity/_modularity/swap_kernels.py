"""LouvainSwap's moves and swaps, each in time proportional to the degrees."""

from typing import NamedTuple

import numpy as np

from skcommunity._graph import CSR
from skcommunity._runtime import inline, kernel

# A gain below this share of a node's degree is rounding, and would cycle.
_MIN_GAIN = 1e-9
# Partners are tried from the most promising down, so later ones all but never
# work; trying every one would take quadratic time when many gains tie.
_MAX_PARTNERS = 64


class Parts(NamedTuple):
    """A partition with what makes any move's gain a constant-time lookup."""

    labels: np.ndarray
    sizes: np.ndarray
    links: np.ndarray  # (n_nodes, n_parts): weight from each node to each part
    degrees: np.ndarray
    mass: np.ndarray
    part_mass: np.ndarray


@kernel
def count_links(graph: CSR, start: int, stop: int, parts: Parts) -> None:
    """Fill some rows of ``parts.links``, leaving self-loops out."""
    for u in range(start, stop):
        for e in range(graph.indptr[u], graph.indptr[u + 1]):
            if graph.indices[e] != u:
                parts.links[u, parts.labels[graph.indices[e]]] += graph.weights[e]


@inline
def _penalty(mass: np.ndarray, u: int, other_mass: np.ndarray, other: int) -> float:
    last = mass.shape[1] - 1
    penalty = mass[u, 0] * other_mass[other, last]
    return penalty + mass[u, last] * other_mass[other, 0] if last else penalty


@inline
def move_gain(parts: Parts, u: int, target: int) -> float:
    """Return the gain of moving ``u`` to another part, in units of edge weight."""
    labels, _, links, _, mass, part_mass = parts
    staying = links[u, labels[u]] - _penalty(mass, u, part_mass, labels[u])
    leaving = links[u, target] - _penalty(mass, u, part_mass, target)
    return leaving - staying - _penalty(mass, u, mass, u)


@inline
def swap_gain(graph: CSR, parts: Parts, u: int, v: int, at_least: float) -> float:
    """Return the gain of swapping two nodes, or a bound if not above ``at_least``."""
    gain = move_gain(parts, u, parts.labels[v]) + move_gain(parts, v, parts.labels[u])
    gain += 2 * _penalty(parts.mass, u, parts.mass, v)
    if gain > at_least:
        for e in range(graph.indptr[u], graph.indptr[u + 1]):
            if graph.indices[e] == v:  # Their own edge stays cut.
                gain -= 2 * graph.weights[e]
    return gain


@inline
def _best_part(parts: Parts, u: int) -> int:
    own = best = parts.labels[u]
    margin = _MIN_GAIN * parts.degrees[u]
    best_gain = margin
    if parts.sizes[own] > 1:
        for target in range(len(parts.sizes)):
            if target != own:
                gain = move_gain(parts, u, target)
                if gain > best_gain:
                    best, best_gain = target, gain + margin
    return best


@inline
def _move(graph: CSR, parts: Parts, u: int, target: int) -> int:
    """Move ``u``, and return the work that took."""
    labels, sizes, links, _, mass, part_mass = parts
    own = labels[u]
    labels[u] = target
    sizes[own] -= 1
    sizes[target] += 1
    for column in range(mass.shape[1]):
        part_mass[own, column] -= mass[u, column]
        part_mass[target, column] += mass[u, column]
    for e in range(graph.indptr[u], graph.indptr[u + 1]):
        v = graph.indices[e]
        if v != u:
            links[v, own] -= graph.weights[e]
            links[v, target] += graph.weights[e]
    return graph.indptr[u + 1] - graph.indptr[u]


@kernel
def move_at_random(
    graph: CSR,
    parts: Parts,
    pool: tuple[np.ndarray, np.ndarray],
    pool_size: int,
    budget: int,
    rng: np.random.Generator,
) -> tuple[int, int]:
    """Move nodes drawn from a pool, until it is empty or ``budget`` is spent.

    A drawn node leaves the pool, and a move puts its neighbours back in. Returns
    the size of the pool and the number of moves.
    """
    candidates, in_pool = pool
    n_moves = 0
    while pool_size > 0 and budget > 0:
        slot = int(rng.random() * pool_size)
        u = candidates[slot]
        pool_size -= 1
        candidates[slot] = candidates[pool_size]
        in_pool[u] = False
        budget -= len(parts.sizes)
        target = _best_part(parts, u)
        if target != parts.labels[u]:
            budget -= _move(graph, parts, u, target)
            n_moves += 1
            for v in graph.indices[graph.indptr[u] : graph.indptr[u + 1]]:
                if not in_pool[v]:
                    in_pool[v] = True
                    candidates[pool_size] = v
                    pool_size += 1
    return pool_size, n_moves


@inline
def _try_swap(graph: CSR, parts: Parts, u: int, v: int) -> bool:
    first, second = parts.labels[u], parts.labels[v]
    margin = _MIN_GAIN * (parts.degrees[u] + parts.degrees[v])
    if first == second or swap_gain(graph, parts, u, v, margin) <= margin:
        return False
    _move(graph, parts, u, second)
    _move(graph, parts, v, first)
    return True


@kernel
def swap_pairs(graph: CSR, parts: Parts, pairs: np.ndarray) -> int:
    """Swap each of ``pairs`` if that gains, and return the number of swaps."""
    n_swaps = 0
    for i in range(len(pairs)):
        n_swaps += _try_swap(graph, parts, pairs[i, 0], pairs[i, 1])
    return n_swaps


@inline
def _swap_bound(parts: Parts, u: int, target: int) -> float:
    """Return ``u``'s share of an upper bound on the gain of a swap."""
    bound = move_gain(parts, u, target)
    for column in range(parts.mass.shape[1]):
        bound += parts.mass[u, column] ** 2
    return bound


@kernel
def swap_with_part(graph: CSR, parts: Parts, part: int, members: np.ndarray) -> int:
    """Search for gaining swaps between ``part`` and all later parts."""
    labels = parts.labels
    by_part = np.argsort(labels, kind="mergesort")
    first_of = np.searchsorted(labels[by_part], np.arange(len(parts.sizes) + 1))
    bounds = np.empty(len(members))
    unit = parts.degrees.max() * _MIN_GAIN
    n_swaps = 0
    for other in range(part + 1, len(parts.sizes)):
        for i, v in enumerate(members):
            # Rounded, so that the order does not depend on the unit of weight.
            bounds[i] = np.ceil(_swap_bound(parts, v, other) / unit - 0.5)
        order = np.argsort(-bounds, kind="mergesort")
        best = 0
        for u in by_part[first_of[other] : first_of[other + 1]]:
            while best < len(order) and labels[members[order[best]]] != part:
                best += 1
            bound = _swap_bound(parts, u, part)
            for i in order[best : best + _MAX_PARTNERS]:
                if bound + (bounds[i] + 0.75) * unit <= 0:
                    break
                if labels[members[i]] == part and _try_swap(
                    graph, parts, u, members[i]
                ):
                    n_swaps += 1
                    break
    return n_swaps
