"""Labels to start from: Leiden on weighted sums of layers, and on windows of time."""

from itertools import pairwise

import numpy as np

from skcommunity._graph import Graph
from skcommunity._graph.labels import close_gaps
from skcommunity._graph.matching import match_labels
from skcommunity._inference.layers.links import REPEAT, Links
from skcommunity._modularity.leiden import Leiden
from skcommunity._modularity.leiden_core import leiden_labels
from skcommunity._runtime.run import Run

_MAX_ROUNDS = 10
_LEAST_GAIN = 0.005
_ALIKE_WEIGHTS, _ALIKE_RESOLUTIONS = 0.97, 1.1
_WINDOW_FACTOR, _AMPLE_DEGREE = 4, 25


def cluster(
    graph: Graph, n_clusters: int | None, run: Run, resolution: float = 1.0
) -> np.ndarray:
    """Return Leiden's labels, in which isolates take up no community."""
    linked = np.flatnonzero(np.diff(graph.indptr))
    labels = np.zeros(graph.n_nodes, np.int32)
    if len(linked) == 0:
        return labels
    if n_clusters is None:
        found = leiden_labels(graph, run, resolution)[linked]
    else:
        found = Leiden(
            n_clusters=min(n_clusters, len(linked)),
            n_jobs=run.threads.count,
            random_state=run.rng,
        ).fit_predict(graph.transposed().subgraph(linked))
    labels[linked] = close_gaps(found)[0]
    return labels


def weighted_start(
    links: Links, guesses: list[np.ndarray], n_clusters: int | None, run: Run
) -> tuple[np.ndarray, float]:
    """Alternate Leiden on a weighted sum with estimates of weights, then resolution.

    It begins with the best of some ``guesses`` at the weights. Returns the labels, and
    the resolution that gave them.
    """
    starts = [(cluster(links.summed(each), n_clusters, run), each) for each in guesses]
    labels, weights = max(starts, key=lambda start: links.contrast(start[0]).saved)
    best, resolution = links.contrast(labels), 1.0
    for tunes_resolution in (False, True)[: 1 + (n_clusters is None)]:
        for _ in run.rounds(_MAX_ROUNDS):
            proposed = best.resolution if tunes_resolution else 1.0
            if _are_alike(links, weights, best.weights, proposed / resolution):
                break
            new = cluster(links.summed(best.weights), n_clusters, run, proposed)
            contrast = links.contrast(new)
            gain = contrast.saved - best.saved
            if gain > 0:  # Unguarded, the resolution runs away on faint graphs.
                labels, weights, resolution, best = (
                    new,
                    best.weights,
                    proposed,
                    contrast,
                )
            if gain < _LEAST_GAIN * abs(best.saved):
                break
    return labels, resolution


def _are_alike(
    links: Links, weights: np.ndarray, other_weights: np.ndarray, ratio: float
) -> bool:
    """Tell whether other weights, at ``ratio`` times the resolution, change little."""
    ends = links.ends[:, 1:]
    a, b = (
        np.broadcast_to(w, links.ends.shape)[:, 1:] for w in (weights, other_weights)
    )
    cosine = (ends * a * b).sum() / np.sqrt((ends * a * a).sum() * (ends * b * b).sum())
    return cosine > _ALIKE_WEIGHTS and max(ratio, 1 / ratio) < _ALIKE_RESOLUTIONS


def even_weights(links: Links) -> np.ndarray:
    """Weigh edges alike, unless most are repeats, which would then drown the others."""
    novelty = 1 - links.ends[:, REPEAT].sum() / (links.ends.sum() + 1)
    weights = np.ones(links.n_grades)
    weights[REPEAT] = 1.0 if novelty > 0.5 else novelty**2
    return weights


def window_counts(links: Links) -> list[int]:
    """Return up to three numbers of windows, from the longest that is of any use."""
    counts, length, degree = [], 1, 0.0
    n_new = links.ends.sum() - links.ends[:, REPEAT].sum()
    while length < links.n_layers and degree < _AMPLE_DEGREE:
        starts = np.arange(0, links.n_layers, length)
        degree = n_new / np.count_nonzero(np.add.reduceat(links.degrees, starts, 1))
        counts.append(len(starts))
        length *= _WINDOW_FACTOR
    return counts[:-4:-1]


def window_start(
    links: Links, n_windows: int, n_clusters: int | None, run: Run
) -> np.ndarray:
    """Cluster the sum of each window of slices, and number each like the last."""
    bounds = np.linspace(0, links.n_layers, n_windows + 1).round().astype(int)
    fullest = np.add.reduceat(links.ends[:, 1:].sum(axis=1), bounds[:-1]).argmax()
    sample = links.window(*bounds[fullest : fullest + 2])
    tuned, resolution = weighted_start(sample, [even_weights(sample)], n_clusters, run)
    rngs = run.rng.spawn(n_windows)

    def cluster_window(number: int) -> np.ndarray:
        if number == fullest:
            return tuned
        window = links.window(*bounds[number : number + 2])
        graph = window.summed(even_weights(window))
        return cluster(graph, n_clusters, Run(rngs[number], run.threads), resolution)

    found = run.threads.map(cluster_window, range(n_windows))
    start, last = np.empty(links.degrees.shape, np.int32), np.full(links.n_nodes, -1)
    for (first, stop), labels in zip(pairwise(bounds), found, strict=True):
        linked = links.degrees[:, first:stop].any(axis=1)
        numbers = match_labels(labels[linked], last[linked])
        unused = np.setdiff1d(np.arange(len(numbers)), numbers)
        numbers[numbers < 0] = unused[: np.count_nonzero(numbers < 0)]
        last[linked] = numbers[labels[linked]]
        start[:, first:stop] = np.maximum(last, 0)[:, None]
    return start
