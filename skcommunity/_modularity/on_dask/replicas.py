"""The workers' copies of the partition, which follow the labels of this process."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from skcommunity._distributed.cluster import Cluster, Held
from skcommunity._distributed.kernels import unpacked
from skcommunity._graph.quotient import sum_by_group
from skcommunity._modularity.move_kernels import MoveState


@dataclass
class Replica:
    """The label and mass of each node, and the total mass of each label."""

    labels: np.ndarray
    mass: np.ndarray
    totals: np.ndarray

    @property
    def partition(self) -> MoveState:
        """The same arrays, as the kernels take them."""
        return MoveState(self.labels, self.mass, self.totals, self.totals)

    def __sizeof__(self) -> int:
        return self.labels.nbytes + self.mass.nbytes + self.totals.nbytes

    def __reduce__(self) -> tuple[Any, ...]:
        # Dask spills when memory is short, and most labels are not in use.
        used = np.flatnonzero(self.totals)
        return _restore, (self.labels, self.mass, used, self.totals[used])


def make_replica(snapshot: tuple[np.ndarray], mass: np.ndarray) -> Replica:
    """Return a replica that has its own copy of the labels in ``snapshot``."""
    labels, mass = snapshot[0].astype(np.int32), unpacked(mass)
    return Replica(labels, mass, sum_by_group(mass, labels, 2 * len(labels)).ravel())


class Replicas:
    """A :class:`Replica` for each worker, which follows ``labels``.

    Each is a chain of tasks, from a snapshot through a log of changes, so a new
    worker can join at any time. It stays on its worker, since another may have no
    room for a second.
    """

    def __init__(self, cluster: Cluster, mass: Held, labels: np.ndarray) -> None:
        self.cluster, self.mass, self.labels = cluster, mass, labels
        self._take_snapshot()

    def record(self, moved: np.ndarray) -> None:
        """Pass on the new labels of the nodes that ``moved``."""
        self.n_logged += len(moved)
        if 2 * self.n_logged > len(self.labels):  # The log outweighs a snapshot.
            self._take_snapshot()
        elif len(moved):
            self.log.append(self.cluster.share(moved, self.labels[moved]))

    def on(self, worker: str | None) -> Held:
        """Return a worker's replica, brought up to date."""
        submit = partial(self.cluster.submit, on=worker, strictly=True)
        if worker not in self.latest:
            self.latest[worker] = submit(make_replica, self.snapshot, self.mass), 0
        replica, n_seen = self.latest[worker]
        if n_seen < len(self.log):
            replica = submit(_catch_up, replica, *self.log[n_seen:])
            self.latest[worker] = replica, len(self.log)
        return replica

    def _take_snapshot(self) -> None:
        self.latest: dict[str | None, tuple[Held, int]] = {}
        self.log: list[Held] = []
        self.n_logged = 0
        self.snapshot = self.cluster.share(self.labels.copy())


def _catch_up(replica: Replica, *log: tuple[np.ndarray, np.ndarray]) -> Replica:
    """Make the logged moves in place, since a copy would cost more than a round.

    That is safe because the last round's answers are in, and no later task reads
    the replica under its old key.
    """
    labels, mass, totals, _ = replica.partition
    for nodes, targets in log:
        np.subtract.at(totals, labels[nodes], mass[nodes, 0])
        np.add.at(totals, targets, mass[nodes, 0])
        labels[nodes] = targets
    return replica


def _restore(
    labels: np.ndarray, mass: np.ndarray, used: np.ndarray, totals: np.ndarray
) -> Replica:
    replica = Replica(unpacked(labels), unpacked(mass), np.zeros(2 * len(labels)))
    replica.totals[used] = totals
    return replica
