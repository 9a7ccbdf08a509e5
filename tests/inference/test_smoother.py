import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from skcommunity import GraphSmoother
from skcommunity._adapters import as_graph
from skcommunity._inference.smoother.walks import smooth
from skcommunity.datasets import make_sbm
from tests.helpers.layers import ami, load_features

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def planted(p=0.03, q=0.003):
    graph, truth = make_sbm([200] * 3, p, q, random_state=0)
    rng = np.random.default_rng(0)
    return graph, rng.normal(size=(600, 12)) + 1.2 * np.eye(3, 12)[truth], truth


def clustered(graph, X, k):
    means = KMeans(k, n_init=5, random_state=0)
    return make_pipeline(GraphSmoother(graph), means).fit_predict(X)


@pytest.mark.filterwarnings("ignore")
@parametrize_with_checks([GraphSmoother()])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


def test_the_filter_is_the_sum_of_short_walks():
    graph, X, _ = planted()
    matrix = graph.toarray() + np.eye(600)
    step = matrix / np.sqrt(np.outer(matrix.sum(0), matrix.sum(0)))
    total = sum(0.9**t * np.linalg.matrix_power(step, t) for t in range(13)) @ X
    found = smooth(as_graph(graph), X.astype(np.float32))
    assert ((found * total).sum(1) / np.linalg.norm(total, axis=1)).min() > 0.995


def test_links_and_features_together_beat_the_features():
    graph, X, truth = planted()
    assert ami(truth, clustered(graph, X, 3)) > ami(truth, clustered(None, X, 3)) + 0.3


@pytest.mark.parametrize(("name", "least"), [("cora", 0.55), ("blogcatalog", 0.78)])
def test_real_graphs(name, least):
    graph, X, truth = load_features(name)
    assert ami(truth, clustered(graph, X, truth.max() + 1)) > least


def test_any_container_and_a_frame_in_any_order():
    graph, X, _ = planted()
    expected = GraphSmoother(graph).fit_transform(X)
    assert_allclose(
        GraphSmoother(graph).fit(sparse.csr_array(X)).transform(X), expected, atol=1e-4
    )
    named = nx.relabel_nodes(nx.from_scipy_sparse_array(graph), "n{}".format)
    frame = pd.DataFrame(X, list(named)).iloc[::-1]
    assert_allclose(
        GraphSmoother(named).fit_transform(frame), expected[::-1], atol=1e-4
    )


def test_harmful_smoothing_gets_a_warning():
    graph, X, _ = planted()
    with pytest.warns(UserWarning, match="unrelated"):
        GraphSmoother(graph).fit(X[::-1])
    with pytest.warns(UserWarning, match="unlike"):
        GraphSmoother(planted(0.001, 0.03)[0]).fit(X)


def test_bad_features_name_their_cause():
    graph, X = nx.path_graph("abc"), pd.DataFrame(np.eye(3), list("abz"))
    with pytest.raises(ValueError, match=r"nodes that the graph lacks: 'z'"):
        GraphSmoother(graph).fit(X)
    with pytest.raises(ValueError, match="2 rows, but the graph has 3"):
        GraphSmoother(graph).fit(np.eye(2))
    with pytest.raises(ValueError, match="NaN"):
        GraphSmoother(graph).fit(np.full((3, 2), np.nan))
