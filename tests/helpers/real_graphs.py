"""Public graphs from the folder that SKCOMMUNITY_DATA names, read by networkx.

The benchmarks use these loaders too.
"""

import os
from functools import cache, partial
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse
from sklearn import datasets
from sklearn.neighbors import kneighbors_graph
from sklearn.preprocessing import scale

from skcommunity import to_adjacency

LABELLED = ["dolphins", "polbooks", "football", "polblogs", "email-Eu-core", "cora"]
UNLABELLED = ["CA-CondMat", "Email-Enron"]
CHALLENGE = ["low_low", "low_high", "high_low", "high_high"]

_FEATURES = {
    "digits": partial(datasets.load_digits, return_X_y=True),
    "wine": partial(datasets.load_wine, return_X_y=True),
    "blobs": partial(datasets.make_blobs, 1000, 2, centers=5, random_state=1),
    "moons": partial(datasets.make_moons, 1000, noise=0.07, random_state=0),
}
SUITE = [*LABELLED, "cells", *_FEATURES]

_TABLES = {
    "email-Eu-core": ("email-Eu-core.txt", "email-Eu-core-department-labels.txt"),
    "cora": ("cora_edgelist.txt", "cora_labels.txt"),
}


class MissingDataError(FileNotFoundError):
    """The graph is not on this machine; tests that need it are skipped."""


def data_path(name):
    folder = os.environ.get("SKCOMMUNITY_DATA")
    if not folder or not (Path(folder) / name).exists():
        raise MissingDataError(f"set SKCOMMUNITY_DATA to a folder that holds {name}")
    return Path(folder) / name


@cache
def load(name, largest_component=False):
    """Return a simple undirected graph, which callers must not modify, and labels."""
    if largest_component:
        graph, labels = load(name)
        keep = max(nx.connected_components(graph), key=len)
        component = graph.copy()
        component.remove_nodes_from(set(graph) - keep)
        mask = [node in keep for node in graph]
        return component, None if labels is None else labels[mask]

    graph, label_of = _read(name)
    graph = nx.Graph(graph)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    if label_of is None:
        return graph, None
    return graph, np.unique([label_of[node] for node in graph], return_inverse=True)[1]


def neighbour_graph(X, n_neighbors=10):
    """Return the arcs from each row to its nearest, with the directions added."""
    arcs = sparse.csr_array(kneighbors_graph(X, n_neighbors))
    return arcs + arcs.T


def load_suite(name):
    """Return the adjacency matrix and labels of one of the graphs in ``SUITE``."""
    if name in LABELLED:
        graph, labels = load(name, largest_component=True)
        return to_adjacency(graph, None), labels
    if name == "cells":
        links = sparse.load_npz(data_path("cells/pbmc_connectivities.npz"))
        types = data_path("cells/pbmc_types.txt").read_text().splitlines()
        return to_adjacency(links), np.unique(types, return_inverse=True)[1]
    X, labels = load_features(name)
    return neighbour_graph(X), labels


def load_features(name):
    """Return the rows and labels behind one of the suite's neighbour graphs."""
    X, labels = _FEATURES[name]()
    return scale(X) if name == "wine" else X, labels


def load_challenge(name):
    """Return the arcs and blocks of one of the Graph Challenge's sets."""
    arcs = np.loadtxt(data_path(f"graph-challenge/{name}.tsv.gz"), dtype=int)
    blocks = _read_labels(f"graph-challenge/{name}_truth.tsv")
    matrix = sparse.csr_array((arcs[:, 2], arcs[:, :2].T - 1), (len(blocks),) * 2)
    return matrix, np.array([blocks[node] - 1 for node in sorted(blocks)])


def _read(name):
    if name in UNLABELLED:
        return nx.read_edgelist(data_path(f"{name}.txt.gz"), nodetype=int), None
    if name in _TABLES:
        edges, labels = _TABLES[name]
        return nx.read_edgelist(data_path(edges), nodetype=int), _read_labels(labels)
    # The political blogs repeat some arcs, which networkx takes only in a multigraph.
    text = data_path(f"{name}.gml").read_text().replace("[", "[ multigraph 1", 1)
    graph = nx.parse_gml(text, label="id")
    if name == "dolphins":
        return graph, _read_labels("dolphins.clusters")
    return graph, dict(graph.nodes(data="value"))


def _read_labels(name):
    return dict(np.loadtxt(data_path(name), dtype=int).tolist())


NETWORKS = ["cora_ai", "cora_databases", "eurosis", "news_3", "news_5"]


def load_network(name):
    """Return the adjacency matrix and the labels of one of ``NETWORKS``."""
    (adjacency,), labels = load_layers(f"networks/{name}")
    return adjacency, labels


def load_layers(folder):
    """Return a matrix for each layer or slice, and labels in which -1 is unknown."""
    edges = pd.read_csv(data_path(f"{folder}/edges.tsv.gz"), sep="\t")
    labels = pd.read_csv(data_path(f"{folder}/labels.tsv.gz"), sep="\t")["label"]
    labels = pd.factorize(labels.where(labels.astype(str) != "-1"))[0]
    keys = edges.get("layer", edges.get("slice", np.zeros(len(edges))))
    graphs = []
    for _, part in edges.groupby(keys):
        weights = np.array(part.get("weight", np.ones(len(part))), float)
        arcs = sparse.csr_array((weights, (part["u"], part["v"])), (len(labels),) * 2)
        graphs.append(arcs + arcs.T)
    return graphs, labels
