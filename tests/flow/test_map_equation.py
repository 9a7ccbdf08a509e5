from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.stats import entropy

from skcommunity import GALE, PACE, Leiden, MapEquation, to_adjacency
from skcommunity.datasets import make_dcsbm, make_sbm
from skcommunity.metrics import map_equation, misclustering_rate
from tests.helpers.infomap import network
from tests.helpers.modularity import all_partitions, assert_connected, random_matrix
from tests.helpers.real_graphs import load

both_ways = pytest.mark.parametrize("directed", [False, True])


def test_two_triangles_by_hand():
    # One step in 7 crosses; a side's codebook has its nodes, 2 + 2 + 3, and an exit.
    bits = 1 / 7 + 2 * 8 / 14 * entropy([2, 2, 3, 1], base=2)
    graph = nx.barbell_graph(3, 0)
    assert map_equation(graph, [0, 0, 0, 1, 1, 1]) == pytest.approx(bits)
    assert MapEquation().fit(graph).codelength_ == pytest.approx(bits)
    assert map_equation(nx.cycle_graph(8, nx.DiGraph), [0] * 8) == pytest.approx(3)
    assert map_equation(nx.empty_graph(3), [0, 1, 1]) == 0


@both_ways
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_code_lengths_are_infomaps(directed):
    pytest.importorskip("infomap")
    for seed in range(20):
        rng = np.random.default_rng(seed)
        matrix = random_matrix(rng, 30, rng.uniform(1, 5), directed)
        matrix[0, 0], matrix[1], matrix[:, 1] = 2, 0, matrix[:, 1] * directed
        labels = rng.integers(rng.integers(1, 9), size=30)
        peer = network(matrix, no_infomap=True)
        theirs = peer.run(initial_partition=dict(enumerate(labels.tolist())))
        assert map_equation(matrix, labels) == pytest.approx(
            theirs.codelength, abs=1e-7
        )


@both_ways
def test_a_short_search_finds_the_optimum_of_tiny_graphs(directed):
    for seed in range(8):
        matrix = random_matrix(np.random.default_rng(seed), 6, 2.5, directed)
        optimum = min(map_equation(matrix, labels) for labels in all_partitions(6))
        model = MapEquation(effort=5, random_state=seed).fit(matrix)
        assert model.codelength_ == pytest.approx(optimum)
        assert model.codelength_ == pytest.approx(map_equation(matrix, model))
        assert_connected(matrix, model.labels_)


def test_small_groups_stay_apart_where_modularity_merges_them():
    ring = nx.ring_of_cliques(100, 5)
    assert_array_equal(MapEquation().fit_predict(ring), np.arange(500) // 5)
    assert Leiden().fit(ring).n_clusters_ < 50


def test_noise_is_one_community_in_each_component():
    noise = nx.gnm_random_graph(300, 2400, seed=0)
    graph = nx.disjoint_union(noise, nx.path_graph(2))
    labels = MapEquation(random_state=0).fit_predict(graph)
    assert np.bincount(labels).tolist() == [300, 2]


def test_arcs_trap_the_walk_where_edges_do_not():
    # Arcs lead from the first clique to the second, and never back.
    arcs = np.kron(np.eye(2), 1 - np.eye(8))
    arcs[:8, 8:] = 1
    assert_array_equal(MapEquation().fit_predict(arcs), np.arange(16) // 8)
    assert MapEquation().fit(arcs + arcs.T).n_clusters_ == 1


def test_more_effort_is_never_worse_and_soon_better():
    graph = make_dcsbm([40] * 20, 0.08, 0.003, random_state=0)[0]
    models = [MapEquation(effort=e, random_state=0).fit(graph) for e in (1, 2, 6, 20)]
    bits = [model.codelength_ for model in models]
    assert all(longer >= shorter for longer, shorter in pairwise(bits))
    assert bits[-1] < bits[0] - 0.002


def test_init_is_kept_where_nothing_is_better():
    # On a cycle every rotation is as good, so only init can explain this one.
    graph = nx.cycle_graph(60)
    lengths = {n: map_equation(graph, np.arange(60) // n) for n in range(2, 20)}
    arcs = np.roll(np.arange(60) // min(lengths, key=lengths.get), 3)
    assert misclustering_rate(arcs, MapEquation(init=arcs).fit_predict(graph)) == 0


@pytest.mark.parametrize(("name", "bits"), [("cora", 6.562), ("CA-CondMat", 8.681)])
def test_real_graphs_are_as_short_as_in_one_trial_of_infomap(name, bits):
    graph = to_adjacency(load(name)[0])
    assert MapEquation(random_state=0).fit(graph).codelength_ < bits * 1.001


@pytest.mark.parametrize("cls", [PACE, GALE])
def test_as_a_base(cls):
    graph, truth = make_sbm([100] * 3, 0.5, 0.01, random_state=0)
    labels = cls(base=MapEquation(), random_state=0).fit_predict(graph)
    assert misclustering_rate(truth, labels) == 0


def test_in_the_backend():
    graph = nx.ring_of_cliques(40, 4)
    found = nx.community.louvain_communities(
        graph, backend="skcommunity", estimator=MapEquation()
    )
    assert sorted(map(min, found)) == list(range(0, 160, 4))
