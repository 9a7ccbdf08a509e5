"""One fit of Leiden with all of its options, as a function of an objective."""

from dataclasses import replace

import numpy as np

from skcommunity._multilevel.constrained import below_ceiling, meet_floor, reconnect
from skcommunity._multilevel.hierarchy import singletons
from skcommunity._multilevel.leiden import Outcome, improved, iterate
from skcommunity._multilevel.objective import Objective
from skcommunity._multilevel.resolution import count_sizeable, raise_resolution
from skcommunity._multilevel.search import annealed, search
from skcommunity._runtime.run import Run

# After merges, and on few nodes, annealing does not undo a poor choice. Even the least
# effort then includes a short search under limits or among negative weights.
_LEAST_SEARCH, _FEW_NODES = 2, 2000
# Of the resolution at which communities would be about as large as they may be.
_SHARE_OF_CEILING = 0.1


def optimise(
    objective: Objective,
    start: np.ndarray | None,
    run: Run,
    tol: float,
    effort: int = 1,
) -> tuple[float, Outcome]:
    """Return the multiple of the objective's resolution that was used, and the result.

    Communities first form under the upper limits alone, and are then merged to meet
    the lower ones.
    """
    n_clusters = objective.limits and objective.limits.n_clusters
    if start is not None:
        start = below_ceiling(objective.limits, start)
    if n_clusters is None:
        loose = objective.loosened()
        labels = _first_labels(loose, run) if start is None else start
        factor, outcome = 1.0, iterate(loose, labels, run, tol)
    else:
        afresh = replace(objective, inertia=None)
        factor, outcome, n_sizeable = raise_resolution(afresh, run, tol)
        objective = objective.scaled(factor)
        # Moves cannot add a community, so a start must have enough of its own.
        if (
            start is not None
            and start.max() + 1 >= n_clusters
            and count_sizeable(objective, start) >= min(n_sizeable, n_clusters)
        ):
            outcome = Outcome(start, outcome.n_iter)
    labels = outcome.labels
    if objective.has_floor:
        labels = iterate(objective, meet_floor(objective, labels, run), run, tol).labels
        labels = reconnect(objective, labels, run)
    budget = effort - 1
    if start is None and (objective.signed or objective.limits is not None):
        if objective.has_floor or len(labels) <= _FEW_NODES:
            budget += _LEAST_SEARCH * (1 + objective.signed)
        else:
            labels = annealed(objective, labels, run)
    if budget > 0:
        labels = search(replace(objective, inertia=None), labels, budget, run)
    if labels is not outcome.labels:
        outcome = Outcome(labels, outcome.n_iter)
    return factor, outcome


def _first_labels(objective: Objective, run: Run) -> np.ndarray:
    """Return single nodes, or tight groups if loose ones would fill a ceiling."""
    labels, limits = singletons(objective.graph.n_nodes), objective.limits
    if limits is None or limits.max_size is None:
        return labels
    factor = _SHARE_OF_CEILING * limits.counts()[0]
    return improved(objective.scaled(factor), labels, run) if factor > 1 else labels
