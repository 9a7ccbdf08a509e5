import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import skcommunity
from skcommunity._adapters import as_graph
from skcommunity._likelihood.components import (
    TINY,
    keep_apart,
    large_components,
    with_tiny,
)
from skcommunity.metrics import misclustering_rate

GIVEN_K = [
    "CondonKarp",
    "ExactRecovery",
    "LouvainSwap",
    "MeanField",
    "ProfileLikelihood",
    "SDP",
    "ShamirTsur",
    "Spectral",
]


def union(*graphs):
    return nx.disjoint_union_all(graphs)


def fit(name, graph, k):
    return getattr(skcommunity, name)(n_clusters=k, random_state=0).fit_predict(graph)


@pytest.mark.parametrize("name", GIVEN_K)
def test_tiny_components_use_up_no_community(name):
    graph = union(nx.ring_of_cliques(3, 7), *[nx.path_graph(2)] * 2, nx.empty_graph(1))
    graph.add_edge(25, 25)
    labels = fit(name, graph, 3)
    assert misclustering_rate(np.arange(21) // 7, labels[:21]) == 0
    assert len(set(labels[21:])) == 1


@pytest.mark.parametrize("name", GIVEN_K)
def test_large_components_stay_apart(name):
    graph = union(nx.grid_2d_graph(9, 9), nx.cycle_graph(40), nx.grid_2d_graph(5, 6))
    components = np.repeat([0, 1, 2], [81, 40, 30])
    for k in (2, 3, 5):
        pairs = set(zip(fit(name, graph, k), components, strict=True))
        assert len(pairs) == max(k, 3)


@pytest.mark.parametrize(
    ("sizes", "k", "n_large"),
    [
        ([30, 30, 3, 3, 3], 4, 2),  # A gap sets the triangles apart.
        ([30, 30, 3, 3], 4, 4),  # There are as many as were asked for.
        (range(11, 1, -1), 10, 10),  # There is no gap.
        ([3] * 200, 2, 200),  # None is smaller than the rest.
        ([200, 200, 30], 3, 3),
        ([4, 1, 1, 1, 1], 6, 3),  # Six communities need six nodes.
    ],
)
def test_which_cliques_are_large(sizes, k, n_large):
    graph = as_graph(union(*map(nx.complete_graph, sizes)))
    expected = np.repeat(np.arange(len(sizes)), sizes)
    expected[expected >= n_large] = TINY
    assert_array_equal(large_components(graph, k), expected)


def test_pins_and_least_sizes_keep_components():
    graph = as_graph(union(nx.complete_graph(8), nx.empty_graph(4)))
    assert large_components(graph, 2, 5)[8:].tolist() == [1, 2, TINY, TINY]
    pinned = np.arange(12) == 11
    assert large_components(graph, 2, 1, pinned)[8:].tolist() == [TINY] * 3 + [1]


def test_the_cut_nearest_to_chance_is_given_up():
    graph = union(nx.barbell_graph(4, 0), nx.complete_graph(20), nx.complete_graph(6))
    components = np.repeat([0, 1, 2], [8, 20, 6])
    labels = np.repeat([0, 1, 2, 3, 0], [4, 4, 10, 10, 6])
    found = keep_apart(as_graph(graph), labels, components, 4)
    assert misclustering_rate(np.repeat([0, 1, 2, 3], [4, 4, 20, 6]), found) == 0


def test_tiny_components_fill_the_largest_communities_that_have_room():
    labels, components = np.array([0, 1, 1]), np.array([0, 0, TINY, 0, TINY])
    assert with_tiny(labels, components).tolist() == [0, 1, 1, 1, 1]
    assert with_tiny(labels, components, max_size=3).tolist() == [0, 1, 1, 1, 0]
