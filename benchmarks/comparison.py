"""Every estimator's accuracy, and its peers': ``python -m benchmarks.comparison``.

pip does not install graph-tool. To include it, let GRAPH_TOOL_PYTHON name an
interpreter that has it, from Debian or conda-forge.
"""

import argparse
import json
import os
import random
import subprocess
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import igraph
import networkit
import numpy as np
import sknetwork.clustering
from scipy import sparse
from sklearn.metrics import adjusted_mutual_info_score

import skcommunity
from benchmarks.common import print_table, spectral_clustering
from skcommunity.datasets import make_dcsbm, make_sbm
from tests.helpers.real_graphs import SUITE, MissingDataError, load_suite

Method = Callable[[sparse.csr_array, int, int], Any]

SEEDS = range(3)
PLANTED = {
    "Sparse": partial(make_sbm, [1000] * 2, 8.5 / 2000, 1.5 / 2000),
    "Unequal": partial(make_sbm, [400, 1600], 9.6 / 2000, 1.44 / 2000),
    "Hubs": partial(make_dcsbm, [500] * 4, 30 / 2000, 4 / 2000),
    "Dense": partial(make_sbm, [300, 150, 75, 75], 0.5, 0.25),
    "Opposed": partial(make_sbm, [500] * 2, 0.003, 0.015),
}
GIVEN_K = [
    "BlockModel",
    "Leiden",
    "Spectral",
    "SDP",
    "MeanField",
    "ProfileLikelihood",
    "LouvainSwap",
    "IsingSwap",
    "CondonKarp",
    "ShamirTsur",
    "ExactRecovery",
    "PACE",
    "GALE",
]
FINDING_K = [
    "BlockModel",
    "CondonKarp",
    "ShamirTsur",
    "Louvain",
    "Leiden",
    "MapEquation",
]


def ours(name: str, given: bool, adjacency: Any, k: int, seed: int) -> np.ndarray:
    parameters = {"n_clusters": k} if given else {}
    return getattr(skcommunity, name)(**parameters, random_state=seed).fit_predict(
        adjacency
    )


def by_igraph(method: str, adjacency: Any, k: int, seed: int, **options: Any) -> list:
    random.seed(seed)
    edges, weights = _edges(adjacency)
    options["edge_weights" if method == "community_infomap" else "weights"] = weights
    graph = igraph.Graph(adjacency.shape[0], edges)
    return getattr(graph, method)(**options).membership


def by_networkit(adjacency: Any, k: int, seed: int) -> list:
    networkit.setNumberOfThreads(1)
    networkit.setSeed(seed, False)
    graph = networkit.Graph(adjacency.shape[0], weighted=True)
    for (u, v), weight in zip(*_edges(adjacency), strict=True):
        graph.addEdge(u, v, weight)
    return networkit.community.PLM(graph, refine=True).run().getPartition().getVector()


def by_scikit_network(adjacency: Any, k: int, seed: int) -> np.ndarray:
    model = sknetwork.clustering.Louvain(shuffle_nodes=True, random_state=seed)
    return model.fit_predict(sparse.csr_matrix(adjacency))


def by_graph_tool(adjacency: Any, k: int, seed: int) -> list:
    script = Path(__file__).with_name("graph_tool_peer.py")
    task = json.dumps([adjacency.shape[0], _edges(adjacency)[0], seed]).encode()
    command = [os.environ["GRAPH_TOOL_PYTHON"], "-I", "-W", "ignore", script]
    return json.loads(subprocess.check_output(command, input=task))


def _edges(adjacency: Any) -> tuple[list, list]:
    upper = sparse.triu(adjacency, format="coo")
    return np.column_stack(upper.coords).tolist(), upper.data.tolist()


def methods() -> Iterator[tuple[str, str, Method]]:
    for name in GIVEN_K:
        yield name, "given", partial(ours, name, True)
    yield "scikit-learn SpectralClustering", "given", spectral_clustering
    for name in FINDING_K:
        yield name, "found", partial(ours, name, False)
    leiden = {"objective_function": "modularity", "n_iterations": -1}
    yield "igraph Leiden", "found", partial(by_igraph, "community_leiden", **leiden)
    yield "igraph Louvain", "found", partial(by_igraph, "community_multilevel")
    yield "igraph Infomap", "found", partial(by_igraph, "community_infomap", trials=1)
    yield "NetworKit PLM", "found", by_networkit
    yield "scikit-network Louvain", "found", by_scikit_network
    if "GRAPH_TOOL_PYTHON" in os.environ:
        yield "graph-tool", "found", by_graph_tool


def agreement(method: Method, cases: list) -> float:
    with warnings.catch_warnings(action="ignore"):
        scores = [
            adjusted_mutual_info_score(
                truth, method(adjacency, int(truth.max()) + 1, seed)
            )
            for seed, (adjacency, truth) in zip(SEEDS, cases, strict=True)
        ]
    return float(np.mean(scores))


def compare(title: str, cases: dict[str, list], wanted: list[str]) -> None:
    def rows() -> Iterator[list[str]]:
        for name, k, method in methods():
            if name in wanted or not wanted:
                scores = [agreement(method, each) for each in cases.values()]
                cells = (f"{score:z.2f}" for score in scores)
                yield [name, k, *cells, f"{np.mean(scores):.3f}"]

    title += ": adjusted mutual information, mean of 3"
    print_table(title, ["Method", "k", *cases, "Mean"], rows())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = sorted({name for name, _, _ in methods()})
    parser.add_argument("--methods", nargs="+", choices=names, default=[])
    wanted = parser.parse_args().methods
    try:
        suite = {name: [load_suite(name)] * len(SEEDS) for name in SUITE}
    except MissingDataError as error:
        print(f"The labelled graphs are left out: {error}.")
    else:
        compare("Labelled graphs", suite, wanted)
    planted = {
        name: [draw(random_state=seed) for seed in SEEDS]
        for name, draw in PLANTED.items()
    }
    compare("Planted graphs", planted, wanted)


if __name__ == "__main__":
    main()
