"""Move nodes between communities until few gain, with any number of threads.

A large sweep goes in batches. All nodes of a batch choose against the same frozen
partition, on as many threads as there are, and their moves are then checked and
made in order. Batches depend on the seed alone, and so do the labels.
"""

from itertools import count, pairwise

import numpy as np

from skcommunity._graph import Graph
from skcommunity._modularity import move_kernels
from skcommunity._modularity.move_kernels import Partition, Sweep, Tally, make_tally
from skcommunity._modularity.objective import Objective
from skcommunity._run import Run

_N_BATCHES = 16
_MAX_SPAN_BITS = 7
_MIN_BATCHED_ENTRIES = 1 << 19
_MAX_BATCH_ENTRIES = 1 << 24
# Nodes of one batch do not see each other move, so batched sweeps might undo one
# another for ever. Sweeps of one node at a time always gain, and so must end.
_MAX_BATCHED_SWEEPS = 64
# Sweeps stop when one adds little, in itself or beside what all have added; the
# next level and the way back down pick up what is left.
_LITTLE = 1e-5
_LITTLE_SHARE = 1e-3


def move_nodes(
    objective: Objective, labels: np.ndarray, run: Run
) -> tuple[np.ndarray, float]:
    """Return better labels, below ``2 * n_nodes``, and the quality they add."""
    graph, mass, total = objective
    n_nodes = graph.n_nodes
    labels = labels.astype(np.int32)
    if total == 0:
        return labels, 0.0
    totals = [np.bincount(labels, column, 2 * n_nodes) for column in mass.T]
    partition = Partition(labels, mass, totals[0], totals[-1])
    span_bits = min((n_nodes // 2048).bit_length(), _MAX_SPAN_BITS)
    sweep = Sweep(span_bits, np.ones(n_nodes, bool), labels.copy(), np.empty(n_nodes))
    max_degree = int(np.diff(graph.indptr).max())
    tallies = [make_tally(n_nodes, max_degree) for _ in range(run.threads.count)]

    spans = _visiting_order(graph, span_bits, run)
    gained = 0.0
    for n_sweeps in count():
        run.threads.checkpoint()
        before = labels.copy()
        n_entries = np.count_nonzero(sweep.awake) / n_nodes * len(graph.indices)
        if n_entries >= _MIN_BATCHED_ENTRIES and n_sweeps < _MAX_BATCHED_SWEEPS:
            gain = _sweep_in_batches(graph, partition, sweep, spans, tallies, run)
            spans = _visiting_order(graph, span_bits, run)
        else:
            gain = move_kernels.choose_moves(
                graph.csr, partition, sweep, spans, tallies[0], True
            )
        gained += gain
        if gain <= _LITTLE_SHARE * gained + _LITTLE * total / 2:
            break
        _wake(graph, labels, labels != before, sweep.awake)
    return labels, 2 * gained / total


def _visiting_order(graph: Graph, span_bits: int, run: Run) -> np.ndarray:
    """Return the spans in a random order that favours those with few links.

    Hubs then choose among groups that have already formed, which ends in a higher
    modularity on graphs with uneven degrees.
    """
    n_links = np.diff(graph.indptr[: -1 : 1 << span_bits], append=graph.indptr[-1])
    return np.argsort((n_links + 1) * run.rng.uniform(1, 2, len(n_links)))


def _wake(
    graph: Graph, labels: np.ndarray, moved: np.ndarray, awake: np.ndarray
) -> None:
    """Mark the nodes that the last sweep gave cause to move."""
    many_moved = np.count_nonzero(moved) > graph.n_nodes / 8
    awake.fill(many_moved)
    if not many_moved:
        move_kernels.wake_neighbours(graph.csr, labels, np.flatnonzero(moved), awake)


def _sweep_in_batches(
    graph: Graph,
    partition: Partition,
    sweep: Sweep,
    spans: np.ndarray,
    tallies: list[Tally],
    run: Run,
) -> float:
    def choose(task: tuple[np.ndarray, Tally]) -> None:
        move_kernels.choose_moves(graph.csr, partition, sweep, *task, False)

    gain = 0.0
    for batch in _split(
        spans, max(_N_BATCHES, len(graph.indices) // _MAX_BATCH_ENTRIES)
    ):
        run.threads.map(choose, zip(_split(batch, len(tallies)), tallies, strict=True))
        gain += move_kernels.apply_moves(partition, sweep, batch)
    return gain


def _split(values: np.ndarray, n_pieces: int) -> list[np.ndarray]:
    cuts = [len(values) * piece // n_pieces for piece in range(n_pieces + 1)]
    return [values[start:stop] for start, stop in pairwise(cuts)]
