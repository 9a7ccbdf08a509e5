"""Layers, time and features, beside leidenalg, Infomap and Leiden.

Name parts to run only those, as in ``python -m benchmarks.layers speed``.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import igraph
import leidenalg
import numpy as np
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.pipeline import make_pipeline

from benchmarks.common import median_time, peak_bytes, print_table, run_parts, timed
from benchmarks.graphs import edge_ends, load_adjacency
from skcommunity import GraphSmoother, Leiden, MultiplexModel, TemporalModel
from skcommunity.datasets import make_multiplex, make_temporal
from tests.helpers.layers import (
    ami,
    load_features,
    mean_ami,
    planted_layers,
    planted_slices,
)
from tests.helpers.real_graphs import load_layers

SEEDS = range(200, 203)
Graphs = list[sparse.csr_array]


def ours(cls: type, graphs: Graphs, seed: int) -> np.ndarray:
    return cls(random_state=seed).fit_predict(graphs)


def summed(graphs: Graphs, seed: int) -> np.ndarray:
    """Add up the links; with the contacts' weights, Leiden is far less accurate."""
    return Leiden(random_state=seed).fit_predict(sum(g.sign() for g in graphs))


def each_slice(graphs: Graphs, seed: int) -> np.ndarray:
    return np.array([summed([graph], seed) for graph in graphs])


def _igraphs(graphs: Graphs) -> list[igraph.Graph]:
    n_nodes = graphs[0].shape[0]
    ids = {"id": list(range(n_nodes))}
    return [
        igraph.Graph(n_nodes, np.column_stack(edge_ends(each)), vertex_attrs=ids)
        for each in graphs
    ]


def leidenalg_layers(graphs: Graphs, seed: int) -> np.ndarray:
    kind = leidenalg.ModularityVertexPartition
    found = leidenalg.find_partition_multiplex(_igraphs(graphs), kind, seed=seed)
    return np.array(found[0])


def leidenalg_slices(graphs: Graphs, seed: int) -> np.ndarray:
    kind = leidenalg.ModularityVertexPartition
    found = leidenalg.find_partition_temporal(_igraphs(graphs), kind, seed=seed)
    return np.array(found[0])


def infomap_states(graphs: Graphs, seed: int) -> np.ndarray:
    """Return a module for each layer and node; a node without links there has 0."""
    import infomap

    peer = infomap.Infomap(two_level=True, silent=True, seed=seed)
    for layer, graph in enumerate(graphs):
        for u, v in np.column_stack(edge_ends(graph)).tolist():
            peer.add_multilayer_intra_link(layer, u, v)
    labels = np.zeros((len(graphs), graphs[0].shape[0]), int)
    for node in peer.run().nodes(states=True):
        labels[node.layer_id, node.node_id] = node.module_id
    return labels


def infomap_layers(graphs: Graphs, seed: int) -> np.ndarray:
    columns = infomap_states(graphs, seed).T
    return np.array([np.bincount(c, c > 0).argmax() for c in columns])


def _compare(cases: dict[str, Callable], methods: dict, score: Callable) -> Iterator:
    for name, draw in cases.items():
        cells = []
        for number, method in enumerate(methods.values()):
            seeds = SEEDS if number == 0 or "Leiden" in list(methods)[number] else [1]
            drawn = ((*draw(seed), seed) for seed in seeds)
            cells.append(np.mean([score(y, method(g, s), g) for g, y, s in drawn]))
        yield [name, *(f"{cell:z.2f}" for cell in cells)]


def _real(folder: str, names: str) -> dict[str, Callable]:
    return {n: lambda _, n=n: load_layers(f"{folder}/{n}") for n in names.split()}


def layers() -> None:
    cases = _real("layers", "aucs lazega olympics mfeat")
    cases |= {k: partial(planted_layers, k) for k in ("noisy", "uneven", "faint")}
    methods = {
        "MultiplexModel": partial(ours, MultiplexModel),
        "leidenalg": leidenalg_layers,
        "Infomap": infomap_layers,
        "Sum, then Leiden": summed,
    }
    rows = _compare(cases, methods, lambda truth, labels, _: ami(truth, labels))
    print_table("AMI on layers", ["Graph", *methods], rows)
    model = MultiplexModel(random_state=0).fit(planted_layers("noisy", SEEDS[0])[0])
    print("\nWeights of the noisy layers:", model.layer_weights_.round(3).tolist())


def time() -> None:
    cases = _real("time", "highschool workplace")
    kinds = "faint", "fast", "events", "sticky"
    cases |= {kind: partial(planted_slices, kind) for kind in kinds}
    methods = {
        "TemporalModel": partial(ours, TemporalModel),
        "leidenalg": leidenalg_slices,
        "Infomap": infomap_states,
        "Sum, then Leiden": summed,
        "Leiden on each": each_slice,
    }
    rows = _compare(cases, methods, mean_ami)
    print_table("Mean AMI of the slices", ["Graph", *methods], rows)


def features() -> None:
    def rows() -> Iterator[list]:
        for name in "cora", "blogcatalog", "wisconsin":
            graph, X, truth = load_features(name)
            found = []
            for links in graph, None:
                means = KMeans(truth.max() + 1, n_init=10, random_state=0)
                with warnings.catch_warnings(action="ignore"):
                    steps = make_pipeline(GraphSmoother(links), means)
                    found.append(steps.fit_predict(X))
            found.append(summed([graph], 0))
            yield [name, *(f"{ami(truth, labels):.2f}" for labels in found)]

    print_table("AMI", ["Graph", "Both", "Features alone", "Leiden"], rows())
    graph = load_adjacency("lfr-100000")
    X = np.random.default_rng(0).normal(size=(graph.shape[0], 100))
    with warnings.catch_warnings(action="ignore"):
        seconds = median_time(lambda _: GraphSmoother(graph).fit_transform(X), 3)[0]
    fits = seconds / median_time(partial(summed, [graph]), 3)[0]
    print(f"\nA million edges, 100 features: {seconds:.2f} s, {fits:.1f} Leiden fits")


def speed() -> None:
    def draw(n_edges: int, n_slices: int) -> Graphs:
        sizes = [n_edges // 3 // (n_slices or 4) // 8] * 8
        if n_slices:
            return make_temporal(sizes, 6, 0.6, n_slices=n_slices, random_state=0)[0]
        return make_multiplex(sizes, 6, [0.7, 0.5, 0.3, 0], random_state=0)[0]

    def rows() -> Iterator[list]:
        cases = [(10**4, 0), (10**5, 0), (10**6, 0), (10**4, 16), (10**5, 16)]
        for n_edges, n_slices in [*cases, (400_000, 64), (10**6, 16)]:
            graphs = draw(n_edges, n_slices)
            fit = partial(ours, TemporalModel if n_slices else MultiplexModel, graphs)
            seconds = median_time(fit, 3 if n_edges < 10**6 else 1)[0]
            leiden = median_time(partial(summed, graphs), 3)[0]
            peer: Any = leidenalg_slices if n_slices else leidenalg_layers
            ratio = timed(peer, graphs, 1)[0] / seconds if n_edges <= 10**5 else np.nan
            shape = f"{n_slices} slices" if n_slices else "4 layers"
            figures = f"{seconds:.2f}", f"{seconds / leiden:.1f}", f"{ratio:.1f}"
            yield [shape, n_edges, *figures, round(peak_bytes(fit, 0) / n_edges)]

    header = ["Input", "Edges", "Seconds", "Leiden fits", "Times leidenalg"]
    print_table("One thread", [*header, "Bytes an edge"], rows())


if __name__ == "__main__":
    run_parts(__doc__, [layers, time, features, speed])
