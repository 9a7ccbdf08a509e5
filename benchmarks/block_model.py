"""BlockModel's accuracy, speed and memory: ``python -m benchmarks.block_model``.

Name parts to run only those, as in ``python -m benchmarks.block_model suite``.
"""

import multiprocessing
import resource
import sys
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import networkx as nx
import numpy as np
from sklearn.datasets import make_blobs
from sklearn.metrics import (
    adjusted_mutual_info_score,
    adjusted_rand_score,
    normalized_mutual_info_score,
)
from sklearn.neighbors import KNeighborsTransformer
from sklearn.pipeline import make_pipeline

from benchmarks.common import (
    median_time,
    peak_bytes,
    print_table,
    run_parts,
    spectral_clustering,
    timed,
)
from benchmarks.graphs import load_adjacency
from skcommunity import BlockModel, Leiden, read_graph, to_adjacency
from skcommunity.datasets import make_sbm
from skcommunity.metrics import misclustering_rate
from skcommunity.model_selection import GraphSearchCV
from tests.helpers.block_models import (
    PLANTED,
    calibration_error,
    lognormal,
    power_law_graph,
    with_weights,
)
from tests.helpers.real_graphs import (
    CHALLENGE,
    NETWORKS,
    SUITE,
    UNLABELLED,
    data_path,
    load,
    load_challenge,
    load_features,
    load_network,
    load_suite,
)

SEEDS = range(100, 105)
SCALING = [
    *("lfr-20000", "lfr-200000", "neighbours-20000", "neighbours-200000"),
    *("mesh-65000", "mesh-650000", "rmat-14", "rmat-17"),
]


def planted() -> None:
    def rows() -> Iterator[list]:
        for name, (sizes, p, q) in PLANTED.items():
            results = []
            for seed in SEEDS:
                adjacency, truth = make_sbm(sizes, p, q, random_state=seed)
                given = BlockModel(len(sizes), random_state=seed).fit(adjacency)
                found = BlockModel(random_state=seed).fit(adjacency)
                results.append(
                    [
                        misclustering_rate(truth, given.labels_),
                        misclustering_rate(truth, found.labels_),
                        found.n_clusters_ == len(sizes),
                        calibration_error(truth, found.membership_),
                    ]
                )
            *errors, right, calibration = np.mean(results, axis=0)
            shares = (f"{error:.2%}" for error in errors)
            yield [name, *shares, f"{right:.0%}", f"{calibration:.3f}"]

    header = ["Graph", "Error, k given", "Error, k found", "Right k", "Calibration"]
    print_table("Planted graphs, mean of 5", header, rows())


def noise() -> None:
    families = {
        "Erdős-Rényi, 10,000 nodes, degree 3": partial(_random_graph, 10_000, 3),
        "Erdős-Rényi, 10,000 nodes, degree 10": partial(_random_graph, 10_000, 10),
        "Erdős-Rényi, 100 nodes, degree 10": partial(_random_graph, 100, 10),
        "Power law 2.1, 10,000 nodes": partial(power_law_graph, 10_000, 2.1),
        "Power law 2.5, 10,000 nodes": partial(power_law_graph, 10_000, 2.5),
        "Power law 3, 1000 nodes": partial(power_law_graph, 1000, 3),
    }
    rows = (
        [name, sum(_count(draw(seed), seed) == 1 for seed in range(100, 120))]
        for name, draw in families.items()
    )
    print_table("Graphs without communities", ["Graph", "One community, of 20"], rows)


def suite() -> None:
    def rows() -> Iterator[list]:
        table = []
        for name in SUITE:
            adjacency, truth = load_suite(name)
            k = truth.max() + 1
            fits = [
                _fit_seeds(adjacency, cls, count)
                for count in (None, k)
                for cls in (BlockModel, Leiden)
            ]
            table.append([_mean_agreement(truth, models) for models in fits])
            first = fits[0][0]
            counts = [str(labels.max() + 1) for labels in first.levels_]
            counts[first.level_] = f"**{counts[first.level_]}**"
            yield [name, k, ", ".join(counts), *(f"{x:.2f}" for x in table[-1])]
        yield ["Mean", "", "", *(f"{x:.3f}" for x in np.mean(table, axis=0))]

    header = ["Graph", "Labelled", "Levels", "BlockModel", "Leiden"]
    header += ["BlockModel, k given", "Leiden, k given"]
    print_table("AMI, mean of 3 seeds; the levels of the first", header, rows())


def challenge() -> None:
    def rows() -> Iterator[list]:
        for name in CHALLENGE:
            arcs, truth = load_challenge(name)
            models = _fit_seeds(arcs)
            scores = [normalized_mutual_info_score(truth, m.labels_) for m in models]
            yield [name, [m.n_clusters_ for m in models], f"{np.mean(scores):.3f}"]

    print_table("Graph Challenge, 3 seeds", ["Set", "k found", "NMI"], rows())


def weights() -> None:
    def rows() -> Iterator[list]:
        for name in SUITE:
            adjacency, truth = load_suite(name)
            links = to_adjacency(adjacency, None)
            graphs = [links, *(with_weights(links, lognormal(s), s) for s in (1, 8))]
            scores = (_mean_agreement(truth, _fit_seeds(graph)) for graph in graphs)
            yield [name, *(f"{score:.3f}" for score in scores)]

    header = ["Graph", "No weights", "Log-normal, sigma 1", "Log-normal, sigma 8"]
    print_table("AMI under weights that are unrelated to the groups", header, rows())


def real() -> None:
    def rows() -> Iterator[list]:
        graphs = {"Game of Thrones": read_graph(data_path("formats/got-edges.csv"))}
        graphs |= {name: to_adjacency(load(name)[0]) for name in UNLABELLED}
        for name, graph in graphs.items():
            seconds, model = timed(BlockModel(random_state=0).fit, graph)
            yield [
                name,
                model.n_clusters_,
                f"{model.modularity_:.3f}",
                f"{seconds:.2f}",
            ]

    header = ["Graph", "k found", "Modularity", "Seconds"]
    print_table("Graphs without labels", header, rows())
    graph, truth = load("polblogs", largest_component=True)
    labels = (BlockModel(2, random_state=seed).fit_predict(graph) for seed in SEEDS)
    wrong = [round(misclustering_rate(truth, each) * len(truth)) for each in labels]
    print(f"\nPolitical blogs misplaced of {len(truth)}, k given, by seed: {wrong}")


def search() -> None:
    neighbours = KNeighborsTransformer(n_neighbors=10, mode="connectivity")
    pipeline = make_pipeline(neighbours, Leiden(random_state=0))
    key, values = "leiden__resolution", [0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10]
    tables = {
        name: load_features(name) for name in ("digits", "wine", "blobs", "moons")
    }
    tables["blobs, 5 features"] = make_blobs(1000, 5, centers=5, random_state=1)

    def rows() -> Iterator[list]:
        for name, (X, truth) in tables.items():
            scores = {
                value: adjusted_rand_score(
                    truth, pipeline.set_params(**{key: value}).fit_predict(X)
                )
                for value in values
            }
            chosen = [max(scores, key=scores.__getitem__)]
            for scoring in ("stability", None):
                model = GraphSearchCV(
                    pipeline, {key: values}, scoring=scoring, random_state=0
                )
                with warnings.catch_warnings(action="ignore"):
                    chosen.append(model.fit(X).best_params_[key])
            yield [name, *(f"{scores[value]:.2f} at {value}" for value in chosen)]

    header = ["Rows", "Best in the grid", "By stability", "By score"]
    print_table("Adjusted Rand index at the chosen resolution", header, rows())


def speed() -> None:
    def rows() -> Iterator[list]:
        for name, (sizes, p, q) in PLANTED.items():
            adjacency, truth = make_sbm(sizes, p, q, random_state=SEEDS[0])
            k = len(sizes)
            # ARPACK factorises the Laplacian, and is far slower than these two.
            calls = [
                partial(spectral_clustering, adjacency, k, 0, "lobpcg"),
                partial(spectral_clustering, adjacency, k, 0, "amg"),
                partial(BlockModel(k, random_state=0).fit_predict, adjacency),
                partial(BlockModel(random_state=0).fit_predict, adjacency),
            ]
            runs = [[timed(call) for _ in range(3)] for call in calls]
            *peers, given, found = (
                (
                    np.median([run[0] for run in each]),
                    misclustering_rate(truth, each[0][1]),
                )
                for each in runs
            )
            peer = min(peers)
            cells = (
                f"{time:.3f} s, {error:.1%}" for time, error in (peer, given, found)
            )
            yield [
                name,
                *cells,
                f"{given[0] / peer[0]:.2f}",
                f"{found[0] / peer[0]:.2f}",
            ]

    header = ["Graph", "SpectralClustering", "k given", "k found"]
    header += ["Ratio, k given", "Ratio, k found"]
    print_table("Time and error, against the faster of lobpcg and amg", header, rows())


def networks() -> None:
    def rows() -> Iterator[list]:
        table = []
        for name in NETWORKS:
            adjacency, truth = load_network(name)
            fits = [_fit_seeds(adjacency, cls) for cls in (BlockModel, Leiden)]
            table.append([_mean_agreement(truth, models) for models in fits])
            counts = [labels.max() + 1 for labels in fits[0][0].levels_]
            yield [name, ", ".join(map(str, counts)), *(f"{x:.2f}" for x in table[-1])]
        yield ["Mean", "", *(f"{x:.3f}" for x in np.mean(table, axis=0))]

    header = ["Graph", "Levels", "BlockModel", "Leiden"]
    print_table("AMI on real networks, mean of 3 seeds", header, rows())


def whiskers() -> None:
    def share(name: str, k: int) -> str:
        ours, leiden = (
            np.mean([m.modularity_ for m in _fit_seeds(load_adjacency(name), cls, k)])
            for cls in (BlockModel, Leiden)
        )
        return f"{ours / leiden:.2f}"

    rows = (
        [name, *(share(name, k) for k in (2, 4, 8))]
        for name in ("PGPgiantcompo", "as-22july06")
    )
    print_table("Modularity as a share of Leiden's", ["k", "2", "4", "8"], rows)


def scaling() -> None:
    def rows() -> Iterator[list]:
        for name in SCALING:
            adjacency = load_adjacency(name)
            fits = [
                lambda seed, cls=cls, graph=adjacency: cls(
                    n_jobs=2, random_state=seed
                ).fit(graph)
                for cls in (BlockModel, Leiden)
            ]
            (ours, models), (leiden, peers) = (median_time(fit, 3) for fit in fits)
            yield [
                name,
                f"{adjacency.nnz // 2:,}",
                f"{ours:.2f}",
                f"{ours / leiden:.1f}",
                models[0].n_clusters_,
                f"{models[0].modularity_:.3f} ({peers[0].modularity_:.3f})",
                f"{peak_bytes(fits[0], 0) / adjacency.nnz * 2:.0f}",
            ]

    header = ["Graph", "Edges", "Seconds", "Leiden fits", "k found"]
    header += ["Modularity (Leiden's)", "Bytes an edge"]
    print_table("Two threads, median of 3", header, rows())


def memory() -> None:
    # A fresh process for each fit, so that the peak is its own.
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        print_table(
            "1,000,000 nodes, 10,000,000 edges, four blocks; peak with the graph",
            ["n_clusters", "k", "Error", "Seconds", "Peak GB"],
            pool.map(_fit_large, [4, None]),
        )


def _fit_large(n_clusters: int | None) -> list:
    adjacency, truth = make_sbm([250_000] * 4, 50e-6, 10e-6, random_state=0)
    BlockModel(4).fit(make_sbm([1000] * 4, 0.02, 0.002)[0])  # Loads the kernels.
    seconds, model = timed(BlockModel(n_clusters, random_state=0).fit, adjacency)
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
    error = misclustering_rate(truth, model.labels_)
    return [
        n_clusters,
        model.n_clusters_,
        f"{error:.2%}",
        f"{seconds:.1f}",
        f"{peak:.2f}",
    ]


def _random_graph(n_nodes: int, degree: float, seed: int) -> object:
    return make_sbm([n_nodes], degree / n_nodes, 0, random_state=seed)[0]


def _mean_agreement(truth: np.ndarray, models: list) -> float:
    return np.mean([adjusted_mutual_info_score(truth, m.labels_) for m in models])


def _fit_seeds(graph: object, cls: type = BlockModel, k: int | None = None) -> list:
    return [cls(n_clusters=k, random_state=seed).fit(graph) for seed in range(3)]


def _count(graph: object, seed: int) -> int:
    return BlockModel(random_state=seed).fit(graph).n_clusters_


if __name__ == "__main__":
    for graph in (nx.karate_club_graph(), nx.barbell_graph(9, 0)):
        BlockModel().fit(graph)  # Loads the kernels.
    accuracy = planted, noise, suite, networks, whiskers, challenge, weights, real
    run_parts(__doc__, [*accuracy, search, speed, scaling, memory])
