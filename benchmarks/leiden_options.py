"""Leiden's options beside other ways to get the same thing.

Times are processor seconds on one thread. The graphs are in the folder that
SKCOMMUNITY_DATA names.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse
from sklearn.metrics import adjusted_mutual_info_score

from benchmarks.common import hardware, print_table
from benchmarks.graphs import RECORDS, edge_ends, largest_component, load_adjacency
from skcommunity import IsingSwap, Leiden, LouvainSwap, Spectral
from skcommunity.metrics import modularity
from tests.helpers.real_graphs import (
    LABELLED,
    SUITE,
    UNLABELLED,
    data_path,
    load,
    load_suite,
)

Rows = Iterator[list[Any]]
GRAPHS = [*LABELLED, *UNLABELLED, *RECORDS]
SCALING = [
    *("lfr-10000", "lfr-100000", "neighbours-10000", "neighbours-100000"),
    *("mesh-33000", "mesh-330000", "rmat-13", "rmat-16"),
]


def fits(cls: type, graph: Any, seeds: int, **options: Any) -> tuple[float, list[Any]]:
    """Return the mean seconds of a fit, and the fitted models."""
    start = time.process_time()
    models = [cls(random_state=seed, **options).fit(graph) for seed in range(seeds)]
    return (time.process_time() - start) / seeds, models


def mean_modularity(models: list[Any]) -> float:
    return float(np.mean([model.modularity_ for model in models]))


def count(seeds: int) -> Rows:
    yield ["Graph", "k", "Leiden", "LouvainSwap", "IsingSwap", "Lead", "Plain fits"]
    Leiden(n_clusters=2).fit(load_adjacency("Email-Enron"))  # Load the kernels.
    for name in GRAPHS:
        graph = largest_component(load_adjacency(name))
        plain_seconds, plain = fits(Leiden, graph, seeds)
        for k in (k for k in (2, 8, 32) if k < plain[0].n_clusters_):
            seconds, models = fits(Leiden, graph, seeds, n_clusters=k)
            ours = mean_modularity(models)
            peers = [
                mean_modularity(fits(cls, graph, seeds, n_clusters=k)[1])
                for cls in (LouvainSwap, IsingSwap)
            ]
            scores = (f"{score:.4f}" for score in (ours, *peers, ours - max(peers)))
            yield [name, k, *scores, f"{seconds / plain_seconds:.1f}"]


def truth(seeds: int) -> Rows:
    yield ["Graph", "k", "Leiden's AMI", "Spectral's AMI"]
    table = []
    for name in SUITE:
        graph, labels = load_suite(name)
        k = len(set(labels))
        table.append(
            [
                np.mean([adjusted_mutual_info_score(labels, m.labels_) for m in models])
                for cls in (Leiden, Spectral)
                for models in [fits(cls, graph, seeds, n_clusters=k)[1]]
            ]
        )
        yield [name, k, *(f"{score:.3f}" for score in table[-1])]
    for title, some in ("networks", table[: len(LABELLED)]), ("all", table):
        yield [f"mean of {title}", "", *(f"{x:.3f}" for x in np.mean(some, axis=0))]


def maximum(seeds: int) -> Rows:
    import igraph

    yield ["Graph", "max_size", "Leiden", "leidenalg", "Lead", "Times as fast"]
    for name in [*LABELLED, "CA-CondMat", "power", "as-22july06"]:
        graph = load_adjacency(name)
        twin = igraph.Graph(graph.shape[0], np.column_stack(edge_ends(graph)))
        for size in sorted({10, graph.shape[0] // 20, graph.shape[0] // 8}):
            seconds, models = fits(Leiden, graph, seeds, max_size=size)
            start = time.process_time()
            partitions = [_leidenalg(twin, size, seed) for seed in range(seeds)]
            ratio = (time.process_time() - start) / seeds / seconds
            ours = mean_modularity(models)
            theirs = np.mean([partition.modularity for partition in partitions])
            scores = (f"{score:.4f}" for score in (ours, theirs, ours - theirs))
            yield [name, size, *scores, f"{ratio:.0f}"]


def _leidenalg(graph: Any, max_size: int, seed: int) -> Any:
    import leidenalg

    optimiser = leidenalg.Optimiser()
    optimiser.set_rng_seed(seed)
    optimiser.max_comm_size = max_size
    optimiser.community_constraint_enforcement = 1e3  # 0.12 ignores the size without.
    partition = leidenalg.ModularityVertexPartition(graph)
    optimiser.optimise_partition(partition)
    assert max(partition.sizes()) <= max_size
    return partition


def warm(seeds: int) -> Rows:
    yield ["Graph", "Change", "Least kept", "Warm less fresh modularity"]
    for name in ("cora", "CA-CondMat"):
        whole = load(name)[0]
        for change in ("2% added", "2% removed"):
            kept, leads = [], []
            for seed in range(seeds):
                graphs = [_thinned(whole, 0.02, seed), whole]
                before, after = graphs if change == "2% added" else graphs[::-1]
                model = Leiden(warm_start=True, random_state=seed).fit(before)
                old = dict(zip(model.nodes_, model.labels_, strict=True))
                new = zip(model.fit(after).nodes_, model.labels_, strict=True)
                kept.append(np.mean([old[u] == label for u, label in new if u in old]))
                fresh = Leiden(random_state=seed).fit(after)
                leads.append(model.modularity_ - fresh.modularity_)
            yield [name, change, f"{min(kept):.1%}", f"{np.mean(leads):.4f}"]


def _thinned(graph: nx.Graph, share: float, seed: int) -> nx.Graph:
    """Return the graph without a share of its nodes, and of the edges left."""
    rng, graph = np.random.default_rng(seed), graph.copy()
    graph.remove_nodes_from([u for u in graph if rng.random() < share])
    graph.remove_edges_from([edge for edge in graph.edges if rng.random() < share])
    return graph


def signed(seeds: int) -> Rows:
    yield ["Graph", "Least signed modularity", "Mean"]
    stocks = sparse.load_npz(data_path("signed/stocks.npz")).toarray()
    np.fill_diagonal(stocks, 0)
    scores = [
        model.modularity_ for model in fits(Leiden, stocks, seeds, signed=True)[1]
    ]
    yield ["stocks", f"{min(scores):.5f}", f"{np.mean(scores):.5f}"]


def two_sided(seeds: int) -> Rows:
    from sknetwork.clustering import Louvain

    from skcommunity import from_biadjacency

    yield ["Rows and columns", "Leiden", "scikit-network's Louvain"]
    women = nx.davis_southern_women_graph()
    tables = {
        "Southern women": nx.bipartite.biadjacency_matrix(women, women.graph["top"]),
        **{
            f"{name}, even and odd nodes": load_adjacency(name)[::2, 1::2]
            for name in ("polblogs", "cora", "CA-CondMat", "Email-Enron")
        },
    }
    for name, table in tables.items():
        graph, theirs = from_biadjacency(table), []
        for seed in range(seeds):
            peer = Louvain(shuffle_nodes=True, random_state=seed, return_probs=False)
            peer.fit(sparse.csr_matrix(table), force_bipartite=True)
            labels = np.concatenate([peer.labels_row_, peer.labels_col_])
            theirs.append(modularity(graph, labels))
        ours = mean_modularity(fits(Leiden, graph, seeds)[1])
        yield [name, f"{ours:.4f}", f"{np.mean(theirs):.4f}"]


def cost(seeds: int) -> Rows:
    """Time the options in plain fits, on graphs of 0.1 and 1 million edges."""
    yield ["Graph", "Plain, s", "max_size=30", "min_size=30", "A tenth negative"]
    Leiden(max_size=30, min_size=2).fit(load_adjacency("lfr-10000"))
    for name in SCALING:
        graph = load_adjacency(name)
        upper = sparse.triu(graph, format="csr")
        upper.data[np.random.default_rng(0).random(upper.nnz) < 0.1] *= -1
        plain = fits(Leiden, graph, seeds)[0]
        seconds = [
            fits(Leiden, graph, seeds, max_size=30)[0],
            fits(Leiden, graph, seeds, min_size=30)[0],
            fits(Leiden, upper + upper.T, seeds, signed=True)[0],
        ]
        yield [name, f"{plain:.3f}", *(f"{each / plain:.1f}" for each in seconds)]


TABLES: dict[str, Callable[[int], Rows]] = {
    table.__name__: table
    for table in (count, truth, maximum, warm, signed, two_sided, cost)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--table", choices=TABLES, action="append")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    print(hardware())
    for name in options.table or TABLES:
        rows = TABLES[name](options.seeds)
        print_table(name, next(rows), rows)


if __name__ == "__main__":
    main()
