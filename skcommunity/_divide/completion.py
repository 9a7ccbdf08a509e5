"""Label the nodes that the subgraphs left open."""

import numpy as np
from scipy import sparse

from skcommunity._distributed.tasks import tally
from skcommunity._divide.edges import Edges
from skcommunity._divide.votes import Votes
from skcommunity._likelihood import fill_loosest
from skcommunity._runtime import until_settled
from skcommunity._runtime.run import Run

_MAX_HOPS = 50
_DECIMALS = 9
_CLEAR, _FEW = 0.9, 0.01  # shares of a node's votes, and of the nodes


def reopen_contested(votes: Votes, labels: np.ndarray) -> np.ndarray:
    """Give -1 to the nodes whose votes differ much, if all but a few are clear.

    Sampling has then cut off their own neighbours, in some of the subgraphs.
    """
    cast = votes.matrix.tocoo()
    shape = cast.shape[1], max(labels.max() + 1, 1)
    meanings = heaviest_column(
        tally(cast.col, labels[cast.row], np.ones(cast.nnz), shape)
    )
    in_favour = np.bincount(
        cast.row, meanings[cast.col] == labels[cast.row], len(labels)
    )
    contested = (labels >= 0) & (in_favour < _CLEAR * votes.counts)
    return np.where(contested, -1, labels) if contested.mean() <= _FEW else labels


def complete_labels(
    edges: Edges, labels: np.ndarray, n_clusters: int | None, run: Run
) -> np.ndarray:
    """Replace each -1 by the neighbours' vote, and make up ``n_clusters``.

    A node that no labelled node is near joins the largest community.
    """
    labels = labels.astype(np.int32)
    for _ in until_settled("The neighbours' vote", _MAX_HOPS):
        run.threads.checkpoint()
        open_nodes = np.flatnonzero(labels < 0)
        if len(open_nodes) in (0, len(labels)):
            break
        labels[open_nodes] = heaviest_column(edges.links(open_nodes, labels))
        if (labels[open_nodes] < 0).all():
            break
    labels[labels < 0] = np.bincount(labels[labels >= 0], minlength=1).argmax()

    if n_clusters is None or np.count_nonzero(np.bincount(labels)) >= n_clusters:
        return labels
    nodes = np.arange(len(labels))
    inside = edges.links(nodes, labels)[nodes, labels]
    inside = np.round(inside / (inside.max() or 1), _DECIMALS)
    return fill_loosest(inside, labels, n_clusters)


def heaviest_column(matrix: sparse.csr_array) -> np.ndarray:
    """Return the column of each row's largest entry, or -1 for an empty row.

    The first column wins a tie, also one that the order of a sum has blurred.
    """
    counts = np.diff(matrix.indptr)
    starts = matrix.indptr[:-1][counts > 0]
    largest = np.repeat(np.maximum.reduceat(matrix.data, starts), counts[counts > 0])
    tied = matrix.data >= largest * (1 - 10.0**-_DECIMALS)
    columns = np.full(len(counts), -1, np.int32)
    candidates = np.where(tied, matrix.indices, matrix.shape[1])
    columns[counts > 0] = np.minimum.reduceat(candidates, starts)
    return columns
