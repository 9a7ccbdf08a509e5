"""networkx's Louvain and Leiden, with its signatures and kinds of result."""

import inspect
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
from networkx.algorithms.community.leiden import (
    leiden_communities as leiden_in_networkx,
)

from skcommunity._graph import Graph, label_sets
from skcommunity._modularity.objective import OBJECTIVES, modularity_objective
from skcommunity._multilevel.hierarchy import singletons, top_labels
from skcommunity._multilevel.leiden import iterate, levels_of
from skcommunity._multilevel.louvain import louvain
from skcommunity.backend._arguments import seeded_run
from skcommunity.backend._conversion import converted

Communities = list[set[Any]]

# networkx 3.6 has no ``metric`` and means modularity; 3.7 defaults to CPM.
_HAS_METRIC = "metric" in inspect.signature(leiden_in_networkx).parameters
_DEFAULT_METRIC = "cpm" if _HAS_METRIC else "modularity"


def louvain_communities(
    G: Any,
    weight: Hashable = "weight",
    resolution: float = 1,
    threshold: float = 1e-7,
    max_level: int | None = None,
    seed: Any = None,
    *,
    estimator: Any = None,
) -> Communities:
    """Find communities with Louvain, or with a clone of ``estimator``."""
    _check_max_level(max_level)
    if estimator is None:
        graph = converted(G, weight)
        return _level(graph, _louvain(graph, resolution, threshold, seed), max_level)

    from skcommunity.backend._estimator import fit_clone  # Loads scikit-learn.

    return fit_clone(
        estimator,
        G,
        seed,
        weight=weight,
        resolution=resolution,
        threshold=threshold,
        max_level=max_level,
    )


def louvain_partitions(
    G: Any,
    weight: Hashable = "weight",
    resolution: float = 1,
    threshold: float = 1e-7,
    seed: Any = None,
) -> Iterator[Communities]:
    """Yield the communities on each level of Louvain's hierarchy."""
    graph = converted(G, weight)
    return _levels(graph, _louvain(graph, resolution, threshold, seed))


def leiden_communities(
    G: Any,
    weight: Hashable = "weight",
    resolution: float = 1,
    max_level: int | None = None,
    seed: Any = None,
    *,
    metric: str = _DEFAULT_METRIC,
    theta: float | None = None,
) -> Communities:
    """Find communities with Leiden."""
    _check_max_level(max_level)
    graph = converted(G, weight)
    return _level(graph, _leiden(graph, resolution, seed, metric, theta), max_level)


def leiden_partitions(
    G: Any,
    weight: Hashable = "weight",
    resolution: float = 1,
    seed: Any = None,
    *,
    metric: str = _DEFAULT_METRIC,
    theta: float | None = None,
) -> Iterator[Communities]:
    """Yield the communities on each level of Leiden's hierarchy."""
    graph = converted(G, weight)
    return _levels(graph, _leiden(graph, resolution, seed, metric, theta))


def _louvain(
    graph: Graph, resolution: float, threshold: float, seed: Any
) -> list[np.ndarray]:
    objective = modularity_objective(graph, float(resolution))
    start = singletons(graph.n_nodes)
    return (
        louvain(objective, start, seeded_run(seed), threshold)
        if len(start)
        else [start]
    )


def _leiden(
    graph: Graph, resolution: float, seed: Any, metric: str, theta: float | None
) -> list[np.ndarray]:
    objective = OBJECTIVES[metric](graph, float(resolution))
    start = singletons(graph.n_nodes)
    if not len(start):
        return [start]
    run = seeded_run(seed)
    return levels_of(objective, iterate(objective, start, run, theta=theta), run)


def _level(graph: Graph, parents: list[np.ndarray], level: int | None) -> Communities:
    return label_sets(top_labels(parents[:level]), graph.nodes)


def _levels(graph: Graph, parents: list[np.ndarray]) -> Iterator[Communities]:
    return (_level(graph, parents, level + 1) for level in range(len(parents)))


def _check_max_level(max_level: int | None) -> None:
    if max_level is not None and max_level <= 0:
        raise ValueError("max_level argument must be a positive integer or None")
