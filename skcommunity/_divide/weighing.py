"""Weigh GALE's votes by what each cluster says, where no pairing fits them.

Subgraphs of a real network often cut it up in different ways. Pairing their clusters
one to one then gives many nodes no majority, and scatters them.
"""

import numpy as np
from scipy import sparse

from skcommunity._distributed.tasks import tally
from skcommunity._divide.alignment import as_shares
from skcommunity._divide.completion import heaviest_column
from skcommunity._divide.votes import Votes
from skcommunity._runtime.run import Run

_MANY_UNDECIDED = 0.05
_N_ROUNDS = 10
_LEAST_CHANCE = 0.01


def are_scattered(counts: sparse.csr_array) -> bool:
    """Say whether many nodes have under half of their votes in any one community."""
    largest = as_shares(counts).max(axis=1).data
    return bool(np.count_nonzero(largest < 0.5) > _MANY_UNDECIDED * len(largest))


def weigh_votes(votes: Votes, counts: sparse.csr_array, run: Run) -> sparse.csr_array:
    """Return the likelihood of each node's votes in each community, up to a factor.

    As in Dawid and Skene's model of raters, each subgraph has its own chance to put
    a community's node in each of its clusters. Rows without ``counts`` stay empty.
    """
    settled = sparse.diags_array(np.diff(counts.indptr) > 0, dtype=float)
    cast, nodes = settled @ votes.matrix.sign(), np.arange(counts.shape[0])
    for _ in run.rounds(_N_ROUNDS):
        members = tally(
            nodes, heaviest_column(counts), np.ones(len(nodes)), counts.shape
        )
        shared = (cast.T @ members).tocoo()
        cells = votes.subgraph_of[shared.row].astype(np.int64) * counts.shape[1]
        cells += shared.col
        chances = shared.data / np.bincount(cells, shared.data)[cells]
        shared.data = np.log1p(chances / _LEAST_CHANCE)
        counts = cast @ shared.tocsr()
    best = counts.max(axis=1).toarray().ravel()
    counts.data = np.exp(counts.data - np.repeat(best, np.diff(counts.indptr)))
    return counts
