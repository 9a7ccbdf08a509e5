"""Merge communities that are parts of one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy import uint32, uint64
from scipy.special import kl_div, xlogy

from skcommunity._graph import CSR, group_nodes
from skcommunity._graph.graph import row_chunks
from skcommunity._overlap.affiliations import Affiliations
from skcommunity._overlap.sweep_kernels import Nodes
from skcommunity._runtime import kernel, prefetch

# The links inside a real community come in triangles, so they are not independent
# evidence for keeping its denser parts apart, and count for this much each.
_DISCOUNT = 1 / 3
_SIGNIFICANT = 3.0  # nats


class _Borders(NamedTuple):
    """Pairs of communities.

    ``loose`` is the weight of the links between them that no community explains, and
    ``common`` the shares of degree of the members that they have in common.
    """

    first: np.ndarray
    second: np.ndarray
    loose: np.ndarray
    common: np.ndarray


def merge_communities(state: Affiliations, resolution: float) -> bool:
    """Merge some pairs of communities, the best first; return whether any were."""
    first, second, gains = map(
        np.concatenate,
        zip(*(_judge(state, b, resolution) for b in _borders(state)), strict=True),
    )
    if len(gains) == 0:
        return False
    order = np.argsort(-gains, kind="stable")
    _merge(state.nodes, first[order], second[order], np.full(len(state.sizes), -1))
    state.learn()
    return True


def _judge(
    state: Affiliations, borders: _Borders, resolution: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the pairs that gain by merging, and their gains per degree."""
    a, b, loose, common = borders
    masses, links, chance = (
        state.masses,
        state.links / 2,
        state.background * state.n_trials,
    )
    expected = chance * np.maximum((masses[a] - common) * (masses[b] - common), 1e-9)
    # However much two communities overlap, they are two if chance explains the rest.
    keep = (loose > expected) & (kl_div(loose, expected) > _SIGNIFICANT)
    a, b, loose, common, expected = (values[keep] for values in (*borders, expected))

    mass, inside = masses[a] + masses[b], links[a] + links[b]
    density = (inside + loose) / mass**2
    dilution = sum(xlogy(links[c], links[c] / masses[c] ** 2 / density) for c in (a, b))
    from_links = loose * np.log(2 * density / chance) - loose + expected
    from_members = 4 * np.log(2) * common * inside / mass  # Their shares double.
    gains = from_links + from_members - resolution * _DISCOUNT * dilution
    return a[gains > 0], b[gains > 0], (gains / mass)[gains > 0]


def _borders(state: Affiliations) -> Iterator[_Borders]:
    """Yield the borders of a few communities at a time."""
    graph, cover, n_labels = state.graph, state.cover()[0], len(state.sizes)
    groups = group_nodes(cover.labels, n_labels)
    members = cover.members()[groups.members]
    entries = np.append(0, np.diff(graph.indptr)[members].cumsum())[groups.indptr]
    sums, marks = np.zeros((n_labels, 2)), np.full(n_labels, -1)
    for start, stop in row_chunks(entries):
        n_offers = (entries[stop] - entries[start]) * int(np.diff(cover.indptr).max())
        room = min(n_offers, (stop - start) * n_labels) + 1
        borders = _Borders(*np.empty((2, room), uint32), *np.empty((2, room)))
        lists = groups.indptr, members, start, stop
        size = _list_borders(graph.csr, state.nodes, lists, sums, marks, borders)
        yield _Borders(*(values[:size] for values in borders))


@kernel
def _list_borders(
    graph: CSR,
    nodes: Nodes,
    lists: tuple[np.ndarray, np.ndarray, int, int],
    sums: np.ndarray,
    marks: np.ndarray,
    borders: _Borders,
) -> int:
    """Write some communities' borders with later ones, and return their number."""
    first_member, members, start, stop = lists
    rows, size = nodes.memberships, 0
    for label in range(start, stop):
        own, first_border = members[first_member[label] : first_member[label + 1]], size
        for i in range(first_member[label], first_member[label + 1]):
            u, soon = members[i], members[min(i + 1, len(members) - 1)]
            prefetch(graph.indptr, members[min(i + 6, len(members) - 1)])
            prefetch(graph.indices, graph.indptr[members[min(i + 3, len(members) - 1)]])
            for e in range(uint64(graph.indptr[soon]), uint64(graph.indptr[soon + 1])):
                prefetch(rows, graph.indices[e])
            for slot in range(1, rows[u, 0] + 1):
                marks[rows[u, slot]] = u
            for e in range(uint64(graph.indptr[u]), uint64(graph.indptr[u + 1])):
                v, is_explained = uint32(graph.indices[e]), False
                for slot in range(1, rows[v, 0] + 1):
                    is_explained |= marks[uint32(rows[v, slot])] == u
                if is_explained:
                    continue
                for slot in range(1, rows[v, 0] + 1):
                    other = borders.second[size] = uint32(rows[v, slot])
                    size += (sums[other, 0] == 0) & (other > label)
                    sums[other, 0] += (
                        (other > label) * graph.weights[e] / (rows[u, 0] * rows[v, 0])
                    )
        for u in own:
            for slot in range(1, rows[u, 0] + 1):
                if sums[rows[u, slot], 0] > 0:
                    sums[rows[u, slot], 1] += nodes.degrees[u] / rows[u, 0]
        for i in range(first_border, size):
            other, borders.first[i] = borders.second[i], label
            borders.loose[i], borders.common[i] = sums[other, 0], sums[other, 1]
            sums[other, 0] = sums[other, 1] = 0.0
    return size


@kernel
def _merge(
    nodes: Nodes, first: np.ndarray, second: np.ndarray, targets: np.ndarray
) -> None:
    """Merge the pairs of which neither is in an earlier one, and wake their members."""
    for i in range(len(first)):
        if targets[first[i]] < 0 and targets[second[i]] < 0:
            targets[first[i]] = targets[second[i]] = first[i]
    _, rows, explained, awake = nodes
    for u in range(len(rows)):
        count = 0
        for slot in range(1, rows[u, 0] + 1):
            label, weight = rows[u, slot], explained[u, slot]
            if targets[label] >= 0:
                label, awake[u] = targets[label], True
            place = 1
            while place <= count and rows[u, place] != label:
                place += 1
            if place <= count:
                explained[u, place] += weight
            else:
                rows[u, place], explained[u, place], count = label, weight, place
        rows[u, 0] = count
