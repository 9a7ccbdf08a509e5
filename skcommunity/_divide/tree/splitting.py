"""Split the leaves that are too large, until none is."""

from itertools import pairwise
from typing import Any

import numpy as np

from skcommunity._base import CommunityEstimator
from skcommunity._divide.bases import clusters_asked_of, fresh_copy, run_base
from skcommunity._divide.tree import kernels
from skcommunity._graph import Graph, Groups, group_nodes
from skcommunity._graph.labels import close_gaps
from skcommunity._graph.quotient import value_by_group
from skcommunity._multilevel.hierarchy import with_rest_alone
from skcommunity._runtime.run import Run

# A base may peel off a few nodes at a time, so communities this deep are cut evenly.
MAX_LEVELS = 32


def top_level(graph: Graph, base: Any, run: Run) -> np.ndarray:
    """Return the paths of a tree of one level, which is the base's own answer."""
    labels = run_base(base, graph, int(run.rng.integers(2**31)))
    return with_rest_alone(labels)[np.newaxis]


def leaves_of(paths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each node's leaf, and the number of levels down to it."""
    depths = np.count_nonzero(paths >= 0, axis=0)
    return paths[depths - 1, np.arange(paths.shape[1])], depths


def split_leaves(
    graph: Graph, paths: np.ndarray, base: Any, max_size: int, n_spent: int, run: Run
) -> np.ndarray:
    """Return deeper paths; new communities get numbers of ``n_spent`` or more."""
    paths, n_spent = paths.copy(), max(n_spent, int(paths.max()) + 1)
    nodes = np.arange(graph.n_nodes)
    labels, depths = leaves_of(paths)
    base = _for_subgraphs(base)
    with run.progress(None, "level") as bar:
        while (large := np.bincount(labels)[labels] > max_size).any():
            graph, parts, chosen = _apart(graph, labels, large)
            nodes, depths = nodes[chosen], depths[chosen] + 1
            labels = _children(graph, parts, base, Run(run.rng, run.threads))
            labels = np.where(depths < MAX_LEVELS, labels, parts.labels + len(labels))
            labels = _cut_unsplit(graph, parts, close_gaps(labels)[0], max_size)
            if depths.max() > len(paths):
                paths = np.vstack([paths, np.full_like(paths[0], -1)])
            paths[depths - 1, nodes] = labels + n_spent
            n_spent += int(labels.max()) + 1
            bar.update()
    return paths


def _for_subgraphs(base: Any) -> Any:
    """Return the base without the options that name nodes of the whole graph."""
    if not isinstance(base, CommunityEstimator):
        return base
    named = {"init", "fixed"} & base.get_params().keys()
    return fresh_copy(base).set_params(**dict.fromkeys(named))


def _apart(
    graph: Graph, labels: np.ndarray, wanted: np.ndarray
) -> tuple[Graph, Groups, np.ndarray]:
    """Return the wanted communities one after another, with no links between them.

    Also returns the new nodes' groups, and the old number of each new node.
    """
    chosen = np.flatnonzero(wanted).astype(np.int32)
    groups = group_nodes(close_gaps(labels[chosen])[0])
    chosen, in_order = chosen[groups.members], np.arange(len(chosen), dtype=np.int32)
    position = np.full(graph.n_nodes, -1, np.int32)
    position[chosen] = in_order
    indptr = np.zeros(len(chosen) + 1, np.int64)
    entries = graph.empty_entries(int(np.diff(graph.indptr)[chosen].sum()) + 1)
    kernels.induce_parts(graph.csr, chosen, groups.indptr, position, (indptr, *entries))
    for array in entries:
        array.resize(min(len(array), indptr[-1]), refcheck=False)
    parts = Groups(groups.labels[groups.members], groups.indptr, in_order)
    return graph.with_entries(indptr, *entries), parts, chosen


def _children(graph: Graph, parts: Groups, base: Any, run: Run) -> np.ndarray:
    """Return the base's communities in each part, as labels below ``n_nodes``.

    The nodes of a part that the base leaves alone, or unlabelled, are put together.
    """
    labels = None
    if isinstance(base, CommunityEstimator) and hasattr(base, "_split"):
        labels = base._split(graph, parts.labels, run)
    if labels is None:
        labels = _fit_each(graph, parts, base, run)
    alone = np.bincount(labels)[labels] == 1
    pools = np.zeros(len(parts.indptr), labels.dtype)
    np.maximum.at(pools, parts.labels[alone], labels[alone])
    return np.where(alone, pools[parts.labels], labels)


def _fit_each(graph: Graph, parts: Groups, base: Any, run: Run) -> np.ndarray:
    labels = np.empty(graph.n_nodes, np.int32)
    n_clusters = clusters_asked_of(base) or 1
    for start, stop in pairwise(parts.indptr.tolist()):
        indptr = graph.indptr[start : stop + 1]
        entries = slice(indptr[0], indptr[-1])
        labels[start:stop] = start
        if stop - start > n_clusters and indptr[-1] > indptr[0]:
            rows = indptr - indptr[0], graph.indices[entries] - start
            part = graph.with_entries(*rows, graph.weights[entries])
            labels[start:stop] += top_level(part, base, run)[0]
    return labels


def _cut_unsplit(
    graph: Graph, parts: Groups, labels: np.ndarray, max_size: int
) -> np.ndarray:
    """Cut each part that has only one label into the fewest even pieces that fit."""
    n_children = np.bincount(value_by_group(parts.labels, labels))
    unsplit = n_children[parts.labels] == 1
    if not unsplit.any():
        return labels
    graph, parts, nodes = _apart(graph, parts.labels, unsplit)
    totals = np.diff(parts.indptr)
    counts = -(-totals // max_size)
    ranks = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    sizes = (np.repeat(totals, counts) + ranks) // np.repeat(counts, counts)
    pieces = np.full(len(nodes), -1, np.int32)
    kernels.grow_pieces(graph.normalized().csr, sizes, pieces, np.zeros(len(nodes)))
    labels[nodes] = labels.max() + 1 + pieces
    return labels
