import igraph
import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.datasets import load_digits
from sklearn.metrics import adjusted_rand_score
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.neighbors import KNeighborsTransformer
from sklearn.pipeline import make_pipeline

from skcommunity import (
    GALE,
    Adjacency,
    CondonKarp,
    Leiden,
    Louvain,
    LouvainSwap,
    Spectral,
)
from skcommunity.datasets import make_sbm
from skcommunity.metrics import misclustering_rate
from skcommunity.model_selection import GraphSearchCV

COUNTS = {"n_clusters": range(2, 9)}


def three_blocks():
    return make_sbm([400] * 3, 0.08, 0.01, random_state=0)


def in_block_order():
    graph = nx.planted_partition_graph(3, 100, 0.3, 0.03, seed=0)
    return nx.relabel_nodes(graph, lambda u: f"n{u}"), np.arange(300) // 100


@pytest.mark.parametrize("cls", [LouvainSwap, CondonKarp, Spectral])
@pytest.mark.parametrize(("k", "p"), [(3, 0.08), (5, 0.1)])
def test_plain_grid_search_picks_the_planted_count(cls, k, p):
    adjacency, _ = make_sbm([1200 // k] * k, p, 0.01, random_state=k)
    search = GridSearchCV(cls(random_state=0), COUNTS).fit(adjacency)
    assert search.best_params_ == {"n_clusters": k}


def test_grid_search_in_processes_and_against_known_labels():
    adjacency, truth = three_blocks()
    search = GridSearchCV(
        LouvainSwap(random_state=0), COUNTS, scoring="adjusted_rand_score", n_jobs=2
    )
    assert search.fit(adjacency, truth).best_params_ == {"n_clusters": 3}
    assert search.best_score_ > 0.98


@pytest.mark.parametrize(
    ("model", "name", "values"),
    [
        (Louvain(random_state=0), "resolution", [0.05, 1, 8]),
        (GALE(Spectral(), random_state=0), "base__n_clusters", [2, 3, 5]),
    ],
)
def test_other_parameters_can_be_searched(model, name, values):
    search = GridSearchCV(model, {name: values}, cv=3).fit(three_blocks()[0])
    assert search.best_params_ == {name: values[1]}


def test_cross_val_score_of_a_pipeline():
    adjacency, _ = three_blocks()
    scores = cross_val_score(Louvain(random_state=0), adjacency)
    pipeline = make_pipeline(Adjacency(), Louvain(random_state=0))
    assert_array_equal(cross_val_score(pipeline, adjacency), scores)
    assert (scores > 1).all()


def test_nearest_neighbour_pipeline_on_digits():
    X, y = load_digits(return_X_y=True)
    neighbours = KNeighborsTransformer(n_neighbors=15, mode="connectivity")
    pipeline = make_pipeline(neighbours, Leiden(random_state=0))
    assert adjusted_rand_score(y, pipeline.fit_predict(X)) >= 0.75
    assert np.mean(pipeline.predict(X) == pipeline[-1].labels_) > 0.95


@pytest.mark.parametrize("as_igraph", [False, True])
def test_graph_search_takes_raw_graphs_in_block_order(as_igraph):
    graph, truth = in_block_order()
    nodes = list(graph)
    if as_igraph:
        graph = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
    search = GraphSearchCV(LouvainSwap(random_state=0), COUNTS, random_state=0)
    assert misclustering_rate(truth, search.fit_predict(graph)) == 0
    assert search.cv is None
    assert search.nodes_.tolist() == nodes
    assert search.communities_[0] == set(nodes[:100])
    assert_array_equal(search.predict(graph), search.labels_)
    assert clone(search).fit(graph).best_score_ == search.best_score_


def test_graph_search_with_a_pipeline_weights_and_labels_by_node():
    planted, truth = in_block_order()
    graph = nx.complete_graph(planted)  # Only the weights tell the blocks apart.
    nx.set_edge_attributes(graph, dict.fromkeys(planted.edges, 50), "strength")
    search = GraphSearchCV(
        make_pipeline(Adjacency(), LouvainSwap(3, n_init=2, random_state=0)),
        {"adjacency__weight": [None, "strength"]},
        scoring="adjusted_rand_score",
        random_state=0,
    ).fit(graph, dict(zip(graph, truth, strict=True)))
    assert search.best_params_ == {"adjacency__weight": "strength"}
    assert search.best_score_ == 1
    assert "n0" in search.communities_[0]


def test_graph_search_refuses_two_attributes():
    search = GraphSearchCV(Louvain(), {"weight": ["a", "b"]})
    with pytest.raises(ValueError, match="converts the graph once"):
        search.fit(nx.path_graph(10))
