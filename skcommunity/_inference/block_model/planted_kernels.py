"""The sweeps of the planted partition, whose cost does not grow with the blocks."""

from typing import NamedTuple

import numpy as np

from skcommunity._graph import CSR
from skcommunity._inference.block_model.marginal_kernels import Shortlists, shortlist
from skcommunity._runtime import kernel


class PlantedModel(NamedTuple):
    """By block: what a link into it adds to the log-odds, and what a pair costs.

    ``by_grade`` is what each grade of weight adds to a link.
    """

    log_prior: np.ndarray
    pulls: np.ndarray
    costs: np.ndarray
    by_grade: np.ndarray


class Placement(NamedTuple):
    """Each node's block and propensity, and each block's nodes and their total."""

    labels: np.ndarray
    propensity: np.ndarray
    sizes: np.ndarray
    totals: np.ndarray


@kernel
def count_inside(
    graph: CSR,
    grades: np.ndarray,
    rows: tuple[int, int],
    labels: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Add each block's inner ends of links (row 0) and their grades (row 1)."""
    for u in range(rows[0], rows[1]):
        ends = total = 0
        for e in range(np.uint64(graph.indptr[u]), np.uint64(graph.indptr[u + 1])):
            inside = int(labels[np.uint32(graph.indices[e])] == labels[u])
            ends, total = ends + inside, total + inside * int(grades[e])
        sums[0, labels[u]] += ends
        sums[1, labels[u]] += total


@kernel
def place_nodes(
    graph: CSR,
    grades: np.ndarray,
    rows: tuple[int, int],
    model: PlantedModel,
    placement: Placement,
    shortlists: Shortlists,
    place_of: np.ndarray,
) -> None:
    """Weigh each node's own block and its neighbours', and move it to the likeliest.

    The last node of a block stays. ``place_of`` is -1 for each block, before and after.
    """
    labels, propensity, sizes, totals = placement
    blocks, chances = shortlists
    seen, logs = np.empty(len(totals), np.int32), np.empty(len(totals))
    for u in range(rows[0], rows[1]):
        own, n_seen = labels[u], 1
        seen[0], logs[0], place_of[own] = own, 0.0, 0
        for e in range(np.uint64(graph.indptr[u]), np.uint64(graph.indptr[u + 1])):
            block = np.uint32(labels[np.uint32(graph.indices[e])])
            if place_of[block] < 0:
                seen[n_seen], logs[n_seen], place_of[block] = block, 0.0, n_seen
                n_seen += 1
            logs[place_of[block]] += model.pulls[block] + model.by_grade[grades[e]]
        sizes[own] -= 1
        totals[own] -= propensity[u]
        for i in range(n_seen):
            other, place_of[seen[i]] = seen[i], -1
            expected = propensity[u] * totals[other] * model.costs[other]
            logs[i] += model.log_prior[other] - expected
        shortlist(logs[: n_seen if sizes[own] else 1], blocks[u], chances[u])
        for i in range(blocks.shape[1]):
            blocks[u, i] = seen[blocks[u, i]] if chances[u, i] else 0
        labels[u] = blocks[u, 0]
        sizes[labels[u]] += 1
        totals[labels[u]] += propensity[u]
