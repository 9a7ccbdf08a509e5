"""Each stage of the engine does something that the others cannot."""

import networkx as nx
import numpy as np
import pytest

from skcommunity import Leiden, Louvain, MapEquation
from skcommunity._adapters import as_graph
from skcommunity._modularity.objective import modularity_objective
from skcommunity._multilevel import optimise
from skcommunity._multilevel.moves import move_nodes
from skcommunity._runtime.run import Run
from skcommunity.datasets import make_sbm
from skcommunity.metrics import misclustering_rate


@pytest.mark.parametrize("cls", [Leiden, MapEquation])
def test_refinement_parts_what_no_single_node_would_leave(cls):
    ring, in_pairs = nx.ring_of_cliques(6, 8), np.arange(48) // 16
    assert Louvain(init=in_pairs, random_state=0).fit(ring).n_clusters_ == 3
    labels = cls(init=in_pairs, random_state=0).fit_predict(ring)
    assert misclustering_rate(np.arange(48) // 8, labels) == 0


@pytest.mark.parametrize("seed", range(3))
def test_louvains_descent_leaves_little_for_single_nodes_to_gain(seed):
    graph = as_graph(make_sbm([200] * 10, 0.03, 0.002, random_state=seed)[0])
    labels = Louvain(random_state=seed).fit_predict(graph)
    run = Run(np.random.default_rng(seed))
    assert move_nodes(modularity_objective(graph, 1.0), labels, run)[1] < 0.005


def test_a_faster_walk_joins_the_pieces_of_large_sparse_communities():
    graph, truth = make_sbm([500] * 4, 0.02, 0.0005, random_state=0)
    labels = MapEquation(random_state=0).fit_predict(graph)
    assert misclustering_rate(truth, labels) < 0.01


@pytest.mark.parametrize(
    ("stage", "nothing"),
    [
        ("annealed", lambda objective, labels, run: labels),
        ("improved", lambda objective, labels, run: labels),
    ],
)
def test_a_size_limit_needs_a_tight_start_and_annealing(stage, nothing, monkeypatch):
    graph = make_sbm([100] * 30, 0.12, 0.002, random_state=0)[0]
    model = Leiden(max_size=20, random_state=0)
    whole = model.fit(graph).modularity_
    monkeypatch.setattr(optimise, stage, nothing)
    assert model.fit(graph).modularity_ < whole - 0.001
