from unittest.mock import Mock

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import GridSearchCV

from skcommunity import Spectral, to_adjacency
from skcommunity._adapters import as_graph
from skcommunity._inference.bethe import bethe_hessian, count_communities
from skcommunity._inference.eigen import leading_eigenvectors
from skcommunity._inference.rounding import k_means
from skcommunity._inference.spectral import core
from skcommunity._runtime.run import Run
from skcommunity.datasets import make_sbm
from skcommunity.metrics import misclustering_rate
from tests.helpers.divided import planted
from tests.helpers.real_graphs import load


def new_run():
    return Run(np.random.default_rng(0))


@pytest.mark.parametrize("size", [20, 100])
def test_eigenvectors_match_a_dense_solver(size):
    matrix, _ = make_sbm([size] * 3, 0.5, 0.05, random_state=0)
    values, vectors = leading_eigenvectors(matrix, 3, new_run())
    expected_values, expected = np.linalg.eigh(matrix.toarray())
    assert_allclose(values, expected_values[:-4:-1], rtol=1e-6)
    assert_allclose(abs(vectors.T @ expected[:, :-4:-1]), np.eye(3), atol=1e-3)


@pytest.mark.parametrize("n_points", [300, 6000])
def test_k_means_is_as_good_as_scikit_learns(n_points):
    points, _ = make_blobs(n_points, centers=6, cluster_std=2, random_state=0)
    labels = k_means(points, 6, new_run()).labels
    inertia = sum(
        points[labels == c].var(axis=0).sum() * sum(labels == c) for c in range(6)
    )
    assert inertia <= 1.01 * KMeans(6, n_init=10, random_state=0).fit(points).inertia_


def test_bethe_hessian_matches_networkx():
    graph = nx.Graph(nx.karate_club_graph().edges)
    degrees = np.array([degree for _, degree in graph.degree])
    branching = degrees @ degrees / degrees.sum() - 1
    diagonal, links = bethe_hessian(as_graph(graph, None))
    expected = nx.bethe_hessian_matrix(graph, np.sqrt(branching)).toarray()
    assert_allclose((np.diag(diagonal) - links) * (branching - 1), expected)


@pytest.mark.parametrize(
    ("sizes", "p", "q"),
    [
        ([2000], 0.003, 0),
        ([1000] * 2, 0.005, 0.0007),
        ([150] * 14, 0.15, 0.003),
        ([200] * 2, 0.6, 0.5),
    ],
)
def test_count_communities(sizes, p, q):
    graph = as_graph(make_sbm(sizes, p, q, random_state=0)[0], None)
    assert count_communities(graph, new_run()) == len(sizes)
    assert count_communities(graph, new_run(), at_most=2) == min(len(sizes), 2)


@pytest.mark.parametrize("matrix", ["laplacian", "adjacency", "bethe"])
def test_each_matrix_recovers_planted_blocks(matrix):
    adjacency, truth = make_sbm([400] * 3, 0.04, 0.004, random_state=0)
    labels = Spectral(3, matrix=matrix, random_state=0).fit_predict(adjacency)
    assert misclustering_rate(truth, labels) < 0.01


def test_political_blogs_need_regularising_and_normalising():
    graph, truth = load("polblogs", largest_component=True)

    def error(**parameters):
        model = Spectral(random_state=0, **parameters)
        return misclustering_rate(truth, model.fit_predict(graph))

    assert error() < 0.06
    assert error(regularization=0) > 0.3
    assert error(normalize=False) > 0.2


def test_auto_regularises_lightly_for_a_sparse_community():
    adjacency, truth = planted([1000, 4000], 7, 0.05)
    model = Spectral(2, random_state=0).fit(adjacency)
    assert model.regularization_ == 1
    assert misclustering_rate(truth, model.labels_) <= 0.05
    model.set_params(regularization=7).fit(adjacency)
    assert misclustering_rate(truth, model.labels_) > 0.4


@pytest.mark.parametrize("seed", range(4))
def test_auto_keeps_the_mean_degree_without_evidence(seed):
    # Thirty eigenvalues cannot all be clear of the noise at this degree.
    adjacency, _ = planted([10] * 30, 9, 0.001, seed)
    model = Spectral(30, n_init=3, random_state=0).fit(adjacency)
    assert model.regularization_ == pytest.approx(adjacency.nnz / adjacency.shape[0])


def test_auto_solves_once_for_clear_communities(monkeypatch):
    monkeypatch.setattr(core, "embed", embed := Mock(wraps=core.embed))
    Spectral(3).fit(planted([200] * 3, 20, 0.05)[0])
    assert embed.call_count == 1


def test_regularization_of_another_matrix_warns():
    with pytest.warns(UserWarning, match="no effect with matrix='bethe'"):
        Spectral(matrix="bethe", regularization=2).fit(nx.barbell_graph(4, 0))


def test_isolates_and_scraps_join_the_largest_community():
    parts = [nx.complete_graph(90), nx.complete_graph(60), nx.empty_graph(20)]
    graph = nx.disjoint_union_all(parts + [nx.path_graph(2)] * 30)
    model = Spectral(random_state=0).fit(graph)
    assert model.communities_[1] == set(range(90, 150))
    assert model.regularization_ == pytest.approx((90 * 89 + 60 * 59) / 150)


def test_equal_components_are_told_apart_the_same_way_each_time():
    adjacency = to_adjacency(nx.caveman_graph(8, 30))
    for _ in range(2):
        labels = Spectral(8, random_state=0).fit_predict(adjacency)
        assert_array_equal(labels, np.arange(240) // 30)


@pytest.mark.parametrize(("k", "p"), [(3, 0.08), (5, 0.1)])
def test_grid_search_picks_the_planted_number(k, p):
    adjacency, _ = make_sbm([1200 // k] * k, p, 0.01, random_state=0)
    search = GridSearchCV(Spectral(random_state=0), {"n_clusters": range(2, 9)})
    assert search.fit(adjacency).best_params_ == {"n_clusters": k}


def test_eigenvectors_that_do_not_settle_give_a_warning(monkeypatch):
    monkeypatch.setattr("skcommunity._inference.eigen._MAX_RESTARTS", 1)
    with pytest.warns(ConvergenceWarning, match="eigenvectors did not settle"):
        labels = Spectral(3, random_state=0).fit_predict(nx.path_graph(2000))
    assert set(labels) == {0, 1, 2}
