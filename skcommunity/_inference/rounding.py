"""Round an embedding to labels by k-means.

scikit-learn's KMeans runs on OpenMP, which hangs in a forked process, and its
overhead would dominate on the small subgraphs of PACE and GALE.
"""

from functools import partial

import numpy as np

from skcommunity._runtime import kernel, until_settled
from skcommunity._runtime.run import Run, Solution

_TOLERANCE = 1e-4
_SAMPLE_SIZE = 4000
_SAMPLE_PER_CLUSTER = 100
_WORK_PER_CALL = 1 << 27


def round_embedding(
    embedding: np.ndarray,
    n_clusters: int,
    run: Run,
    *,
    normalize: bool = False,
    n_init: int = 10,
) -> Solution:
    """Cluster the rows, scaled to unit length if ``normalize``.

    Rows of zeros say nothing, so they join the largest cluster. Labels below
    ``n_clusters`` go unused if there are too few distinct rows.
    """
    lengths = np.sqrt(np.einsum("ij,ij->i", embedding, embedding))
    placed = lengths > 0
    if not placed.any():
        return Solution(np.zeros(len(embedding), np.int32))
    points = (
        embedding[placed] / lengths[placed, None] if normalize else embedding[placed]
    )
    solution = k_means(points, n_clusters, run, n_init)
    labels = np.full(len(embedding), np.bincount(solution.labels).argmax(), np.int32)
    labels[placed] = solution.labels
    return solution._replace(labels=labels)


def k_means(
    points: np.ndarray, n_clusters: int, run: Run, n_init: int = 10
) -> Solution:
    """Return the best of ``n_init`` starts, which share a sample of many points."""
    points = np.require(points, np.float64, ["C", "W"])
    size = max(_SAMPLE_SIZE, _SAMPLE_PER_CLUSTER * n_clusters)
    if len(points) <= size:
        return run.best_of(n_init, partial(_start, points, n_clusters))
    sample = points[run.rng.choice(len(points), size, replace=False)]
    labels = run.best_of(n_init, partial(_start, sample, n_clusters)).labels
    centres = np.array([sample[labels == c].mean(axis=0) for c in np.unique(labels)])
    return _lloyd(points, centres, run)


def _start(points: np.ndarray, n_clusters: int, run: Run) -> Solution:
    """Seed by greedy k-means++: each centre is the best of a few distant points."""
    n_trials = 2 + int(np.log(n_clusters))
    distances = np.full(len(points), np.inf)
    candidates = run.rng.integers(len(points), size=1)
    chosen = []
    for _ in run.rounds(n_clusters):
        chosen.append(_add_centre(points, candidates, distances))
        cumulative = distances.cumsum()
        candidates = cumulative.searchsorted(run.rng.random(n_trials) * cumulative[-1])
    return _lloyd(points, points[chosen], run)


def _lloyd(points: np.ndarray, centres: np.ndarray, run: Run) -> Solution:
    labels = np.empty(len(points), np.int32)
    step = max(_WORK_PER_CALL // centres.size, 1)
    previous = np.inf
    for n_iter in until_settled("k-means"):  # noqa: B007
        run.threads.checkpoint()
        sums, counts = np.zeros_like(centres), np.zeros((len(centres), 1))
        inertia = sum(
            _assign(points[i : i + step], centres, labels[i : i + step], sums, counts)
            for i in range(0, len(points), step)
        )
        if inertia >= previous * (1 - _TOLERANCE):
            break
        previous = inertia
        np.divide(sums, counts, out=centres, where=counts > 0)
    return Solution(labels, n_iter, score=-inertia)


@kernel
def _squared_distance(points: np.ndarray, i: int, others: np.ndarray, j: int) -> float:
    total = 0.0
    for axis in range(points.shape[1]):
        difference = points[i, axis] - others[j, axis]
        total += difference * difference
    return total


@kernel
def _add_centre(
    points: np.ndarray, candidates: np.ndarray, distances: np.ndarray
) -> int:
    """Return the candidate that lowers the squared ``distances`` most; lower them."""
    best, least = candidates[0], np.inf
    for candidate in candidates:
        total = 0.0
        for i in range(len(points)):
            total += min(distances[i], _squared_distance(points, i, points, candidate))
        if total < least:
            best, least = candidate, total
    for i in range(len(points)):
        distances[i] = min(distances[i], _squared_distance(points, i, points, best))
    return best


@kernel
def _assign(
    points: np.ndarray,
    centres: np.ndarray,
    labels: np.ndarray,
    sums: np.ndarray,
    counts: np.ndarray,
) -> float:
    """Write ``labels``, add to each cluster's ``sums`` and ``counts``; give inertia."""
    inertia = 0.0
    for i in range(len(points)):
        nearest, least = 0, np.inf
        for centre in range(len(centres)):
            distance = _squared_distance(points, i, centres, centre)
            if distance < least:
                nearest, least = centre, distance
        labels[i] = nearest
        counts[nearest, 0] += 1
        for axis in range(points.shape[1]):
            sums[nearest, axis] += points[i, axis]
        inertia += least
    return inertia
