"""What every estimator promises. A new estimator is covered without new code."""

import inspect
import multiprocessing
import os
import pickle
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from skcommunity import Adjacency, OverlapModel, to_adjacency
from skcommunity._graph import label_sets
from skcommunity.datasets import make_sbm
from skcommunity.metrics import misclustering_rate
from tests.helpers.estimators import ESTIMATORS, having, make, takes

# These graphs are too small or too random for some methods to settle or sample.
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def over(classes):
    return pytest.mark.parametrize("cls", list(classes), ids=lambda cls: cls.__name__)


every_estimator = over(ESTIMATORS)


def noisy_graph(weighted=False):
    """Return a graph on which any difference in the input shows in the labels."""
    adjacency, _ = make_sbm([30, 30, 30], 0.25, 0.06, random_state=0)
    graph = nx.from_scipy_sparse_array(adjacency)
    rng = random.Random(0)
    for _, _, data in graph.edges(data=True):
        data["weight"] = rng.randint(1, 4) if weighted else 1
    return graph


def assert_valid(model, nodes):
    assert model.nodes_.tolist() == list(nodes)
    assert model.labels_.shape == (len(nodes),)
    assert set(model.labels_.tolist()) == set(range(model.n_clusters_))
    for node, label in zip(nodes, model.labels_, strict=True):
        assert node in model.communities_[label]
    overlaps = isinstance(model, OverlapModel)
    assert sum(map(len, model.communities_)) == len(nodes) or overlaps


def inapplicable_checks(estimator):
    reasons = {"check_clustering": "It feeds rows of features."}
    if hasattr(estimator, "predict_proba"):
        for kind in ("array", "matrix"):
            reasons[f"check_estimator_sparse_{kind}"] = "It expects a classifier."
    return reasons


@parametrize_with_checks(
    [Adjacency(), *map(make, ESTIMATORS)],
    expected_failed_checks=inapplicable_checks,
)
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@every_estimator
def test_signature(cls):
    _, *later = parameters = list(inspect.signature(cls).parameters.values())
    assert all(parameter.kind is parameter.KEYWORD_ONLY for parameter in later)
    assert {"weight", "random_state", "verbose"} <= {p.name for p in parameters}
    assert not hasattr(cls, "set_fit_request")
    for parameter in parameters:
        assert f"\n    {parameter.name} : " in "\n    ".join(
            inspect.getdoc(cls).splitlines()
        )


@every_estimator
def test_every_parameter_is_validated_in_fit(cls):
    for name in inspect.signature(cls).parameters:
        model = make(cls, **{name: [[-1.5]] if name != "init" else -1.5})
        with pytest.raises((ValueError, TypeError), match=name):
            model.fit(nx.barbell_graph(5, 1))


@every_estimator
def test_recovers_two_clear_blocks(cls):
    adjacency, truth = make_sbm([60, 60], 0.7, 0.02, random_state=1)
    room = {"max_size": 60} if cls.__name__ == "CommunityTree" else {}
    model = make(cls, **room).fit(adjacency)
    assert misclustering_rate(truth, model.labels_) == 0
    assert_array_equal(model.predict(adjacency), model.labels_)
    assert model.score(adjacency) > 0


@every_estimator
def test_fitted_attributes(cls):
    graph = noisy_graph(weighted=True)
    graph.add_edge(3, 3, weight=2)
    model = make(cls)
    with pytest.raises(NotFittedError):
        _ = model.communities_
    assert_valid(model.fit(nx.barbell_graph(4, 0)), range(8))
    assert_valid(model.fit(graph), graph)
    expected = nx.community.modularity(graph, label_sets(model.labels_, model.nodes_))
    assert model.modularity_ == pytest.approx(expected)
    assert model.n_iter_ >= 1
    if not takes(cls, "sizes"):
        assert (np.diff(np.bincount(model.labels_)) <= 0).all()
    assert_array_equal(clone(model).fit_predict(graph), model.labels_)
    assert pickle.loads(pickle.dumps(model)).communities_ == model.communities_


@every_estimator
@pytest.mark.parametrize("weighted", [False, True])
def test_container_and_edge_order_do_not_matter(cls, weighted):
    graph = noisy_graph(weighted)
    edges = [(v, u, w) for u, v, w in graph.edges(data="weight")]
    random.Random(1).shuffle(edges)
    shuffled = nx.empty_graph(len(graph))
    shuffled.add_weighted_edges_from(edges)
    parallel = nx.empty_graph(len(graph), nx.MultiGraph)
    parallel.add_edges_from((u, v) for u, v, w in edges for _ in range(w))
    containers = [
        shuffled,
        parallel,
        graph.subgraph(graph),
        igraph.Graph.from_networkx(shuffled),
        nx.to_scipy_sparse_array(graph, format="coo"),
        nx.to_numpy_array(graph),
        nx.to_pandas_adjacency(graph),
    ]
    expected = make(cls).fit_predict(graph)
    for container in containers:
        assert_array_equal(make(cls).fit_predict(container), expected)
    pipeline = make_pipeline(Adjacency(), make(cls))
    assert_array_equal(pipeline.fit_predict(graph), expected)

    table = pd.DataFrame(edges, columns=["source", "target", "weight"])
    assert (
        make(cls).fit(table).communities_
        == make(cls).fit(nx.from_pandas_edgelist(table, edge_attr=True)).communities_
    )


@every_estimator
@pytest.mark.parametrize(
    ("index_dtype", "dtype"), [("i4", "?"), ("i8", "i2"), ("i4", "f4"), ("i8", "f8")]
)
def test_untidy_read_only_csr_gives_the_same_labels(cls, index_dtype, dtype):
    tidy = to_adjacency(noisy_graph())
    rows = np.split(tidy.indices, tidy.indptr[1:-1])
    # Each row backwards and twice over, then a stored zero.
    indices = np.concatenate([[*row[::-1], *row, 0] for row in rows])
    data = np.concatenate([[1] * (2 * len(row)) + [0] for row in rows])
    untidy = sparse.csr_array(tidy.shape)
    untidy.indptr = np.cumsum(
        [0] + [2 * len(row) + 1 for row in rows], dtype=index_dtype
    )
    untidy.indices, untidy.data = indices.astype(index_dtype), data.astype(dtype)
    for array in (untidy.indptr, untidy.indices, untidy.data):
        array.flags.writeable = False
    assert_array_equal(make(cls).fit_predict(untidy), make(cls).fit_predict(tidy))
    assert_array_equal(untidy.indices, indices)


@every_estimator
@pytest.mark.parametrize("directed", [False, True])
def test_input_is_not_modified(cls, directed):
    matrix = to_adjacency(noisy_graph(weighted=True))
    matrix = sparse.triu(matrix, format="csr") if directed else matrix
    before = matrix.copy()
    assert_valid(make(cls).fit(matrix), range(matrix.shape[0]))
    for name in ("indptr", "indices", "data"):
        assert_array_equal(getattr(matrix, name), getattr(before, name))
        assert getattr(matrix, name).flags.writeable


@every_estimator
@pytest.mark.parametrize("factor", [2.0**-40, 2.0**40, 0.1, 7.3])
def test_unit_of_weight_does_not_matter(cls, factor):
    matrix = to_adjacency(noisy_graph(weighted=True))
    model, scaled = make(cls).fit(matrix), make(cls).fit(matrix * factor)
    assert_array_equal(scaled.labels_, model.labels_)
    assert scaled.score(matrix * factor) == pytest.approx(model.score(matrix))


@every_estimator
def test_weight_names_the_attribute(cls):
    graph = noisy_graph(weighted=True)
    renamed = nx.empty_graph(len(graph))
    renamed.add_weighted_edges_from(graph.edges(data="weight"), "strength")
    weighted, plain = make(cls).fit_predict(graph), make(cls).fit_predict(noisy_graph())
    assert_array_equal(make(cls, weight="strength").fit_predict(renamed), weighted)
    assert_array_equal(make(cls).fit_predict(renamed), plain)
    assert_array_equal(make(cls, weight=None).fit_predict(graph), plain)


@over(having("n_jobs"))
def test_n_jobs_does_not_matter(cls):
    graph = noisy_graph()
    expected = make(cls).fit_predict(graph)
    assert_array_equal(make(cls, n_jobs=2).fit_predict(graph), expected)


@every_estimator
def test_concurrent_fits_give_the_serial_result(cls):
    matrix = to_adjacency(noisy_graph())
    expected = make(cls).fit_predict(matrix)
    with ThreadPoolExecutor(3) as pool:
        for labels in pool.map(lambda _: make(cls).fit_predict(matrix), range(3)):
            assert_array_equal(labels, expected)


@pytest.mark.skipif(sys.platform != "linux", reason="fork is only safe on Linux")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@every_estimator
def test_fit_after_a_fork_gives_the_serial_result(cls):
    matrix = to_adjacency(noisy_graph())
    model = make(cls, **({"n_jobs": 2} if takes(cls, "n_jobs") else {}))
    expected = model.fit_predict(matrix)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        labels = pool.apply_async(model.fit_predict, [matrix]).get(timeout=60)
    assert_array_equal(labels, expected)


@every_estimator
def test_global_random_state_is_left_alone(cls):
    def state():
        return random.getstate(), pickle.dumps(np.random.get_state())  # noqa: NPY002

    graph, before = noisy_graph(), state()
    make(cls).fit(graph)
    assert state() == before


def mixed_graph():
    names = [(f"n{i}", (i, "t"), i, frozenset([i]))[i % 4] for i in range(90)]
    return nx.relabel_nodes(noisy_graph(), dict(enumerate(names)))


@every_estimator
def test_nodes_of_any_kind(cls):
    graph = mixed_graph()
    model = make(cls).fit(graph)
    assert_valid(model, graph)
    assert_array_equal(model.labels_, make(cls).fit_predict(noisy_graph()))


def labels_of_mixed_graph():
    return [make(cls).fit_predict(mixed_graph()).tolist() for cls in ESTIMATORS]


def test_hash_seed_does_not_matter():
    script = "import tests.test_contract as t; print(t.labels_of_mixed_graph())"
    output = subprocess.check_output(
        [sys.executable, "-W", "ignore", "-c", script],
        env={**os.environ, "PYTHONHASHSEED": "12345"},
        cwd=Path(__file__).parents[1],
        text=True,
    )
    assert output.strip() == str(labels_of_mixed_graph())


@over(having("init"))
def test_init_as_labels_or_mapping(cls):
    graph = mixed_graph()
    start = [i % 2 for i in range(len(graph))]
    mapping = dict(reversed(list(zip(graph, start, strict=True))))
    expected = make(cls, init=start).fit_predict(graph)
    assert_array_equal(make(cls, init=mapping).fit_predict(graph), expected)
    with pytest.raises(ValueError, match="init has 89 entries for 90 nodes"):
        make(cls, init=start[1:]).fit(graph)
    del mapping["n0"]
    if cls.__name__ in ("Louvain", "Leiden", "MapEquation", "IsingSwap"):
        assert len(make(cls, init=mapping).fit_predict(graph)) == len(graph)
        return
    with pytest.raises(ValueError, match="init leaves out the node 'n0'"):
        make(cls, init=mapping).fit(graph)


def weightless_path():
    graph = nx.path_graph(3)
    nx.set_edge_attributes(graph, 0, "weight")
    return graph


AWKWARD_GRAPHS = {
    "gains that tie": nx.parse_adjlist(["0 1 2 5 6", "1 2 4", "2 3 5 6", "3 4"]),
    "no edges": nx.empty_graph(4),
    "zero weights": weightless_path(),
    "only loops": nx.Graph([(0, 0), (1, 1), (2, 2)]),
    "one edge": nx.path_graph(2),
    "an isolate": nx.from_dict_of_lists({0: [1], 2: [3], 4: []}),
    "nodes out of order": nx.barbell_graph(5, 1),
    "star": nx.star_graph(20),
    "clique": nx.complete_graph(12),
    "many components": nx.disjoint_union_all([nx.path_graph(3)] * 15),
    "directed cycle": nx.cycle_graph(9, nx.DiGraph),
}


@every_estimator
@pytest.mark.parametrize("name", AWKWARD_GRAPHS)
def test_awkward_graphs_get_a_label_for_every_node(cls, name):
    graph = AWKWARD_GRAPHS[name]
    for seed in range(3):
        model = make(cls, random_state=seed).fit(graph)
        assert_valid(model, graph)
        assert np.isfinite(model.score(graph))


@every_estimator
def test_one_node_and_no_nodes(cls):
    model = make(cls, **({"n_clusters": 1} if takes(cls, "n_clusters") else {}))
    assert model.fit_predict(nx.empty_graph(1)).tolist() == [0]
    for nothing in (nx.Graph(), igraph.Graph(), sparse.csr_array((0, 0)), np.eye(0)):
        with pytest.raises(ValueError, match="no nodes"):
            model.fit(nothing)


@over(having("n_clusters"))
@pytest.mark.parametrize("name", ["no edges", "clique", "nodes out of order"])
def test_n_clusters_is_met_exactly(cls, name):
    graph = AWKWARD_GRAPHS[name]
    for n_clusters in (1, 3, len(graph)):
        model = make(cls, n_clusters=n_clusters).fit(graph)
        assert_valid(model, graph)
        assert model.n_clusters_ == n_clusters
    with pytest.raises(ValueError, match="exceeds the number of nodes"):
        make(cls, n_clusters=len(graph) + 1).fit(graph)


@over(
    cls
    for cls in having("n_clusters")
    if cls().n_clusters is None and not takes(cls, "base")
    if not takes(cls, "resolution")  # Modularity finds communities in any graph.
)
def test_finds_one_community_in_noise(cls):
    assert make(cls).fit(nx.fast_gnp_random_graph(100, 0.1, seed=10)).n_clusters_ == 1


@every_estimator
@pytest.mark.parametrize("weight", [-5, np.nan, np.inf, "heavy", "1"])
def test_bad_weight_names_its_edge(cls, weight):
    triangle = nx.cycle_graph("abc")
    triangle["b"]["c"]["weight"] = weight
    with pytest.raises(ValueError, match=r"edge \('b', 'c'\)"):
        make(cls).fit(triangle)


@every_estimator
@pytest.mark.parametrize("index", [-1, 6, 2**31 - 1])
def test_index_outside_the_matrix(cls, index):
    matrix = to_adjacency(nx.cycle_graph(6))
    model = make(cls).fit(matrix)
    matrix.indices[3] = index
    with pytest.raises(ValueError, match="outside"):
        model.fit(matrix)
    with pytest.raises(ValueError, match="indices"):
        model.predict(matrix)


@every_estimator
def test_annotate_and_to_igraph(cls):
    graph = noisy_graph(weighted=True)
    twin = igraph.Graph.from_networkx(graph)
    model = make(cls).fit(graph)
    model.annotate(graph)
    model.annotate(twin, name="group")
    labels = model.labels_.tolist()
    assert [label for _, label in graph.nodes(data="community")] == labels
    assert twin.vs["group"] == labels
    for clustering in (model.to_igraph(twin), model.to_igraph(graph)):
        assert clustering.membership == labels
        assert clustering.modularity == pytest.approx(model.modularity_)


@every_estimator
def test_verbose_shows_progress_on_stderr_only(cls, capsys):
    graph = noisy_graph()
    expected = make(cls).fit_predict(graph)
    assert capsys.readouterr() == ("", "")
    assert_array_equal(make(cls, verbose=True).fit_predict(graph), expected)
    out, err = capsys.readouterr()
    assert out == ""
    assert cls.__name__ in err
