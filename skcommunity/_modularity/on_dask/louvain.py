"""Louvain on a Dask DataFrame: the levels that are too large for one process."""

from __future__ import annotations

from copy import deepcopy
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from skcommunity._distributed import pieces
from skcommunity._distributed.blocks import Block, as_graph
from skcommunity._distributed.cluster import Cluster
from skcommunity._distributed.kernels import unpacked
from skcommunity._distributed.rows import Rows
from skcommunity._distributed.table import read_table
from skcommunity._graph import Graph, number_by_size
from skcommunity._modularity.objective import modularity_objective
from skcommunity._modularity.on_dask.moves import RemoteMover
from skcommunity._multilevel.hierarchy import singletons, top_labels
from skcommunity._multilevel.louvain import Levels, louvain, up_and_down
from skcommunity._multilevel.moves import sweep_until_settled
from skcommunity._runtime import Threads
from skcommunity._runtime.run import Run

if TYPE_CHECKING:
    from skcommunity._modularity.louvain import Louvain

# One task finishes a graph of up to this many entries. That must not follow from the
# workers' memory, or the labels would.
TASK_ENTRIES = 1 << 22
_MAX_SWEEPS = 64


def fit_frame(model: Louvain, frame: Any, run: Run) -> None:
    """Set the fitted attributes of ``model`` from a Dask DataFrame of edges."""
    with Cluster() as cluster, run.progress(None, "round") as bar:
        bar.set_postfix_str("reading")
        table = read_table(frame, model.weight, cluster)
        nodes = table.nodes
        model._check_size(len(nodes))
        start = model._start(_without_edges(nodes))
        rows = Rows.of_table(table, cluster, Run(run.rng.spawn(1)[0]))
        del table  # Its tasks hold on to the workers' index of the nodes.

        (total,) = cluster.gather([cluster.submit(np.sum, rows.degrees())])
        start = singletons(len(nodes)) if start is None else start
        parents, labels = _OnWorkers(rows, float(total), model, run, bar).solve(start)
        if rows.n_entries > TASK_ENTRIES:
            bar.set_postfix_str("connecting")
            parents = pieces.connected_levels(rows, parents, labels, bar)
        solution = model._solution(parents, len(parents))
        labels = number_by_size(solution.labels)[0]
        blocks = as_graph(cluster.gather(rows.merged(labels).blocks))
    model._store(solution._replace(labels=labels), nodes, blocks)
    stored = float(total) - rows.loop_weight
    model._weight_unit = stored / rows.n_entries if rows.n_entries else 1.0


class _OnWorkers(NamedTuple):
    """A level whose rows lie on the workers; ``total`` is the sum of the degrees."""

    rows: Rows
    total: float
    model: Louvain
    run: Run
    bar: Any
    depth: int = 1

    def solve(self, start: np.ndarray) -> Levels:
        rows, _, model, run, bar, _ = self
        if rows.n_entries > TASK_ENTRIES:
            return up_and_down(self, start, model.tol)
        bar.set_postfix_str("last levels")
        options = model.resolution, model.tol, run.rng, run.threads.count
        task = rows.cluster.submit(_finish, rows.blocks, start, *options)
        parents = list(map(unpacked, *rows.cluster.gather([task])))
        bar.update()
        return parents, top_labels(parents)

    def move(self, labels: np.ndarray) -> tuple[np.ndarray, float]:
        self.bar.set_postfix_str(f"level {self.depth}")
        scale = np.sqrt(self.model.resolution) / np.sqrt(self.total)
        mover = RemoteMover(self.rows, labels, scale, self.bar)
        return mover.labels, sweep_until_settled(mover, self.total, _MAX_SWEEPS)

    def adopt(self, labels: np.ndarray, moved: np.ndarray, parents: np.ndarray) -> None:
        pieces.adopt(self.rows, labels, moved, parents)

    def above(self, parents: np.ndarray) -> Levels:
        rows = self.rows.merged(parents)
        level = self._replace(rows=rows, depth=self.depth + 1)
        return level.solve(singletons(rows.n_nodes))


def _finish(
    blocks: list[Block],
    start: np.ndarray,
    resolution: float,
    tol: float,
    rng: np.random.Generator,
    n_threads: int,
) -> list[np.ndarray]:
    graph = as_graph(blocks)
    with Threads(n_threads) as threads:
        run = Run(deepcopy(rng), threads)  # A task that runs again must draw the same.
        objective = modularity_objective(graph, resolution)
        return louvain(objective, unpacked(start), run, tol)


def _without_edges(nodes: np.ndarray) -> Graph:
    return Graph(np.zeros(len(nodes) + 1, np.int64), np.empty(0, np.int32), names=nodes)
