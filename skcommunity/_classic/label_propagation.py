"""Three schedules on which nodes take the commonest label among their neighbours."""

from typing import NamedTuple

import numpy as np

from skcommunity._graph import CSR, Graph, from_edges
from skcommunity._runtime import inline, kernel, mix_bits, until_settled

_NAME = "Label propagation"
_WORK_PER_CALL = 1 << 18
_HIGHEST = -1  # In place of a seed: a tie goes to the highest label.


class _Poll(NamedTuple):
    """The labels, and room to count those around one node."""

    labels: np.ndarray
    votes: np.ndarray
    leaders: np.ndarray


class _Queue(NamedTuple):
    """A ring of nodes, from the count ``span[0]`` up to ``span[1]``."""

    nodes: np.ndarray
    is_queued: np.ndarray
    span: np.ndarray


def semi_synchronous(graph: Graph) -> np.ndarray:
    """Return the labels of Cordasco and Gargano's method, which is not random.

    Nodes of one colour are not linked, and move together. Each neighbour has one
    vote; weights count only in the degrees that order the colouring.
    """
    colours = np.full(graph.n_nodes, graph.n_nodes)
    _colour(graph.csr, np.argsort(-graph.degrees, kind="stable"), colours)
    order = np.argsort(colours, kind="stable")
    graph, poll = graph.with_weights(1.0), _open_poll(graph)
    # A label may have to travel the length of the graph.
    for _ in until_settled(_NAME, 1000 + graph.n_nodes):
        if not _sweep(graph, poll, order, _HIGHEST):
            break
    return poll.labels


def asynchronous(graph: Graph, rng: np.random.Generator) -> np.ndarray:
    """Return the labels of Raghavan, Albert and Kumara's method; successors vote."""
    poll = _open_poll(graph)
    for _ in until_settled(_NAME):
        if not _sweep(graph, poll, rng.permutation(graph.n_nodes), _draw_seed(rng)):
            break
    return poll.labels


def queued(graph: Graph, rng: np.random.Generator) -> np.ndarray:
    """Return the labels of Traag and Šubelj's method; both ends of an arc vote."""
    n_nodes = graph.n_nodes
    if graph.directed:
        sources, targets, weights = graph.edges()
        weights = np.where(sources == targets, 2 * weights, weights)
        graph = from_edges(n_nodes, sources, targets, weights, directed=False)
    poll, seed = _open_poll(graph), _draw_seed(rng)
    order = rng.permutation(n_nodes)
    queue = _Queue(order, np.ones(n_nodes, bool), np.array([0, n_nodes]))
    for n_rounds in until_settled(_NAME):
        while queue.span[0] < min(queue.span[1], n_rounds * n_nodes):
            _serve(graph.csr, poll, queue, seed)
        if queue.span[0] == queue.span[1]:
            break
    return poll.labels


def _open_poll(graph: Graph) -> _Poll:
    labels = np.arange(graph.n_nodes, dtype=np.int32)
    leaders = np.empty(graph.max_row_length + 1, np.int32)
    return _Poll(labels, np.zeros(graph.n_nodes), leaders)


def _draw_seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**62))


def _sweep(graph: Graph, poll: _Poll, order: np.ndarray, seed: int) -> bool:
    """Visit the nodes in ``order``, and say whether any label changed."""
    before, position = poll.labels.copy(), 0
    while position < len(order):
        position = _visit(graph.csr, poll, order, position, seed)
    return not np.array_equal(before, poll.labels)


@kernel
def _colour(graph: CSR, order: np.ndarray, colours: np.ndarray) -> None:
    """Give each node in turn the first colour that no neighbour has."""
    barred_for = np.full(len(order) + 1, -1)
    for u in order:
        for e in range(graph.indptr[u], graph.indptr[u + 1]):
            barred_for[colours[graph.indices[e]]] = u
        colour = 0
        while barred_for[colour] == u:
            colour += 1
        colours[u] = colour


@inline
def _choose(graph: CSR, poll: _Poll, u: int, loyal: bool, draw: int) -> int:
    """Return a label with the most votes around ``u``: if ``loyal``, first its own."""
    indptr, indices, weights = graph
    labels, votes, leaders = poll
    n_seen, most = 0, 0.0
    for e in range(np.uint64(indptr[u]), np.uint64(indptr[u + 1])):
        label = np.uint32(labels[np.uint32(indices[e])])
        leaders[np.uint64(n_seen)] = label
        n_seen += votes[label] == 0
        votes[label] += weights[e]
        most = max(most, votes[label])
    stays = n_seen == 0 or (loyal and votes[labels[u]] == most)
    n_leaders = highest = 0
    for i in range(n_seen):
        seen = leaders[i]
        if votes[seen] == most:
            leaders[n_leaders], highest = seen, max(highest, seen)
            n_leaders += 1
        votes[seen] = 0
    if stays:
        return labels[u]
    if draw == _HIGHEST:
        return highest
    return leaders[mix_bits(draw) % np.uint64(n_leaders)]


@kernel
def _visit(graph: CSR, poll: _Poll, order: np.ndarray, position: int, seed: int) -> int:
    """Go on through ``order`` for a while, and return the position reached."""
    work = 0
    while position < len(order) and work < _WORK_PER_CALL:
        u = order[position]
        draw = seed if seed == _HIGHEST else seed + position
        poll.labels[u] = _choose(graph, poll, u, True, draw)
        work += 1 + graph.indptr[u + 1] - graph.indptr[u]
        position += 1
    return position


@kernel
def _serve(graph: CSR, poll: _Poll, queue: _Queue, seed: int) -> None:
    """Work on the queue for a while; a change queues the neighbours that differ."""
    nodes, is_queued, span = queue
    work = 0
    while span[0] < span[1] and work < _WORK_PER_CALL:
        u = nodes[span[0] % len(nodes)]
        is_queued[u] = False
        span[0] += 1
        work += 1 + graph.indptr[u + 1] - graph.indptr[u]
        label = _choose(graph, poll, u, False, seed + span[0])
        if label != poll.labels[u]:
            poll.labels[u] = label
            for e in range(graph.indptr[u], graph.indptr[u + 1]):
                v = graph.indices[e]
                if not is_queued[v] and poll.labels[v] != label:
                    nodes[span[1] % len(nodes)], is_queued[v] = v, True
                    span[1] += 1
