"""Give each node the set of communities that best explains its links.

A node's degree is split evenly among its communities. The rate of a pair of nodes is
the product of their degrees times the background's rate, plus, for each community
that they have in common, the product of their shares times its rate. A link is
present with probability ``1 - exp(-rate)``.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint32, uint64

from skcommunity._graph import CSR
from skcommunity._runtime import inline, kernel, prefetch

MAX_MEMBERSHIPS = 15  # With their number, they fill one line of the cache.


class Nodes(NamedTuple):
    """What is known of each node.

    A row of ``memberships`` has the number of communities, and then those. A row of
    ``explained`` has the weight of links that the background accounts for, and then
    each of the communities.
    """

    degrees: np.ndarray
    memberships: np.ndarray
    explained: np.ndarray
    awake: np.ndarray


class Parameters(NamedTuple):
    """The model, with ``masses`` as each community's sum of shares of degree.

    A weight counts as successes among ``n_trials``. ``log_counts`` and ``log_sizes``
    are the log priors of each number of memberships and of each community.
    """

    rates: np.ndarray
    masses: np.ndarray
    background: float
    n_trials: float
    log_counts: np.ndarray
    log_sizes: np.ndarray


class Scratch(NamedTuple):
    """One node's links, and an offer for each community at each link's other end.

    A link has its rate from the background, and from the communities ``chosen``
    before the node's degree is split among those.
    """

    weights: np.ndarray
    base_rates: np.ndarray
    added_rates: np.ndarray
    offer_links: np.ndarray
    offer_labels: np.ndarray
    offer_rates: np.ndarray
    candidates: np.ndarray
    tallies: np.ndarray
    chosen: np.ndarray


def make_scratch(max_row_length: int, n_communities: int) -> Scratch:
    """Return room for any node."""
    n_offers = max_row_length * MAX_MEMBERSHIPS + 1
    return Scratch(
        weights=np.empty(max_row_length),
        base_rates=np.empty(max_row_length),
        added_rates=np.empty(max_row_length),
        offer_links=np.empty(n_offers, uint32),
        offer_labels=np.empty(n_offers, uint32),
        offer_rates=np.empty(n_offers),
        candidates=np.empty(n_communities + 1, uint32),
        tallies=np.zeros((n_communities, 2)),
        chosen=np.empty(MAX_MEMBERSHIPS, uint32),
    )


@kernel
def sweep(
    graph: CSR,
    order: np.ndarray,
    nodes: Nodes,
    model: Parameters,
    moving: bool,
    scratch: Scratch,
) -> tuple[int, float]:
    """Renew what explains each awake node, after it has chosen anew if ``moving``.

    Returns the number of nodes that moved, or else the sum of the links' log-odds.
    """
    degrees, memberships, _, awake = nodes
    n_moved, log_odds = 0, 0.0
    for i, u in enumerate(order):
        prefetch(graph.indices, graph.indptr[order[min(i + 2, len(order) - 1)]])
        length = uint64(graph.indptr[u + 1] - graph.indptr[u])
        if not awake[u] or length == 0:
            continue
        awake[u] = False
        n_offers = _gather(graph, u, nodes, model, scratch)
        if moving:
            _add_mass(memberships[u], -degrees[u], model.masses)
            n_chosen = _choose(degrees[u], length, n_offers, model, scratch)
            if _replace(memberships[u], scratch.chosen, n_chosen):
                n_moved += 1
                for e in range(graph.indptr[u], graph.indptr[u + 1]):
                    awake[graph.indices[e]] = True
            _add_mass(memberships[u], degrees[u], model.masses)
        for link in range(length):
            scratch.added_rates[link] = 0.0
        for slot in range(1, memberships[u, 0] + 1):
            _accept(memberships[u, slot], n_offers, scratch)
        if not moving:
            log_odds += _log_odds(length, 1 / memberships[u, 0], scratch)
        _explain(memberships[u], nodes.explained[u], length, n_offers, scratch)
    return n_moved, log_odds


@inline
def _gather(
    graph: CSR, u: int, nodes: Nodes, model: Parameters, scratch: Scratch
) -> uint64:
    """List a node's links and their offers, and return the number of offers."""
    degrees, memberships, _, _ = nodes
    first, n_offers = uint64(graph.indptr[u]), uint64(0)
    for e in range(first, uint64(graph.indptr[u + 1])):
        prefetch(memberships, graph.indices[e])
        prefetch(degrees, graph.indices[e])
    for e in range(first, uint64(graph.indptr[u + 1])):
        link, v = e - first, uint32(graph.indices[e])
        product = degrees[u] * degrees[v]
        scratch.weights[link] = graph.weights[e]
        scratch.base_rates[link] = model.background * product
        scratch.added_rates[link] = 0.0
        product /= memberships[v, 0]
        for slot in range(uint32(1), uint32(memberships[v, 0] + 1)):
            label = uint32(memberships[v, slot])
            scratch.offer_links[n_offers], scratch.offer_labels[n_offers] = link, label
            scratch.offer_rates[n_offers] = model.rates[label] * product
            n_offers += uint64(1)
    return n_offers


@inline
def _choose(
    degree: float, length: uint64, n_offers: uint64, model: Parameters, scratch: Scratch
) -> int:
    """Add communities while the likelihood rises; return how many had best stay."""
    best, n_best, previous = -np.inf, 1, -np.inf
    expected = log_prior = 0.0
    for count in range(1, MAX_MEMBERSHIPS + 1):
        label = _best_offer(degree, count, n_offers, model, scratch)
        if label < 0:
            break
        scratch.chosen[count - 1] = label
        _accept(label, n_offers, scratch)
        expected += model.n_trials * degree * model.rates[label] * model.masses[label]
        log_prior += model.log_sizes[label] + np.log(count)
        value = _log_odds(length, 1 / count, scratch) - expected / count + log_prior
        if value + model.log_counts[count] > best:
            best, n_best = value + model.log_counts[count], count
        # The prior of the counts may have gaps, so it must not end the search.
        if value < previous:
            break
        previous = value
    return n_best


@inline
def _best_offer(
    degree: float, count: int, n_offers: uint64, model: Parameters, scratch: Scratch
) -> int:
    """Return the community that does most for the links not yet explained, or -1."""
    tallies, n_candidates = scratch.tallies, uint64(0)
    for offer in range(n_offers):
        link, label = scratch.offer_links[offer], scratch.offer_labels[offer]
        # Products, since these branches would often be mispredicted.
        weight = scratch.weights[link] * (scratch.added_rates[link] == 0)
        scratch.candidates[n_candidates] = label
        n_candidates += uint64((tallies[label, 0] == 0) & (weight > 0))
        tallies[label, 0] += weight
        tallies[label, 1] += (
            weight * scratch.offer_rates[offer] / scratch.base_rates[link]
        )
    best, winner = -np.inf, -1
    for i in range(n_candidates):
        label = scratch.candidates[i]
        weight, boost = tallies[label, 0], tallies[label, 1] / tallies[label, 0]
        tallies[label, 0] = tallies[label, 1] = 0.0
        expected = model.n_trials * degree * model.rates[label] * model.masses[label]
        gain = weight * np.log(1 + boost / count) - expected / count
        if gain + model.log_sizes[label] > best:
            best, winner = gain + model.log_sizes[label], int(label)
    return winner


@inline
def _accept(label: int, n_offers: uint64, scratch: Scratch) -> None:
    for offer in range(n_offers):
        rate = scratch.offer_rates[offer] * (scratch.offer_labels[offer] == label)
        scratch.added_rates[scratch.offer_links[offer]] += rate


@inline
def _log_odds(length: uint64, share: float, scratch: Scratch) -> float:
    total, product = 0.0, 1.0
    for link in range(length):
        ratio = odds(scratch.base_rates[link] + share * scratch.added_rates[link])
        total, product = add_log(total, product, scratch.weights[link], ratio)
    return total + np.log(product)


@inline
def _explain(
    row: np.ndarray,
    explained: np.ndarray,
    length: uint64,
    n_offers: uint64,
    scratch: Scratch,
) -> None:
    """Share out each link's expected count among its causes: the E step."""
    counts_per_rate, share, total = scratch.weights, 1 / row[0], 0.0
    for link in range(length):
        rate = scratch.base_rates[link] + share * scratch.added_rates[link]
        counts_per_rate[link] *= 1 + 1 / odds(rate)
        total += counts_per_rate[link] * scratch.base_rates[link]
    explained[0] = total
    for slot in range(1, row[0] + 1):
        total = 0.0
        for offer in range(n_offers):
            rate = scratch.offer_rates[offer] * (
                scratch.offer_labels[offer] == row[slot]
            )
            total += counts_per_rate[scratch.offer_links[offer]] * rate
        explained[slot] = share * total


@inline
def _add_mass(row: np.ndarray, degree: float, masses: np.ndarray) -> None:
    for slot in range(1, row[0] + 1):
        masses[row[slot]] += degree / row[0]


@inline
def _replace(row: np.ndarray, chosen: np.ndarray, n_chosen: int) -> bool:
    """Write the chosen communities, and return whether they are another set."""
    n_kept, n_before = 0, row[0]
    for i in range(n_chosen):
        for slot in range(1, n_before + 1):
            n_kept += chosen[i] == row[slot]
    row[0] = n_chosen
    for i in range(n_chosen):
        row[i + 1] = chosen[i]
    return n_kept < max(n_chosen, n_before)


@inline
def odds(rate: float) -> float:
    """Return ``exp(rate) - 1`` from a short series, which is too low beyond about 8."""
    x = rate / 4
    excess = x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24))))
    excess *= excess + 2
    return min(max(excess * (excess + 2), 1e-100), 1e100)


@inline
def add_log(
    total: float, product: float, weight: float, value: float
) -> tuple[float, float]:
    """Add ``weight * log(value)`` to ``total + log(product)``, mostly without a log."""
    if weight != 1:
        return total + weight * np.log(value), product
    if 1e-200 < product < 1e200:
        return total, product * value
    return total + np.log(product), value
