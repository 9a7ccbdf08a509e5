"""Merge communities until they are few enough and large enough."""

import heapq
from collections.abc import Callable
from typing import Any

import numpy as np

from skcommunity._graph import CSR
from skcommunity._multilevel.ledger import (
    AMOUNTS,
    BOUNDARY,
    LINKS,
    MEMO,
    MIN_GAIN,
    Ledger,
    add_links,
    clear_links,
)
from skcommunity._multilevel.limits import PINS, SIZE
from skcommunity._runtime import inline


@inline
def _rank(ledger: Ledger, community: int) -> tuple[bool, float, float, Any]:
    """Order communities: those below the least size first, and then the lightest."""
    size, mass = ledger.totals[community, SIZE], 0.0
    for column in range(AMOUNTS, ledger.totals.shape[1]):
        mass += ledger.totals[community, column]
    # Rounding must not decide between equal masses.
    return size >= ledger.min_size, float(np.float32(mass)), size, np.int64(community)


@inline
def _absorb(ledger: Ledger, partner: int, community: int) -> None:
    """Add the sums of a community, whose links are listed, to its partner's."""
    totals, links = ledger.totals, ledger.totals[partner, LINKS]
    for column in range(totals.shape[1]):
        totals[partner, column] += totals[community, column]
        totals[community, column] = 0
    totals[partner, BOUNDARY] -= 2 * links
    ledger.cuts[ledger.parts[community]] -= 2 * links
    totals[partner, MEMO] = totals[partner, LINKS] = 0


def make_merger(gain: Callable[..., float]) -> Callable[..., int]:
    """Return the source of the merging kernel, for the gain of an objective."""

    @inline
    def best_partner(ledger: Ledger, community: int, n_listed: int) -> int:
        """Return the candidate that gains most, among those with room if any has."""
        totals, cut = ledger.totals, ledger.cuts[ledger.parts[community]]
        partner, best, best_fits = -1, -np.inf, False
        for j in range(n_listed):
            other = ledger.candidates[j]
            apart = totals[other, PINS] + totals[community, PINS] > 1
            if other != community and totals[other, SIZE] > 0 and not apart:
                worth = gain(ledger, community, np.uint32(other), 1, cut)
                fits = totals[other, SIZE] + totals[community, SIZE] <= ledger.max_size
                margin = MIN_GAIN * (abs(worth) + abs(totals[other, LINKS]))
                if fits > best_fits or (fits == best_fits and worth > best + margin):
                    partner, best, best_fits = other, worth, fits
        return partner

    def merge_lightest(
        graph: CSR, ledger: Ledger, fewest: int, most: int, unlinked: bool
    ) -> int:
        """Merge the lightest community into its best partner, over and over.

        Every node starts as a community, and ``amounts`` is ``totals``. This goes on
        while there are more than ``most``, or more than ``fewest`` and one is too
        small, and returns their number. Without ``unlinked``, only one that is too
        small may join one it has no link to.
        """
        labels, totals, count = ledger.labels, ledger.totals, len(ledger.labels)
        ring = np.empty(count, np.int32)  # the next member of each node's community
        for u in range(count):
            ring[u] = u
        queue = [_rank(ledger, u) for u in range(count)]
        heapq.heapify(queue)
        passed_over = 0
        while len(queue) > 0 and count > fewest:
            large_enough, _, size, community = heapq.heappop(queue)
            if size != totals[community, SIZE]:
                continue  # It has merged since it was queued.
            if large_enough and count <= most:
                break

            n_listed, member = add_links(graph, ledger, community, 0), ring[community]
            while member != community:
                n_listed = add_links(graph, ledger, member, n_listed)
                member = ring[member]
            while len(queue) > 0 and queue[0][2] != totals[queue[0][3], SIZE]:
                heapq.heappop(queue)
            on_its_own = n_listed == int(totals[community, LINKS] != 0)
            if unlinked or (on_its_own and not large_enough):
                ledger.candidates[n_listed] = queue[0][3] if len(queue) else passed_over
                n_listed += 1
            partner = best_partner(ledger, community, n_listed)
            if partner < 0:
                passed_over = community
            else:
                _absorb(ledger, partner, community)
                while labels[member] != partner:
                    labels[member], member = partner, ring[member]
                ring[community], ring[partner] = ring[partner], ring[community]
                heapq.heappush(queue, _rank(ledger, partner))
                count -= 1
            clear_links(ledger, n_listed)
        return count

    return merge_lightest
