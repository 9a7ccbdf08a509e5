"""The rule that picks the communities, and the levels above, from a tree of blocks.

A group's *gap* is the density between its two parts, over the density to the group
that it would join next. The communities are the cut of the tree with the highest
mean log gap, taken over the ends of all links.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from skcommunity._graph import Graph, aggregate
from skcommunity._inference.block_model.borders import bordering
from skcommunity._inference.block_model.tree import Tree, grow_tree, nearest_neighbours

# What a group must beat to replace true blocks, or to make a coarser level.
_LEAST_GAP = 2.5
# Wider gaps count no more, so that clear groups do not merge into clearer ones.
_CLEAR_GAP = 8.0
# A single block shows no parts. In a continuum, their density would be this much less.
_HIDDEN_SPLIT = 3.0
# Of the groups that have links, a level keeps at most this share of the one below.
_STEP = 0.75


def find_communities(graph: Graph, labels: np.ndarray) -> tuple[np.ndarray, bool]:
    """Return each block's community, and whether nearly all have clear gaps."""
    tree = grow_tree(aggregate(graph.rescaled(), labels))
    gaps = _gaps_of_blocks(graph, labels, tree)
    communities, score = tree.best_cut(_scores(tree, gaps))
    return communities, score >= 0.9 * np.log(_CLEAR_GAP)


def levels_from(
    graph: Graph, labels: np.ndarray, groups: np.ndarray
) -> list[np.ndarray]:
    """Return each block's group at every level, of which one is ``groups``."""
    blocks = aggregate(graph.rescaled(), labels)
    levels = [np.arange(blocks.n_nodes), groups]
    if not _is_step(blocks, groups):
        del levels[0]
    blocks = aggregate(blocks, groups)
    while (step := _coarser(blocks)) is not None:
        levels.append(step[levels[-1]])
        blocks = aggregate(blocks, step)
    return levels


def _scores(tree: Tree, of_blocks: np.ndarray | float) -> np.ndarray:
    shares = tree.volumes / max(tree.volumes[: tree.n_blocks].sum(), 1)
    gaps = tree.inner / tree.outer
    gaps[: tree.n_blocks] = of_blocks
    # A group that is nearly the whole graph says nearly nothing.
    return shares * (1 - shares**4) * np.log(gaps.clip(1, _CLEAR_GAP))


def _gaps_of_blocks(graph: Graph, labels: np.ndarray, tree: Tree) -> np.ndarray:
    """Return the gaps that single blocks are credited with.

    A block with borders may be a slice of something larger, and has only its own
    gap. One without has at least the least gap, and among its like a clear one.
    """
    k, borders, components = tree.n_blocks, bordering(graph, labels), tree.cut(1)
    own = np.maximum(tree.inner[:k] / tree.outer[:k] / _HIDDEN_SPLIT, 1e-9)
    distinct = np.bincount(components, tree.volumes[:k] * np.log(own)) > 0
    distinct &= np.bincount(components, tree.volumes[:k] * borders) < 0
    gaps = np.maximum(own, np.where(borders > 0, 1, _LEAST_GAP))
    return np.where(distinct[components], _CLEAR_GAP, gaps)


def _coarser(blocks: Graph) -> np.ndarray | None:
    """Return the next level's labels: by the gaps, or else by joining light blocks."""
    tree = grow_tree(blocks)
    by_gaps = tree.best_cut(_scores(tree, _LEAST_GAP))[0]
    if _is_step(blocks, by_gaps):
        return by_gaps
    linked, nearest = nearest_neighbours(blocks)
    if len(linked) <= 4:
        return None
    light = blocks.degrees[linked].argsort(kind="stable")[: len(linked) * 2 // 3]
    joins = np.ones(len(light)), (linked[light], nearest[light])
    joined = sparse.coo_array(joins, (blocks.n_nodes,) * 2)
    return connected_components(joined, directed=False)[1]


def _is_step(blocks: Graph, groups: np.ndarray) -> bool:
    linked = groups[np.diff(blocks.without_loops().indptr) > 0]
    return 0 < len(np.unique(linked)) <= _STEP * len(linked)
