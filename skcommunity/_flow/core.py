"""Minimise the map equation of a graph."""

import numpy as np

from skcommunity._flow.objective import MapObjective
from skcommunity._multilevel.hierarchy import connected_pieces, renumber, singletons
from skcommunity._multilevel.leiden import improved, iterate
from skcommunity._multilevel.optimise import optimise
from skcommunity._runtime.run import Run, Solution

_TOL = 1e-2  # as a share of the code length of one community
_MARKOV_TIME = 1.5  # A still faster walk also joins what should stay apart.


def minimise(
    objective: MapObjective, start: np.ndarray | None, run: Run, effort: int = 1
) -> Solution:
    """Return connected communities with a short code, numbered from 0."""
    outcome = optimise(objective, start, run, _TOL, effort)[1]
    pieces = connected_pieces(objective.graph, outcome.labels)
    blocks = objective.merged(pieces, run.threads)
    labels = _best_union(blocks, run)
    if labels.max() + 1 == len(labels):
        labels, bits = pieces, blocks.codelength(labels)
    else:
        labels = iterate(objective, labels.take(pieces), run, _TOL).labels
        labels = connected_pieces(objective.graph, labels)
        bits = objective.codelength(labels)
    return Solution(labels, outcome.n_iter, attributes={"codelength_": bits})


def _best_union(blocks: MapObjective, run: Run) -> np.ndarray:
    """Return the best of the blocks, the unions that a faster walk sees, and none.

    The pieces of a large sparse community gain only by merging all at once, so no
    small step leads there. Each part of the graph makes its own choice.
    """
    best = singletons(blocks.graph.n_nodes)
    unions = improved(blocks.scaled(1 / _MARKOV_TIME), best, run)
    parts = 0 if blocks.parts is None else blocks.parts
    shortest = blocks.codes(best)
    for labels in unions, np.zeros_like(best):
        labels = connected_pieces(blocks.graph, labels)
        codes = blocks.codes(labels)
        wins = codes <= shortest + 1e-12 * abs(shortest)
        best = np.where(wins[parts], len(best) + labels, best)
        renumber(best)
        shortest = np.minimum(shortest, codes)
    return best
