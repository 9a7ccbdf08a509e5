"""Leiden's refinement: rebuild each community from well-connected pieces."""

from typing import NamedTuple

import numpy as np
from numpy import uint32, uint64

from skcommunity._graph import CSR, Groups
from skcommunity._runtime import inline, kernel, mix_bits, prefetch

_ROUNDING = 1 + 1e-10
_NEGLIGIBLE = -20.0  # exp of this is not worth computing
_OUT, _IN, _EXTERNAL = range(3)  # a piece's mass, and its weight to the rest


class Refinement(NamedTuple):
    """What all communities share. Each one writes only its own ``founders``."""

    communities: Groups
    position: np.ndarray  # where each node stands in communities.members
    mass: np.ndarray
    theta: float
    seed: int
    founders: np.ndarray  # by position: the position of the piece's first node


class Scratch(NamedTuple):
    """Room for one community, whose nodes are numbered by their place in it."""

    indptr: np.ndarray  # with the next two, its inner links, but for loops
    ends: np.ndarray
    weights: np.ndarray
    order: np.ndarray
    piece_of: np.ndarray
    alone: np.ndarray
    pieces: np.ndarray  # for each founder, the columns _OUT, _IN and _EXTERNAL
    sums: np.ndarray
    linked: np.ndarray
    gains: np.ndarray


def make_scratch(size: int, n_entries: int, max_degree: int) -> Scratch:
    """Return room for communities of up to ``size`` nodes and ``n_entries`` links."""
    return Scratch(
        indptr=np.zeros(size + 1, np.uint64),
        ends=np.empty(n_entries + 1, np.uint32),
        weights=np.empty(n_entries + 1),
        order=np.empty(size, np.uint32),
        piece_of=np.empty(size, np.uint32),
        alone=np.empty(size, bool),
        pieces=np.empty((size, 3)),
        sums=np.zeros(size),
        linked=np.empty(max_degree + 1, np.uint32),
        gains=np.empty(max_degree),
    )


@inline
def _uniform(seed: int, draw: int) -> float:
    """Return a random number that does not depend on which thread asks, or when."""
    return np.int64(mix_bits(seed + draw) >> uint64(11)) * 2.0**-53


@inline
def _copy_inner_links(
    graph: CSR, refinement: Refinement, first: int, size: int, scratch: Scratch
) -> None:
    """Make the community a graph of its own, which the cache can hold."""
    indptr, indices, weights = graph
    members, position = refinement.communities.members, refinement.position
    ends, inner_weights, places = scratch.ends, scratch.weights, scratch.linked
    n_inner, last = uint64(0), len(members) - 1
    for i in range(size):
        prefetch(indptr, members[min(first + i + 8, last)])
        ahead = indptr[members[min(first + i + 4, last)]]
        prefetch(indices, ahead)
        prefetch(indices, ahead + 16)
        prefetch(weights, ahead)
        u = members[first + i]
        start = uint64(indptr[u])
        degree = uint64(indptr[u + 1]) - start
        for j in range(degree):
            places[j] = position[uint32(indices[start + j])] - first
        for j in range(degree):
            other = places[j]
            ends[n_inner], inner_weights[n_inner] = other, weights[start + j]
            n_inner += uint64((other < size) & (other != i))
        scratch.indptr[i + 1] = n_inner


@inline
def _start_alone(
    refinement: Refinement, first: int, size: int, scratch: Scratch
) -> tuple[float, float]:
    """Make each node a piece, and shuffle their order; return the community's mass."""
    mass, pieces, order = refinement.mass, scratch.pieces, scratch.order
    # With one column of mass, out and in are equal and would count twice.
    last, scale = mass.shape[1] - 1, mass.shape[1] / 2
    all_out = all_in = 0.0
    for i in range(size):
        u, external = refinement.communities.members[first + i], 0.0
        for e in range(scratch.indptr[i], scratch.indptr[i + 1]):
            external += scratch.weights[e]
        scratch.alone[i], scratch.piece_of[i], pieces[i, _EXTERNAL] = True, i, external
        pieces[i, _OUT], pieces[i, _IN] = mass[u, 0] * scale, mass[u, last]
        all_out += pieces[i, _OUT]
        all_in += pieces[i, _IN]
        swap = int(_uniform(refinement.seed, 2 * u) * (i + 1))
        order[i] = order[swap]
        order[swap] = i
    return all_out, all_in


@inline
def _is_well_connected(
    pieces: np.ndarray, i: uint32, whole: tuple[float, float]
) -> bool:
    """Tell whether a piece links to the rest of its community as much as expected."""
    out, into = pieces[i, _OUT], pieces[i, _IN]
    expected = out * (whole[1] - into) + into * (whole[0] - out)
    return pieces[i, _EXTERNAL] * _ROUNDING >= expected


@inline
def _list_gains(
    scratch: Scratch, i: uint32, whole: tuple[float, float]
) -> tuple[uint64, float]:
    """List the pieces that a node links to; return their number and the best gain."""
    indptr, ends, weights, _, piece_of, _, pieces, sums, linked, gains = scratch
    n_linked, best = uint64(0), 0.0
    for e in range(indptr[i], indptr[i + 1]):
        linked[n_linked] = piece = piece_of[ends[e]]
        n_linked += uint64(sums[piece] == 0)
        sums[piece] += weights[e]
    out, into = pieces[i, _OUT], pieces[i, _IN]
    for j in range(n_linked):
        piece = linked[j]
        penalty = out * pieces[piece, _IN] + into * pieces[piece, _OUT]
        gain = sums[piece] - penalty * _ROUNDING
        gains[j] = gain = gain * _is_well_connected(pieces, piece, whole)
        best = gain if gain > best else best
    return n_linked, best


@inline
def _draw(
    gains: np.ndarray, count: uint64, best: float, theta: float, at: float
) -> int:
    """Pick a positive gain with odds ``exp(gain / theta)``, by a number below 1."""
    odds = 0.0
    for k in range(count):
        exponent = (gains[k] - best) / theta
        if (exponent > _NEGLIGIBLE) & (gains[k] > 0):
            odds += np.exp(exponent)
        gains[k] = odds
    j = 0
    while gains[j] <= at * odds and gains[j] < odds:
        j += 1
    return j


@kernel
def refine_communities(
    graph: CSR, refinement: Refinement, start: int, stop: int, scratch: Scratch
) -> None:
    """Merge each community's nodes into pieces, at random but favouring gain."""
    (_, first_member, members), _, _, theta, seed, founders = refinement
    _, _, _, order, piece_of, alone, pieces, sums, linked, gains = scratch
    for community in range(start, stop):
        first = first_member[community]
        size = first_member[community + 1] - first
        _copy_inner_links(graph, refinement, first, size, scratch)
        whole = _start_alone(refinement, first, size, scratch)
        for turn in range(size):
            i = order[turn]
            if alone[i] and _is_well_connected(pieces, i, whole):
                n_linked, best = _list_gains(scratch, i, whole)
                if best > 0:
                    at = _uniform(seed, 2 * members[first + i] + 1)
                    piece_of[i] = piece = linked[
                        _draw(gains, n_linked, best, theta, at)
                    ]
                    alone[i] = alone[piece] = False
                    pieces[piece, _OUT] += pieces[i, _OUT]
                    pieces[piece, _IN] += pieces[i, _IN]
                    pieces[piece, _EXTERNAL] += pieces[i, _EXTERNAL] - 2 * sums[piece]
                for j in range(n_linked):
                    sums[linked[j]] = 0
            founders[first + i] = first + piece_of[i]
