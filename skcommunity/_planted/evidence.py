"""Whether two sets of nodes are two communities or one."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import betaln, xlogy

from skcommunity._graph import Graph

# Nearly complete graphs show next to no noise, and would split on any trifle.
_LEAST_DISPERSION = 0.25


class Pair(NamedTuple):
    """The links among two sets of nodes; arrays describe many pairs at once.

    An edge inside a set counts from both its ends, and one between the sets once.
    ``mean_square`` is the mean squared weight of an edge, whose mean weight is 1.
    """

    size_a: Any
    size_b: Any
    inside_a: Any
    inside_b: Any
    between: Any
    mean_square: float

    def gain(self) -> Any:
        """Return the log-likelihood that two blocks gain over one, given degrees."""
        ends_a, ends_b = self.inside_a + self.between, self.inside_b + self.between
        total = ends_a + ends_b
        cells = _xlogx(self.inside_a) + _xlogx(self.inside_b) + 2 * _xlogx(self.between)
        gain = (cells + _xlogx(total)) / 2 - _xlogx(ends_a) - _xlogx(ends_b)
        # The likelihood is Poisson's, whose variance equals its mean. Uneven
        # weights are noisier than that, and the edges of a dense graph less so.
        density = total / (self.size_a + self.size_b) ** 2
        dispersion = np.maximum(self.mean_square - density, _LEAST_DISPERSION)
        assortative = self.inside_a * self.inside_b > self.between**2
        return assortative * gain / dispersion

    def cost(self) -> Any:
        """Return the nats that state the two sizes and which node is where."""
        return -betaln(self.size_a + 1, self.size_b + 1)

    def evidence(self) -> Any:
        """Return a score that is positive if the split gains more than it costs.

        Then it is the surplus. Otherwise it is the share of the cost that is left
        unpaid, or else the cheapest split, of one node from the rest, would lead.
        """
        gain, cost = self.gain(), self.cost()
        return np.where(gain > cost, gain - cost, gain / cost - 1)

    def gap(self) -> Any:
        """Return by how much the sets are denser inside than between."""
        n_inside = self.size_a * (self.size_a - 1) + self.size_b * (self.size_b - 1)
        inside = (self.inside_a + self.inside_b) / np.maximum(n_inside, 1)
        return inside - self.between / (self.size_a * self.size_b)


def mean_square_weight(graph: Graph) -> float:
    """Return :attr:`Pair.mean_square` for a graph whose mean weight is 1."""
    return float(np.square(graph.weights).mean()) if graph.weighted else 1.0


def _xlogx(values: Any) -> Any:
    values = np.maximum(values, 0)  # A difference of sums can round to below 0.
    return xlogy(values, values)
