"""Judge a size of random subgraphs by how well a few of them agree."""

import itertools
import math
import statistics
import warnings
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy import sparse

from skcommunity._divide.bases import clusters_asked_of
from skcommunity._divide.plan import LARGE_SHARE, VOTES_PER_NODE, Plan
from skcommunity._divide.votes import Ballot, Poll

_N_PILOTS = 4
# The agreement at which the default number of votes is about as good as the base
# on the whole graph. Large subgraphs need more, since they share edges and
# therefore errors.
_NEEDED = 0.5
_NEEDED_PER_SHARE = 0.3
# One cluster may agree less than the whole, since its errors touch fewer nodes.
_WEAKEST_ALLOWANCE = 1.5
# Clusters that together hold less than this share of the nodes are not judged.
_NEGLIGIBLE = 0.02
_LARGE_GRAPH = 10_000


def pilots_agree(poll: Poll, n_nodes: int) -> bool:
    """Return whether subgraphs of this size will do; if not, they should grow."""
    # Further votes average out noise, but not what all small subgraphs miss.
    return _votes_needed(poll, n_nodes) <= min(_votes(poll, n_nodes), VOTES_PER_NODE)


def scout_finds_more(scout: Poll, poll: Poll, n_nodes: int) -> bool:
    """Return whether a larger subgraph has a cluster that the pilots lack.

    A base that counts for itself may leave out the same community every time.
    """
    count, larger_count = (clusters_asked_of(each.base) for each in (poll, scout))
    if count:  # The default base, set to a count unless that reached its cap.
        return larger_count is None or larger_count > count
    pairs = itertools.product(scout.ballots([0]), _pilots(poll))
    scores = [_weakest_row(table) for table in _overlaps(pairs)]
    least = _agreement_needed(poll, n_nodes) / _WEAKEST_ALLOWANCE
    return bool(scores) and statistics.fmean(scores) < least


def _pilots(poll: Poll) -> list[Ballot]:
    count = len(poll.subsets)
    # Neighbours in the list come from one deck of the nodes, and share none.
    return poll.ballots(sorted({i * count // _N_PILOTS for i in range(_N_PILOTS)}))


def _votes(poll: Poll, n_nodes: int) -> float:
    return sum(map(len, poll.subsets)) / n_nodes


def _agreement_needed(poll: Poll, n_nodes: int) -> float:
    return _NEEDED + _NEEDED_PER_SHARE * len(poll.subsets[0]) / n_nodes


def _votes_needed(poll: Poll, n_nodes: int) -> float:
    """Run some of the subgraphs, and return how many votes a node then needs."""
    ballots = _pilots(poll)
    if len(ballots) < 2:
        return 0.0
    found = min(agreement(ballots), _WEAKEST_ALLOWANCE * weakest_agreement(ballots))
    if found <= 0:
        return math.inf
    needed = _agreement_needed(poll, n_nodes)
    # The odds of agreeing are a ratio of signal to noise, which grows with votes.
    return VOTES_PER_NODE * needed / (1 - needed) * (1 - found) / found


def agreement(ballots: Sequence[Ballot]) -> float:
    """Return the adjusted Rand index on the overlaps, pooled over all of them.

    Ballots that put every node together show nothing, and get 0.
    """
    pairs = np.zeros(4)
    for table in _overlaps(itertools.combinations(ballots, 2)):
        sizes = table.data, table.sum(axis=1), table.sum(axis=0), table.sum()
        pairs += [np.sum(size * (size - 1) / 2) for size in sizes]
    in_both, in_first, in_second, total = pairs
    chance = in_first * in_second / max(total, 1)
    room = (in_first + in_second) / 2 - chance
    return float((in_both - chance) / room) if room > 0 else 0.0


def weakest_agreement(ballots: Sequence[Ballot]) -> float:
    """Return how well a ballot's least certain cluster recurs in another, on average.

    The Rand index counts pairs, so it hardly notices a small community that the
    subgraphs miss. A cluster's score is its squared correlation with its best
    match, which for equal communities is about that index.
    """
    tables = _overlaps(itertools.combinations(ballots, 2))
    scores = [_weakest_row(t) for table in tables for t in (table, table.T)]
    return statistics.fmean(scores) if scores else 0.0


def _weakest_row(table: sparse.coo_array) -> float:
    shares = table / table.sum()
    rows, columns = shares.sum(axis=1), shares.sum(axis=0)
    a, b = rows[shares.row], columns[shares.col]
    covariance = np.maximum(shares.data - a * b, 0)
    variances = np.maximum(a * (1 - a) * b * (1 - b), np.finfo(float).eps)
    best = np.zeros(len(rows))
    np.maximum.at(best, shares.row, covariance**2 / variances)
    order = np.argsort(best, kind="stable")
    return best[order[np.searchsorted(rows[order].cumsum(), _NEGLIGIBLE)]]


def _overlaps(pairs: Iterable[tuple[Ballot, Ballot]]) -> Iterator[sparse.coo_array]:
    """Yield, for each pair that meets, the nodes that its clusters share."""
    for first, second in pairs:
        _, i, j = np.intersect1d(
            first.nodes, second.nodes, assume_unique=True, return_indices=True
        )
        if len(i):
            entries = np.ones(len(i)), (first.labels[i], second.labels[j])
            yield sparse.coo_array(entries).tocsr().tocoo()


def warn_if_inadequate(plan: Plan, poll: Poll) -> None:
    """Say why random subgraphs do not work, if other parameters would do better."""
    size, votes = len(poll.subsets[0]), _votes(poll, plan.n_nodes)
    share = size / plan.n_nodes
    if share >= LARGE_SHARE:
        return
    if (degree := plan.mean_degree * share) < 1.5:
        fault = f"have a mean degree of {degree:.2g}, so they fall apart"
    elif votes < 2:
        fault = "hold most nodes once or never, so they cannot be joined"
    elif size * share < plan.n_clusters:
        fault = f"share {size * share:.2g} nodes a pair, too few to join them"
    elif _votes_needed(poll, plan.n_nodes) > 2 * votes:
        fault = "disagree where they overlap, so the communities are unreliable"
    else:
        return
    if size == plan.node_limit:
        advice = (
            "The base takes no larger ones. Use one that does, such as Spectral, or "
            "on a sparse graph PACE with sampler=skcommunity.sampling.Hops(20)."
        )
    else:
        advice = "Leave subgraph_size and n_subgraphs unset, to have them worked out."
    warnings.warn(f"Random subgraphs of {size:,} nodes {fault}. {advice}", stacklevel=2)


def warn_if_no_saving(plan: Plan, poll: Poll) -> None:
    """Say so if the subgraphs that were worked out are most of a large graph."""
    share = len(poll.subsets[0]) / plan.n_nodes
    if plan.subgraph_size or plan.n_nodes < _LARGE_GRAPH or share < LARGE_SHARE:
        return
    warnings.warn(
        f"Random subgraphs need {share:.0%} of this graph's nodes, so dividing saves "
        f"neither time nor memory. Fit {type(poll.base).__name__} to the whole graph "
        "or, if that is too large for it, use PACE with "
        "sampler=skcommunity.sampling.Hops(20) and a subgraph_size that it can take.",
        stacklevel=2,
    )
