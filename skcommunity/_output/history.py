"""Numbers that last from one labelling to the next, and return with a community."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from skcommunity._graph.matching import Overlaps, match_overlaps, overlaps
from skcommunity._output.tables import locate

# A node remembers this many retired communities, so that neither the memory nor the
# time of a step grows with the number of steps.
_DEPTH = 4


@dataclass(frozen=True)
class History:
    """What earlier labellings leave to the numbering of the next. It is pickled.

    For each of the ``nodes`` ever seen, ``latest`` is its number when it was last
    seen, unless that has been retired since. The rows of ``former`` hold the retired
    numbers that it had, the newest first. Both are -1 for none. Numbers below
    ``n_spent`` have been handed out.
    """

    nodes: np.ndarray
    latest: np.ndarray
    former: np.ndarray
    n_spent: int

    @classmethod
    def start(cls, nodes: np.ndarray, numbers: np.ndarray, n_spent: int = 0) -> Self:
        """Begin with one labelling, in which a node that is absent has -1."""
        n_spent = max(n_spent, int(numbers.max(initial=-1)) + 1)
        former = np.empty((0, len(nodes)), np.int32)
        return cls(nodes, numbers.astype(np.int32), former, n_spent)

    def including(self, nodes: np.ndarray) -> tuple[Self, np.ndarray]:
        """Return a history that knows ``nodes`` too, and their positions in it."""
        known, positions = locate(nodes, self.nodes)
        n_new = len(known) - len(self.nodes)
        latest = np.pad(self.latest, (0, n_new), constant_values=-1)
        former = np.pad(self.former, [(0, 0), (0, n_new)], constant_values=-1)
        return replace(self, nodes=known, latest=latest, former=former), positions

    def advance(self, nodes: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, Self]:
        """Return the lasting number of each of ``nodes``, and the history after it."""
        history, positions = self.including(nodes)
        spread = np.full(len(history.nodes), -1, np.int32)
        spread[positions] = labels
        numbers = history.number(spread)
        return numbers[positions], history.record(numbers)

    def number(self, labels: np.ndarray, any_overlap: bool = False) -> np.ndarray:
        """Give lasting numbers to ``labels``, one for each known node or -1.

        As many nodes as can be get a number that they had. With ``any_overlap``, one
        shared node is enough for a community to inherit a number in use.
        """
        sizes = np.bincount(labels + 1, minlength=1)[1:]
        heirs = overlaps(labels, self.latest)
        if not any_overlap:
            heirs = heirs.take(
                _is_major(heirs.first, heirs.counts)
                & _is_major(heirs.second, heirs.counts)
            )
        returns = overlaps(np.broadcast_to(labels, self.former.shape), self.former)
        returns = returns.take(_is_recognised(returns, sizes))
        # A number in use wins a tie with a retired one.
        returns = returns._replace(counts=returns.counts - 0.5)
        claims = Overlaps(*map(np.concatenate, zip(heirs, returns, strict=True)))
        claims = claims.take(np.lexsort((claims.second, claims.first)))

        numbers = match_overlaps(claims, len(sizes))
        new = (numbers < 0) & (sizes > 0)
        numbers[new] = self.n_spent + np.arange(np.count_nonzero(new))
        return np.append(numbers, -1).astype(np.int32)[labels]

    def record(self, numbers: np.ndarray) -> Self:
        """Return the history after a labelling by lasting ``numbers``."""
        in_use = np.unique(numbers)
        former = np.where(np.isin(self.former, in_use), -1, self.former)
        retiring = (self.latest >= 0) & ~np.isin(self.latest, in_use)
        former = np.vstack([np.full_like(self.latest, -1), former])
        former[0, retiring] = self.latest[retiring]
        latest = np.where((numbers >= 0) | retiring, numbers, self.latest)
        n_spent = max(self.n_spent, int(numbers.max(initial=-1)) + 1)
        return replace(self, latest=latest, former=_packed(former), n_spent=n_spent)


def _is_major(labels: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Tell which overlaps are at least half as large as their label's largest.

    A few nodes that stray must not carry a number to another community.
    """
    distinct, labels = np.unique(labels, return_inverse=True)
    largest = np.zeros(len(distinct), counts.dtype)
    np.maximum.at(largest, labels, counts)
    return 2 * counts >= largest[labels]


def _is_recognised(pairs: Overlaps, sizes: np.ndarray) -> np.ndarray:
    """Tell which pairs have a Jaccard index above a third, among the nodes present."""
    retired = np.unique(pairs.second, return_inverse=True)[1]
    present = np.bincount(retired, pairs.counts)[retired]
    return 3 * pairs.counts > sizes[pairs.first] + present - pairs.counts


def _packed(former: np.ndarray) -> np.ndarray:
    """Move each node's numbers to the first rows, and drop the rows left empty."""
    rows = np.full((_DEPTH + 1, former.shape[1]), -1, np.int32)
    filled = np.zeros(former.shape[1], np.intp)
    for numbers in former:
        nodes = np.flatnonzero(numbers >= 0)
        rows[filled[nodes], nodes] = numbers[nodes]
        filled[nodes] += 1
    return rows[: min(filled.max(initial=0), _DEPTH)].copy()
