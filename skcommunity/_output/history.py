"""Numbers that last from one labelling to the next, and return with a community."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from skcommunity._graph.matching import Overlaps, match_overlaps, overlaps
from skcommunity._output.tables import locate

# A node remembers this many retired communities, so that neither the memory nor the
# time of a step grows with the number of steps.
_DEPTH = 8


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
        """Give lasting numbers to ``labels``, one for each known node or -1."""
        numbers = self.inherited(labels, labels >= 0, any_overlap)
        new = (numbers < 0) & (np.bincount(labels + 1, minlength=1)[1:] > 0)
        numbers[new] = self.n_spent + np.arange(np.count_nonzero(new))
        return np.append(numbers, -1).astype(np.int32)[labels]

    def inherited(
        self, labels: np.ndarray, present: np.ndarray, any_overlap: bool = False
    ) -> np.ndarray:
        """Return the earlier number of each label, or -1 if its community is new.

        As many nodes as can be get a number that they had. With ``any_overlap``, one
        shared node is enough for a community to inherit a number in use.
        """
        heirs = overlaps(labels, self.latest)
        if not any_overlap:
            first, second, counts = heirs
            heirs = heirs.take(_is_major(first, counts) & _is_major(second, counts))
        returns = self._returns(labels, present)
        claims = Overlaps(*map(np.concatenate, zip(heirs, returns, strict=True)))
        claims = claims.take(np.lexsort((claims.second, claims.first)))
        return match_overlaps(claims, int(labels.max(initial=-1)) + 1)

    def record(self, numbers: np.ndarray) -> Self:
        """Return the history after a labelling by lasting ``numbers``."""
        in_use = np.unique(numbers)
        retiring = ~np.isin(self.latest, in_use)
        history = self.retire(np.where(retiring, self.latest, -1)).revive(in_use)
        return replace(
            history.trimmed(),
            latest=np.where((numbers >= 0) | retiring, numbers, self.latest),
            n_spent=max(self.n_spent, int(numbers.max(initial=-1)) + 1),
        )

    def retire(self, numbers: np.ndarray) -> Self:
        """Remember one or more rows of numbers that have fallen out of use."""
        rows = np.atleast_2d(numbers)
        rows = rows[(rows >= 0).any(axis=1)]
        return replace(self, former=np.vstack([rows, self.former]))

    def revive(self, numbers: np.ndarray) -> Self:
        """Take ``numbers`` off the retired ones."""
        former, held = self.former.copy(), self.former >= 0
        former[held] = np.where(np.isin(former[held], numbers), -1, former[held])
        return replace(self, former=former)

    def trimmed(self) -> Self:
        """Move each node's retired numbers to the first rows, and forget the oldest."""
        rows = np.full_like(self.former, -1)
        filled = np.zeros(len(self.nodes), np.intp)
        for numbers in self.former:
            nodes = np.flatnonzero(numbers >= 0)
            rows[filled[nodes], nodes] = numbers[nodes]
            filled[nodes] += 1
        return replace(self, former=rows[: min(filled.max(initial=0), _DEPTH)].copy())

    def _returns(self, labels: np.ndarray, present: np.ndarray) -> Overlaps:
        """Return the labels' claims to retired numbers.

        A claim needs a Jaccard index above a third, among the nodes ``present``.
        """
        pairs = overlaps(np.broadcast_to(labels, self.former.shape), self.former)
        held = self.former[(self.former >= 0) & present]
        retired, n_present = np.unique(held, return_counts=True)
        union = np.bincount(labels + 1)[pairs.first + 1] - pairs.counts
        union += n_present[np.searchsorted(retired, pairs.second)]
        # Among equal overlaps a number in use wins, and then the most similar. Sums of
        # 64ths are exact, as the matching needs.
        counts = pairs.counts - 1 + (63 * pairs.counts // union) / 64
        return pairs._replace(counts=counts).take(3 * pairs.counts > union)


def check_some_known(earlier: np.ndarray) -> None:
    """Refuse a warm start in which every node's earlier value is -1."""
    if earlier.max() < 0:
        raise ValueError(
            "warm_start=True starts from the last fit, but this graph has none of "
            "its nodes. Name the nodes alike, or fit a clone to start afresh."
        )


def _is_major(labels: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Tell which overlaps are at least half as large as their label's largest.

    A few nodes that stray must not carry a number to another community.
    """
    distinct, labels = np.unique(labels, return_inverse=True)
    largest = np.zeros(len(distinct), counts.dtype)
    np.maximum.at(largest, labels, counts)
    return 2 * counts >= largest[labels]
