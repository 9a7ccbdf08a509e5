"""The tree that average linkage makes of blocks.

The *density* between two groups is their links over the product of their degrees.
"""

from typing import NamedTuple

import numpy as np

from skcommunity._graph import Graph
from skcommunity._graph.labels import close_gaps
from skcommunity._runtime import inline, kernel

_NONE = -1


class Tree(NamedTuple):
    """Blocks ``0..k-1``, then the groups that ``merges`` make of two earlier ones.

    ``inner`` is the density between a group's two parts, or inside a block, and
    ``outer`` that to the group which it joins next, had they one more link.
    """

    merges: np.ndarray
    volumes: np.ndarray
    inner: np.ndarray
    outer: np.ndarray

    @property
    def n_blocks(self) -> int:
        """The number of blocks."""
        return len(self.volumes) - len(self.merges)

    def best_cut(self, scores: np.ndarray) -> tuple[np.ndarray, float]:
        """Return the blocks' labels in the cut of highest total score, and that."""
        best, merged = scores.tolist(), np.zeros(len(scores), bool)
        for group, (first, second) in enumerate(self.merges.tolist(), self.n_blocks):
            apart = best[first] + best[second]
            merged[group] = best[group] > apart + 1e-9 * abs(apart)
            best[group], best[first], best[second] = max(best[group], apart), 0, 0
        return self._labels(merged), sum(best)

    def cut(self, n_groups: int) -> np.ndarray:
        """Return each block's label after the densest merges, as far as they go."""
        k, merged = self.n_blocks, np.zeros(len(self.volumes), bool)
        merged[k + np.argsort(-self.inner[k:], kind="stable")[: k - n_groups]] = True
        return self._labels(merged)

    def _labels(self, merged: np.ndarray) -> np.ndarray:
        """Label each block by the highest ``merged`` group that holds it."""
        owners, k = list(range(len(merged))), self.n_blocks
        for group, (first, second) in reversed([*enumerate(self.merges.tolist(), k)]):
            if merged[group] or owners[group] != group:
                owners[first] = owners[second] = owners[group]
        return close_gaps(np.array(owners[:k]))[0]


class _Links(NamedTuple):
    """Each group's links as a linked list, which a merge joins and a visit tidies."""

    first: np.ndarray
    last: np.ndarray
    following: np.ndarray
    others: np.ndarray
    weights: np.ndarray
    joined: np.ndarray  # The group that each one is part of, or was when last asked.
    entry_of: np.ndarray  # Scratch: the visited group's entry for each other one.


def grow_tree(blocks: Graph) -> Tree:
    """Merge the two groups of greatest density until no two are linked."""
    k, between = blocks.n_nodes, blocks.without_loops()
    starts, stops = between.indptr[:-1], between.indptr[1:]
    first, last, entry_of = np.full((3, 2 * k), _NONE)
    first[:k], last[:k] = np.where(starts < stops, starts, _NONE), stops - 1
    following = np.arange(1, len(between.indices) + 1)
    following[last[:k][starts < stops]] = _NONE
    others, weights = between.indices.astype(np.int64), between.weights.copy()
    links = _Links(first, last, following, others, weights, np.arange(2 * k), entry_of)

    volumes, inner, outer = np.zeros((3, 2 * k))
    volumes[:k] = blocks.degrees
    inner[:k] = 2 * blocks.loops / np.maximum(blocks.degrees, 1e-9) ** 2
    merges = np.empty((k, 2), np.int64)
    size = _merge_all(links, Tree(merges, volumes, inner, outer), np.empty(k, np.int64))
    # A whole component is as far from the rest as a single link would leave it.
    apart = 1 / np.maximum(volumes * (volumes[:k].sum() - volumes), 1e-9)
    outer = np.where(outer > 0, outer, apart)
    return Tree(merges[: size - k], volumes[:size], inner[:size], outer[:size])


@kernel
def _merge_all(links: _Links, tree: Tree, chain: np.ndarray) -> int:
    """Follow nearest neighbours until two are each other's; return the tree's size.

    A merge never raises a density, so such a pair may go at once.
    """
    merges, volumes, inner, outer = tree
    k = size = len(merges)
    length = start = 0
    while start < size:
        if length == 0:
            if links.joined[start] != start or links.first[start] == _NONE:
                start += 1
                continue
            chain[0], length = start, 1
        a, b = chain[length - 1], chain[length - 2] if length > 1 else _NONE
        nearest, reached, shared = _visit(links, volumes, a, b)
        if nearest == _NONE:
            length -= 1
        elif length == 1 or reached > (1 + 1e-9) * shared / volumes[b]:
            chain[length] = nearest
            length += 1
        else:
            merges[size - k, 0], merges[size - k, 1] = a, b
            volumes[size] = volumes[a] + volumes[b]
            inner[size] = shared / (volumes[a] * volumes[b])
            outer[a] = outer[b] = (shared + 1) / (volumes[a] * volumes[b])
            links.joined[a] = links.joined[b] = size
            links.following[links.last[a]] = links.first[b]
            links.first[size], links.last[size] = links.first[a], links.last[b]
            size, length = size + 1, length - 2
    return size


@inline
def _visit(
    links: _Links, volumes: np.ndarray, group: int, previous: int
) -> tuple[int, float, float]:
    """Tidy a group's list of links.

    Returns its nearest neighbour, their links over that one's volume, and its links
    to the ``previous`` group.
    """
    first, last, following, others, weights, joined, entry_of = links
    entry, kept, first[group] = first[group], _NONE, _NONE
    while entry != _NONE:
        other, after = others[entry], following[entry]
        while joined[other] != other:
            joined[other] = joined[joined[other]]
            other = joined[other]
        if entry_of[other] != _NONE:
            weights[entry_of[other]] += weights[entry]
        elif other != group:
            others[entry], entry_of[other], following[entry] = other, entry, _NONE
            if kept == _NONE:
                first[group] = entry
            else:
                following[kept] = entry
            kept = entry
        entry = after
    last[group] = kept

    nearest, most, shared, entry = _NONE, 0.0, 0.0, first[group]
    while entry != _NONE:
        other = others[entry]
        entry_of[other] = _NONE
        if weights[entry] / volumes[other] > most:
            nearest, most = other, weights[entry] / volumes[other]
        if other == previous:
            shared = weights[entry]
        entry = following[entry]
    return nearest, most, shared


def nearest_neighbours(blocks: Graph) -> tuple[np.ndarray, np.ndarray]:
    """Return the blocks that have links, and each one's neighbour of most density."""
    between = blocks.without_loops()
    lengths = np.diff(between.indptr)
    linked = np.flatnonzero(lengths)
    if len(linked) == 0:
        return linked, linked
    closeness = between.weights / blocks.degrees[between.indices]
    peaks = np.maximum.reduceat(closeness, between.indptr[linked])
    at_peak = np.flatnonzero(closeness == np.repeat(peaks, lengths[linked]))
    entries = at_peak[at_peak.searchsorted(between.indptr[linked])]
    return linked, between.indices[entries]
