"""Louvain's local moves on rows that lie on the workers.

In a round, the workers let a batch of nodes choose against their replicas of the
partition. This process checks and makes the moves in order, as it does for threads,
and sends out the labels that changed.
"""

import mmap
from typing import Any

import numpy as np

from skcommunity._distributed.blocks import Block, for_kernels
from skcommunity._distributed.kernels import unpacked
from skcommunity._distributed.rows import Rows
from skcommunity._modularity.move_kernels import (
    Sweep,
    apply_moves,
    choose_moves,
    drop_stale_choices,
    make_tally,
)
from skcommunity._modularity.on_dask.replicas import Replica, Replicas, make_replica
from skcommunity._multilevel.order import span_bits_of


class RemoteMover:
    """Sweeps over all nodes, whose mass is their degree times ``scale``."""

    def __init__(self, rows: Rows, labels: np.ndarray, scale: float, bar: Any) -> None:
        self.rows, self.bar, cluster = rows, bar, rows.cluster
        mass = cluster.submit(_as_mass, rows.degrees(), scale)
        self.partition = make_replica((labels,), *cluster.gather([mass])).partition
        self.labels = labels = self.partition.labels
        bits, awake = span_bits_of(rows.n_nodes), np.empty(0, bool)
        self.sweep = Sweep(bits, awake, labels.copy(), np.empty(len(labels)))
        self.replicas = Replicas(cluster, mass, labels)

    def cost(self) -> float:
        return 1.0

    def sweep_once(self) -> float:
        labels, sweep = self.labels, self.sweep
        gain, leaving = 0.0, np.zeros(2 * len(labels))
        for batch, spans in enumerate(self.rows.batches):
            nodes, targets, link_gains = _ask_workers(self.rows, self.replicas, batch)
            sweep.choices[nodes], sweep.link_gains[nodes] = targets, link_gains
            drop_stale_choices(self.partition, sweep, spans, leaving)
            leaving[labels[nodes]] = 0
            gain += apply_moves(self.partition, sweep, spans)[0]
            self.replicas.record(nodes[labels[nodes] == targets])
            self.bar.update()
        return gain


def _ask_workers(rows: Rows, replicas: Replicas, batch: int) -> list[Any]:
    """Return the nodes of a batch that would move, where to, and for what links."""
    cluster, answers = rows.cluster, None
    blocks = [rows.blocks[i] for i in np.flatnonzero(rows.batch_of_block == batch)]
    while answers is None:  # A worker left, and its blocks turn up on others.
        workers = cluster.locate(blocks)
        tasks = [
            cluster.submit(_choose, block, replicas.on(w), on=w, strictly=True)
            for block, w in zip(blocks, workers, strict=True)
        ]
        answers = cluster.gather_from(workers, tasks)
    return [np.concatenate(a) for a in zip(*answers, strict=True)]


def _as_mass(degrees: np.ndarray, scale: float) -> np.ndarray:
    return degrees[:, np.newaxis] * scale


def _choose(
    block: Block, replica: Replica
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    labels, nodes, rows = replica.labels, block.nodes, for_kernels(block.links)
    n_nodes = len(labels)
    indptr = _sparsely_used(n_nodes + 1, np.int64)
    indptr[nodes], indptr[nodes + 1] = rows.indptr[:-1], rows.indptr[1:]
    awake, choices, link_gains = (
        _sparsely_used(n_nodes, dtype) for dtype in (bool, np.int32, float)
    )
    awake[nodes], choices[nodes] = True, labels[nodes]

    sweep = Sweep(span_bits_of(n_nodes), awake, choices, link_gains)
    tally = make_tally(n_nodes, int(block.lengths.max()))
    rows = rows._replace(indptr=indptr)
    choose_moves(rows, replica.partition, sweep, unpacked(block.spans), tally, False)
    nodes = nodes[choices[nodes] != labels[nodes]]
    return nodes, choices[nodes], link_gains[nodes]


def _sparsely_used(size: int, dtype: type) -> np.ndarray:
    """Return an array for all nodes, of which only a block's own take memory.

    numpy would ask for huge pages, so that scattered writes filled all of it.
    """
    n_bytes = size * np.dtype(dtype).itemsize
    return np.frombuffer(mmap.mmap(-1, n_bytes, access=mmap.ACCESS_COPY), dtype)
