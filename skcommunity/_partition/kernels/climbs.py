"""The moves of the multilevel form: sweeps, and climbs out of local minima."""

import numpy as np

from skcommunity._graph import CSR
from skcommunity._partition.kernels.queues import (
    Queues,
    clear,
    fill,
    flip,
    pop,
    top_gain,
)
from skcommunity._partition.kernels.state import (
    WORK_PER_CALL,
    Links,
    Parts,
    count_links,
    fits,
    link_to,
    load_range,
    relabel,
    relink,
    widen,
)
from skcommunity._runtime import kernel

# A climb gives up after reading this many entries in vain: a few for each
# candidate, which on a mesh is enough to shift a whole border.
_PATIENCE_PER_CANDIDATE = 4
_MIN_PATIENCE = 50
_MAX_PATIENCE = 20_000


@kernel
def sweep_rows(graph: CSR, parts: Parts, links: Links, start: int, stop: int) -> float:
    """Move each of some nodes to its best part that has room; return the gain."""
    total = 0.0
    for u in range(start, stop):
        own = best = widen(parts.labels[u])
        staying = most = link_to(links, u, own)
        for slot in range(links.indptr[u], links.indptr[u + 1]):
            part, weight = links.parts[slot], links.weights[slot]
            if weight > most and fits(parts, own, part, parts.node_weights[u]):
                best, most = part, weight
        if best != own and not parts.pinned[u]:
            relabel(parts, u, best)
            relink(graph, links, u, own, best)
            total += most - staying
    return total


@kernel
def climb(
    graph: CSR, parts: Parts, links: Links, queues: Queues, pair: tuple[int, int]
) -> tuple[float, int]:
    """Move the best queued nodes, uphill too, and keep the best state met.

    A move that takes the loads out of bounds is answered from the other side,
    so at exact sizes the moves come as swaps. The best state is the one nearest
    to the bounds, and of those the one of least cut. Returns its gain and the
    work done.
    """
    a, b = pair
    low, high = load_range(parts, a, b)
    patience = _PATIENCE_PER_CANDIDATE * (queues.lengths[0] + queues.lengths[1])
    patience = min(_MIN_PATIENCE + patience, _MAX_PATIENCE)
    best_excess = max(low - parts.loads[a], parts.loads[a] - high, 0.0)
    gain = best_gain = 0.0
    n_moved = n_kept = work = work_at_best = 0
    while n_moved < n_kept + 2 or work - work_at_best < patience:
        if low <= parts.loads[a] <= high:
            side = int(top_gain(queues, 1) > top_gain(queues, 0))
        else:
            side = int(parts.loads[a] < low)
        if queues.lengths[side] == 0 or work > WORK_PER_CALL:
            break
        gain += top_gain(queues, side)
        queues.moved[n_moved] = u = pop(queues, side)
        n_moved += 1
        work += flip(graph, parts, links, queues, u, pair)
        excess = max(low - parts.loads[a], parts.loads[a] - high, 0.0)
        if excess < best_excess or (excess == best_excess and gain >= best_gain):
            if excess < best_excess or gain > best_gain:
                work_at_best = work
            best_excess, best_gain, n_kept = excess, gain, n_moved

    for i in range(n_moved):
        u = widen(queues.moved[i])
        own = widen(parts.labels[u])
        if i < n_kept:
            relink(graph, links, u, a + b - own, own)
        else:
            relabel(parts, u, a + b - own)
    clear(queues, n_moved)
    return best_gain, work


@kernel
def bisect(
    graph: CSR, parts: Parts, links: Links, queues: Queues, starts: np.ndarray
) -> None:
    """Climb from each row of ``starts``, and leave the best result in the first."""
    n_nodes = len(parts.labels)
    everyone = np.arange(n_nodes).astype(np.int32)
    a, b = widen(0), widen(1)
    best = (np.inf, np.inf)
    for row in range(len(starts)):
        for u in range(n_nodes):
            relabel(parts, u, starts[row, u])
        cut = count_links(graph, a, n_nodes, parts, links)
        for n_climbs in range(4):
            fill(parts, links, queues, a, b, everyone)
            gain, _ = climb(graph, parts, links, queues, (a, b))
            cut -= gain
            if n_climbs > 0 and gain <= 0:
                break
        low, high = load_range(parts, a, b)
        result = (max(low - parts.loads[a], parts.loads[a] - high, 0.0), cut)
        if result < best:
            best = result
            for u in range(n_nodes):
                starts[0, u] = parts.labels[u]
