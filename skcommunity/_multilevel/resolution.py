"""Find a resolution at which Leiden gives enough communities."""

from typing import NamedTuple

import numpy as np

from skcommunity._multilevel.hierarchy import connected_pieces, singletons
from skcommunity._multilevel.leiden import Outcome, iterate
from skcommunity._multilevel.limits import PINS, SIZE
from skcommunity._multilevel.objective import Objective
from skcommunity._runtime.run import Run

_MAX_FITS = 16
_CLOSE = 1.2  # as a ratio of two counts or of two resolutions
_MAX_STEP = 16


class Trial(NamedTuple):
    """A fit at ``factor`` times the resolution, and its :func:`count_sizeable`."""

    factor: float
    outcome: Outcome
    n_sizeable: int


def raise_resolution(objective: Objective, run: Run, tol: float) -> Trial:
    """Return a fit with at least ``n_clusters`` communities, at a low resolution.

    The resolution is never lowered: that gives one giant and a few tiny ones, where
    merging the surplus gives communities of comparable weight.
    """
    assert objective.limits is not None
    wanted, alone = objective.limits.counts()[1], singletons(objective.graph.n_nodes)
    best = Trial(1.0, Outcome(alone, 0), -1)
    low, high, factor, step, peak = 1.0, np.inf, 1.0, 1.0, 0
    for _ in range(_MAX_FITS):
        outcome = iterate(objective.scaled(factor).loosened(), alone, run, tol)
        count = count_sizeable(objective, outcome.labels)
        enough = outcome.labels.max() + 1 >= wanted
        if enough and (min(count, wanted), -factor) > (
            min(best.n_sizeable, wanted),
            -best.factor,
        ):
            best = Trial(factor, outcome, count)

        # Past some resolution, communities crumble into single nodes.
        crumbled = enough and _CLOSE * count <= peak
        low, high = (low, factor) if count >= wanted or crumbled else (factor, high)
        if wanted <= count <= _CLOSE * wanted or high < _CLOSE * low:
            break
        step = step**2 if count <= peak else wanted / count
        step, peak = min(max(step, _CLOSE), _MAX_STEP), max(peak, count)
        factor = factor * step if high == np.inf else float(np.sqrt(low * high))
    return best


def count_sizeable(objective: Objective, labels: np.ndarray) -> int:
    """Count the communities, but for those too small and for needless single nodes."""
    graph, limits = objective.graph, objective.limits
    assert limits is not None
    sizes = np.bincount(labels, limits.loads[:, SIZE])
    needed = np.bincount(labels, limits.loads[:, PINS]) > 0
    if (sizes == 1).any() and limits.min_size == 1:
        components = connected_pieces(graph, np.zeros_like(labels))
        if components.max() < limits.counts()[1]:
            needed[labels[np.bincount(components)[components] == 1]] = True
    return int(np.count_nonzero(needed | (sizes >= max(limits.min_size, 2))))
