"""Rank the nodes around some seeds, cut the ranking, and refine the members.

Each kernel touches only the seeds' surroundings, and leaves the room as it found it.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint32, uint64

from skcommunity._graph import CSR
from skcommunity._runtime import kernel

# Even a community that no link leaves must admit nodes that have other links.
_MOST_INSIDE = 0.6
_TOUCHED = 1e-300


class Room(NamedTuple):
    """One query's arrays by node; ``ranks``, ``rests`` and ``marks`` start at zero."""

    ranks: np.ndarray
    rests: np.ndarray
    marks: np.ndarray
    queue: np.ndarray
    listed: np.ndarray


def make_room(n_nodes: int) -> Room:
    """Return room whose pages take up memory only once they are touched."""
    lists = np.empty(2 * n_nodes, np.int32), np.empty(n_nodes, np.int32)
    return Room(
        np.zeros(n_nodes), np.zeros(n_nodes), np.zeros(n_nodes, np.int8), *lists
    )


@kernel
def push(
    walk: CSR,
    strengths: np.ndarray,
    seeds: np.ndarray,
    restart: float,
    tol: float,
    room: Room,
) -> tuple[np.ndarray, np.ndarray, bool]:
    """Approximate personalised PageRank (Andersen, Chung and Lang, 2006).

    Returns the seeds and the other nodes that were pushed, their ranks over their
    strengths, and whether the walk reached no further node.
    """
    indptr, indices, weights = walk
    ranks, rests, _, queue, touched = room
    head, tail, n_touched, n_pushed = 0, len(seeds), len(seeds), 0
    for i, u in enumerate(seeds):
        queue[i], touched[i], rests[u] = u, u, 1 / len(seeds)
    while head < tail:
        u = queue[head % len(queue)]
        head, n_pushed = head + 1, n_pushed + (ranks[u] == 0)
        ranks[u] += restart * rests[u]
        spread, rests[u] = (1 - restart) * rests[u] / strengths[u], _TOUCHED
        for e in range(uint64(indptr[u]), uint64(indptr[u + 1])):
            v = uint32(indices[e])
            before, enough = rests[v], tol * (indptr[v + uint32(1)] - indptr[v])
            rests[v] += spread * weights[e] + _TOUCHED
            if before == 0:
                touched[n_touched], n_touched = v, n_touched + 1
            if before < enough <= rests[v]:
                queue[tail % len(queue)], tail = v, tail + 1
    nodes, scores, i = np.empty(n_pushed, np.int32), np.empty(n_pushed), 0
    for u in touched[:n_touched]:
        if ranks[u] > 0:
            nodes[i], scores[i] = u, (ranks[u] + restart * rests[u]) / strengths[u]
            i += 1
        ranks[u] = rests[u] = 0
    return nodes, scores, n_pushed == n_touched


@kernel
def best_prefix(
    graph: CSR, total: float, order: np.ndarray, fewest: int, power: float, room: Room
) -> int:
    """Return the length whose modularity for each link, over a power of it, is best.

    The least conductance would overshoot.
    """
    inside, volume, best, length = 0.0, 0.0, -np.inf, len(order)
    for i, u in enumerate(order):
        room.marks[u] = 1
        for e in range(uint64(graph.indptr[u]), uint64(graph.indptr[u + 1])):
            volume += graph.weights[e]
            inside += 2 * graph.weights[e] * room.marks[uint32(graph.indices[e])]
        value = (inside / volume - volume / total) / (i + 1) ** power
        if i + 1 >= fewest and value > best:
            best, length = value, i + 1
    for u in order:
        room.marks[u] = 0
    return length


@kernel
def reconsider(
    graph: CSR,
    degrees: np.ndarray,
    total: float,
    members: np.ndarray,
    n_seeds: int,
    room: Room,
) -> np.ndarray:
    """Keep or admit each member and neighbour by a binomial likelihood ratio.

    The first ``n_seeds`` members stay, and stay first.
    """
    links, _, marks, _, near = room
    inside, volume, n_near = 0.0, 0.0, len(members)
    for i, u in enumerate(members):
        marks[u], near[i] = 1, u
    for u in members:
        volume += degrees[u]
        for e in range(uint64(graph.indptr[u]), uint64(graph.indptr[u + 1])):
            v = uint32(graph.indices[e])
            if (links[v] == 0) & (marks[v] == 0):
                near[n_near], n_near = v, n_near + 1
            links[v] += graph.weights[e]
            inside += graph.weights[e] * marks[v]
    own = min((inside + 1) / (volume + 2), _MOST_INSIDE)
    other = min((1 - own) * volume / max(total - volume, 1), own / 2)
    hit, miss = np.log(own / other), np.log((1 - own) / (1 - other))
    prior, n_kept = np.log(len(members) / len(marks)), 0
    for i in range(n_near):
        v = near[i]
        if i < n_seeds or links[v] * hit + (degrees[v] - links[v]) * miss + prior > 0:
            near[n_kept], n_kept = v, n_kept + 1
        links[v], marks[v] = 0, 0
    return near[:n_kept].copy()
