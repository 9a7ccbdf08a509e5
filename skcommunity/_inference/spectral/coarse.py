"""The leading eigenvectors of a wide graph, found on a coarsened copy and smoothed.

There the eigenvalues are crowded, so that Lanczos' method skips some of them.
"""

from functools import partial

import numpy as np
from scipy import linalg

from skcommunity._graph import Graph, links_of_blocks
from skcommunity._inference.eigen import leading_eigenvectors, scale_symmetrically
from skcommunity._multilevel.cycle import Cycle, Level
from skcommunity._runtime.run import Run, Solution

_STEPS_PER_LEVEL = 10


def embed_by_levels(graph: Graph, k: int, run: Run) -> np.ndarray:
    """Approximate the unregularised Laplacian's eigenvectors, given no isolates."""
    cycle = Cycle(partial(_eigenvectors, k), _smooth, k)
    return cycle.solve(graph, run).labels * np.sqrt(graph.degrees)[:, None]


def _eigenvectors(k: int, level: Level, run: Run) -> Solution:
    """Return those of the random walk, which are alike on neighbours, as the labels."""
    degrees = level.graph.degrees
    matrix = scale_symmetrically(links_of_blocks(level.graph), degrees)
    return Solution(leading_eigenvectors(matrix, k, run)[1] / np.sqrt(degrees)[:, None])


def _smooth(level: Level, vectors: np.ndarray, run: Run) -> Solution:
    """Take steps of the lazy walk; the score is the sum of the Rayleigh quotients."""
    links, degrees = links_of_blocks(level.graph), level.graph.degrees[:, None]
    for _ in run.rounds(_STEPS_PER_LEVEL):
        vectors = (vectors + links @ vectors / degrees) / 2
    roots = np.sqrt(degrees)
    vectors = linalg.qr(vectors * roots, mode="economic")[0] / roots
    return Solution(vectors, score=float(np.vdot(vectors, links @ vectors)))
