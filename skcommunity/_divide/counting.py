"""Count the communities for the default base, or find that they are too many."""

import statistics

import numpy as np

from skcommunity._divide.edges import Edges
from skcommunity._graph import Graph
from skcommunity._inference.bethe import count_communities
from skcommunity._likelihood.components import large_components, large_part
from skcommunity._modularity.louvain import Louvain
from skcommunity._multilevel.width import is_wide
from skcommunity._runtime.run import Run

MAX_COUNT = 64
# Every tight neighbourhood of a wide graph has an eigenvalue, so there a count that
# gets this far would go on, slowly, to any cap.
MAX_WIDE_COUNT = 16
_COUNTED_SUBGRAPHS = 3


def count_clusters(edges: Edges, subsets: list[np.ndarray], run: Run) -> int | None:
    """Return the median count in the largest subgraphs, or None if it is capped."""
    largest = sorted(subsets, key=len, reverse=True)[:_COUNTED_SUBGRAPHS]
    seeds = run.rng.integers(2**31, size=len(largest)).tolist()
    count = statistics.median_high(edges.map(_count_in, largest, seeds))
    return count if count <= MAX_COUNT else None


def _count_in(graph: Graph, seed: int) -> int:
    """Count a subgraph's communities by its spectrum; any cap gives MAX_COUNT + 1."""
    run = Run(np.random.default_rng(seed))
    large = large_part(graph, large_components(graph, 1))
    labels = Louvain(random_state=seed).fit_predict(large)
    endless = labels.max() >= MAX_COUNT or is_wide(large, labels, run.rng)
    cap = MAX_WIDE_COUNT if endless else MAX_COUNT
    # The spectrum of a small graph is too noisy to show a second community.
    count = max(count_communities(graph, run, cap + 1), 1 + int(labels.any()))
    return count if count <= cap else MAX_COUNT + 1
