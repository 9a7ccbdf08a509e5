"""List cliques by Bron and Kerbosch's search, with Tomita's pivots, on sets of bits.

Each node is the root of a search among its neighbours of higher degree, of which
there are few. The stack is explicit, so that the search can pause for Ctrl-C.
"""

from typing import NamedTuple

import numpy as np

from skcommunity._graph import CSR, Graph
from skcommunity._runtime import inline, kernel

_WORK_PER_CALL = 1 << 22
_BUFFER = 1 << 14


class _Search(NamedTuple):
    """A search below one root, whose neighbours are numbered by their ``position``.

    ``links`` has a row of bits for each of them, and the next three one for each
    depth. ``cursor`` holds the root and the depth, which is -1 between two roots.
    """

    position: np.ndarray
    links: np.ndarray
    candidates: np.ndarray
    excluded: np.ndarray
    branches: np.ndarray
    clique: np.ndarray
    cursor: np.ndarray


def list_cliques(graph: Graph, min_size: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the sizes, and the nodes one after another, of some large cliques.

    They include every maximal clique of at least ``min_size`` nodes, and otherwise
    only such parts of those as leave out the nodes of lowest degree.
    """
    rank = np.argsort(np.argsort(np.diff(graph.indptr), kind="stable"))
    upward = graph.with_weights(rank[graph.indices] - rank[graph.rows()]).positive()
    width = upward.max_row_length + 1
    bits = np.zeros((4, width, width // 64 + 1), np.uint64)
    position, clique = np.full(graph.n_nodes, -1, np.int32), np.empty(width, np.int32)
    search = _Search(position, *bits, clique, np.array([-1, -1]))  # type: ignore[call-arg]
    sizes, nodes = np.empty((2, _BUFFER + width), np.int32)
    found = []
    while search.cursor[0] < graph.n_nodes:
        n_cliques, n_nodes = _resume(upward.csr, search, min_size, sizes, nodes)
        found.append((sizes[:n_cliques].copy(), nodes[:n_nodes].copy()))
    sizes, nodes = map(np.concatenate, zip(*found, strict=True))
    return sizes, nodes


@kernel
def _resume(
    graph: CSR, search: _Search, min_size: int, sizes: np.ndarray, nodes: np.ndarray
) -> tuple[int, int]:
    """Search for a while; return how many ``sizes`` and ``nodes`` were written."""
    _, links, candidates, excluded, branches, clique, cursor = search
    root, depth = cursor[0], cursor[1]
    n_cliques = n_nodes = work = 0
    while n_nodes < _BUFFER and work < _WORK_PER_CALL:
        if depth < 0:
            root += 1
            if root == len(graph.indptr) - 1:
                break
            work += _enter(graph, search, root)
        n_words = (graph.indptr[root + 1] - graph.indptr[root] + 63) // 64
        if depth >= 0:
            v = _pop(branches[depth], n_words)
            if v < 0:
                depth -= 1
                continue
            candidates[depth, v // 64] ^= _bit(v)
            excluded[depth, v // 64] |= _bit(v)
            for word in range(n_words):
                candidates[depth + 1, word] = candidates[depth, word] & links[v, word]
                excluded[depth + 1, word] = excluded[depth, word] & links[v, word]
            clique[depth + 1] = graph.indices[graph.indptr[root] + v]
        depth += 1
        n_tried = _choose_branches(search, depth, n_words, min_size - depth - 1)
        work += 1 + abs(n_tried) * n_words
        if n_tried == 0:
            sizes[n_cliques] = depth + 1
            n_cliques += 1
            for i in range(depth + 1):
                nodes[n_nodes] = clique[i]
                n_nodes += 1
        if n_tried <= 0:
            depth -= 1
    cursor[0], cursor[1] = root, depth
    return n_cliques, n_nodes


@kernel
def _enter(graph: CSR, search: _Search, root: int) -> int:
    """Make all the root's neighbours candidates, and note their links."""
    position, links, candidates, excluded, _, clique, _ = search
    row = graph.indices[graph.indptr[root] : graph.indptr[root + 1]]
    clique[0], work = root, 0
    for word in range(len(row) // 64 + 1):
        candidates[0, word] = excluded[0, word] = 0
        for i in range(len(row)):
            links[i, word] = 0
    for i, u in enumerate(row):
        position[u] = i
        candidates[0, i // 64] |= _bit(i)
    for i, u in enumerate(row):
        work += graph.indptr[u + 1] - graph.indptr[u]
        for e in range(graph.indptr[u], graph.indptr[u + 1]):
            j = position[graph.indices[e]]
            if j >= 0:
                links[i, j // 64] |= _bit(j)
                links[j, i // 64] |= _bit(i)
    for u in row:
        position[u] = -1
    return work


@kernel
def _choose_branches(search: _Search, depth: int, n_words: int, n_needed: int) -> int:
    """Branch on the candidates that the best pivot is not linked to.

    Returns the number of pivots tried, which is 0 for a maximal clique, or -1 if
    fewer candidates are left than are needed.
    """
    _, links, candidates, excluded, branches, _, _ = search
    n_candidates = 0
    for word in range(n_words):
        n_candidates += _count(candidates[depth, word])
        branches[depth, word] = candidates[depth, word] | excluded[depth, word]
    if n_candidates < n_needed:
        return -1
    pivot, most, n_tried = 0, -1, 0
    # One that is linked to all other candidates is as good as can be hoped for.
    while n_tried == 0 or most < n_candidates - 1:
        v = _pop(branches[depth], n_words)
        if v < 0:
            break
        n_linked, n_tried = 0, n_tried + 1
        for word in range(n_words):
            n_linked += _count(candidates[depth, word] & links[v, word])
        if n_linked > most:
            pivot, most = v, n_linked
    for word in range(n_words):
        branches[depth, word] = candidates[depth, word] & ~links[pivot, word]
    return n_tried


@inline
def _bit(number: int) -> np.uint64:
    return np.uint64(1) << np.uint64(number % 64)


@inline
def _pop(bits: np.ndarray, n_words: int) -> int:
    """Clear the lowest bit and return its number, or -1 if none is set."""
    for word in range(n_words):
        if bits[word]:
            below = bits[word] - np.uint64(1)
            number = 64 * word + _count(below & ~bits[word])
            bits[word] &= below
            return number
    return -1


@inline
def _count(bits: np.uint64) -> int:
    """Count the set bits, in a form that compilers turn into one instruction."""
    n_set = 0
    while bits:
        bits &= bits - np.uint64(1)
        n_set += 1
    return n_set
