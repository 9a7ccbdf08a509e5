"""Louvain and Leiden beside the other libraries that have them.

Each contestant runs in a process of its own, on its own graph type, built
beforehand. Peak memory is what a fit adds to the process, and needs Linux.
"""

import argparse
import ctypes
import multiprocessing
import random
import re
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np
from scipy import sparse

from benchmarks.common import hardware, median_time, print_table, timed
from benchmarks.graphs import (
    edge_ends,
    edge_weights,
    graph_file,
    load_adjacency,
    networkit_graph,
)
from skcommunity import Leiden, Louvain
from skcommunity.metrics import modularity
from tests.helpers.real_graphs import MissingDataError

Fit = Callable[[int], Any]


def ours(adjacency: sparse.csr_array, method: str, n_threads: int) -> Fit:
    cls = {"louvain": Louvain, "leiden": Leiden}[method]
    return lambda seed: cls(n_jobs=n_threads, random_state=seed).fit_predict(adjacency)


def networkit(adjacency: sparse.csr_array, method: str, n_threads: int) -> Fit:
    import networkit as nk

    nk.setNumberOfThreads(n_threads)
    graph = networkit_graph(adjacency)
    cls = {"louvain": nk.community.PLM, "leiden": nk.community.ParallelLeiden}[method]
    return lambda _: cls(graph).run().getPartition()


def igraph(adjacency: sparse.csr_array, method: str, n_threads: int) -> Fit:
    import igraph as ig

    graph = ig.Graph(adjacency.shape[0], np.column_stack(edge_ends(adjacency)))
    weights = edge_weights(adjacency)
    weights = None if weights is None else weights.tolist()

    def fit(seed: int) -> Any:
        random.seed(seed)
        if method == "louvain":
            return graph.community_multilevel(weights)
        return graph.community_leiden("modularity", weights)

    return fit


def libreville(adjacency: sparse.csr_array, method: str, n_threads: int) -> Fit:
    from cluster_libreville import leiden

    # Our rule for stopping. By default it goes on until nothing changes.
    options = {"min_gain": Leiden().tol, "threads": n_threads}
    return lambda seed: leiden(adjacency, seed=seed, **options)


def sknetwork(adjacency: sparse.csr_array, method: str, n_threads: int) -> Fit:
    from sknetwork import clustering

    matrix = sparse.csr_matrix(adjacency)
    cls = {"louvain": clustering.Louvain, "leiden": clustering.Leiden}[method]
    options = {"return_probs": False, "return_aggregate": False}
    return lambda seed: cls(random_state=seed, **options).fit_predict(matrix)


def networkx(adjacency: sparse.csr_array, method: str, n_threads: int) -> Fit:
    import networkx as nx

    graph = nx.from_scipy_sparse_array(adjacency)
    return lambda seed: nx.community.louvain_communities(graph, seed=seed)


class Contestant(NamedTuple):
    """Who runs, and the most edges on which it ends in reasonable time."""

    name: str
    prepare: Callable[[sparse.csr_array, str, int], Fit]
    n_threads: int
    max_edges: float = np.inf


_BOTH = [
    Contestant("skcommunity", ours, 2),
    Contestant("skcommunity", ours, 1),
    Contestant("NetworKit", networkit, 2),
    Contestant("NetworKit", networkit, 1, 5e6),
    Contestant("igraph", igraph, 1),
]
CONTESTANTS = {
    "louvain": [
        *_BOTH,
        Contestant("scikit-network", sknetwork, 1, 5e6),
        Contestant("networkx", networkx, 1, 5e5),
    ],
    "leiden": [*_BOTH, Contestant("libreville", libreville, 2)],
}
_BUDGET_SECONDS = 40  # A contestant that has used this much is not timed again.


def _kibibytes(field: str) -> float:
    status = Path("/proc/self/status")
    found = status.exists() and re.search(rf"{field}:\s*(\d+)", status.read_text())
    return int(found[1]) if found else np.nan


class Trial:
    """One contestant on one graph, in a process that holds nothing else."""

    current: ClassVar["Trial"]

    def __init__(self, contestant: Contestant, name: str, method: str) -> None:
        self.adjacency = load_adjacency(name)
        # Loading code and compiled kernels is not part of a fit.
        corner = self.adjacency[:9000, :9000]
        contestant.prepare(corner, method, contestant.n_threads)(0)
        ours(sparse.block_diag([np.ones((40, 40))] * 400, "csr"), method, 1)(0)
        self.fit = contestant.prepare(self.adjacency, method, contestant.n_threads)
        Trial.current = self


def measure(seed: int) -> tuple[float, float, float]:
    """Return the seconds, modularity and peak bytes of a fit in this process."""
    trial = Trial.current
    if seed == 0 and (peak := Path("/proc/self/clear_refs")).exists():
        getattr(ctypes.CDLL(None), "malloc_trim", int)(0)
        peak.write_text("5")  # Forget the peak so far.
    before = _kibibytes("VmRSS")
    seconds, result = timed(trial.fit, seed)
    peak_bytes = 1024 * (_kibibytes("VmHWM") - before)
    labels = result.getVector() if hasattr(result, "getVector") else result
    return seconds, modularity(trial.adjacency, labels), peak_bytes


def rows(name: str, method: str, options: argparse.Namespace) -> Iterator[list[Any]]:
    adjacency = load_adjacency(name)
    n_edges, ones = adjacency.nnz // 2, np.ones(adjacency.shape[0])
    fits: dict[Contestant, list] = {
        each: []
        for each in CONTESTANTS[method]
        if n_edges <= each.max_edges
        and each.name not in options.without
        and not (options.threaded and each.n_threads == 1)
    }
    spawn, products = multiprocessing.get_context("spawn"), []
    with ExitStack() as stack:
        processes = {
            each: stack.enter_context(
                ProcessPoolExecutor(1, spawn, Trial, (each, name, method))
            )
            for each in fits
        }
        # Taking turns lets a slow spell of the machine fall on all alike.
        for seed in range(options.repeats):
            products.append(median_time(lambda _: adjacency @ ones, 3)[0])
            for each, done in fits.items():
                if sum(seconds for seconds, _, _ in done) < _BUDGET_SECONDS:
                    done.append(processes[each].submit(measure, seed).result())

    reference = None
    for contestant, done in fits.items():
        seconds, quality, _ = np.median(done, axis=0)
        reference = reference or seconds
        yield [
            contestant.name,
            contestant.n_threads,
            f"{seconds:.3f}",
            f"{seconds / reference:.1f}",
            f"{seconds / np.median(products):.0f}",
            f"{quality:.4f}",
            f"{done[0][2] / n_edges:.0f}",
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "graphs",
        nargs="*",
        default=[
            "Email-Enron",
            "lfr-200000",
            "rmat-17",
            "neighbours-100000",
            "mesh-500000",
        ],
        help="lfr-NODES, rmat-SCALE, neighbours-NODES, mesh-NODES, or a graph in the "
        "folder that SKCOMMUNITY_DATA names",
    )
    parser.add_argument("--method", choices=CONTESTANTS, action="append")
    parser.add_argument("--repeats", type=int, default=11)
    parser.add_argument(
        "--without", metavar="LIBRARY", action="append", default=[], help="leave it out"
    )
    parser.add_argument(
        "--threaded", action="store_true", help="leave out the runs on one thread"
    )
    options = parser.parse_args()
    print(hardware())
    header = "Library", "Threads", "Seconds", "Ratio", "Products", "Modularity"
    for name in options.graphs:
        try:
            graph_file(name)
        except MissingDataError as error:
            print(f"\nSkipping {name}: {error}")
            continue
        for method in options.method or CONTESTANTS:
            title = f"{method.title()} on {name}"
            print_table(title, [*header, "Bytes an edge"], rows(name, method, options))


if __name__ == "__main__":
    main()
