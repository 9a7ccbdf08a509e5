"""Find the blocks that the links of a step give no reason to keep apart."""

import numpy as np

from skcommunity._graph import Graph, aggregate, from_edges
from skcommunity._graph.labels import close_gaps
from skcommunity._inference.block_model.tree import grow_tree
from skcommunity._inference.layers.beliefs import Fit, Fitter
from skcommunity._inference.layers.links import REPEAT, Links

_MAX_ROUNDS = 8
_SURE = 0.8
_TOLERANCE = 0.002


def merge_blocks(links: Links, fit: Fit, fitter: Fitter) -> Fit:
    """Refit with fewer blocks while that raises the evidence.

    Leiden cuts large or faint blocks into pieces, which sweeps join only slowly.
    """
    for _ in range(_MAX_ROUNDS):
        for propose in (_join_alike, _join_closest):
            if (labels := propose(links, fit)) is None:
                continue
            merged = fitter.fit(links, labels, rival=fit.evidence)
            gain = (merged.evidence - fit.evidence) / (abs(fit.evidence) + 1)
            fit = merged if gain > -_TOLERANCE else fit
            if gain > _TOLERANCE:
                break
        else:
            break
    return fit


def _join_closest(links: Links, fit: Fit) -> np.ndarray | None:
    """Join the closest blocks until two thirds are left, if nodes are unsure."""
    labels, in_use = close_gaps(fit.labels.ravel())
    if fit.certainty >= _SURE or len(in_use) <= 2:
        return None
    n_steps, (indptr, targets, _, _) = fit.labels.shape[1], links.entries
    weights = links.by_entry(links.contrast(fit.labels).weights)
    if n_steps > 1:
        states = Graph(indptr, targets * n_steps + links.layers, weights)
    else:
        states = Graph(links.node_indptr, targets, weights)
    tree = grow_tree(aggregate(states, labels))
    return tree.cut((2 * len(in_use) + 2) // 3)[labels]


def _join_alike(links: Links, fit: Fit) -> np.ndarray | None:
    """Join each block to a larger one if they are linked much as their insides are.

    Returns the new labels, or ``None`` if there is nothing to join.
    """
    n_steps, k = (
        fit.labels.shape[1],
        int(max(fit.labels.max(), fit.neighbours.max())) + 1,
    )
    blocks = _blocks_by_step(links, fit, k)
    volumes, loops, between = blocks.degrees, blocks.loops, blocks.without_loops()
    own, other = between.rows(), between.indices
    by_step = volumes.reshape(n_steps, k)
    totals, squares = by_step.sum(axis=1), (by_step**2).sum(axis=1)
    leaving = totals - 2 * loops.reshape(n_steps, k).sum(axis=1)
    usual = leaving[own // k] / (totals**2 - squares)[own // k]
    inside = 2 * (loops[own] + loops[other]) / (volumes[own] ** 2 + volumes[other] ** 2)
    halfway = (inside + usual) / 2 * volumes[own] * volumes[other]
    excess = (between.weights - halfway) / np.sqrt(halfway)

    ranks = np.argsort(np.argsort(volumes, kind="stable"))
    joins = np.flatnonzero((excess > 1) & (ranks[own] < ranks[other]))
    joins = joins[np.argsort(excess[joins], kind="stable")]
    hosts = np.arange(len(volumes))
    hosts[own[joins]] = other[joins]  # The last, and so the closest, stays.
    for _ in range(k.bit_length()):
        hosts = hosts[hosts]
    labels = (hosts % k)[fit.labels + k * np.arange(n_steps)]
    return None if np.array_equal(labels, fit.labels) else labels


def _blocks_by_step(links: Links, fit: Fit, k: int) -> Graph:
    """Return a graph in which block ``r`` of step ``t`` is node ``t * k + r``."""
    n_steps, (_, _, reverse, grades) = fit.labels.shape[1], links.entries
    once = np.flatnonzero((reverse < np.arange(len(reverse))) & (grades != REPEAT))
    first = k * links.layers[once] if n_steps > 1 else 0
    ends = first + fit.neighbours[once], first + fit.neighbours[reverse[once]]
    weights = links.by_entry(links.contrast(fit.labels).weights)[once]
    # In this unit, the variance of a sum of weights is its mean.
    weights *= weights.sum() / (weights @ weights)
    return from_edges(n_steps * k, *ends, weights, directed=False)
