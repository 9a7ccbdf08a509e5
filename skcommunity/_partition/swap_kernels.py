"""IsingSwap's exchanges of nodes between parts.

Edge weights must be whole numbers, so that gains are exact: no search can cycle
on rounding, and a link that is taken away leaves exactly zero. Gains are falls
in the cut, which are half the falls in the energy.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

from skcommunity._graph import CSR
from skcommunity._runtime import inline, kernel, prefetch

# A climb gives up after reading this many entries in vain: a few for each
# candidate, which on a mesh is enough to shift a whole border.
_PATIENCE_PER_CANDIDATE = 4
_MIN_PATIENCE = 50
_MAX_PATIENCE = 20_000
# Entries that one kernel call reads before it returns to Python for Ctrl-C.
_WORK_PER_CALL = 1 << 21

_UNSEEN, _LOCKED = -1, -2

# numba would compile a kernel again for each kind of integer that it is passed.
_widen = cast(Callable[[Any], int], np.int64)


class Parts(NamedTuple):
    """The part of each node, and each part's load with its bounds."""

    labels: np.ndarray
    node_weights: np.ndarray
    loads: np.ndarray
    low: np.ndarray
    high: np.ndarray


class Links(NamedTuple):
    """The weight from each node to each part, in ``min(degree, n_parts)`` slots.

    A node with a slot for every part keeps them in order. In the others a slot
    of weight 0 is free.
    """

    indptr: np.ndarray
    parts: np.ndarray
    weights: np.ndarray
    n_parts: int


class Queues(NamedTuple):
    """For each of two parts, a heap of its nodes by their gain from crossing."""

    nodes: np.ndarray  # (2, n_nodes)
    gains: np.ndarray  # (2, n_nodes)
    lengths: np.ndarray  # (2,)
    position: np.ndarray  # in the node's heap; _UNSEEN between searches
    moved: np.ndarray


class Crossings(NamedTuple):
    """Moves to adjacent parts; a pair of parts is ``lower * n_parts + higher``."""

    nodes: np.ndarray
    pairs: np.ndarray
    losses: np.ndarray


class Borders(NamedTuple):
    """Pairs of parts, with the candidates ``nodes[indptr[i]:indptr[i + 1]]``."""

    pairs: np.ndarray
    indptr: np.ndarray
    nodes: np.ndarray


def make_queues(n_nodes: int) -> Queues:
    """Return empty queues."""
    return Queues(
        nodes=np.empty((2, n_nodes), np.int32),
        gains=np.empty((2, n_nodes)),
        lengths=np.zeros(2, np.int64),
        position=np.full(n_nodes, _UNSEEN, np.int32),
        moved=np.empty(n_nodes, np.int32),
    )


@inline
def _slot(links: Links, u: int, part: int) -> int:
    """Return ``u``'s slot for ``part``, else a free one, else -1."""
    start, stop = links.indptr[u], links.indptr[u + 1]
    if stop - start == links.n_parts:
        return start + part
    free = -1
    for slot in range(stop - 1, start - 1, -1):
        if links.weights[slot] == 0:
            free = slot
        elif links.parts[slot] == part:
            return slot
    return free


@inline
def _link(links: Links, u: int, part: int) -> float:
    slot = _slot(links, u, part)
    return links.weights[slot] if slot >= 0 else 0.0


@inline
def _gain(links: Links, u: int, source: int, target: int) -> float:
    return _link(links, u, target) - _link(links, u, source)


@kernel
def count_links(graph: CSR, start: int, stop: int, parts: Parts, links: Links) -> float:
    """Fill the slots of some nodes, and return their share of the cut."""
    indptr, indices, weights = graph
    labels = parts.labels
    links.weights[links.indptr[start] : links.indptr[stop]] = 0
    sums = np.zeros(links.n_parts)
    met = np.empty(links.n_parts + 1, np.int32)
    outside, last = 0.0, np.uint64(len(indices) - 1)
    for u in range(start, stop):
        n_met = 0
        for e in range(np.uint64(indptr[u]), np.uint64(indptr[u + 1])):
            prefetch(labels, indices[min(e + np.uint64(32), last)])
            if indices[e] != u:
                part = np.uint32(labels[np.uint32(indices[e])])
                met[n_met] = part
                n_met += sums[part] == 0
                sums[part] += weights[e]
        in_order = links.indptr[u + 1] - links.indptr[u] == links.n_parts
        if in_order:
            for i in range(links.n_parts):
                links.parts[links.indptr[u] + i] = i
        for i in range(n_met):
            slot = links.indptr[u] + (met[i] if in_order else i)
            links.parts[slot], links.weights[slot] = met[i], sums[met[i]]
            outside += sums[met[i]] * (met[i] != labels[u])
            sums[met[i]] = 0
    return outside / 2


@kernel
def _relink(graph: CSR, links: Links, u: int, source: int, target: int) -> None:
    """Tell the neighbours of ``u`` that it has moved."""
    indptr, indices, weights = graph
    slots, _, link_weights, n_parts = links
    entries = range(indptr[u], indptr[u + 1])
    for e in entries:
        prefetch(slots, indices[e])
    for e in entries:
        prefetch(link_weights, slots[indices[e]])
    for e in entries:
        v, weight = indices[e], weights[e]
        if v == u:
            continue
        if slots[v + 1] - slots[v] == n_parts:
            link_weights[slots[v] + source] -= weight
            link_weights[slots[v] + target] += weight
        else:
            link_weights[_slot(links, v, source)] -= weight
            slot = _slot(links, v, target)
            links.parts[slot] = target
            link_weights[slot] += weight


@inline
def _relabel(parts: Parts, u: int, target: int) -> None:
    parts.loads[parts.labels[u]] -= parts.node_weights[u]
    parts.loads[target] += parts.node_weights[u]
    parts.labels[u] = target


@inline
def _load_range(parts: Parts, a: int, b: int) -> tuple[float, float]:
    """Return the loads of ``a`` that keep it and ``b`` nearest to their bounds."""
    total = parts.loads[a] + parts.loads[b]
    low = max(parts.low[a], total - parts.high[b])
    high = min(parts.high[a], total - parts.low[b])
    return min(low, high), max(low, high)


@inline
def _fits(parts: Parts, source: int, target: int, weight: float) -> bool:
    """Return whether shifting ``weight`` leaves both parts within bounds."""
    return (
        parts.low[source] <= parts.loads[source] - weight <= parts.high[source]
        and parts.low[target] <= parts.loads[target] + weight <= parts.high[target]
    )


@kernel
def swap_pairs(
    graph: CSR, parts: Parts, links: Links, members: np.ndarray, steps: np.ndarray
) -> float:
    """Try Algorithm 1's swap on pairs of places in ``members``; return the gain."""
    total = 0.0
    for step in range(len(steps)):
        i, j = steps[step, 0], steps[step, 1]
        u, v = _widen(members[i]), _widen(members[j])
        a, b = _widen(parts.labels[u]), _widen(parts.labels[v])
        gain = _gain(links, u, a, b) + _gain(links, v, b, a)
        if gain <= 0:
            continue
        for e in range(graph.indptr[u], graph.indptr[u + 1]):
            if graph.indices[e] == v:  # Their own edge stays cut.
                gain -= 2 * graph.weights[e]
        if gain > 0 and _fits(
            parts, a, b, parts.node_weights[u] - parts.node_weights[v]
        ):
            for node, source, target in ((u, a, b), (v, b, a)):
                _relabel(parts, node, target)
                _relink(graph, links, node, source, target)
            members[i], members[j] = v, u
            total += gain
    return total


@kernel
def move_nodes(graph: CSR, parts: Parts, links: Links, start: int, stop: int) -> float:
    """Move each of some nodes to its best part that has room; return the gain."""
    total = 0.0
    for u in range(start, stop):
        own = best = _widen(parts.labels[u])
        staying = most = _link(links, u, own)
        for slot in range(links.indptr[u], links.indptr[u + 1]):
            part, weight = links.parts[slot], links.weights[slot]
            if weight > most and _fits(parts, own, part, parts.node_weights[u]):
                best, most = part, weight
        if best != own:
            _relabel(parts, u, best)
            _relink(graph, links, u, own, best)
            total += most - staying
    return total


@inline
def _place(queues: Queues, side: int, at: int, u: int, gain: float) -> None:
    queues.nodes[side, at], queues.gains[side, at] = u, gain
    queues.position[u] = at


@inline
def _sift_up(queues: Queues, side: int, at: int, u: int, gain: float) -> None:
    """Put ``u`` in its heap, at or above the hole ``at``."""
    nodes, gains = queues.nodes, queues.gains
    # Passing equal gains keeps a climb working on the spot that it last changed.
    while at > 0 and gains[side, (at - 1) >> 1] <= gain:
        parent = (at - 1) >> 1
        _place(queues, side, at, nodes[side, parent], gains[side, parent])
        at = parent
    _place(queues, side, at, u, gain)


@inline
def _sift_down(queues: Queues, side: int, at: int, u: int, gain: float) -> None:
    """Put ``u`` in its heap, at or below the hole ``at``."""
    nodes, gains, length = queues.nodes, queues.gains, queues.lengths[side]
    while 2 * at + 1 < length:
        child = 2 * at + 1
        child += gains[side, min(child + 1, length - 1)] > gains[side, child]
        if gains[side, child] <= gain:
            break
        _place(queues, side, at, nodes[side, child], gains[side, child])
        at = child
    _place(queues, side, at, u, gain)


@inline
def _top_gain(queues: Queues, side: int) -> float:
    return queues.gains[side, 0] if queues.lengths[side] else -np.inf


@kernel
def _pop(queues: Queues, side: int) -> int:
    u = _widen(queues.nodes[side, 0])
    queues.lengths[side] -= 1
    last = queues.lengths[side]
    _sift_down(queues, side, 0, queues.nodes[side, last], queues.gains[side, last])
    queues.position[u] = _LOCKED
    return u


@kernel
def _fill(
    parts: Parts, links: Links, queues: Queues, a: int, b: int, candidates: np.ndarray
) -> None:
    for u in candidates:
        own = parts.labels[u]
        if (own == a) | (own == b):
            side, gain = int(own == b), _gain(links, u, own, a + b - own)
            _place(queues, side, queues.lengths[side], u, gain)
            queues.lengths[side] += 1
    for side in range(2):
        for at in range(queues.lengths[side] // 2 - 1, -1, -1):
            _sift_down(queues, side, at, queues.nodes[side, at], queues.gains[side, at])


@inline
def _clear(queues: Queues, n_locked: int) -> None:
    for side in range(2):
        for at in range(queues.lengths[side]):
            queues.position[queues.nodes[side, at]] = _UNSEEN
        queues.lengths[side] = 0
    for i in range(n_locked):
        queues.position[queues.moved[i]] = _UNSEEN


@kernel
def _flip(
    graph: CSR,
    parts: Parts,
    links: Links,
    queues: Queues,
    u: int,
    pair: tuple[int, int],
) -> int:
    """Move ``u`` to the other part of ``pair`` on trial, and return the work done.

    The queues follow, but ``links`` waits for :func:`_relink`, which makes the
    many moves that are taken back cheap.
    """
    indptr, indices, weights = graph
    a, b = pair
    source = parts.labels[u]
    _relabel(parts, u, a + b - source)
    for e in range(indptr[u], indptr[u + 1]):
        v = indices[e]
        own, at = parts.labels[v], queues.position[v]
        if (own != a and own != b) or at == _LOCKED:
            continue
        side = int(own == b)
        change = 2 * weights[e] if own == source else -2 * weights[e]
        if at == _UNSEEN:
            gain = _gain(links, v, own, a + b - own) + change
            _sift_up(queues, side, queues.lengths[side], v, gain)
            queues.lengths[side] += 1
        elif change > 0:
            _sift_up(queues, side, at, v, queues.gains[side, at] + change)
        else:
            _sift_down(queues, side, at, v, queues.gains[side, at] + change)
    return 1 + indptr[u + 1] - indptr[u]


@kernel
def _climb(
    graph: CSR, parts: Parts, links: Links, queues: Queues, pair: tuple[int, int]
) -> tuple[float, int]:
    """Move the best queued nodes, uphill too, and keep the best state met.

    A move that takes the loads out of bounds is answered from the other side,
    so at exact sizes the moves come as swaps. The best state is the one nearest
    to the bounds, and of those the one of least cut. Returns its gain and the
    work done.
    """
    a, b = pair
    low, high = _load_range(parts, a, b)
    patience = _PATIENCE_PER_CANDIDATE * (queues.lengths[0] + queues.lengths[1])
    patience = min(_MIN_PATIENCE + patience, _MAX_PATIENCE)
    best_excess = max(low - parts.loads[a], parts.loads[a] - high, 0.0)
    gain = best_gain = 0.0
    n_moved = n_kept = work = work_at_best = 0
    while n_moved < n_kept + 2 or work - work_at_best < patience:
        if low <= parts.loads[a] <= high:
            side = int(_top_gain(queues, 1) > _top_gain(queues, 0))
        else:
            side = int(parts.loads[a] < low)
        if queues.lengths[side] == 0 or work > _WORK_PER_CALL:
            break
        gain += _top_gain(queues, side)
        queues.moved[n_moved] = u = _pop(queues, side)
        n_moved += 1
        work += _flip(graph, parts, links, queues, u, pair)
        excess = max(low - parts.loads[a], parts.loads[a] - high, 0.0)
        if excess < best_excess or (excess == best_excess and gain >= best_gain):
            if excess < best_excess or gain > best_gain:
                work_at_best = work
            best_excess, best_gain, n_kept = excess, gain, n_moved

    for i in range(n_moved):
        u = _widen(queues.moved[i])
        own = _widen(parts.labels[u])
        if i < n_kept:
            _relink(graph, links, u, a + b - own, own)
        else:
            _relabel(parts, u, a + b - own)
    _clear(queues, n_moved)
    return best_gain, work


@kernel
def _descend(
    graph: CSR, parts: Parts, links: Links, queues: Queues, pair: tuple[int, int]
) -> tuple[float, int]:
    """Swap the best queued node with its best partner, for as long as that gains.

    It moves alone if the bounds allow, and is passed over if no partner will do.
    Returns the gain and the work done.
    """
    total, n_locked, work = 0.0, 0, 0
    while work < _WORK_PER_CALL or total == 0:
        side = int(_top_gain(queues, 1) > _top_gain(queues, 0))
        gain = _top_gain(queues, side)
        if gain <= 0:
            break
        source, target = pair[side], pair[1 - side]
        queues.moved[n_locked] = u = _pop(queues, side)
        n_locked += 1
        alone = _fits(parts, source, target, parts.node_weights[u])
        if not alone and gain + _top_gain(queues, 1 - side) <= 0:
            continue
        work += _flip(graph, parts, links, queues, u, pair)
        if not alone:
            gain += _top_gain(queues, 1 - side)
            v = _widen(queues.nodes[1 - side, 0])
            if gain <= 0 or not _fits(parts, target, source, parts.node_weights[v]):
                _flip(graph, parts, links, queues, u, pair)
                continue
            queues.moved[n_locked] = _pop(queues, 1 - side)
            n_locked += 1
            work += _flip(graph, parts, links, queues, v, pair)
            _relink(graph, links, v, target, source)
        _relink(graph, links, u, source, target)
        total += gain
    _clear(queues, n_locked)
    return total, work


@kernel
def search_borders(
    graph: CSR,
    parts: Parts,
    links: Links,
    queues: Queues,
    borders: Borders,
    start: int,
    uphill: bool,
) -> tuple[float, int]:
    """Search the borders from ``start`` on; return the gain and the first one left."""
    total, work = 0.0, 0
    while start < len(borders.pairs) and work < _WORK_PER_CALL:
        a, b = borders.pairs[start, 0], borders.pairs[start, 1]
        candidates = borders.nodes[borders.indptr[start] : borders.indptr[start + 1]]
        _fill(parts, links, queues, a, b, candidates)
        if uphill:
            gain, cost = _climb(graph, parts, links, queues, (a, b))
        else:
            gain, cost = _descend(graph, parts, links, queues, (a, b))
        total += gain
        work += cost + len(candidates)
        # A search that was still gaining when its time ran out goes on next call.
        start += cost < _WORK_PER_CALL or gain <= 0
    return total, start


@kernel
def bisect(
    graph: CSR, parts: Parts, links: Links, queues: Queues, starts: np.ndarray
) -> None:
    """Climb from each row of ``starts``, and leave the best result in the first."""
    n_nodes = len(parts.labels)
    everyone = np.arange(n_nodes).astype(np.int32)
    a, b = _widen(0), _widen(1)
    best = (np.inf, np.inf)
    for row in range(len(starts)):
        for u in range(n_nodes):
            _relabel(parts, u, starts[row, u])
        cut = count_links(graph, a, n_nodes, parts, links)
        for climb in range(4):
            _fill(parts, links, queues, a, b, everyone)
            gain, _ = _climb(graph, parts, links, queues, (a, b))
            cut -= gain
            if climb > 0 and gain <= 0:
                break
        low, high = _load_range(parts, a, b)
        result = (max(low - parts.loads[a], parts.loads[a] - high, 0.0), cut)
        if result < best:
            best = result
            for u in range(n_nodes):
                starts[0, u] = parts.labels[u]


@kernel
def list_crossings(
    labels: np.ndarray, links: Links, crossings: Crossings, max_loss: float, stride: int
) -> int:
    """Write each node once for each other part it links to; return how many.

    Moves that lose more than ``max_loss`` are left out, and only one node in
    ``stride`` is read.
    """
    nodes, pairs, losses = crossings
    size = 0
    for u in range(0, len(labels), stride):
        own = labels[u]
        staying = _link(links, u, own)
        for slot in range(links.indptr[u], links.indptr[u + 1]):
            other, weight = links.parts[slot], links.weights[slot]
            if (weight > 0) & (other != own) & (staying - weight <= max_loss):
                nodes[size], losses[size] = u, staying - weight
                pairs[size] = min(own, other) * links.n_parts + max(own, other)
                size += 1
    return size


@kernel
def vote(
    labels: np.ndarray, links: Links, counts: np.ndarray, winners: np.ndarray
) -> None:
    """Write the part that each node links to most for its size; ties keep its own."""
    for u, own in enumerate(labels):
        winners[u], most = own, _link(links, u, own) / counts[own]
        for slot in range(links.indptr[u], links.indptr[u + 1]):
            density = links.weights[slot] / counts[links.parts[slot]]
            if density > most:
                winners[u], most = links.parts[slot], density
