import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn import config_context
from sklearn.base import clone
from sklearn.datasets import load_digits, make_blobs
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
from skcommunity.model_selection import GraphSearchCV, stability_score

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
    search = GridSearchCV(cls(random_state=0), COUNTS, cv=3).fit(adjacency)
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


RESOLUTIONS = {"leiden__resolution": [0.02, 0.1, 0.5, 2, 10]}


def neighbour_pipeline(resolution=1):
    neighbours = KNeighborsTransformer(n_neighbors=10, mode="connectivity")
    return make_pipeline(neighbours, Leiden(resolution=resolution, random_state=0))


def test_stability_by_hand():
    X, _ = make_blobs(120, centers=[[0, 0], [50, 0], [0, 50]], shuffle=False)
    fitted, held_out = X[::2], X[1::2]
    score = stability_score(neighbour_pipeline(0.1).fit(fitted), held_out)
    assert score == pytest.approx(1 - 1 / 3**2)
    assert stability_score(neighbour_pipeline(0.01).fit(X[:20]), X[20:40]) == 0
    assert stability_score(neighbour_pipeline(1e4).fit(fitted), held_out) == 0


@pytest.mark.filterwarnings("error")
def test_stability_in_a_plain_search_on_digits():
    X, y = load_digits(return_X_y=True)
    search = GridSearchCV(neighbour_pipeline(), RESOLUTIONS, scoring=stability_score)
    assert adjusted_rand_score(y, search.fit(X).best_estimator_[-1].labels_) >= 0.8


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("routing", [False, True])
def test_graph_search_takes_rows_of_features(routing):
    X, y = make_blobs(500, centers=5, shuffle=False, random_state=10)
    rows = pd.DataFrame(X, [f"row{i}" for i in range(500)])
    search = GraphSearchCV(
        neighbour_pipeline(), RESOLUTIONS, scoring="stability", random_state=0
    )
    with config_context(enable_metadata_routing=routing):
        assert adjusted_rand_score(y, search.fit_predict(X=rows)) >= 0.95
    assert (search.scoring, search.cv, search.n_splits_) == ("stability", None, 6)
    assert search.nodes_.tolist() == rows.index.tolist()


@pytest.mark.parametrize("n_jobs", [None, 2])
def test_stability_on_a_graph_beside_another_score(n_jobs):
    graph, truth = in_block_order()
    search = GraphSearchCV(
        Leiden(random_state=0),
        {"resolution": [0.02, 1, 10]},
        scoring=["stability", "adjusted_rand_score"],
        refit="stability",
        n_jobs=n_jobs,
        random_state=0,
    ).fit(graph, truth)
    assert search.best_params_ == {"resolution": 1}
    assert search.best_score_ == pytest.approx(8 / 9, abs=0.03)
    assert search.cv_results_["mean_test_adjusted_rand_score"][1] > 0.95


def test_stability_refuses_links_without_those_among_the_rows():
    adjacency, _ = three_blocks()
    model = Louvain().fit(adjacency[::2, ::2])
    with pytest.raises(ValueError, match="GraphSearchCV"):
        stability_score(model, adjacency[1::2, ::2])


def test_warns_at_the_edges_of_a_grid():
    graph = nx.planted_partition_graph(5, 40, 0.5, 0.02, seed=0)
    for counts, side in ([2, 3, 4], "4.*larger"), ([5, 8, 12], "5.*smaller"):
        search = GraphSearchCV(Spectral(random_state=0), {"n_clusters": counts}, cv=2)
        with pytest.warns(UserWarning, match=f"n_clusters, {side}") as caught:
            search.set_params(random_state=0).fit(graph)
        assert caught[0].filename == __file__


@pytest.mark.parametrize("piped", [False, True])
@pytest.mark.parametrize("weights", [[None], ["weight", None]])
def test_parallel_edges_count_without_weights(piped, weights):
    graph = nx.complete_graph(24, nx.MultiGraph)
    truth = np.arange(24) % 2
    # The weights of each pair sum to 1, so only the number of edges tells.
    for u, v in list(graph.edges()):
        if truth[u] == truth[v]:
            graph.add_edges_from([(u, v)] * 7)
            for edge in graph[u][v].values():
                edge["weight"] = 1 / 8
    model, key = Louvain(random_state=0), "weight"
    if piped:
        model, key = make_pipeline(Adjacency(), model), "adjacency__weight"
    search = GraphSearchCV(model, {key: weights}, random_state=0).fit(X=graph)
    assert search.best_params_ == {key: None}
    assert search.best_score_ > 0.5
    assert misclustering_rate(truth, search.labels_) == 0
