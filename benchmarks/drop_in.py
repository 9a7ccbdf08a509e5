"""Calls on networkx and igraph graphs, conversion included, against their own."""

import random
import statistics
from collections.abc import Callable, Iterator
from typing import Any

import igraph
import networkx as nx
import numpy as np

from benchmarks.common import hardware, median_time, print_table
from benchmarks.graphs import edge_ends, load_adjacency
from skcommunity import Louvain
from skcommunity.metrics import modularity

HEADER = "Call", "Seconds", "Times as fast", "Modularity"


def compare(graph: Any, calls: dict[str, Callable[[int], Any]]) -> Iterator[list[str]]:
    reference = None
    for name, call in calls.items():
        if reference is not None:
            call(0)  # Load the kernels.
        seconds, results = median_time(call, 5)
        reference = reference or seconds
        quality = statistics.median(modularity(graph, result) for result in results)
        yield [name, f"{seconds:.3f}", f"{reference / seconds:.1f}", f"{quality:.4f}"]


def backend_calls(graph: nx.Graph) -> dict[str, Callable[[int], Any]]:
    louvain = nx.community.louvain_communities

    def cached(seed: int) -> Any:
        return louvain(graph, seed=seed, backend="skcommunity")

    def converting(seed: int) -> Any:
        graph.__networkx_cache__.clear()
        return cached(seed)

    return {
        "networkx": lambda seed: louvain(graph, seed=seed, backend="networkx"),
        "backend, converting": converting,
        "backend, conversion cached": cached,
    }


def igraph_calls(graph: igraph.Graph) -> dict[str, Callable[[int], Any]]:
    return {
        "igraph's multilevel": lambda _: graph.community_multilevel(),
        "Louvain().fit": lambda seed: Louvain(random_state=seed).fit_predict(graph),
    }


def main() -> None:
    print(hardware())
    random.seed(0)
    nx.config.warnings_to_ignore.add("cache")
    edges = np.column_stack(edge_ends(load_adjacency("lfr-20000"))).tolist()
    graph = nx.Graph(edges)
    title = f"networkx, {len(edges):,} edges"
    print_table(title, HEADER, compare(graph, backend_calls(graph)))
    graph.add_weighted_edges_from((u, v, random.uniform(0.5, 1.5)) for u, v in edges)
    print_table(f"{title}, weighted", HEADER, compare(graph, backend_calls(graph)))

    for name in ("lfr-20000", "lfr-200000"):
        graph = igraph.Graph(edges=np.column_stack(edge_ends(load_adjacency(name))))
        title = f"igraph, {graph.ecount():,} edges"
        print_table(title, HEADER, compare(graph, igraph_calls(graph)))


if __name__ == "__main__":
    main()
