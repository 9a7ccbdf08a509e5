"""Time ``from_edges`` on one table of text ids, as each library holds it.

The rows are the shuffled edges of an LFR graph. Each library runs in a process of
its own, and they take turns. Memory is the peak beyond the loaded table, on Linux.
"""

import argparse
import ctypes
import multiprocessing
import statistics
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.common import hardware, print_table, timed
from benchmarks.graphs import edge_ends, load_adjacency
from skcommunity import Leiden, from_edges


def _in_duckdb(path: str) -> Any:
    duckdb.read_parquet(path).create("edges")
    return duckdb.table("edges")


def _in_pandas(path: str) -> pd.DataFrame:
    return pq.read_table(path).to_pandas(types_mapper=pd.ArrowDtype)


LOADERS: dict[str, Callable[[str], Any]] = {
    "pandas, Python strings": lambda path: pd.read_parquet(path).astype(object),
    "pandas, Arrow strings": _in_pandas,
    "polars": pl.read_parquet,
    "pyarrow": pq.read_table,
    "DuckDB": _in_duckdb,
}
_loaded: dict[str, Any] = {}


def write_edges(path: Path, n_nodes: int) -> tuple[int, int]:
    """Write the table, and return the numbers of its nodes and edges."""
    ends = np.array(edge_ends(load_adjacency(f"lfr-{n_nodes}")))
    ends = ends[:, np.random.default_rng(0).permutation(ends.shape[1])]
    names = pa.array([f"user_{node}" for node in range(n_nodes)])
    pq.write_table(pa.table([*map(names.take, ends)], ["source", "target"]), path)
    return np.count_nonzero(np.bincount(ends.ravel())), ends.shape[1]


def load(library: str, path: str) -> None:
    _loaded["table"] = LOADERS[library](path)
    from_edges(pq.ParquetFile(path).read_row_group(0).slice(0, 400_000))  # Warms up.


def convert() -> tuple[float, int, tuple[int, int]]:
    """Return the seconds, the peak bytes and the size of the graph."""
    pa.default_memory_pool().release_unused()
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # Forget the peak so far.
    before = _bytes("VmRSS")
    seconds, graph = timed(from_edges, _loaded["table"])
    return seconds, _bytes("VmHWM") - before, (graph.n_nodes, graph.n_edges)


def time_leiden(path: Path) -> float:
    table = pq.read_table(path)
    Leiden(n_jobs=-1).fit(from_edges(table.slice(0, 400_000)))
    return timed(Leiden(n_jobs=-1, random_state=0).fit, from_edges(table))[0]


def _bytes(field: str) -> int:
    status = Path("/proc/self/status").read_text()
    return 1024 * int(status.partition(f"{field}:")[2].split()[0])


def rows(path: Path, size: tuple[int, int], repeats: int) -> Iterator[list[str]]:
    spawn = multiprocessing.get_context("spawn")
    with ExitStack() as stack:
        pools = [stack.enter_context(ProcessPoolExecutor(1, spawn)) for _ in LOADERS]
        for library, pool in zip(LOADERS, pools, strict=True):
            pool.submit(load, library, str(path)).result()
        runs = [[p.submit(convert).result() for p in pools] for _ in range(repeats)]
    fit = time_leiden(path)
    for library, results in zip(LOADERS, zip(*runs, strict=True), strict=True):
        seconds, peaks, sizes = zip(*results, strict=True)
        median = statistics.median(seconds)
        figures = f"{median:.2f}", f"{max(peaks) / 1e6:.0f}", f"{median / fit:.2f}"
        yield [library, *figures, "right" if set(sizes) == {size} else "WRONG"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=820_000)
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()
    print(f"{hardware()}, pandas {pd.__version__}")
    with tempfile.TemporaryDirectory() as folder:
        size = write_edges(path := Path(folder) / "edges.parquet", args.nodes)
        print_table(
            f"{size[1]:,} rows among {size[0]:,} text ids",
            ["Table", "Seconds", "Peak (MB)", "Leiden fits", "Node and edge counts"],
            rows(path, size, args.repeats),
        )


if __name__ == "__main__":
    main()
