from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from skcommunity import Leiden, to_adjacency
from skcommunity._adapters import as_graph
from skcommunity._graph import aggregate
from skcommunity._likelihood.components import TINY, large_components
from skcommunity._modularity.objective import OBJECTIVES
from skcommunity._modularity.options import make_limits
from skcommunity._multilevel.moves import move_nodes
from skcommunity._runtime.run import Run
from skcommunity.datasets import make_sbm
from skcommunity.metrics import misclustering_rate, modularity
from tests.helpers.modularity import (
    all_partitions,
    assert_connected,
    count_pieces,
    pair_scores,
    quality,
    random_matrix,
)
from tests.helpers.real_graphs import data_path, load


def random_limits(rng, n_nodes):
    pinned = rng.permutation(n_nodes)[: rng.integers(1, n_nodes // 2 + 2)]
    options = {
        "n_clusters": int(rng.integers(1, n_nodes // rng.integers(1, 4) + 2)),
        "min_size": int(rng.integers(1, n_nodes // 3 + 2)),
        "max_size": int(rng.integers(1, n_nodes + 1)),
        "fixed": {int(u): "abc"[rng.integers(3)] for u in pinned},
    }
    return {name: value for name, value in options.items() if rng.random() < 0.5}


def meets(labels, n_clusters=None, min_size=1, max_size=np.inf, fixed=None):
    sizes = np.unique(labels, return_counts=True)[1]
    pairs = {(group, labels[u]) for u, group in (fixed or {}).items()}
    return (
        n_clusters in (None, len(sizes))
        and min_size <= sizes.min() <= sizes.max() <= max_size
        and len(pairs) == len(dict(pairs)) == len({label for _, label in pairs})
    )


@pytest.mark.filterwarnings("ignore:.*alone")
def test_any_mix_of_options_meets_every_limit():
    n_fitted = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        n_nodes, (directed, signed, warm, cpm) = (
            rng.integers(1, 50),
            rng.random(4) < 0.3,
        )
        limits = random_limits(rng, n_nodes)
        model = Leiden(
            objective="cpm" if cpm else "modularity",
            signed=signed,
            init={u: u % 4 for u in range(0, n_nodes, 2)} if seed % 3 == 0 else None,
            warm_start=warm,
            effort=1 + 5 * (seed % 5 == 0),
            random_state=seed,
        )
        matrix = random_matrix(rng, n_nodes, rng.uniform(0, 8), directed, signed)
        if warm:
            model.fit(matrix[: n_nodes // 2 + 1, : n_nodes // 2 + 1])
        try:
            labels = model.set_params(**limits).fit_predict(matrix)
        except ValueError as error:
            assert any(name in str(error) for name in limits)  # noqa: PT017
            continue
        n_fitted += 1
        assert meets(labels, **limits), seed
        assert model.modularity_ == pytest.approx(quality(pair_scores(matrix), labels))
        assert misclustering_rate(model.levels_[-1], labels) == 0
        k = limits.get("n_clusters")
        large = np.ones(n_nodes, bool)
        if k is not None and not signed:
            large = large_components(as_graph(matrix), k) != TINY
        matrix, labels = matrix[large][:, large], labels[large]
        allowed = count_pieces(matrix, np.zeros(len(labels))) <= (k or n_nodes)
        in_the_way = "min_size" in limits or {"n_clusters", "max_size"} <= set(limits)
        if allowed and not (signed or in_the_way or "fixed" in limits):
            assert_connected(matrix, labels)
    assert n_fitted > 75


def test_limits_are_refused_only_if_no_partition_meets_them():
    partitions, n_refused = all_partitions(6), 0
    for seed in range(150):
        limits = random_limits(np.random.default_rng(seed), 6)
        model = Leiden(**limits, random_state=seed)
        if any(meets(labels, **limits) for labels in partitions):
            assert meets(model.fit_predict(nx.path_graph(6)), **limits)
        else:
            n_refused += 1
            with pytest.raises(ValueError, match="|".join(limits)):
                model.fit(nx.path_graph(6))
    assert n_refused > 20


def test_predicted_gain_is_the_real_change_under_any_options():
    n_moved = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        directed, signed, keep_count, inert = rng.random(4) < 0.5
        name, resolution = rng.choice(list(OBJECTIVES)), rng.uniform(0.2, 2)
        matrix = random_matrix(rng, 24, 4, directed, signed)
        before = rng.permutation(24) % 4
        pins = np.full(24, -1, np.int32)
        pins[np.unique(before, return_index=True)[1][:2]] = 0, 1
        sizes = {
            "n_clusters": 4 if keep_count else None,
            "min_size": rng.integers(1, 7),
            "max_size": rng.integers(6, 12),
        }
        objective = replace(
            OBJECTIVES[name](as_graph(matrix, signed=True), resolution),
            limits=make_limits(np.arange(24), pins, **sizes),
            inertia=rng.random((24, 1)) if inert else None,
        )
        after, gain = move_nodes(objective, before, Run(rng))
        scores = pair_scores(matrix, resolution, name)
        assert gain == pytest.approx(quality(scores, after) - quality(scores, before))
        assert objective.quality(after) == pytest.approx(quality(scores, after))
        assert meets(after, **sizes, fixed={u: u for u in np.flatnonzero(pins >= 0)})
        n_moved += gain > 0
    assert n_moved > 80


@pytest.mark.parametrize(
    "graph",
    [nx.karate_club_graph(), nx.star_graph(9), nx.complete_graph(9), nx.path_graph(17)],
)
def test_every_count_is_met_by_connected_communities(graph):
    for k in range(1, len(graph) + 1):
        model = Leiden(n_clusters=k, random_state=k).fit(graph)
        assert model.n_clusters_ == k
        assert_connected(to_adjacency(graph), model.labels_)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_more_communities_come_from_a_higher_resolution(objective):
    ring = nx.ring_of_cliques(40, 4)
    model = Leiden(objective=objective, n_clusters=40, random_state=0).fit(ring)
    assert_array_equal(model.labels_, np.arange(160) // 4)
    again = Leiden(model.resolution_, objective=objective, random_state=0).fit(ring)
    assert again.resolution_ == model.resolution_
    assert_array_equal(again.labels_, model.labels_)
    grid = nx.grid_2d_graph(20, 20)
    assert np.bincount(model.fit_predict(grid)).min() > 3


def test_fewer_communities_are_unions_of_comparable_weight():
    model = Leiden(n_clusters=2, random_state=0).fit(nx.ring_of_cliques(8, 6))
    assert np.bincount(model.labels_).tolist() == [24, 24]
    assert model.resolution_ == 1


def test_nodes_without_links_take_no_community():
    graph, sides = nx.barbell_graph(6, 0), np.arange(12) // 6
    graph.add_node(12)
    assert misclustering_rate(sides, Leiden(n_clusters=2).fit_predict(graph)[:12]) == 0
    graph.add_nodes_from(range(13, 40))
    assert misclustering_rate(sides, Leiden(n_clusters=2).fit_predict(graph)[:12]) == 0


@pytest.mark.parametrize(
    ("options", "sizes"),
    [
        ({}, [10, 6, 6]),
        ({"min_size": 2}, [10, 6, 6]),
        ({"max_size": 8}, [8, 8, 6]),
        ({"fixed": {0: "a", 6: "b"}}, [10, 6, 6]),
        ({"init": np.arange(22) % 5}, [10, 6, 6]),
    ],
)
def test_tiny_components_take_no_community(options, sizes):
    graph = nx.ring_of_cliques(3, 6)
    graph.add_edges_from([(18, 19), (20, 21)])
    model = Leiden(n_clusters=3, **options, random_state=0).fit(graph)
    assert misclustering_rate(np.arange(18) // 6, model.labels_[:18]) == 0
    assert np.bincount(model.labels_).tolist() == sizes
    assert model.levels_[-2].tolist() == [*np.arange(18) // 6, 3, 3, 4, 4]


def test_sizes_follow_the_structure():
    ring = nx.ring_of_cliques(40, 4)
    assert_array_equal(Leiden(max_size=7).fit_predict(ring), np.arange(160) // 4)
    labels = Leiden(min_size=20, random_state=0).fit_predict(ring)
    assert (labels.reshape(40, 4) == labels[::4, np.newaxis]).all()
    assert_connected(to_adjacency(ring), labels)


def test_pinned_nodes_bring_their_neighbours():
    fixed = {3: "x", 15: "x", 19: "y", 20: "z"}
    labels = Leiden(fixed=fixed, random_state=0).fit_predict(nx.ring_of_cliques(30, 6))
    assert len({*labels[:6], *labels[12:18]}) == 1
    assert labels[19] != labels[20]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_size": 4, "max_size": 3}, "min_size=4 and max_size=3 cannot"),
        ({"min_size": 11}, "more than 10"),
        ({"min_size": 4, "max_size": 4}, "10 nodes do not divide"),
        ({"fixed": {1: 0, 5: 0, 7: 0}, "max_size": 2}, r"\(1, 5, 7\).*max_size=2"),
        ({"fixed": {1: 0, 5: 1, 7: 2}, "n_clusters": 2}, "n_clusters=2 .* 1, 5, 7"),
        ({"fixed": {1: 0, "ghost": 1}}, "'ghost'"),
        ({"n_clusters": 2, "max_level": 1}, "max_level and n_clusters"),
    ],
)
def test_impossible_limits_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        Leiden(**options).fit(nx.path_graph(10))


def test_resolution_beside_a_count_is_pointed_out():
    with pytest.warns(UserWarning, match="resolution=2 has no effect"):
        Leiden(2, n_clusters=2).fit(nx.path_graph(10))


@pytest.mark.parametrize("options", [{}, {"n_clusters": 7}, {"max_size": 150}])
def test_a_warm_start_keeps_numbers_and_quality(options):
    graph, rng = load("cora")[0], np.random.default_rng(0)
    smaller = graph.subgraph(u for u in graph if rng.random() > 0.02)
    losses = []
    for seed in range(4):
        model = Leiden(**options, warm_start=True, random_state=seed).fit(smaller)
        old = dict(zip(model.nodes_, model.labels_, strict=True))
        new = dict(zip(model.fit(graph).nodes_, model.labels_, strict=True))
        assert np.mean([new[u] == label for u, label in old.items()]) > 0.95
        assert_array_equal(model.levels_[-1], model.labels_)
        fresh = Leiden(**options, random_state=seed).fit(graph)
        losses.append(fresh.modularity_ - model.modularity_)
    assert np.mean(losses) < 0.005


@pytest.mark.parametrize("options", [{}, {"n_clusters": 9}, {"fixed": {0: 0, 1: 1}}])
def test_a_warm_refit_of_the_same_graph_changes_nothing(options):
    graph = nx.gnm_random_graph(600, 1200, seed=0)
    model = Leiden(**options, random_state=0).fit(graph).set_params(warm_start=True)
    levels = model.levels_
    backwards = nx.empty_graph(reversed(range(600)))
    backwards.add_edges_from(graph.edges)
    for same, step in (graph, 1), (backwards, -1), (graph, 1):
        assert_array_equal(model.fit(same).labels_[::step], levels[-1])
        assert misclustering_rate(model.levels_[0][::step], levels[0]) == 0


def test_a_warm_refit_heeds_new_weights_and_settings():
    graph = nx.ring_of_cliques(6, 5)
    model = Leiden(warm_start=True, random_state=0).fit(graph)
    assert model.set_params(resolution=0.01).fit(graph).n_clusters_ == 1
    model = Leiden(warm_start=True, random_state=0).fit(graph)
    graph[0][1]["weight"] = 500
    assert model.fit(graph).n_clusters_ != 6


def test_a_warm_start_follows_real_change():
    graph = nx.ring_of_cliques(5, 6)
    model = Leiden(warm_start=True, random_state=0).fit(graph)
    graph.add_edges_from((u, v) for u in range(6) for v in range(6, 12))
    graph.add_edges_from(nx.complete_graph(range(30, 36)).edges)
    assert model.fit(graph).labels_[::6].tolist() in (
        [0, 0, 2, 3, 4, 5],
        [1, 1, 2, 3, 4, 5],
    )


@pytest.mark.parametrize("directed", [False, True])
def test_signed_matches_brute_force(directed):
    partitions = np.array(all_partitions(7))
    together = partitions[:, :, np.newaxis] == partitions[:, np.newaxis]
    for seed in range(20):
        matrix = random_matrix(np.random.default_rng(seed), 7, 4, directed, True)
        scores = pair_scores(matrix)
        model = Leiden(signed=True, random_state=seed).fit(matrix)
        assert model.modularity_ == pytest.approx((together * scores).sum((1, 2)).max())
        assert modularity(matrix, model, signed=True, resolution=2) == pytest.approx(
            quality(pair_scores(matrix, 2), model.labels_)
        )


@pytest.mark.parametrize("friendliness", [0, 0.02])
def test_groups_that_only_negative_edges_reveal(friendliness):
    enemies, truth = make_sbm([150] * 3, 0.002, 0.06, random_state=0)
    friends, _ = make_sbm([450], friendliness, 0, random_state=1)
    labels = Leiden(signed=True, random_state=0).fit_predict(friends - enemies)
    assert misclustering_rate(truth, labels) < 0.04


def test_stock_correlations():
    stocks = sparse.load_npz(data_path("signed/stocks.npz")).toarray()
    np.fill_diagonal(stocks, 0)
    assert Leiden(signed=True, random_state=0).fit(stocks).modularity_ > 0.4240
    with pytest.raises(ValueError, match="signed=True"):
        Leiden().fit(stocks)


def test_weights_that_cancel_leave_no_entry():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        matrix, labels = random_matrix(rng, 30, 9, True, True), rng.permutation(30) % 3
        blocks = aggregate(as_graph(matrix, signed=True), labels)
        expected = np.eye(3)[labels].T @ matrix @ np.eye(3)[labels]
        assert_array_equal(blocks.to_scipy().toarray(), expected)
        assert len(blocks.indices) == np.count_nonzero(expected)
