import copy
import inspect
import logging
import os
import pickle
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

from skcommunity import IsingSwap, Leiden, Louvain, LouvainSwap, backend, to_adjacency
from skcommunity.backend._catalogue import FUNCTIONS
from tests.helpers.estimators import ESTIMATORS, make
from tests.helpers.small_graphs import random_graph

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")

HAS_METRIC = "metric" in inspect.signature(nx.community.leiden_communities).parameters
MODULARITY = {"metric": "modularity"} if HAS_METRIC else {}


def call(name, *args, **kwargs):
    return getattr(nx.community, name)(*args, backend="skcommunity", **kwargs)


def louvain(graph, **kwargs):
    return call("louvain_communities", graph, **kwargs)


def leiden(graph, **kwargs):
    return call("leiden_communities", graph, **MODULARITY, **kwargs)


both = pytest.mark.parametrize("find", [louvain, leiden])


def test_networkx_own_suite(tmp_path):
    env = {"NETWORKX_TEST_BACKEND": "skcommunity", "NETWORKX_FALLBACK_TO_NX": "1"}
    command = "-m pytest -q -p no:cacheprovider --pyargs networkx.algorithms.community"
    run = subprocess.run(
        [sys.executable, *command.split()],
        env={**os.environ, **env},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert "xfailed" in run.stdout  # Only our backend marks any.


@both
@pytest.mark.parametrize(
    "seed", [3, np.random.RandomState(3), np.random.default_rng(3)]
)
def test_finds_cliques_with_any_kind_of_seed(find, seed):
    graph = nx.relabel_nodes(nx.ring_of_cliques(4, 5), str)
    cliques = [{str(u) for u in range(c, c + 5)} for c in range(0, 20, 5)]
    assert find(graph, seed=seed) == cliques


@both
def test_seed_fixes_the_result(find):
    graph = nx.gnm_random_graph(200, 600, seed=0)
    assert find(graph, seed=1) == find(graph.copy(), seed=1) != find(graph, seed=2)


@both
def test_graphs_with_nothing_in_them(find):
    weightless = nx.Graph([(0, 1, {"weight": 0}), (1, 2, {"weight": 0})])
    assert find(nx.Graph()) == []
    assert find(nx.empty_graph(1)) == [{0}]
    assert find(nx.empty_graph(3)) == find(weightless) == [{0}, {1}, {2}]
    assert call("modularity", weightless, [{0, 1, 2}]) == 0
    assert call("modularity", nx.Graph(), []) == 0


def test_partitions_of_no_nodes():
    assert list(call("louvain_partitions", nx.Graph())) == [[]]


@both
@pytest.mark.parametrize("weight", [-5, np.nan, np.inf, "heavy"])
def test_bad_weight_is_named_every_time_and_forgotten_when_mended(find, weight):
    graph = nx.cycle_graph(3)
    graph[1][2]["weight"] = weight
    for _ in range(2):
        with pytest.raises(ValueError, match=r"edge \(1, 2\)"):
            find(graph)
    assert find(graph, weight=None) == [{0, 1, 2}]
    graph[1][2]["weight"] = 1
    assert find(graph) == [{0, 1, 2}]


@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_modularity_equals_networkx(cls):
    graph = cls(random_graph(30, 0, cls().is_directed()))
    graph.add_edges_from([(0, 1), (0, 1), (5, 5)])
    parts = [set(range(start, 30, 3)) for start in range(3)] + [set()]
    for options in ({}, {"weight": None}, {"resolution": 0.3}):
        ours = call("modularity", graph, iter(parts), **options)
        assert type(ours) is float
        assert ours == pytest.approx(nx.community.modularity(graph, parts, **options))
    for wrong in (parts[1:], [*parts, {0}], [*parts, {"stranger"}]):
        with pytest.raises(nx.NetworkXError, match="not a valid partition"):
            call("modularity", graph, wrong)


def square():
    """Return a cycle that each attribute would cut another way."""
    graph = nx.cycle_graph(4)
    for u, v, data in graph.edges(data=True):
        data["weight"], data["other"] = (9, 1) if (u, v) in [(0, 1), (2, 3)] else (1, 9)
    return graph


def test_cache_never_mixes_attributes():
    graph, halves = square(), [{0, 1}, {2, 3}]
    for weight in (None, "weight", None, "other", "weight", "missing"):
        expected = nx.community.modularity(graph, halves, weight)
        assert call("modularity", graph, halves, weight) == pytest.approx(expected)
    assert louvain(graph) == halves
    assert louvain(graph, weight="other") == [{0, 3}, {1, 2}]


def test_cache_sees_every_change():
    graph, halves = nx.cycle_graph(4), [{0, 1}, {2, 3}]
    view = graph.subgraph(range(4))
    changes = [
        lambda: None,
        lambda: graph[0][1].update(weight=5),
        lambda: graph[0][1].update(weight=7),
        lambda: graph.add_edge(0, 2),
        lambda: graph[0][1].clear(),
    ]
    for change in changes:
        change()
        for each in (graph, view):
            expected = nx.community.modularity(each, halves)
            assert call("modularity", each, halves) == pytest.approx(expected)


@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_cache_sees_changes_that_failed_midway(cls):
    graph, halves = nx.cycle_graph(6, cls), [{0, 1, 2}, {3, 4, 5}]
    rounds = [
        [(graph.add_edges_from, [(0, 2)])],
        [(graph.remove_edges_from, [(0, 2)])],
        # These two together leave every degree as it was.
        [
            (graph.remove_edges_from, [(0, 1), (3, 4)]),
            (graph.add_edges_from, [(0, 4), (3, 1)]),
        ],
    ]
    for changes in rounds:
        call("modularity", graph, halves)
        for change, edges in changes:
            with pytest.raises(TypeError):
                change([*edges, None])
        expected = nx.community.modularity(graph, halves)
        assert call("modularity", graph, halves) == pytest.approx(expected)


def test_graph_pickles_without_a_trace_of_us():
    graph = square()
    expected = louvain(graph)
    assert b"GraphHandle" not in pickle.dumps(graph)
    assert b"skcommunity." not in pickle.dumps(graph)
    for twin in (pickle.loads(pickle.dumps(graph)), copy.deepcopy(graph)):
        assert louvain(twin) == expected


def test_matrix_needs_no_conversion():
    assert louvain(to_adjacency(square())) == [{0, 1}, {2, 3}]


def test_leiden_means_what_this_networkx_means():
    ring = nx.ring_of_cliques(40, 4)
    found = call("leiden_communities", ring, resolution=0.5, seed=0)
    assert (len(found) == 40) == HAS_METRIC


@pytest.mark.skipif(not HAS_METRIC, reason="networkx has theta from 3.7 on")
def test_theta_makes_the_refinement_less_greedy():
    graph = random_graph(300, 0)

    def first_level(theta):
        found = leiden(graph, theta=theta, max_level=1, seed=0)
        return nx.community.modularity(graph, found)

    assert first_level(0.01) > first_level(100)


def test_bisection_keeps_the_sizes_and_order_of_networkx():
    graph = nx.barbell_graph(5, 1)
    halves = call("kernighan_lin_bisection", graph, seed=0)
    assert [len(half) for half in halves] == [6, 5]
    assert nx.cut_size(graph, *halves) == 1
    start = {0, 1, 2, 3, 10}, {4, 5, 6, 7, 8, 9}
    expected = nx.community.kernighan_lin_bisection(graph, start)
    assert call("kernighan_lin_bisection", graph, start, seed=0) == expected
    with pytest.raises(ValueError, match="one node on each side"):
        call("kernighan_lin_bisection", nx.Graph())


def test_bisection_from_a_partition_ignores_the_seed():
    graph = nx.gnm_random_graph(60, 200, seed=0)
    start = set(range(30)), set(range(30, 60))
    first, *others = (
        call("kernighan_lin_bisection", graph, start, seed=seed) for seed in range(5)
    )
    assert others == [first] * 4
    assert nx.cut_size(graph, *first) < nx.cut_size(graph, *start)


def test_bisection_hides_an_edge_whose_weight_is_none():
    graph = nx.Graph()
    graph.add_weighted_edges_from(
        [(0, 1, None), (1, 2, 0.1), (2, 3, None), (3, 0, 0.1)]
    )
    for seed in range(4):
        found = call("kernighan_lin_bisection", graph, seed=seed)
        assert sorted(found, key=min) == [{0, 3}, {1, 2}]
        if nx.__version__ != "3.6":  # That release raises TypeError on None.
            expected = nx.community.kernighan_lin_bisection(graph, seed=seed)
            assert sorted(found, key=min) == sorted(expected, key=min)


@pytest.mark.parametrize("estimator", [None, Louvain(), Leiden(weight=None)])
def test_parallel_edges_count_without_weights(estimator):
    graph = nx.complete_graph(4, nx.MultiGraph)
    graph.add_edges_from([(0, 1), (2, 3)] * 20)
    assert louvain(graph, weight=None, estimator=estimator) == [{0, 1}, {2, 3}]


def test_declines_the_keyword_of_another_backend():
    reason = backend.can_run("louvain_communities", (square(),), {"dtype": "float32"})
    assert "unexpected keyword argument 'dtype'" in reason


@pytest.mark.parametrize("cls", ESTIMATORS)
def test_every_estimator_is_one_keyword_away(cls):
    graph = nx.relabel_nodes(nx.planted_partition_graph(2, 40, 0.6, 0.05, seed=0), str)
    estimator = make(cls)
    assert louvain(graph, estimator=estimator) == make(cls).fit(graph).communities_
    assert not hasattr(estimator, "labels_")


def test_arguments_reach_the_estimator():
    graph = square()
    crosswise = [{0, 3}, {1, 2}]
    assert louvain(graph, estimator=LouvainSwap(), weight="other", seed=0) == crosswise
    assert louvain(graph, estimator=LouvainSwap(weight="other")) == crosswise
    assert len(louvain(graph, estimator=Leiden(), resolution=100)) == 4
    assert len(louvain(graph, estimator=Leiden(100), resolution=100)) == 4
    noise = nx.gnm_random_graph(200, 600, seed=0)
    runs = [louvain(noise, estimator=Louvain(), seed=seed) for seed in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]

    graph.nodes[0]["load"] = 3
    assert {0} in louvain(graph, estimator=IsingSwap(node_weight="load"))


@pytest.mark.parametrize(
    ("estimator", "arguments", "message"),
    [
        (IsingSwap(), {"resolution": 2}, "does not apply to IsingSwap"),
        (LouvainSwap(), {"max_level": 1}, "does not apply to LouvainSwap"),
        (LouvainSwap(), {"threshold": 0.1}, "does not apply to LouvainSwap"),
        (Leiden(3), {"resolution": 2}, "conflicts with Leiden"),
        (Leiden(weight="a"), {"weight": None}, "conflicts with Leiden"),
        (Leiden(random_state=0), {"seed": 1}, "conflicts with Leiden"),
    ],
)
def test_conflicts_are_refused(estimator, arguments, message):
    with pytest.raises(ValueError, match=message):
        louvain(square(), estimator=estimator, **arguments)


def test_estimator_must_be_ours():
    with pytest.raises(TypeError, match="instance of a skcommunity estimator"):
        louvain(square(), estimator=Louvain)


@pytest.fixture
def under_priority(caplog):
    """Return a function that makes a call and returns networkx's log of it."""

    def logged(name, *args, **kwargs):
        caplog.clear()
        with (
            nx.config.backend_priority(algos=["skcommunity"]),
            nx.config.backends.skcommunity(min_edges=20),
            caplog.at_level(logging.DEBUG, "networkx"),
        ):
            getattr(nx.community, name)(*args, **kwargs)
        return caplog.text

    return logged


def test_priority_takes_what_we_do_faster(under_priority):
    graph = nx.ring_of_cliques(30, 10)
    calls = [
        ("louvain_communities", [graph], {}),
        ("louvain_partitions", [graph], {}),
        ("leiden_communities", [graph], {}),
        ("modularity", [graph, [set(graph)]], {}),
        ("partition_quality", [graph, [{node} for node in graph]], {}),
        ("greedy_modularity_communities", [graph], {}),
        ("label_propagation_communities", [graph], {}),
        ("asyn_lpa_communities", [graph], {}),
        ("fast_label_propagation_communities", [graph], {}),
        ("girvan_newman", [graph], {}),
        ("k_clique_communities", [graph, 3], {}),
        ("louvain_communities", [square()], {"estimator": Leiden()}),
    ]
    for name, args, kwargs in calls:
        expected = f"Using backend 'skcommunity' for call to '{name}'"
        assert expected in under_priority(name, *args, **kwargs)


def test_priority_declines_with_a_reason(under_priority):
    graph = nx.ring_of_cliques(30, 10)
    signed = graph.copy()
    signed[0][1]["weight"] = -1
    whole = [set(graph)]
    calls = [
        ("louvain_communities", [square()], {}, "networkx finishes sooner"),
        ("kernighan_lin_bisection", [graph], {}, "IsingSwap is another method"),
        ("kernighan_lin_bisection", [graph], {"weight": lambda *_: 1}, "weight must"),
        ("modularity", [graph, whole], {"resolution": -1}, "resolution must"),
        ("modularity", [signed, whole], {}, "Negative values"),
        ("partition_quality", [graph, whole], {}, "networkx finishes sooner"),
        ("greedy_modularity_communities", [signed, "weight"], {}, "Negative values"),
        ("girvan_newman", [nx.MultiGraph(graph)], {}, "G must be"),
    ]
    for name, args, kwargs, reason in calls:
        log = under_priority(name, *args, **kwargs)
        assert f"because: {reason}" in log
        assert "Using backend 'skcommunity'" not in log


@pytest.mark.parametrize(
    ("name", "graph", "options"),
    [
        ("greedy_modularity_communities", nx.path_graph(15_000), {"best_n": 1}),
        ("greedy_modularity_communities", nx.path_graph(15_000), {"cutoff": 14_000}),
        ("label_propagation_communities", nx.complete_graph(460), {}),
        ("louvain_communities", nx.complete_graph(330), {}),
        ("girvan_newman", nx.caveman_graph(200, 2), {}),
        ("girvan_newman", nx.empty_graph(2000), {}),
        ("k_clique_communities", nx.star_graph(20_000), {"k": 3}),
        ("k_clique_communities", nx.complete_graph(200), {"k": 3}),
    ],
)
def test_priority_declines_large_graphs_that_are_easy(name, graph, options):
    assert "sooner" in backend.should_run(name, (graph,), options)


def test_networkx_docs_list_us():
    assert "estimator : skcommunity" in nx.community.louvain_communities.__doc__
    listed = nx.utils.backends.backend_info["skcommunity"]["functions"]
    assert listed.keys() == FUNCTIONS.keys()
    for name in listed.keys() & vars(nx.community).keys():
        assert "skcommunity" in getattr(nx.community, name).backends
