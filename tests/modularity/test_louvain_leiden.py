import random
from itertools import pairwise

import igraph
import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from sklearn.metrics import completeness_score

from skcommunity import Leiden, Louvain, to_adjacency
from skcommunity._adapters import as_graph
from skcommunity._modularity import batched_moves, tally_kernels
from skcommunity._modularity.objective import cpm_objective, modularity_objective
from skcommunity._multilevel import hierarchy
from skcommunity._multilevel.leiden import refine
from skcommunity._multilevel.moves import move_nodes
from skcommunity._multilevel.order import split_by_work
from skcommunity._runtime.run import Run
from skcommunity.datasets import make_dcsbm, make_sbm
from skcommunity.metrics import misclustering_rate, modularity
from tests.helpers.modularity import all_partitions, assert_connected
from tests.helpers.real_graphs import LABELLED, UNLABELLED, load
from tests.helpers.small_graphs import random_graph

both = pytest.mark.parametrize("cls", [Louvain, Leiden])


def cpm(graph, labels, resolution):
    """The share of weight inside communities, less resolution for each pair."""
    inside = sum(w for u, v, w in graph.edges(data="weight") if labels[u] == labels[v])
    sizes = np.bincount(labels)
    n_pairs = (sizes * (sizes - 1)).sum() / (1 if graph.is_directed() else 2)
    return (inside - resolution * n_pairs) / graph.size("weight")


def reference_modularity(graph, labels, resolution):
    communities = [set(np.flatnonzero(labels == label)) for label in set(labels)]
    return nx.community.modularity(graph, communities, resolution=resolution)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("make_objective", "quality"),
    [(modularity_objective, reference_modularity), (cpm_objective, cpm)],
)
def test_predicted_gain_is_the_real_change(make_objective, quality, directed):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        graph, resolution = random_graph(25, seed, directed), rng.uniform(0.2, 2)
        before = rng.integers(4, size=25)
        objective = make_objective(as_graph(graph), resolution)
        after, gain = move_nodes(objective, before, Run(rng))
        change = quality(graph, after, resolution) - quality(graph, before, resolution)
        assert gain == pytest.approx(change)
        assert gain > 0


@both
@pytest.mark.parametrize("directed", [False, True])
def test_best_of_a_few_seeds_is_near_the_optimum(cls, directed):
    for seed in range(5):
        graph = random_graph(8, seed, directed)
        twin = igraph.Graph.from_networkx(graph)
        best = max(cls(random_state=s).fit(graph).modularity_ for s in range(10))
        optimum = max(twin.modularity(labels, "weight") for labels in all_partitions(8))
        assert optimum - 0.01 < best < optimum + 1e-12


@both
def test_arcs_are_followed(cls):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([(0, 1, 8), (1, 0, 1), (1, 2, 1)])
    model = cls(resolution=2, random_state=0).fit(graph)
    assert model.communities_ == [{1, 2}, {0}]
    assert modularity(graph, model.labels_, resolution=2) == pytest.approx(-0.42)


@both
def test_resolution_sets_the_scale(cls):
    graph = nx.disjoint_union(nx.ring_of_cliques(6, 5), nx.path_graph(3))
    found = [cls(r, random_state=0).fit(graph).n_clusters_ for r in (0, 1, 1000)]
    assert found == [2, 7, 33]


def test_cpm_has_no_resolution_limit():
    model = Leiden(0.5, objective="cpm", random_state=0).fit(nx.ring_of_cliques(200, 4))
    assert_array_equal(model.labels_, np.arange(800) // 4)


@both
def test_levels_are_nested_connected_and_improving(cls):
    for seed in range(30):
        adjacency, _ = make_dcsbm([100] * 4, 0.02, 0.003, random_state=seed)
        model = cls(random_state=seed).fit(adjacency)
        assert len(model.levels_) > 1
        assert_array_equal(model.levels_[-1], model.labels_)
        for labels in model.levels_:
            assert_connected(adjacency, labels)
        for fine, coarse in pairwise(model.levels_):
            assert len(set(zip(fine, coarse, strict=True))) == len(set(fine))
            assert modularity(adjacency, fine) < modularity(adjacency, coarse)
    for level, labels in enumerate(model.levels_, 1):
        cut = cls(max_level=level, random_state=seed).fit(adjacency)
        assert_array_equal(cut.labels_, labels)
        assert len(cut.levels_) == level


def test_any_labels_are_split_into_their_components():
    for seed in range(30):
        rng = np.random.default_rng(seed)
        graph = as_graph(nx.gnm_random_graph(60, 110, seed=seed))
        steps = [
            rng.integers(k, size=n, dtype=np.int32)
            for n, k in [(60, 9), (9, 3), (3, 1)]
        ]
        labels = rng.integers(3, size=60, dtype=np.int32)
        pieces = hierarchy.top_labels(hierarchy.connected_levels(graph, steps, labels))
        assert_connected(graph.to_scipy(), pieces)
        rows, columns, _ = graph.edges()
        assert_array_equal(
            pieces[rows] == pieces[columns], labels[rows] == labels[columns]
        )


@pytest.mark.parametrize("directed", [False, True])
def test_refinement_gives_connected_pieces_that_gain(directed):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        graph = random_graph(40, seed, directed)
        labels = rng.integers(3, size=40, dtype=np.int32)
        objective = modularity_objective(as_graph(graph), 1.0)
        pieces = refine(objective, labels, Run(rng), theta=0.5)
        assert len(set(zip(pieces, labels, strict=True))) == len(set(pieces))
        assert_connected(to_adjacency(graph), pieces)
        assert modularity(graph, pieces) > modularity(graph, np.arange(40))


@both
def test_init_is_only_improved(cls):
    graph = nx.ring_of_cliques(30, 4)
    cliques = np.arange(120) // 4  # No single move helps here, but merging does.
    for start in (cliques, np.zeros(120), np.arange(120) % 7):
        model = cls(init=start, random_state=0).fit(graph)
        assert model.modularity_ >= modularity(graph, start)
        assert_connected(to_adjacency(graph), model.labels_)
    assert cls(init=cliques, random_state=0).fit(graph).n_clusters_ < 30
    # On a cycle every rotation is as good, so only init can explain this one.
    arcs = np.roll(np.arange(64) // 8, 3)
    assert misclustering_rate(arcs, cls(init=arcs).fit_predict(nx.cycle_graph(64))) == 0


@both
def test_init_may_leave_nodes_out(cls):
    pairs = np.roll(np.arange(150) // 10, 5)  # one of two equally good pairings
    init = {u: f"pair {pairs[u]}" for u in range(150) if u % 5 != 3} | {"gone": 0}
    labels = cls(init=init, random_state=0).fit_predict(nx.ring_of_cliques(30, 5))
    assert misclustering_rate(pairs, labels) == 0


def test_cpm_warns_when_it_leaves_every_node_alone():
    with pytest.warns(UserWarning, match="resolution=1 leaves .* 0.14") as caught:
        Leiden(objective="cpm").fit(nx.Graph(list(nx.karate_club_graph().edges)))
    assert caught[0].filename == __file__


def planted():
    return make_sbm([100] * 400, 0.14, 0.0001, random_state=0)


def weighted_arcs():
    adjacency, labels = planted()
    adjacency.data = np.random.default_rng(0).uniform(0.5, 1.5, adjacency.nnz)
    return adjacency, labels


def cliques_in_order():
    cliques = sparse.kron(sparse.eye_array(3000), np.ones((15, 15)), format="csr")
    return cliques, np.arange(45000) // 15


@both
@pytest.mark.parametrize("make_graph", [planted, weighted_arcs, cliques_in_order])
def test_batched_sweeps_are_right_and_the_same_on_any_threads(cls, make_graph):
    adjacency, truth = make_graph()
    assert adjacency.nnz > batched_moves._MIN_THREADED_WORK
    serial = cls(random_state=0).fit(adjacency)
    assert serial.modularity_ > modularity(adjacency, truth) - 0.001
    assert completeness_score(truth, serial.labels_) > 0.99
    for n_jobs in (2, 5):
        labels = cls(n_jobs=n_jobs, random_state=0).fit_predict(adjacency)
        assert_array_equal(labels, serial.labels_)


@both
def test_batched_sweeps_end_where_every_move_is_answered(cls):
    side = np.ones((600, 600))
    bipartite = sparse.block_array([[None, side], [side, None]], format="csr")
    assert cls(random_state=0).fit(bipartite).modularity_ == pytest.approx(0, abs=1e-4)


@both
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("min_direct_degree", [9, 10_000])
def test_hashed_sums_give_the_same_moves(cls, directed, min_direct_degree, monkeypatch):
    graph = nx.barabasi_albert_graph(600, 4, seed=0)
    arcs = to_adjacency(graph)
    arcs = sparse.csr_array((np.random.default_rng(0).random(arcs.nnz), arcs.nonzero()))
    graph = arcs if directed else graph
    direct = cls(random_state=0).fit_predict(graph)
    monkeypatch.setattr(tally_kernels, "_CACHED_LABELS", 1200 / min_direct_degree**0.5)
    assert_array_equal(cls(random_state=0).fit_predict(graph), direct)


def test_a_hub_is_a_threads_whole_share():
    work = np.array([1, 90, 1, 30, 30, 28])
    pieces = split_by_work(np.array([1, 5, 4, 3, 2, 0]), work, 2)
    assert [piece.tolist() for piece in pieces] == [[1], [5, 4, 3, 2, 0]]


@pytest.mark.parametrize("name", LABELLED + UNLABELLED)
def test_modularity_keeps_up_with_igraph(name):
    graph, _ = load(name)
    adjacency = to_adjacency(graph)
    twin = igraph.Graph(len(graph), np.column_stack(sparse.triu(adjacency).coords))
    random.seed(0)
    n_runs = 7 if name in LABELLED else 3  # The others are large, and vary less.
    peers = [
        (Louvain, twin.community_multilevel, 0.002),
        (Leiden, lambda: twin.community_leiden("modularity"), 0.001),
    ]
    for cls, peer, slack in peers:
        models = [cls(random_state=seed).fit(adjacency) for seed in range(n_runs)]
        theirs = np.median([peer().modularity for _ in range(n_runs)])
        assert np.median([model.modularity_ for model in models]) >= theirs - slack
        assert_connected(adjacency, models[0].labels_)


def test_political_blogs_in_three_containers():
    graph, _ = load("polblogs", largest_component=True)
    expected = Louvain(random_state=0).fit_predict(graph)
    for other in (igraph.Graph.from_networkx(graph), nx.to_numpy_array(graph)):
        assert_array_equal(Louvain(random_state=0).fit_predict(other), expected)
