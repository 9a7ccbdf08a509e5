"""Labels for BlockModel to start from: by spectrum, degree, weight and Leiden."""

import numpy as np

from skcommunity._graph import Graph, group_means, number_by_size
from skcommunity._inference.bethe import Eigenvectors, Spectrum
from skcommunity._inference.block_model.contest import Contest
from skcommunity._inference.rounding import round_embedding
from skcommunity._modularity.leiden_core import leiden_labels
from skcommunity._runtime.run import Run

FEW_BLOCKS = 8
MAX_EIGENVECTORS = 32
SURE_MARGIN = 2.0
_LEAST_REACH = 0.1
_RESOLUTION_STEP = 3.0
_SHATTERED = 0.7


def find_signal(graph: Graph, k: int | None, run: Run) -> tuple[Eigenvectors, bool]:
    """Return the ``k`` best eigenvectors, or else all that stand out from noise.

    Also tells whether there surely are blocks that avoid themselves.
    """
    spectrum = Spectrum(graph, run)
    if k and _reach(found := spectrum.leading(k)).min() >= _LEAST_REACH / k:
        room = k - max(found.count(), 1)
    else:  # Whiskers may have taken the first places.
        every = spectrum.outliers(MAX_EIGENVECTORS + (k or 0))
        found = found if k and every.count() <= k else every
        room = MAX_EIGENVECTORS - max(found.count(), 1)
    avoiding = False
    if room > 0:
        opposed = Spectrum(graph, run, disassortative=True).outliers(room)
        # A bipartite graph mirrors its communities at this end.
        if k or found.count() <= 1 or opposed.count() < found.count():
            found = Eigenvectors(*map(np.hstack, zip(found, opposed, strict=True)))
            avoiding = opposed.count(SURE_MARGIN) > 0
    strengths = found.margins * (
        np.where(found.margins > 0, _reach(found), 1) if k else 1
    )
    best = np.argsort(-strengths, kind="stable")[:k]
    return Eigenvectors(found.margins[best], found.vectors[:, best]), avoiding


def _reach(found: Eigenvectors) -> np.ndarray:
    """Return the share of the nodes over which each vector spreads."""
    squares = found.vectors**2
    return squares.sum(axis=0) ** 2 / ((squares**2).sum(axis=0) + 1e-300) / len(squares)


def spectral_start(contest: Contest, signal: Eigenvectors, k: int) -> np.ndarray:
    """Return ``k`` clusters of the ``k`` strongest eigenvectors."""
    vectors, run = signal.first(k).vectors, contest.run
    if k <= FEW_BLOCKS:
        return round_embedding(vectors, k, run, normalize=True, n_init=2 * k).labels
    # Among many centres, k-means tends to give two blocks one. Spare ones cure that.
    labels = round_embedding(vectors, 2 * k, run, normalize=True, n_init=2).labels
    return contest.planted.merge(labels, (k, k), run)


def split_by_degree(graph: Graph, labels: np.ndarray, k: int) -> np.ndarray:
    """Make ``k`` blocks by halving, each time, the one with the most uneven degrees."""
    labels, degrees = number_by_size(labels)[0], graph.degrees
    for new in range(labels.max() + 1, k):
        means = group_means(degrees, labels)
        excess = np.bincount(labels, (degrees - means) ** 2 / np.maximum(means, 1) - 1)
        labels[(labels == excess.argmax()) & (degrees < means)] = new
    return labels


def weights_start(surprises: Graph, k: int | None, run: Run) -> np.ndarray:
    """Return blocks whose inner edges are heavier than usual, or else one block."""
    signal = Spectrum(surprises, run).outliers((k or MAX_EIGENVECTORS) - 1)
    vectors = signal.first(signal.count(SURE_MARGIN)).vectors
    return round_embedding(vectors, len(vectors.T) + 1, run, normalize=True).labels


def leiden_start(contest: Contest, bounds: tuple[int, int]) -> np.ndarray:
    """Return Leiden's communities, merged, at the resolution of most evidence."""
    graph, planted, run = contest.guide, contest.planted, contest.run
    best, most = np.zeros(graph.n_nodes, np.int32), -np.inf
    resolution, pieces = 1.0, contest.modules
    while True:
        volumes = np.bincount(pieces, graph.degrees) / graph.degrees.sum()
        n_pieces = np.count_nonzero(volumes)
        enough = most > -np.inf and best.max() + 1 >= bounds[0]
        if enough and 2 * n_pieces > np.count_nonzero(graph.degrees):
            break
        # Finer pieces leave more nodes astray, which would hide their extra blocks.
        labels = planted.polish(planted.merge(pieces, bounds, run), run)[0]
        gain = planted.gain(labels)
        if enough and gain <= most:
            break
        best, most = labels, gain
        # Once merging undoes much of Leiden's work, finer pieces would not help.
        if bounds[0] <= labels.max() + 1 < _SHATTERED * n_pieces:
            break
        # Pieces hold together up to a resolution of about their number.
        resolution = max(_RESOLUTION_STEP * resolution, 0.25 / (volumes @ volumes))
        if resolution > graph.n_nodes:
            break
        pieces = leiden_labels(graph, run, resolution=resolution)
    return best
