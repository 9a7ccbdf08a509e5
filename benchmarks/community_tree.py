"""CommunityTree beside graspologic-native's hierarchical Leiden, and its updates.

Both run on one thread, in turns, from an input that is ready for them: a sparse matrix,
or a list of edges. The real graphs are in the folder that SKCOMMUNITY_DATA names.
"""

import argparse
import copy
import statistics
import tracemalloc
from collections.abc import Iterator
from typing import Any

import graspologic_native
import numpy as np
import pandas as pd
from scipy import sparse

from benchmarks.common import hardware, peak_bytes, print_table, timed
from benchmarks.graphs import edge_ends, largest_component, load_adjacency
from skcommunity import CommunityTree, Leiden, track_communities

Rows = Iterator[list[Any]]
GRAPHS = ["CA-CondMat", "lfr-10000", "Email-Enron", "lfr-100000", "mesh-333333"]
MAX_SIZE = 10


def quality(graph: sparse.csr_array, leaves: np.ndarray) -> list[Any]:
    sources, targets = edge_ends(graph)
    sizes = np.unique(leaves, return_counts=True)[1]
    inside = np.mean((leaves[sources] == leaves[targets])[sources != targets])
    return [np.sum(sizes > MAX_SIZE), f"{np.mean(sizes == 1):.1%}", f"{inside:.1%}"]


def fits(names: list[str], seeds: int) -> Rows:
    yield [
        "Graph",
        "Method",
        "Seconds",
        "Leaves over 10",
        "Single nodes",
        "Edges inside leaves",
        "Memory in Leiden fits",
    ]
    for name in names:
        graph = largest_component(load_adjacency(name))
        edges = [(str(u), str(v), 1.0) for u, v in zip(*edge_ends(graph), strict=True)]
        ours, theirs = [], []
        for seed in range(seeds):
            model = CommunityTree(max_size=MAX_SIZE, random_state=seed)
            ours.append(timed(model.fit, graph)[0])
            # It splits the communities that reach its limit, and not only those above.
            seconds, rows = timed(
                graspologic_native.hierarchical_leiden,
                edges,
                max_cluster_size=MAX_SIZE + 1,
                seed=seed,
            )
            theirs.append(seconds)
        leaves = np.empty(graph.shape[0], int)
        for row in rows:
            if row.is_final_cluster:
                leaves[int(row.node)] = row.cluster
        memory = peak_bytes(model.fit, graph) / peak_bytes(
            Leiden(random_state=0).fit, graph
        )
        title = f"{name}, {len(edges):,} edges"
        seconds = [f"{statistics.median(each):.3f}" for each in (ours, theirs)]
        yield [
            title,
            "CommunityTree",
            seconds[0],
            *quality(graph, model.labels_),
            f"{memory:.1f}",
        ]
        yield ["", "graspologic", seconds[1], *quality(graph, leaves), ""]


def updates(names: list[str], seeds: int) -> Rows:
    """Fit without a random 0.5% of the nodes, and then add them."""
    yield [
        "Graph",
        "Time in fits",
        "Leaf numbers kept",
        "Leaves unchanged",
        "Edges inside leaves",
        "After a fit",
    ]
    for name in names:
        whole, table = largest_component(load_adjacency(name)), []
        for seed in range(seeds):
            order = np.random.default_rng(seed).permutation(whole.shape[0])
            n_old = round(len(order) / 1.005)
            order[:n_old].sort()
            graph = whole[order][:, order].sorted_indices()
            model = CommunityTree(max_size=MAX_SIZE, warm_start=True, random_state=seed)
            fresh = copy.copy(model)
            before = model.fit(graph[:n_old, :n_old]).tree_.query("is_leaf").index
            ratio = timed(model.fit, graph)[0] / timed(fresh.fit, graph)[0]
            after = model.tree_.query("is_leaf")
            same = after.index[~after["changed"]]
            table.append(
                [ratio, before.isin(after.index).mean(), before.isin(same).mean()]
            )
        ratio, *shares = np.median(table, axis=0)
        inside = (quality(graph, each.labels_)[-1] for each in (model, fresh))
        yield [name, f"{ratio:.2f}", *(f"{share:.1%}" for share in shares), *inside]


def tracking(names: list[str], seeds: int) -> Rows:
    """Track 5,000 communities, in which 1% of the nodes move at each step."""
    yield ["Steps", "Nodes", "Seconds", "Peak memory over the input's"]
    rng = np.random.default_rng(0)
    labels = np.empty((1000, 100_000), np.int32)
    current = rng.integers(5000, size=labels.shape[1])
    for row in labels:
        current[rng.integers(len(row), size=1000)] = rng.integers(5000, size=1000)
        row[:] = rng.permutation(5000)[current]
    tracemalloc.start()
    seconds, _ = timed(track_communities, pd.DataFrame(labels.T))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield [*labels.shape, f"{seconds:.0f}", f"{peak / labels.nbytes:.2f}"]


TABLES = {table.__name__: table for table in (fits, updates, tracking)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=list(TABLES))
    parser.add_argument("--graphs", nargs="+", default=GRAPHS)
    parser.add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    print(hardware())
    graph = load_adjacency("lfr-10000")  # Load the kernels.
    CommunityTree(warm_start=True).fit(graph[:9900, :9900]).fit(graph)
    for name in args.tables:
        rows = TABLES[name](args.graphs, args.seeds)
        print_table(name, next(rows), rows)


if __name__ == "__main__":
    main()
