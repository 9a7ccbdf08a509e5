"""Leiden's refinement: rebuild each community from well-connected pieces."""

from typing import NamedTuple

import numpy as np
from numpy import uint32, uint64

from skcommunity._graph import CSR, Groups
from skcommunity._multilevel.order import gumbel
from skcommunity._runtime import inline, kernel, mix_bits, prefetch

_ROUNDING = 1 + 1e-10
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
    found: np.ndarray  # room for a number from each link of a node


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
        found=np.empty(max_degree + 1, np.uint32),
    )


@inline
def _copy_inner_links(
    graph: CSR, refinement: Refinement, first: int, size: int, scratch: Scratch
) -> None:
    """Make the community a graph of its own, which the cache can hold."""
    indptr, indices, weights = graph
    members, position = refinement.communities.members, refinement.position
    ends, inner_weights, places = scratch.ends, scratch.weights, scratch.found
    n_inner, last = uint64(0), len(members) - 1
    for i in range(size):
        prefetch(indptr, members[min(first + i + 8, last)])
        ahead = indptr[members[min(first + i + 4, last)]]
        prefetch(indices, ahead)
        prefetch(indices, ahead + 16)
        for offset in range(0, 32, 8):
            prefetch(weights, ahead + offset)
        prefetch(refinement.mass, members[min(first + i + 4, last)])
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
        # A hash does not depend on which thread asks, or when.
        swap = np.int64(mix_bits(refinement.seed - u) >> uint64(32)) * (i + 1) >> 32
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
def _draw_piece(
    scratch: Scratch,
    i: uint32,
    whole: tuple[float, float],
    theta: float,
    draw: np.int64,
) -> tuple[uint32, float]:
    """Pick a piece that gains, with odds ``exp(gain / theta)``, or else ``i`` itself.

    Returns it, and the weight to it. A sum is emptied as it is read, which leaves its
    later visits no gain.
    """
    indptr, ends, weights, _, piece_of, _, pieces, sums, found = scratch
    start, degree = indptr[i], indptr[i + 1] - indptr[i]
    for j in range(degree):
        found[j] = piece = piece_of[ends[start + j]]
        sums[piece] += weights[start + j]
    out, into = pieces[i, _OUT] * _ROUNDING, pieces[i, _IN] * _ROUNDING
    chosen, best, links = i, -np.inf, 0.0
    for j in range(degree):
        piece = found[j]
        weight, sums[piece] = sums[piece], 0
        gain = weight - out * pieces[piece, _IN] - into * pieces[piece, _OUT]
        noisy = gain + theta * gumbel(draw + np.int64(j))
        if (noisy > best) & (gain > 0) & _is_well_connected(pieces, piece, whole):
            chosen, best, links = piece, noisy, weight
    return chosen, links


@kernel
def refine_communities(
    graph: CSR, refinement: Refinement, start: int, stop: int, scratch: Scratch
) -> None:
    """Merge each community's nodes into pieces, at random but favouring gain."""
    (_, first_member, members), _, _, theta, seed, founders = refinement
    _, _, _, order, piece_of, alone, pieces, _, _ = scratch
    for community in range(start, stop):
        first = first_member[community]
        size = first_member[community + 1] - first
        _copy_inner_links(graph, refinement, first, size, scratch)
        whole = _start_alone(refinement, first, size, scratch)
        for turn in range(size):
            i = order[turn]
            if alone[i] and _is_well_connected(pieces, i, whole):
                draw = seed + (np.int64(members[first + i]) << 32)
                piece, links = _draw_piece(scratch, i, whole, theta, draw)
                if piece != i:
                    piece_of[i], alone[i], alone[piece] = piece, False, False
                    pieces[piece, _OUT] += pieces[i, _OUT]
                    pieces[piece, _IN] += pieces[i, _IN]
                    pieces[piece, _EXTERNAL] += pieces[i, _EXTERNAL] - 2 * links
            founders[first + i] = first + piece_of[i]
