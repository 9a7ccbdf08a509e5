"""Palla, Derényi, Farkas and Vicsek's communities of adjacent cliques.

A depth-first search drops each clique that it reaches from its nodes' lists, after
Reid, McDaid and Hurley (2012), so that most pairs of cliques are never compared.
Breadth first, the long lists of the hubs would shrink much later.
"""

from typing import NamedTuple

import numpy as np

from skcommunity._graph import group_nodes
from skcommunity._runtime import kernel

_WORK_PER_CALL = 1 << 23


class _Lists(NamedTuple):
    """List ``i`` is ``items[start[i]:stop[i]]``."""

    start: np.ndarray
    stop: np.ndarray
    items: np.ndarray


class _Search(NamedTuple):
    """The last clique that held each node, and that was compared with each clique."""

    holder: np.ndarray
    compared: np.ndarray
    labels: np.ndarray
    stack: np.ndarray


def percolate(sizes: np.ndarray, nodes: np.ndarray, n_shared: int) -> np.ndarray:
    """Give one label to cliques that a chain of ``n_shared`` common nodes joins."""
    n_cliques, stop = len(sizes), sizes.cumsum(dtype=np.int64)
    owners = np.repeat(np.arange(n_cliques, dtype=np.int32), sizes)
    by_node = group_nodes(nodes)
    start, lengths = by_node.indptr[:-1], np.diff(by_node.indptr)
    unreached = _Lists(start, start + lengths, owners[by_node.members])
    rarest_first = nodes[np.lexsort((lengths[nodes], owners))]
    cliques = _Lists(stop - sizes, stop, rarest_first)
    holder = np.full(len(lengths), -1, np.int32)
    search = _Search(holder, *np.full((3, n_cliques), -1, np.int32))
    cursor = np.zeros(2, np.int64)
    while cursor[0] < n_cliques:
        _resume(cliques, unreached, search, n_shared, cursor)
    return search.labels


@kernel
def _resume(
    cliques: _Lists,
    unreached: _Lists,
    search: _Search,
    n_shared: int,
    cursor: np.ndarray,
) -> None:
    """Search for a while; ``cursor`` has the root and the height of the stack."""
    holder, compared, labels, stack = search
    root, height, work = cursor[0], cursor[1], 0
    while root < len(labels) and work < _WORK_PER_CALL:
        if height == 0:
            if labels[root] >= 0:
                root += 1
                continue
            labels[root] = stack[0] = root
            height = 1
        height -= 1
        clique = stack[height]
        for i in range(cliques.start[clique], cliques.stop[clique]):
            holder[cliques.items[i]] = clique
        # A clique that shares enough nodes cannot have only the last few.
        for i in range(cliques.start[clique], cliques.stop[clique] - n_shared + 1):
            u = cliques.items[i]
            n_kept = unreached.start[u]
            work += 1 + unreached.stop[u] - n_kept
            for slot in range(unreached.start[u], unreached.stop[u]):
                other = unreached.items[slot]
                if labels[other] < 0 and compared[other] != clique:
                    compared[other], n_common = clique, 0
                    work += cliques.stop[other] - cliques.start[other]
                    for j in range(cliques.start[other], cliques.stop[other]):
                        n_common += holder[cliques.items[j]] == clique
                    if n_common >= n_shared:
                        labels[other], stack[height] = root, other
                        height += 1
                if labels[other] < 0:
                    unreached.items[n_kept] = other
                    n_kept += 1
            unreached.stop[u] = n_kept
    cursor[0], cursor[1] = root, height
