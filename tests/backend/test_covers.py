"""Clique percolation and the modularity of a cover, against networkx's own."""

import _thread
import threading
from collections import Counter

import networkx as nx
import pytest

from skcommunity._classic import clique_percolation, cliques
from skcommunity._runtime.jit import policy
from tests.backend.test_classic import untidy_graph

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")


def percolated(graph, k, backend="skcommunity", **options):
    return Counter(
        nx.community.k_clique_communities(graph, k, backend=backend, **options)
    )


GRAPHS = [
    nx.Graph(),
    nx.empty_graph(3),
    nx.les_miserables_graph(),
    nx.gnp_random_graph(30, 0.5, seed=0),
    nx.powerlaw_cluster_graph(200, 4, 0.8, seed=0),
    nx.turan_graph(12, 4),
    *(untidy_graph(nx.MultiGraph, seed, 20) for seed in range(4)),
]


@pytest.mark.parametrize("graph", GRAPHS)
def test_clique_communities_equal_networkx(graph):
    for k in (2, 2.5, 3, 4, 5, 6, 10**30):
        assert percolated(graph, k) == percolated(graph, k, "networkx")


def test_cliques_wider_than_a_word():
    graph = nx.complete_graph(70)
    graph.remove_edges_from([(0, 1), (1, 2), (40, 69), (3, 66), (3, 67), (4, 66)])
    for k in (3, 65, 66, 67):
        assert percolated(graph, k) == percolated(graph, k, "networkx")


def test_searches_resume_where_they_paused(monkeypatch):
    monkeypatch.setattr(policy, "state", policy.State(jit=False))
    for module in (cliques, clique_percolation):
        monkeypatch.setattr(module, "_WORK_PER_CALL", 1)
        monkeypatch.setattr(module._resume, "_made", {})
    graph = nx.gnp_random_graph(25, 0.5, seed=1)
    assert percolated(graph, 5) == percolated(graph, 5, "networkx")


def test_given_cliques_replace_the_graph():
    given = ["abc", "bcd", "de", "dxy", "abc"]
    found = percolated(nx.DiGraph(), 3, cliques=iter(given))
    assert found == Counter(map(frozenset, ["abcd", "dxy"]))
    assert not percolated(nx.complete_graph(4), 3, cliques=[])


@pytest.mark.parametrize("backend", ["networkx", "skcommunity"])
def test_errors_are_networkx_own(backend):
    with pytest.raises(nx.NetworkXError, match="k=1, k must be greater than 1"):
        percolated(nx.path_graph(3), 1, backend)
    with pytest.raises(nx.NetworkXNotImplemented, match="for directed type"):
        percolated(nx.path_graph(3, nx.DiGraph), 2, backend)


def test_ctrl_c_stops_a_search_that_would_take_years(monkeypatch):
    monkeypatch.setattr(policy, "state", policy.State(jit=True, compiling=True))
    percolated(nx.complete_graph(4), 3)
    graph = nx.turan_graph(120, 40)
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        percolated(graph, 41)


@pytest.mark.skipif(
    not hasattr(nx.community, "overlapping_modularity"),
    reason="networkx has it from 3.7 on",
)
@pytest.mark.parametrize("cls", [nx.Graph, nx.MultiGraph])
def test_overlapping_modularity_equals_networkx(cls):
    measure, graph = nx.community.overlapping_modularity, untidy_graph(cls, 1)
    nodes = list(graph)
    cover = [set(nodes[:25]), set(nodes[15:]), set(nodes[::3]), set()]
    for options in ({}, {"weight": None}, {"weight": "count", "resolution": 0.3}):
        ours = measure(graph, iter(cover), backend="skcommunity", **options)
        assert type(ours) is float
        assert ours == pytest.approx(measure(graph, cover, **options))
    assert measure(cls(), [], backend="skcommunity") == 0
    with pytest.raises(nx.NetworkXError, match="not a valid cover"):
        measure(graph, cover[1:], backend="skcommunity")
    with pytest.raises(nx.NetworkXNotImplemented):
        measure(nx.DiGraph(graph), cover, backend="skcommunity")
