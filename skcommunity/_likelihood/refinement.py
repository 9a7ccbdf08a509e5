"""The shared last stage: move nodes to their likeliest block until stable.

A node's likelihood in a block has three factors: the block's size, where its
links lead, and its degree. Degrees are negative binomial around the block's
mean, with the spread that the graph shows. If they are as even as Poisson, that
is the plain block model; the more uneven they are, the less a degree says, and
the nearer it is to the degree-corrected model.
"""

from typing import NamedTuple

import numpy as np

from skcommunity._graph import CSR, Graph, aggregate
from skcommunity._graph.graph import row_chunks
from skcommunity._likelihood.link_model import LinkModel
from skcommunity._runtime import kernel, until_settled
from skcommunity._runtime.run import Run

_MAX_SWEEPS = 200
# On noise a few nodes move for ever, so every ten sweeps excuse this share of them.
_EXCUSED = 1e-3
_POISSON_SHAPE = 1e9
_LIKE_SIZES = 4 / 3
_LEAST_GAIN = 1e-9


class _Scores(NamedTuple):
    """A node's log-likelihood in block ``r``, up to a constant.

    It is ``base[r] + degree * per_degree[r]``, and for each link to a block ``s``
    another ``per_link[r] + gain[s, r]``.
    """

    base: np.ndarray
    degrees: np.ndarray
    per_degree: np.ndarray
    per_link: np.ndarray
    gain: CSR


def refine_labels(graph: Graph, labels: np.ndarray, run: Run) -> np.ndarray:
    """Return improved labels for a normalized graph; no block is emptied."""
    labels = labels.astype(np.int32)
    sizes = np.bincount(labels)
    if len(graph.indices) == 0 or len(sizes) == 1:
        return labels
    voters = _without_links_to_leaves(graph)
    for sweep in until_settled("The refinement", _MAX_SWEEPS):
        run.threads.checkpoint()
        scores = _fit_scores(graph, labels, sizes, run)
        n_moved = sum(
            _move_to_likeliest(voters.csr, scores, start, stop, labels, sizes)
            for start, stop in row_chunks(voters.indptr)
        )
        if n_moved <= sweep // 10 * _EXCUSED * graph.n_nodes:
            break
    return labels


def _without_links_to_leaves(graph: Graph) -> Graph:
    """Return the links that vote: a leaf would only echo its neighbour's label."""
    is_leaf = np.diff(graph.indptr) == 1
    if not is_leaf.any():
        return graph
    echoes = np.flatnonzero(is_leaf[graph.indices])
    indptr = graph.indptr - np.searchsorted(echoes, graph.indptr)
    weights = np.delete(graph.weights, echoes) if graph.weighted else 1.0
    return Graph(indptr, np.delete(graph.indices, echoes), weights, directed=True)


def _fit_scores(
    graph: Graph, labels: np.ndarray, sizes: np.ndarray, run: Run
) -> _Scores:
    blocks = aggregate(graph, labels, len(sizes), threads=run.threads)
    model = LinkModel(blocks, sizes)
    # Among blocks of like size, the prior would only hand every tie to the one
    # that is ahead, and so put it further ahead.
    alike = sizes.max() <= _LIKE_SIZES * sizes[sizes > 0].min()
    log_prior = np.where(alike & (sizes > 0), 0.0, model.log_prior)

    means = (blocks.degrees + 0.5) / np.maximum(sizes, 1)
    expected = means[labels]
    excess_variance = ((graph.degrees - expected) ** 2 - expected).sum()
    squares = (expected**2).sum()
    shape = squares / max(excess_variance, squares / _POISSON_SHAPE)
    damping = np.log1p(means / shape)
    return _Scores(
        base=log_prior - shape * damping,
        degrees=graph.degrees,
        per_degree=np.log(means) - damping,
        per_link=model.log_floor,
        gain=model.log_gain.csr,
    )


@kernel
def _move_to_likeliest(
    graph: CSR,
    scores: _Scores,
    start: int,
    stop: int,
    labels: np.ndarray,
    sizes: np.ndarray,
) -> int:
    """Update ``labels`` and ``sizes`` one node at a time, which rules out flicker.

    A node considers the blocks that have links to those of its neighbours.
    """
    indptr, indices, weights = graph
    base, degrees, per_degree, per_link, gain = scores
    links, gains = np.zeros(len(sizes)), np.zeros(len(sizes))
    last_seen_by = np.full(len(sizes), -1)
    linked, candidates = np.empty((2, len(sizes) + 1), np.uint32)
    likeliest_isolate = np.argmax(base)
    n_moved = 0
    for u in range(start, stop):
        own = labels[u]
        if sizes[own] == 1:
            continue
        n_linked = n_candidates = 0
        for e in range(np.uint64(indptr[u]), np.uint64(indptr[u + 1])):
            block = np.uint32(labels[np.uint32(indices[e])])
            linked[np.uint64(n_linked)] = block
            n_linked += links[block] == 0
            links[block] += weights[e]
        total = 0.0
        for block in linked[:n_linked]:
            for entry in range(gain.indptr[block], gain.indptr[block + 1]):
                candidate = gain.indices[entry]
                candidates[n_candidates] = candidate
                n_candidates += last_seen_by[candidate] != u
                last_seen_by[candidate] = u
                gains[candidate] += links[block] * gain.weights[entry]
            total += links[block]
            links[block] = 0

        best = own if degrees[u] else likeliest_isolate
        best_score = base[best] + degrees[u] * per_degree[best] + _LEAST_GAIN
        best_score += total * per_link[best] + gains[best]
        for block in candidates[:n_candidates]:
            score = base[block] + degrees[u] * per_degree[block]
            score += total * per_link[block] + gains[block]
            if score > best_score:
                best, best_score = block, score
            gains[block] = 0
        if best != own:
            labels[u] = best
            sizes[own] -= 1
            sizes[best] += 1
            n_moved += 1
    return n_moved
