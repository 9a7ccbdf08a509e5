"""PACE and GALE with their default subgraphs, beside their base on the whole graph.

Run ``python -m benchmarks.divided``, or name some parts: ``planted_graphs`` (from easy
to faint), ``leiden`` (the real graphs in the folder that SKCOMMUNITY_DATA names),
``stages`` (what each stage adds, beside a base that tosses coins) and ``defaults``.
"""

import statistics
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks.common import median_time, print_table, run_parts
from benchmarks.graphs import load_adjacency
from skcommunity import (
    GALE,
    PACE,
    SDP,
    BlockModel,
    Leiden,
    Spectral,
    read_graph,
    to_adjacency,
)
from skcommunity.metrics import misclustering_rate
from tests.helpers.divided import Coin, median_error, planted
from tests.helpers.real_graphs import data_path

# The block sizes, mean degree and q/p of each graph.
PLANTED = {
    "2 x 2500, 100, 0.1": ([2500] * 2, 100, 0.1),
    "2 x 2500, 100, 0.4": ([2500] * 2, 100, 0.4),
    "2 x 2500, 100, 0.6": ([2500] * 2, 100, 0.6),
    "2 x 2500, 100, 0.68": ([2500] * 2, 100, 0.68),
    "2 x 2500, 6, 0.15": ([2500] * 2, 6, 0.15),
    "2 x 2500, 3, 0.05": ([2500] * 2, 3, 0.05),
    "1000 and 4000, 7, 0.05": ([1000, 4000], 7, 0.05),
    "1000 and 4000, 80, 0.4": ([1000, 4000], 80, 0.4),
    "1500, 800, 400 and 200, 40, 0.15": ([1500, 800, 400, 200], 40, 0.15),
    "5 x 600, 80, 0.45": ([600] * 5, 80, 0.45),
    "20 x 150, 60, 0.15": ([150] * 20, 60, 0.15),
}
FAINT = [1000] * 4, 30, 0.3
REAL = [
    "*.gml",
    "*.txt.gz",
    "cora_edgelist.txt",
    "email-Eu-core.txt",
    "cells/*.npz",
    "formats/*",
    "graph-challenge/*.gz",
    "modularity/*",
    "partitioning/*",
]


def planted_graphs() -> None:
    def rows() -> Iterator[list[str]]:
        for name, settings in PLANTED.items():
            adjacency, truth = planted(*settings)
            base = Spectral(len(settings[0]))
            row = [name, f"{median_error(base, adjacency, truth):.1%}"]
            for model in PACE(base), GALE(base):
                row.append(f"{median_error(model, adjacency, truth):.1%}")
                row.append(f"{model.n_subgraphs_} of {model.subgraph_size_}")
            yield row

    header = ["Blocks, degree, q/p", "Alone", "PACE", "Subgraphs", "GALE", "Subgraphs"]
    print_table("Misplaced nodes with Spectral as the base", header, rows())


def _read(path: Path) -> sparse.csr_array:
    if path.suffix == ".npz":
        return sparse.load_npz(path)
    with warnings.catch_warnings(action="ignore"):
        return to_adjacency(read_graph(path))


def leiden() -> None:
    paths = [path for pattern in REAL for path in sorted(data_path("").glob(pattern))]

    def rows() -> Iterator[list[str]]:
        for path in paths:
            adjacency = _read(path)
            whole = Leiden(random_state=0).fit(adjacency).modularity_
            shares, seconds = [], {}
            for cls in PACE, GALE:
                for refine in False, True:
                    start = time.process_time()
                    model = cls(Leiden(), refine=refine, random_state=0).fit(adjacency)
                    seconds[cls, refine] = time.process_time() - start
                    shares.append(f"{model.modularity_ / whole:.3f}")
            ratio = seconds[PACE, False] / seconds[GALE, False]
            yield [path.name, f"{whole:.3f}", *shares, f"{ratio:.1f}"]

    header = ["Graph", "Leiden", "PACE", "refined", "GALE", "refined", "Time"]
    title = "Shares of Leiden's modularity, and PACE's processor time over GALE's"
    print_table(title, header, rows())


def stages() -> None:
    adjacency, truth = planted(*FAINT)
    rng = np.random.default_rng(0)

    def on_one_subgraph(base: Any, size: int) -> float:
        nodes = rng.choice(len(truth), size, replace=False)
        labels = base.set_params(random_state=0).fit_predict(adjacency[nodes][:, nodes])
        return misclustering_rate(truth[nodes], labels)

    def rows() -> Iterator[list[str]]:
        for base in Spectral(4), SDP(4), Coin(4):
            errors = [
                median_error(base, adjacency, truth),
                statistics.mean(on_one_subgraph(base, 2400) for _ in range(3)),
            ]
            for cls in PACE, GALE:
                for refine in False, True:
                    model = cls(base, subgraph_size=2400, refine=refine)
                    errors.append(median_error(model, adjacency, truth))
            yield [type(base).__name__, *(f"{error:.1%}" for error in errors)]

    header = ["Base", "Whole", "One subgraph", "PACE", "refined", "GALE", "refined"]
    with warnings.catch_warnings(action="ignore"):
        print_table(f"Misplaced nodes on {FAINT}, subgraphs of 2400", header, rows())


def defaults() -> None:
    def rows() -> Iterator[list[str]]:
        for name in "CA-CondMat", "Email-Enron":
            adjacency, unit = load_adjacency(name), 0.0
            for model in BlockModel(), PACE(), GALE(), Spectral(8), GALE(n_clusters=8):
                seconds, fits = median_time(
                    lambda seed, model=model, graph=adjacency: (
                        model.set_params(random_state=seed).fit(graph).modularity_
                    ),
                    3,
                )
                unit = unit or seconds
                figures = f"{seconds / unit:.1f}", f"{np.mean(fits):.3f}"
                yield [name, repr(model.set_params(random_state=None)), *figures]

    header = ["Graph", "Estimator", "BlockModel fits", "Modularity"]
    with warnings.catch_warnings(action="ignore"):
        print_table("Without a base", header, rows())


if __name__ == "__main__":
    run_parts(__doc__, [planted_graphs, leiden, stages, defaults])
