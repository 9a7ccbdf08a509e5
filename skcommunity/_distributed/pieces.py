"""Follow the links inside communities, on rows that lie on the workers.

Nodes come in pieces, and pieces in groups. All that the workers are ever asked is
which other piece of its group a node is linked to.
"""

from typing import Any

import numpy as np

from skcommunity._distributed.blocks import Block, for_kernels
from skcommunity._distributed.kernels import heaviest_links_out, join_ends, unpacked
from skcommunity._distributed.rows import Rows
from skcommunity._graph.quotient import value_by_group
from skcommunity._multilevel.hierarchy import renumber, singletons


def adopt(
    rows: Rows, labels: np.ndarray, moved: np.ndarray, parents: np.ndarray
) -> None:
    """Give each moved node the parent of its heaviest link in its new community."""
    groups, asked = np.divmod(singletons(2 * int(labels.max()) + 2), 2)
    nodes, neighbours = _links_out(rows, 2 * labels + moved, groups, asked == 1)
    parents[nodes] = parents[neighbours]


def connected_levels(
    rows: Rows, parents: list[np.ndarray], labels: np.ndarray, bar: Any
) -> list[np.ndarray]:
    """Return ever coarser partitions into connected communities, as parents.

    They follow ``parents`` as far as those nest in ``labels``, and end in ``labels``
    with every disconnected community split.
    """
    nested: list[np.ndarray] = []
    pieces = ancestors = singletons(rows.n_nodes)
    for step in [*parents[:-1], None]:
        if step is None:
            groups = labels
        else:
            ancestors = step.take(ancestors)
            groups = _intersection(ancestors, labels)
        joined = _join(rows, pieces, value_by_group(groups, pieces), bar)
        if not nested or joined.max() + 1 < len(joined):
            nested.append(joined)
            pieces = joined.take(pieces)
    return nested


def _intersection(ancestors: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Return groups of the nodes that agree in both, without sorting them all."""
    usual = value_by_group(labels, ancestors)
    odd = np.flatnonzero(usual.take(ancestors) != labels)
    pairs = ancestors[odd].astype(np.int64) << 32 | labels[odd]
    groups = ancestors.copy()
    groups[odd] = len(usual) + np.unique(pairs, return_inverse=True)[1]
    return groups


def _join(rows: Rows, pieces: np.ndarray, groups: np.ndarray, bar: Any) -> np.ndarray:
    """Return the connected part of its group that each piece lies in.

    As in Borůvka's method, each round joins every piece to one that it is linked
    to. The largest of a group need not look, as its links have another end, and
    that skips most rows.
    """
    joined = singletons(len(groups))
    while (asked := _all_but_largest(pieces, groups)).any():
        nodes, neighbours = _links_out(rows, pieces, groups, asked)
        bar.update()
        if len(nodes) == 0:
            break
        step = singletons(len(groups))
        join_ends(pieces, nodes, neighbours, step)
        renumber(step)
        joined, pieces = step.take(joined), step.take(pieces)
        groups = value_by_group(groups, step)
    return joined


def _all_but_largest(pieces: np.ndarray, groups: np.ndarray) -> np.ndarray:
    ranks = np.bincount(pieces)
    ranks <<= 32
    ranks |= singletons(len(ranks))
    highest = np.zeros(int(groups.max()) + 1, np.int64)
    np.maximum.at(highest, groups, ranks)
    asked = np.ones(len(groups), bool)
    asked[highest[highest > 0].astype(np.int32)] = False
    return asked


def _links_out(
    rows: Rows, pieces: np.ndarray, groups: np.ndarray, asked: np.ndarray
) -> list[np.ndarray]:
    """Return the nodes of ``asked`` pieces that have such a link, and its other end."""
    answers = rows.map(_search, rows.cluster.share(pieces, groups, asked))
    return [np.concatenate(a) for a in zip(*rows.cluster.gather(answers), strict=True)]


def _search(
    block: Block, question: tuple[np.ndarray, np.ndarray, np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    pieces, groups, asked = map(unpacked, question)
    rows = np.flatnonzero(asked[pieces[block.nodes]])
    nodes, found = block.nodes[rows], np.empty(len(rows), np.int32)
    heaviest_links_out(for_kernels(block.links[rows]), nodes, pieces, groups, found)
    return nodes[found >= 0], found[found >= 0]
