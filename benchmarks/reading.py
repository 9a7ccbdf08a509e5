"""Time ``read_graph`` against ``pandas.read_csv`` on CSV files of edges.

pandas stops at a table; ``read_graph`` also numbers the nodes and builds the
graph. Pass ``--without-pyarrow`` to hide pyarrow, with which pandas reads text
many times faster.
"""

import argparse
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

if "--without-pyarrow" in sys.argv:
    sys.modules["pyarrow"] = None  # pandas looks for it on import.

import numpy as np
import pandas as pd

from benchmarks.common import hardware, print_table, timed
from skcommunity import read_graph

CASES = {
    "integer ids": ("{}", False),
    "integer ids, weights": ("{}", True),
    "text ids": ("user_{}", False),
    "text ids, weights": ("user_{}", True),
}


def write_edges(path: Path, ends: np.ndarray, pattern: str, weighted: bool) -> None:
    names = np.array([pattern.format(node) for node in range(ends.max() + 1)], object)
    weights = np.array([f"{step / 100}" for step in range(1, 1001)], object)
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("source,target,weight\n" if weighted else "source,target\n")
        for part in np.array_split(ends, 20, axis=1):
            columns = [*names[part]] + [rng.choice(weights, part.shape[1])] * weighted
            file.write("\n".join(map(",".join, zip(*columns, strict=True))) + "\n")


def rows(n_edges: int, repeats: int) -> Iterator[list[str]]:
    ends = np.random.default_rng(0).integers(n_edges // 10, size=(2, n_edges))
    pairs = np.sort(ends.min(axis=0) << 32 | ends.max(axis=0))
    expected = (
        np.count_nonzero(np.bincount(ends.ravel())),
        1 + (np.diff(pairs) > 0).sum(),
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "edges.csv"
        for case, (pattern, weighted) in CASES.items():
            write_edges(path, ends, pattern, weighted)
            graph = read_graph(path)  # This first call also compiles the kernels.
            right = (graph.n_nodes, graph.n_edges) == expected
            del graph
            times = [
                (timed(pd.read_csv, path)[0], timed(read_graph, path)[0])
                for _ in range(repeats)
            ]
            theirs, ours = map(statistics.median, zip(*times, strict=True))
            seconds = [f"{value:.2f}" for value in (theirs, ours, ours / theirs)]
            yield [case, *seconds, "right" if right else "WRONG"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, default=10_000_000)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--without-pyarrow", action="store_true")
    args = parser.parse_args()
    arrow = "with" if sys.modules.get("pyarrow") else "without"
    print(f"{hardware()}, pandas {pd.__version__} {arrow} pyarrow")
    print_table(
        f"A CSV of {args.edges:,} edges among {args.edges // 10:,} nodes",
        ["Columns", "read_csv (s)", "read_graph (s)", "Ratio", "Node and edge counts"],
        rows(args.edges, args.repeats),
    )


if __name__ == "__main__":
    main()
