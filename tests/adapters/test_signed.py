import re

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from skcommunity import Leiden, to_adjacency
from skcommunity._adapters import as_graph

SIGNED = np.array([[-1, 2, -3], [2, 0, 0], [-3, 0, 0]])
CONTAINERS = {
    "dense": np.asarray,
    "csr": sparse.csr_array,
    "coo": sparse.coo_array,
    "networkx": nx.from_numpy_array,
    "igraph": lambda dense: igraph.Graph.from_networkx(nx.from_numpy_array(dense)),
    "matrix frame": lambda dense: nx.to_pandas_adjacency(nx.from_numpy_array(dense)),
    "edge frame": lambda dense: nx.to_pandas_edgelist(nx.from_numpy_array(dense)),
    "converted": lambda dense: as_graph(dense, signed=True),
}


@pytest.mark.parametrize("wrap", CONTAINERS.values(), ids=CONTAINERS)
def test_negative_weights_pass_only_when_asked_for(wrap):
    graph = as_graph(wrap(SIGNED), signed=True)
    assert not graph.directed
    assert_array_equal(graph.to_scipy().toarray(), SIGNED)
    assert_array_equal(as_graph(wrap(SIGNED), None).to_scipy().toarray(), SIGNED != 0)
    with pytest.raises(ValueError, match=r"^Negative values in data.*signed=True"):
        as_graph(wrap(SIGNED))


def test_weights_that_cancel_are_no_edge():
    edges = nx.MultiGraph()
    edges.add_weighted_edges_from([(0, 1, 2), (1, 0, -2), (1, 2, -1)])
    rows = sparse.csr_array(([2, -2, -1, -1], [1, 1, 2, 1], [0, 2, 3, 4]), (3, 3))
    for container in edges, rows:
        graph = as_graph(container, signed=True)
        assert (graph.indices.tolist(), graph.weights.tolist()) == ([2, 1], [-1, -1])


def test_rounding_in_a_signed_matrix_is_no_direction():
    assert not as_graph(SIGNED * (1 + 1e-14 * np.tri(3)), signed=True).directed


CAMPS = np.where(np.equal.outer(*[np.arange(7) < 4] * 2), 0.8, -0.3) - 0.8 * np.eye(7)


@pytest.mark.parametrize("wrap", CONTAINERS.values(), ids=CONTAINERS)
def test_a_signed_fit_goes_to_igraph(wrap):
    model = Leiden(signed=True, random_state=0).fit(wrap(CAMPS))
    clustering = model.to_igraph(wrap(CAMPS))
    assert sorted(clustering.sizes()) == [3, 4]
    assert clustering.modularity == pytest.approx(model.modularity_)


def follow(message, matrix):
    """Return the matrix after the statement that ends a message."""
    names = {"numpy": np, "matrix": matrix}
    exec(re.search(r"with (.*)\.$", str(message))[1], names)
    return names["matrix"]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("wrap", [np.array, pd.DataFrame])
def test_the_advice_for_an_infinite_diagonal(wrap):
    matrix = wrap(CAMPS + np.diag([np.inf] * 7))
    with pytest.raises(ValueError, match="diagonal") as caught:
        Leiden(signed=True).fit(matrix)
    model = Leiden(signed=True).fit(follow(caught.value, matrix))
    assert model.labels_.tolist() == [0] * 4 + [1] * 3


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("wrap", [np.array, pd.DataFrame])
def test_the_diagonal_of_correlations_is_warned_of(wrap):
    rng, groups = np.random.default_rng(0), np.arange(18) // 6
    series = 0.3 * rng.normal(size=(3, 4000))[groups] + rng.normal(size=(18, 4000))
    matrix = wrap(np.corrcoef(series))
    with pytest.warns(UserWarning, match="diagonal") as caught:
        Leiden(signed=True).fit(matrix)
    model = Leiden(signed=True, random_state=0).fit(follow(caught[0].message, matrix))
    assert_array_equal(model.labels_, groups)


@pytest.mark.filterwarnings("error::UserWarning")
def test_plain_loops_and_a_slight_diagonal_are_not():
    assert to_adjacency(np.ones((4, 4))).nnz == 16
    assert to_adjacency(np.full((99, 99), 0.5) + np.eye(99) / 2).nnz == 99**2


def test_masked_entries_are_no_edges():
    masked = np.ma.masked_less(CAMPS, 0)
    assert_array_equal(to_adjacency(masked).toarray(), CAMPS.clip(0))
    model = Leiden(random_state=0).fit(masked)
    assert_array_equal(model.predict(masked), model.labels_)


def test_a_signed_fit_predicts_from_friends_and_from_foes():
    model = Leiden(signed=True, random_state=0).fit(CAMPS)
    for wrap in CONTAINERS.values():
        assert model.predict(wrap(CAMPS)).tolist() == [0] * 4 + [1] * 3
    assert model.predict([[-1, 0, 0, 0, 0, 0, 0], [0, 0, 0, 0, 0, 0, -1]]).tolist() == [
        1,
        0,
    ]
    with pytest.raises(ValueError, match="Negative values"):
        Leiden().fit(CAMPS.clip(0)).predict(CAMPS)
