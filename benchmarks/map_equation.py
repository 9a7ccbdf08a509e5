"""MapEquation beside Infomap and NetworKit's LouvainMapEquation, on one thread.

Each library's graph is built beforehand, and every result is scored by
``metrics.map_equation``. NetworKit's method takes undirected graphs alone.
"""

import argparse
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks.common import hardware, print_table, timed
from benchmarks.graphs import load_adjacency, networkit_graph
from skcommunity import MapEquation
from skcommunity.metrics import map_equation
from tests.helpers.infomap import network

GRAPHS = [
    "Email-Enron",
    "CA-CondMat",
    "lfr-20000",
    "neighbours-10000",
    "mesh-50000",
    "citations-30000",
]


def ours(graph: sparse.csr_array, effort: int, seed: int) -> tuple[float, Any]:
    return timed(MapEquation(effort=effort, random_state=seed).fit_predict, graph)


def infomap(graph: sparse.csr_array, n_trials: int, seed: int) -> tuple[float, Any]:
    seconds, result = timed(network(graph, num_trials=n_trials, seed=seed + 1).run)
    return seconds, result.modules()


def networkit(graph: sparse.csr_array, _: int, seed: int) -> tuple[float, Any]:
    import networkit as nk

    nk.setNumberOfThreads(1)
    nk.setSeed(seed, False)
    seconds, done = timed(
        nk.community.LouvainMapEquation(networkit_graph(graph), True).run
    )
    return seconds, done.getPartition().getVector()


def rows(name: str, effort: int, repeats: int) -> Iterator[list[Any]]:
    graph = load_adjacency(name)
    ours(graph[:2000, :2000], effort, 0)  # Load the kernels.
    undirected = (graph != graph.T).nnz == 0
    contestants = [ours, infomap] + [networkit] * (undirected and effort == 1)
    # Taking turns lets a slow spell of the machine fall on all alike.
    fits = [
        [each(graph, effort, seed) for each in contestants] for seed in range(repeats)
    ]
    figures = np.median(
        [[(s, map_equation(graph, labels)) for s, labels in turn] for turn in fits], 0
    )
    for each, (seconds, bits) in zip(contestants, figures, strict=True):
        ratio, excess = seconds / figures[0, 0], bits / figures[0, 1] - 1
        shown = f"{seconds:.3f}", f"{ratio:.1f}", f"{bits:.4f}", f"{excess:+.2%}"
        yield [name, each.__name__, *shown]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="*", default=GRAPHS)
    parser.add_argument("--effort", type=int, default=1, help="and Infomap's trials")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    print(hardware())
    print_table(
        f"Effort {options.effort}",
        ["Graph", "Library", "Seconds", "Ratio", "Bits", "Above ours"],
        (
            row
            for name in options.graphs
            for row in rows(name, options.effort, options.repeats)
        ),
    )


if __name__ == "__main__":
    main()
