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
from skcommunity._run import Run
from skcommunity._runtime import kernel

_MAX_SWEEPS = 50
_POISSON_SHAPE = 1e9


class _Scores(NamedTuple):
    """Block ``r`` scores ``base[r] + degree * per_link[r]``, plus ``gain`` by link."""

    base: np.ndarray
    per_link: np.ndarray
    gain: CSR


def refine_labels(graph: Graph, labels: np.ndarray, run: Run) -> np.ndarray:
    """Return improved labels for a normalized graph; no block is emptied."""
    labels = labels.astype(np.int32)
    sizes = np.bincount(labels)
    if len(graph.indices) == 0 or len(sizes) == 1:
        return labels
    for _ in run.rounds(_MAX_SWEEPS):
        scores = _fit_scores(graph, labels, sizes)
        n_moved = sum(
            _move_to_likeliest(graph.csr, scores, start, stop, labels, sizes)
            for start, stop in row_chunks(graph.indptr)
        )
        if n_moved == 0:
            break
    return labels


def _fit_scores(graph: Graph, labels: np.ndarray, sizes: np.ndarray) -> _Scores:
    blocks = aggregate(graph, labels, len(sizes))
    model = LinkModel(blocks, sizes)

    means = (blocks.degrees + 0.5) / np.maximum(sizes, 1)
    expected = means[labels]
    excess_variance = ((graph.degrees - expected) ** 2 - expected).sum()
    squares = (expected**2).sum()
    shape = squares / max(excess_variance, squares / _POISSON_SHAPE)
    damping = np.log1p(means / shape)
    return _Scores(
        base=model.log_prior - shape * damping,
        per_link=model.log_floor + np.log(means) - damping,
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
    """Update ``labels`` and ``sizes`` one node at a time, which rules out flicker."""
    base, per_link, gain = scores
    links, gains = np.zeros(len(sizes)), np.zeros(len(sizes))
    linked, candidates = np.empty((2, len(sizes) + 1), np.int32)
    n_moved = 0
    for u in range(start, stop):
        own = labels[u]
        if sizes[own] == 1:
            continue
        degree = 0.0
        n_linked = n_candidates = 0
        for e in range(graph.indptr[u], graph.indptr[u + 1]):
            block = labels[graph.indices[e]]
            linked[n_linked] = block
            n_linked += links[block] == 0
            links[block] += graph.weights[e]
            degree += graph.weights[e]
        for block in linked[:n_linked]:
            for e in range(gain.indptr[block], gain.indptr[block + 1]):
                candidate = gain.indices[e]
                candidates[n_candidates] = candidate
                n_candidates += gains[candidate] == 0
                gains[candidate] += links[block] * gain.weights[e] + 1e-300
            links[block] = 0

        best = own if n_linked else np.argmax(base)
        best_score = base[best] + degree * per_link[best] + gains[best] + 1e-9
        for block in candidates[:n_candidates]:
            score = base[block] + degree * per_link[block] + gains[block]
            if score > best_score:
                best, best_score = block, score
            gains[block] = 0
        if best != own:
            labels[u] = best
            sizes[own] -= 1
            sizes[best] += 1
            n_moved += 1
    return n_moved
