"""Any part of PACE's averaged matrix, worked out from the votes on demand."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from skcommunity._divide.votes import Votes
from skcommunity._runtime import kernel

_TAU_SHARE = 0.25


class _VoteLists(NamedTuple):
    """Votes in groups; a pair's weight in a subgraph is the sum of two ``halves``."""

    indptr: np.ndarray
    key: np.ndarray
    cluster: np.ndarray
    halves: np.ndarray


class Comembership:
    """The matrix of the paper's equations 1 and 2, which is never held whole.

    ``tau=None`` is a fixed share of the mean weight that a pair has.
    """

    def __init__(self, votes: Votes, weighting: str | None, tau: float | None) -> None:
        self.votes = votes
        self.weighting = weighting
        self.tau = _TAU_SHARE * self._mean_pair_weight() if tau is None else float(tau)

    def with_columns(self, columns: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """Return a function that gives some nodes' rows, cut to ``columns``."""
        indptr, subgraph, cluster, halves = self._votes_of(columns)
        column = np.repeat(np.arange(len(columns), dtype=np.int32), np.diff(indptr))
        order = np.argsort(subgraph, kind="stable")
        starts = np.searchsorted(subgraph[order], np.arange(len(self.votes.first)))
        by_subgraph = _VoteLists(starts, column[order], cluster[order], halves[order])

        def rows(nodes: np.ndarray) -> np.ndarray:
            block = np.zeros((len(nodes), len(columns)))
            _average(self._votes_of(nodes), by_subgraph, self.tau, block)
            return block

        return rows

    def _votes_of(self, nodes: np.ndarray | slice) -> _VoteLists:
        matrix = self.votes.matrix[nodes]
        cluster = matrix.indices.astype(np.int32)
        subgraph = self.votes.subgraph_of[cluster]
        if self.weighting == "degree":
            halves = matrix.data.astype(float)
        elif self.weighting == "size":
            halves = self.votes.sizes[subgraph] / 2
        else:
            halves = np.full(len(cluster), 0.5)
        return _VoteLists(matrix.indptr.astype(np.int64), subgraph, cluster, halves)

    def _mean_pair_weight(self) -> float:
        _, subgraph, _, halves = self._votes_of(slice(None))
        totals = np.bincount(subgraph, halves, len(self.votes.sizes))
        n_nodes = self.votes.matrix.shape[0]
        n_pairs = max(n_nodes * (n_nodes - 1) / 2, 1)
        return float(totals @ (self.votes.sizes - 1) / n_pairs)


@kernel
def _average(
    by_node: _VoteLists, by_subgraph: _VoteLists, tau: float, block: np.ndarray
) -> None:
    """Fill a ``block`` of zeros. The keys are subgraphs by node, and then columns."""
    starts, columns, clusters, halves = by_subgraph
    shared = np.zeros(block.shape[1])
    least = max(tau, 1e-300)
    for row in range(len(block)):
        together = block[row]
        for vote in range(by_node.indptr[row], by_node.indptr[row + 1]):
            subgraph, cluster = by_node.key[vote], by_node.cluster[vote]
            half = by_node.halves[vote]
            for e in range(
                np.uint64(starts[subgraph]), np.uint64(starts[subgraph + 1])
            ):
                column, weight = np.uint32(columns[e]), half + halves[e]
                shared[column] += weight
                together[column] += weight * (clusters[e] == cluster)
        for j in range(len(shared)):
            together[j] = together[j] / shared[j] if shared[j] >= least else 0.0
            shared[j] = 0.0
