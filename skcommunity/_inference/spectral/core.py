"""Spectral clustering of a normalized graph, and the choice of regularisation."""

from collections.abc import Callable
from functools import partial
from operator import itemgetter

import numpy as np
from scipy import sparse

from skcommunity._graph import Graph
from skcommunity._inference.bethe import bethe_hessian
from skcommunity._inference.eigen import embed, scale_symmetrically
from skcommunity._inference.spectral.coarse import embed_by_levels
from skcommunity._likelihood import description_length_of
from skcommunity._multilevel.width import is_wide
from skcommunity._runtime.run import Run, Solution

_LIGHT_REGULARIZATION = 1.0
# Uneven degrees carry the noise this far beyond the edge of a semicircle.
_CLEAR_OF_NOISE = 1.2
# Nats. A few nodes that k-means places differently are worth less.
_DECISIVE = 20


def laplacian(graph: Graph, regularization: float) -> sparse.csr_array:
    """Return the identity less the regularised, normalised Laplacian."""
    return scale_symmetrically(graph.to_scipy(), graph.degrees + regularization)


def bethe(graph: Graph) -> sparse.csr_array:
    """Return the identity less the Bethe Hessian."""
    diagonal, links = bethe_hessian(graph)
    return links + sparse.diags_array(1 - diagonal, format="csr")


def choose_regularization(
    graph: Graph,
    n_clusters: int,
    round_to_labels: Callable[[np.ndarray], Solution],
    run: Run,
) -> tuple[Solution, float]:
    """Return the labels that the evidence favours, and their regularisation.

    The mean degree keeps eigenvectors off small trees, but it can also sink a
    sparse community's eigenvalue into the noise, and in a wide graph it draws
    eigenvectors to the densest spots.
    """

    def embedded(regularization: float) -> np.ndarray:
        matrix_of = partial(laplacian, regularization=regularization)
        return embed(graph, matrix_of, n_clusters, run)

    def length(solution: Solution) -> float:
        return description_length_of(graph, solution.labels, degree_corrected=True)

    heavy, light = float(graph.degrees.mean()), _LIGHT_REGULARIZATION
    embedding = embedded(heavy)
    first = round_to_labels(embedding)
    others = []
    if heavy > light and not _clear_of_noise(graph, heavy, embedding[:, -1]):
        second = round_to_labels(embedded(light))
        others.append((length(second) + _DECISIVE, second, light))
    if n_clusters > 1 and graph.degrees.all() and is_wide(graph, first.labels, run.rng):
        third = round_to_labels(embed_by_levels(graph, n_clusters, run))
        others.append((length(third), third, 0.0))
    if not others:
        return first, heavy
    return min((length(first), first, heavy), *others, key=itemgetter(0))[1:]


def _clear_of_noise(graph: Graph, regularization: float, vector: np.ndarray) -> bool:
    """Return whether an eigenvector's value is beyond those of a random graph."""
    scale = 1 / np.sqrt(graph.degrees + regularization)
    adjacency, scaled = graph.to_scipy(), scale * vector
    squares = adjacency.power(2) if graph.weighted else adjacency
    variance = scale**2 @ (squares @ scale**2) / np.count_nonzero(graph.degrees)
    return bool(scaled @ (adjacency @ scaled) > _CLEAR_OF_NOISE * 2 * np.sqrt(variance))
