"""Join the parts of a graph that are pieces of one community."""

import numpy as np

from skcommunity._graph import Graph, aggregate
from skcommunity._likelihood import refine_labels
from skcommunity._planted.evidence import Pair, Weights
from skcommunity._runtime.run import Run


def merge_until_apart(
    graph: Graph, labels: np.ndarray, refine: bool, run: Run, least_gap: float = 0.0
) -> np.ndarray:
    """Return the final labels, when their number is free.

    Nodes that the cuts misplaced can gather in a part of their own. The refinement
    sends all but the last few home, and no evidence keeps those apart.
    """
    while True:  # Every round but the last leaves fewer parts.
        if refine:
            labels = refine_labels(graph, labels, run)
        merged = merge_alike(graph, labels, run, least_gap)
        if merged.max() == labels.max():
            return labels
        labels = merged


def merge_alike(
    graph: Graph, labels: np.ndarray, run: Run, least_gap: float = 0.0
) -> np.ndarray:
    """Merge linked parts until all are apart; labels leave no gaps."""
    blocks = aggregate(graph, labels)
    sizes = np.bincount(labels, graph.degrees + graph.in_degrees > 0)
    weights = Weights.of(graph)
    merged = np.arange(len(sizes))
    while True:
        run.threads.checkpoint()
        a, b, pairs = linked_pairs(blocks, sizes, weights)
        candidates = ~pairs.are_apart(least_gap)
        if not candidates.any():
            return merged[labels]
        # A small piece is hard to tell from any part, so it joins the closest.
        a, b, between = a[candidates], b[candidates], pairs.between[candidates]
        volumes = blocks.degrees + blocks.in_degrees
        step = _join_closest(a, b, between / volumes[a] / volumes[b], len(sizes))
        merged, sizes = step[merged], np.bincount(step, sizes)
        blocks = aggregate(blocks, step)


def linked_pairs(
    blocks: Graph, sizes: np.ndarray, weights: Weights
) -> tuple[np.ndarray, np.ndarray, Pair]:
    """Return the two ends of each link between ``blocks``, and their counts."""
    # As in an undirected graph, where an edge is two arcs.
    per_arc = 0.5 if blocks.directed else 1.0
    blocks = blocks.undirected()
    rows = blocks.rows()
    upper = rows < blocks.indices
    a, b = rows[upper], blocks.indices[upper]
    inside, between = 2 * per_arc * blocks.loops, per_arc * blocks.weights[upper]
    return a, b, Pair(sizes[a], sizes[b], inside[a], inside[b], between, weights)


def _join_closest(
    a: np.ndarray, b: np.ndarray, closeness: np.ndarray, n_parts: int
) -> np.ndarray:
    """Return new labels that join each two parts that are closest to one another."""
    rank = np.argsort(np.argsort(-closeness, kind="stable"))
    best_rank = np.full(n_parts, len(rank))
    np.minimum.at(best_rank, a, rank)
    np.minimum.at(best_rank, b, rank)
    mutual = (best_rank[a] == rank) & (best_rank[b] == rank)
    labels = np.arange(n_parts)
    labels[b[mutual]] = a[mutual]
    return np.unique(labels, return_inverse=True)[1]
