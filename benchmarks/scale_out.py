"""PACE and GALE on large graphs: in one process, and on a table that no worker holds.

Run ``python -m benchmarks.scale_out PART``, where the part is ``memory`` (the
default), ``dask`` (GALE on the table) or ``dask-pace`` (PACE, which takes longer).
Peak memory is read from the operating system, which needs Linux or macOS.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client, LocalCluster

from benchmarks.common import hardware, print_table, timed
from skcommunity import GALE, PACE
from skcommunity.datasets import make_sbm
from skcommunity.metrics import misclustering_rate

RATIO = 0.1  # q/p, in two equal blocks
WORKER_LIMIT = 1_000_000_000
TABLE_NODES, PARTITIONS, PARTITION_ROWS = 200_000, 50, 1_000_000


def peak_gigabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def describe(model: Any, seconds: float, truth: np.ndarray) -> list[str]:
    return [
        type(model).__name__,
        f"{model.n_subgraphs_} of {model.subgraph_size_:,}",
        f"{100 * misclustering_rate(truth, model.labels_):.3f}",
        f"{seconds:.0f}",
    ]


def fit_in_memory(cls: type, n_nodes: int, degree: int) -> list[str]:
    p = 2 * degree / n_nodes / (1 + RATIO)
    adjacency, truth = make_sbm([n_nodes // 2] * 2, p, RATIO * p, random_state=0)
    seconds, model = timed(cls(random_state=0).fit, adjacency)
    size = [f"{n_nodes:,}", f"{adjacency.nnz // 2:,}"]
    return [*size, *describe(model, seconds, truth), f"{peak_gigabytes():.2f}"]


def in_memory() -> None:
    def rows() -> Iterator[list[str]]:
        # A process for each fit gives it a peak of its own.
        spawn = multiprocessing.get_context("spawn")
        with ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool:
            for size in [(200_000, 20), (1_000_000, 50)]:
                for cls in (PACE, GALE):
                    yield pool.submit(fit_in_memory, cls, *size).result()

    print_table(
        f"Default parameters on two blocks, q/p = {RATIO}; the peak includes the graph",
        ["Nodes", "Edges", "Method", "Subgraphs", "Error, %", "Seconds", "Peak, GB"],
        rows(),
    )


def write_table(folder: Path) -> None:
    """Write weighted edges among nodes whose block is their parity."""
    rng = np.random.default_rng(0)
    for part in range(PARTITIONS):
        source = rng.integers(TABLE_NODES, size=PARTITION_ROWS)
        across = rng.random(PARTITION_ROWS) < RATIO / (1 + RATIO)
        target = 2 * rng.integers(TABLE_NODES // 2, size=PARTITION_ROWS)
        target += (source + across) % 2
        table = pd.DataFrame({"source": source, "target": target, "weight": 1.0})
        table.to_parquet(folder / f"{part:03}.parquet")


def on_dask(cls: type) -> None:
    def rows(frame: Any, client: Client) -> Iterator[list[str]]:
        seconds, model = timed(cls(random_state=0).fit, frame)
        peaks = max(client.run(peak_gigabytes).values()), peak_gigabytes()
        row = describe(model, seconds, model.nodes_ % 2)
        yield [*row, *(f"{peak:.2f}" for peak in peaks)]

    with (
        tempfile.TemporaryDirectory() as folder,
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            memory_limit=WORKER_LIMIT,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster) as client,
    ):
        write_table(Path(folder))
        frame = dd.read_parquet(folder)
        size = PARTITIONS * frame.partitions[0].compute().memory_usage().sum()
        print_table(
            f"{PARTITIONS * PARTITION_ROWS:,} edges among {TABLE_NODES:,} nodes from "
            f"Parquet ({size / 1e9:.1f} GB as a DataFrame), on two workers limited to "
            f"{WORKER_LIMIT / 1e9:.1f} GB each",
            ["Method", "Subgraphs", "Error, %", "Seconds", "Worker, GB", "Client, GB"],
            rows(frame, client),
        )


def main() -> None:
    parts = {
        "memory": in_memory,
        "dask": lambda: on_dask(GALE),
        "dask-pace": lambda: on_dask(PACE),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts, default="memory")
    part = parser.parse_args().part
    print(hardware())
    parts[part]()


if __name__ == "__main__":
    main()
