"""What users pickled with any earlier release opens whole."""

import pickle

import numpy as np
import pytest
from sklearn.base import clone

from skcommunity import Louvain
from tests.compatibility.store import STORED, new_links, weighted_graph
from tests.helpers.reading import links

RECORDS = {
    path.stem: pickle.loads(path.read_bytes()) for path in STORED.glob("*.pickle")
}
MODELS = [(v, name) for v in sorted(RECORDS) for name in RECORDS[v]["answers"]]

# The search holds objects of whichever scikit-learn wrote the pickle.
pytestmark = pytest.mark.filterwarnings(
    "ignore::sklearn.exceptions.InconsistentVersionWarning"
)


def load(version, name):
    return pickle.loads(RECORDS[version]["pickles"][name])


@pytest.mark.parametrize(("version", "name"), MODELS)
def test_estimator_gives_its_old_answers(version, name):
    model, answers = load(version, name), RECORDS[version]["answers"][name]
    assert "labels_" in answers["attributes"]
    for attribute, value in answers["attributes"].items():
        np.testing.assert_equal(getattr(model, attribute), value, attribute)
    np.testing.assert_array_equal(model.predict(new_links()), answers["predict"])
    assert model.score(new_links()) == pytest.approx(answers["score"])


@pytest.mark.parametrize(("version", "name"), MODELS)
def test_estimator_refits_as_a_new_one_does(version, name):
    model = load(version, name)
    if name == "GraphSearchCV":
        model.set_params(cv=[(np.arange(0, 16, 2), np.arange(1, 16, 2))])
    graph = weighted_graph()
    graph.remove_node("node 5")
    graph.add_edges_from(("new", f"node {i}") for i in range(8, 16))
    expected = clone(model).fit(graph).labels_
    np.testing.assert_array_equal(model.fit(graph).labels_, expected)
    assert list(model.nodes_) == list(graph)


@pytest.mark.parametrize(("version", "name"), MODELS)
def test_estimator_has_every_attribute_of_a_new_fit(version, name):
    model = load(version, name)
    new = clone(model).fit(weighted_graph())
    fitted = [name for name in dir(new) if name[-1] == "_" and name[0] != "_"]
    assert [a for a in fitted if hasattr(new, a) and not hasattr(model, a)] == []


@pytest.mark.parametrize("version", sorted(RECORDS))
def test_pace_keeps_its_comembership(version):
    together = load(version, "PACE").comembership()
    assert together[:8, :8].mean() > 0.8 > 0.2 > together[:8, 8:].mean()


@pytest.mark.parametrize("version", sorted(RECORDS))
def test_adjacency_step(version):
    step = load(version, "Adjacency")
    assert list(step.nodes_) == list(weighted_graph())
    np.testing.assert_array_equal(step.transform(new_links()).toarray(), new_links())


@pytest.mark.parametrize("version", sorted(RECORDS))
def test_read_graph(version):
    graph = load(version, "read_graph")
    assert links(graph) == links(weighted_graph())
    assert graph.format == "graphml"
    assert set(graph.node_attributes["colour"]) == {"blue"}
    assert list(Louvain(random_state=0).fit_predict(graph)) == [0] * 8 + [1] * 8


def having(name):
    return [v for v in sorted(RECORDS) if name in RECORDS[v]["pickles"]]


@pytest.mark.parametrize("version", having("warm"))
def test_warm_start_remembers_the_numbers_that_it_retired(version):
    graph = weighted_graph().subgraph(f"node {i}" for i in range(8)).copy()
    graph.add_edges_from(["xy", "yz", "zx"])
    assert list(load(version, "warm").fit_predict(graph)) == [0] * 8 + [2] * 3


@pytest.mark.parametrize("version", having("from_biadjacency"))
def test_two_sided_graph(version):
    model = Louvain(random_state=0).fit(load(version, "from_biadjacency"))
    assert list(model.labels_) == [0, 1, 0, 0, 1, 1]
    assert model.to_frame().index.nlevels == 2
