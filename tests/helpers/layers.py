"""Layers, slices and features with known labels, for tests and benchmarks."""

import numpy as np
from scipy import sparse
from sklearn.metrics import adjusted_mutual_info_score

from skcommunity.datasets import make_multiplex, make_temporal
from skcommunity.datasets._layers import draw_layer
from tests.helpers.real_graphs import data_path, load_layers


def load_features(name):
    (graph,), labels = load_layers(f"features/{name}")
    return graph, sparse.load_npz(data_path(f"features/{name}/features.npz")), labels


def planted_layers(kind, seed, n_nodes=2000):
    degree, strength, exponent = {
        "noisy": ([6, 20, 20], [0.7, 0, 0], None),
        "uneven": ([3, 10, 30, 10], [0.8, 0.3, 0.1, 0], 2.5),
        "faint": (4, [0.35] * 6, None),
    }[kind]
    sizes = [n_nodes // 8] * 8
    return make_multiplex(sizes, degree, strength, exponent=exponent, random_state=seed)


def planted_slices(kind, seed, n_nodes=1000):
    if kind == "events":
        return _with_events(np.random.default_rng(seed), n_nodes)
    degree, strength, switching, persistence = {
        "faint": (4, 0.45, 0.05, 0),
        "fast": (6, 0.5, 0.25, 0),
        "sticky": (8, 0.55, 0.02, 0.8),
    }[kind]
    return make_temporal(
        [n_nodes // 4] * 4,
        degree,
        strength,
        n_slices=16,
        switching=switching,
        persistence=persistence,
        random_state=seed,
    )


def _with_events(rng, n_nodes):
    """Six blocks, with a merge at step 5, a split at 9 and a birth at 11."""
    labels, history = rng.integers(6, size=n_nodes), []
    for step in range(16):
        switches, draws = rng.random((2, n_nodes))
        labels = np.where(switches < 0.02, rng.choice(labels, n_nodes), labels)
        labels[(step == 5) & (labels == 1)] = 0
        labels[(step == 9) & (labels == 2) & (draws < 0.5)] = 6
        labels[(step == 11) & (draws < 0.12)] = 7
        history.append(labels)
    return [draw_layer(each, 6, 0.6, rng) for each in history], np.array(history)


def ami(truth, labels):
    """Return the adjusted mutual information on the nodes that have a true label."""
    known = truth >= 0
    return adjusted_mutual_info_score(truth[known], labels[known])


def mean_ami(truth, labels, slices):
    """Return the mean AMI over slices, on the nodes that have links in each."""
    shape = len(slices), slices[0].shape[0]
    truth, labels = np.broadcast_to(truth, shape), np.broadcast_to(labels, shape)
    linked = [np.diff(graph.indptr) > 0 for graph in slices]
    return np.mean(
        [ami(a[on], b[on]) for a, b, on in zip(truth, labels, linked, strict=True)]
    )
