"""How strongly nodes are linked, as evidence apart from whether they are.

Only the order of the weights counts, so that no spread of them can drown the links.
"""

from functools import cached_property

import numpy as np
from scipy.special import ndtri

from skcommunity._graph import Graph
from skcommunity._graph.graph import compact
from skcommunity._inference.block_model.observed import Observed, as_counts

_N_GRADES = 8
_CENTRING_ROUNDS = 10
_STANDARD_ERRORS = 3.0
_LEAST_PULL = 0.1


class Weights:
    """The weights of a normalized graph.

    Attributes
    ----------
    surprises : Graph
        By how much each weight exceeds what is usual at its two ends, on the scale
        of the ranks' normal scores. That corrects for a node's strength.
    """

    def __init__(self, graph: Graph) -> None:
        self.rows = graph.rows()
        ranks, bins = _ranks(graph.weights)
        scores, links = ndtri(ranks)[bins], graph.with_weights(1.0).to_scipy()
        n_links = np.maximum(np.diff(graph.indptr), 1)
        means, usual = graph.with_weights(scores).degrees / n_links, 0.0 * n_links
        for _ in range(_CENTRING_ROUNDS):
            usual += (means - usual - links @ usual / n_links) / 2
        scores -= usual[self.rows] + usual[graph.indices]
        self.surprises = graph.with_weights(scores.round(9))

    @cached_property
    def grades(self) -> np.ndarray:
        """Each entry's grade; they are of about equal size, if ties allow."""
        ranks, bins = _ranks(self.surprises.weights, _N_GRADES)
        return (ranks * _N_GRADES).astype(np.uint8)[bins]

    def graded(self, observed: Observed) -> Observed:
        """Return the same links with their grades."""
        return Observed(observed.links, self.grades, _N_GRADES)

    def guide(self, labels: np.ndarray) -> Graph | None:
        """Weigh each link by the log-odds that it adds for a shared block, as counts.

        Returns ``None`` unless the weights clearly differ inside and between blocks.
        """
        graph, excess = self.surprises, self.surprises.weights
        inside = labels[self.rows] == labels[graph.indices]
        n_inside, n_between = (
            np.count_nonzero(inside) / 2,
            np.count_nonzero(~inside) / 2,
        )
        if n_inside == 0 or n_between == 0:
            return None
        within = excess @ inside / 2
        difference = within / n_inside - (excess.sum() / 2 - within) / n_between
        error = excess.std() * np.sqrt(1 / n_inside + 1 / n_between)
        if abs(difference) <= _STANDARD_ERRORS * error:
            return None

        volumes = np.bincount(labels, np.diff(graph.indptr)) / len(excess)
        chance = volumes @ volumes
        by_link = abs(np.log(n_inside / n_between * (1 - chance) / chance))
        counts = self.graded(Observed(graph, self.grades)).count_by_side(inside) + 1
        shares = counts / counts.sum(axis=1, keepdims=True)
        pulls = by_link + np.log(shares[1] / shares[0])
        pulls = np.maximum(pulls, _LEAST_PULL * pulls.max())
        return as_counts(graph.with_weights(compact(pulls[self.grades])))


def _ranks(values: np.ndarray, n_steps: int = 64) -> tuple[np.ndarray, np.ndarray]:
    """Return the middle ranks, between 0 and 1, of some bins, and each value's bin.

    The bins end at evenly spaced ranks, and a value that is there has its own.
    """
    ordered = np.sort(values)
    ends = np.unique(ordered[np.arange(n_steps) * len(values) // n_steps])
    ends = np.union1d(ends, np.nextafter(ends, np.inf))
    below = np.append(ordered.searchsorted(ends), len(values))
    middles = (below[:-1] + below[1:]) / 2 / len(values)
    return middles.clip(max=1 - 1e-9), ends[1:].searchsorted(values, side="right")
