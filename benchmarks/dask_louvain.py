"""Louvain on Dask beside Louvain in memory: time, memory, traffic and modularity.

``planted`` writes graphs of mean degree 20 to Parquet, once, and fits each on two
workers limited to 1 GB and then in one process on two threads. ``quality`` forces
smaller graphs through the distributed levels. Peak memory is read from the operating
system, which needs Linux or macOS.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from itertools import pairwise
from pathlib import Path
from typing import Any
from unittest import mock

import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client
from distributed.comm.tcp import TCP

from benchmarks.common import hardware, print_table, timed
from benchmarks.graphs import edge_ends, load_adjacency
from skcommunity import Louvain
from skcommunity._distributed.rows import BLOCK_ENTRIES
from skcommunity._modularity.on_dask.louvain import TASK_ENTRIES
from skcommunity._runtime.jit import policy
from skcommunity._runtime.run import Run
from tests.helpers.clusters import distributed_levels, local_cluster

FOLDER = Path(tempfile.gettempdir()) / "skcommunity-benchmarks"
EDGES_PER_NODE, MIXING, FILE_ROWS = 10, 0.3, 1_000_000
SIZES = 200, 5000  # of the communities, spread evenly in their logarithm


def planted_table(n_nodes: int) -> Path:
    """Return a folder of edges whose ids and order tell nothing of the communities."""
    folder = FOLDER / f"planted-{n_nodes}"
    if folder.exists():
        return folder
    rng = np.random.default_rng(0)
    sizes = np.exp(rng.uniform(*np.log(SIZES), n_nodes // SIZES[0] + 1)).astype(int)
    bounds = np.unique(np.minimum(np.append(0, sizes.cumsum()), n_nodes))
    community = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    ids = rng.choice(2**62, n_nodes, replace=False)
    partial = folder.with_suffix(".partial")
    partial.mkdir(parents=True, exist_ok=True)
    for start in range(0, EDGES_PER_NODE * n_nodes, FILE_ROWS):
        n_rows = min(FILE_ROWS, EDGES_PER_NODE * n_nodes - start)
        source = rng.integers(n_nodes, size=n_rows)
        own = community[source]
        inside = rng.integers(bounds[own], bounds[own + 1])
        anywhere = rng.integers(n_nodes, size=n_rows)
        target = np.where(rng.random(n_rows) < MIXING, anywhere, inside)
        table = pd.DataFrame({"source": ids[source], "target": ids[target]})
        table.to_parquet(partial / f"{start // FILE_ROWS:05}.parquet")
    return partial.rename(folder)


def peak_gigabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def compile_always() -> None:
    policy.state.compiling = True


def count_traffic() -> None:
    """Count what this process writes to its sockets, with Dask's shuffle apart."""
    write, TCP.sent = TCP.write, Counter()

    async def counted(comm: TCP, message: Any, *args: Any, **kwargs: Any) -> int:
        shuffled = isinstance(message, dict) and message.get("op") == "shuffle_receive"
        n_bytes = await write(comm, message, *args, **kwargs)
        TCP.sent["shuffled" if shuffled else "other"] += n_bytes
        return n_bytes

    TCP.write = counted


def usage() -> Counter:
    return Counter(TCP.sent, processor=time.process_time())


class Stages:
    """Takes the place of the progress bar, to count the rounds of each stage."""

    def __init__(self) -> None:
        self.rounds: Counter = Counter()
        self.starts: list[tuple[str, float]] = []

    def set_postfix_str(self, stage: str) -> None:
        """Begin a stage."""
        print(f"{time.strftime('%X')} {stage}", file=sys.stderr)
        self.stage = stage
        self.starts.append((stage, time.perf_counter()))

    def update(self) -> None:
        """Count a round."""
        self.rounds[self.stage] += 1

    def describe(self, end: float) -> str:
        """List the rounds and seconds of each stage."""
        seconds: Counter = Counter()  # A level comes again on the way back down.
        for (stage, start), (_, stop) in pairwise([*self.starts, ("", end)]):
            seconds[stage] += stop - start
        return "; ".join(
            f"{stage}: {self.rounds[stage]} in {spent:.1f} s"
            for stage, spent in seconds.items()
        )


def small_table() -> pd.DataFrame:
    """Return edges on which to load the kernels before the clock starts."""
    ends = np.random.default_rng(0).integers(50, size=(50_000, 2))
    ends += np.arange(len(ends))[:, np.newaxis] // 500 * 49
    return pd.DataFrame(ends, columns=["source", "target"])


def on_dask(folder: Path, n_workers: int, task_entries: int) -> dict[str, Any]:
    stages = Stages()
    with (
        local_cluster(n_workers, memory_limit=10**9) as cluster,
        Client(cluster) as client,
    ):
        client.run(compile_always)
        with distributed_levels(block_entries=10**6, task_entries=20_000):
            Louvain().fit(dd.from_pandas(small_table(), npartitions=2))
        count_traffic()
        client.run(count_traffic)
        before = sum(client.run(usage).values(), usage())
        with (
            mock.patch.object(Run, "progress", return_value=nullcontext(stages)),
            distributed_levels(BLOCK_ENTRIES, task_entries),
        ):
            seconds, model = timed(Louvain(random_state=0).fit, dd.read_parquet(folder))
        by_stage = stages.describe(time.perf_counter())
        used = sum(client.run(usage).values(), usage()) - before
        worker_peak = max(client.run(peak_gigabytes).values())
    n_nodes = len(model.nodes_)
    return describe(model, seconds, used["processor"]) | {
        "Peak of a worker, GB": f"{worker_peak:.2f}",
        "Rounds": stages.rounds.total(),
        "Rounds by stage": by_stage,
        "Bytes shuffled for each node": round(used["shuffled"] / n_nodes),
        "Other bytes sent for each node": round(used["other"] / n_nodes),
    }


def in_memory(folder: Path) -> dict[str, Any]:
    Louvain(n_jobs=2).fit(small_table())
    model, start = Louvain(n_jobs=2, random_state=0), time.process_time()
    seconds, _ = timed(lambda: model.fit(pd.read_parquet(folder)))
    return describe(model, seconds, time.process_time() - start)


def describe(model: Louvain, seconds: float, processor: float) -> dict[str, Any]:
    return {
        "Modularity": f"{model.modularity_:.4f}",
        "Communities": f"{model.n_clusters_:,}",
        "Seconds": f"{seconds:.1f}",
        "Processor seconds": f"{processor:.1f}",
        "Peak of the calling process, GB": f"{peak_gigabytes():.2f}",
    }


def apart(function: Callable[..., Any], *args: Any) -> Any:
    """Call a function in a process of its own, which gives it a peak of its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *args).result()


def planted(n_nodes: int, n_workers: int) -> None:
    folder = apart(planted_table, n_nodes)
    # A graph that one task could finish goes through the levels all the same.
    task_entries = min(TASK_ENTRIES, EDGES_PER_NODE * n_nodes)
    remote = apart(on_dask, folder, n_workers, task_entries)
    local = apart(in_memory, folder)
    ratio = float(remote["Seconds"]) / float(local["Seconds"])
    print_table(
        f"{n_nodes:,} nodes and {EDGES_PER_NODE * n_nodes:,} edges, read and fitted",
        ["", "On Dask", "In memory"],
        [
            *([name, value, local.get(name, "")] for name, value in remote.items()),
            ["Ratio of seconds", f"{ratio:.1f}", 1],
        ],
    )


def quality(names: list[str], n_seeds: int) -> None:
    def rows() -> Iterator[list[str]]:
        for name in names:
            sources, targets = edge_ends(load_adjacency(name))
            table = pd.DataFrame({"source": sources, "target": targets})
            frame = dd.from_pandas(table, npartitions=4)
            models = [Louvain(random_state=seed) for seed in range(n_seeds)]
            local = np.array([model.fit(table).modularity_ for model in models])
            with distributed_levels(block_entries=len(table) // 2):
                remote = np.array([model.fit(frame).modularity_ for model in models])
            means = [f"{values.mean():.4f}" for values in (local, remote)]
            yield [name, f"{len(table):,}", *means, f"{(remote - local).min():+.4f}"]

    print_table(
        f"Modularity with every level distributed, over {n_seeds} seeds",
        ["Graph", "Edges", "In memory", "Distributed", "Worst difference"],
        rows(),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["planted", "quality"])
    parser.add_argument("--nodes", type=int, nargs="+", default=[500_000, 5_000_000])
    parser.add_argument("--workers", type=int, default=2)
    graphs = ["Email-Enron", "CA-CondMat", "rmat-16", "lfr-100000", "mesh-100000"]
    parser.add_argument("--graphs", nargs="+", default=graphs)
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    print(hardware())
    if options.part != "planted":
        quality(options.graphs, options.seeds)
    if options.part != "quality":
        for n_nodes in options.nodes:
            planted(n_nodes, options.workers)


if __name__ == "__main__":
    main()
