"""One fit of Leiden with all of its options, as a function of an objective."""

from dataclasses import replace

import numpy as np

from skcommunity._multilevel.constrained import below_ceiling, meet_floor, reconnect
from skcommunity._multilevel.hierarchy import singletons
from skcommunity._multilevel.leiden import Outcome, iterate
from skcommunity._multilevel.objective import Objective
from skcommunity._multilevel.resolution import count_sizeable, raise_resolution
from skcommunity._multilevel.search import search
from skcommunity._runtime.run import Run

# Under limits or among negative weights, single moves get stuck far from the best, so
# even the least effort includes a short search.
_LIMITED_EFFORT, _SIGNED_EFFORT = 2, 4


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
        labels = singletons(objective.graph.n_nodes) if start is None else start
        factor, outcome = 1.0, iterate(objective.loosened(), labels, run, tol)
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
    if start is None and objective.signed:
        budget += _SIGNED_EFFORT
    elif start is None and objective.limits is not None:
        budget += _LIMITED_EFFORT
    if budget > 0:
        labels = search(replace(objective, inertia=None), labels, budget, run)
    if labels is not outcome.labels:
        outcome = Outcome(labels, outcome.n_iter)
    return factor, outcome
