import igraph
import matplotlib.figure
import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skcommunity import OverlapModel, plot
from skcommunity._adapters import as_graph
from skcommunity._overlap import core
from skcommunity._overlap.triangles import weigh_by_triangles
from skcommunity.datasets import make_overlapping_sbm, make_sbm
from skcommunity.metrics import cover_f1, misclustering_rate, overlapping_modularity
from tests.helpers.block_models import lognormal, power_law_graph, with_weights
from tests.helpers.covers import LFR, agreement, load_cover


def fit(graph, **options):
    return OverlapModel(random_state=0, **options).fit(graph)


def two_cliques(first=8, second=7, shared=2):
    cliques = [set(range(first)), set(range(first - shared, first + second - shared))]
    return nx.compose_all(map(nx.complete_graph, cliques)), cliques


@pytest.mark.parametrize(
    "sizes",
    [(4, 4, 1), (5, 5, 1), (20, 6, 3), (8, 7, 2), (12, 6, 1), (10, 10, 4), (30, 20, 5)],
)
def test_two_cliques_that_share_nodes(sizes):
    graph, cliques = two_cliques(*sizes)
    assert sorted(fit(graph).communities_, key=min) == cliques


def test_planted_overlap():
    graph, truth = make_overlapping_sbm(
        [40] * 15, 0.35, 0.002, overlap=0.25, random_state=0
    )
    model = fit(graph)
    assert cover_f1(model.communities_, truth) > 0.99
    assert_allclose(model.membership_.sum(axis=1), 1)
    assert_array_equal(model.membership_.argmax(axis=1), model.labels_)


@pytest.mark.parametrize(("p", "q"), [(0.12, 0.0005), (0.3, 0.004)])
def test_disjoint_blocks_do_not_overlap(p, q):
    model = fit(make_sbm([100] * 30, p, q, random_state=0)[0])
    assert model.n_clusters_ == 30
    assert model.membership_.nnz <= 1.002 * 3000


@pytest.mark.parametrize("seed", range(3))
def test_noise_is_one_community(seed):
    dense = make_sbm([200], 0.3, 0, random_state=seed)[0]
    heavy = with_weights(dense, lambda rng, u, v: rng.lognormal(size=len(u)))
    for noise in (
        nx.gnm_random_graph(1000, 3000, seed),
        power_law_graph(1000, 2.5, seed),
        dense,
        heavy,
    ):
        assert fit(noise).n_clusters_ == 1


@pytest.mark.parametrize("sigma", [0.5, 1, 4])
def test_unrelated_weights_do_not_bury_the_links(sigma):
    graph, truth = make_overlapping_sbm([50] * 10, 0.3, 0.004, random_state=0)
    found = fit(with_weights(graph, lognormal(sigma))).communities_
    assert cover_f1(found, truth) > 0.97


def test_weights_can_carry_the_communities():
    matrix = np.full((30, 30), 0.05)
    matrix[:17, :17] = matrix[14:, 14:] = 1
    np.fill_diagonal(matrix, 0)
    found = sorted(fit(matrix).communities_, key=min)
    assert found == [set(range(17)), set(range(14, 30))]
    assert fit(matrix, weight=None).n_clusters_ == 1


def test_resolution_sets_the_scale():
    graph = nx.connected_watts_strogatz_graph(600, 10, 0.05, seed=0)
    counts = [fit(graph, resolution=r).n_clusters_ for r in (0.3, 1, 3)]
    assert counts[0] < counts[1] < counts[2]


def test_large_sparse_blocks_need_the_second_start(monkeypatch):
    graph, truth = make_sbm([700] * 3, 0.008, 0.0003, random_state=0)
    assert misclustering_rate(truth, fit(graph).labels_) < 0.05
    monkeypatch.setattr(core, "leiden_labels", core._dense_groups)
    assert misclustering_rate(truth, fit(graph).labels_) > 0.05


def test_benchmark_graphs():
    scores = [
        agreement(fit(graph).communities_, truth)[0]
        for graph, truth in map(load_cover, LFR)
    ]
    assert np.mean(scores) > 0.94


def test_triangle_weights_are_cosines():
    graph = nx.gnm_random_graph(30, 120, seed=0)
    found = weigh_by_triangles(as_graph(graph)).to_scipy()
    for u, v in graph.to_directed().edges:
        n_common = len(set(graph[u]) & set(graph[v]))
        assert found[u, v] == pytest.approx(
            (n_common + 1) / np.sqrt(len(graph[u]) * len(graph[v]))
        )


@pytest.mark.parametrize("directed", [False, True])
def test_the_summary_counts_shared_nodes_in_both(directed):
    graph, _ = two_cliques()
    graph.add_edges_from([(0, 0), (1, 12)])
    graph = nx.DiGraph(graph.edges) if directed else graph
    model = fit(graph)
    table = model.summary(nx.relabel_nodes(graph, {}).subgraph(list(graph)[::-1]))
    assert table["shared"].tolist() == [2, 2]
    for (_, row), members in zip(table.iterrows(), model.communities_, strict=True):
        assert row["size"] == len(members)
        assert row["weight_inside"] == graph.subgraph(members).number_of_edges()
        assert row["weight_leaving"] == len(list(nx.edge_boundary(graph, members)))
        assert row["conductance"] == pytest.approx(nx.conductance(graph, members))
    if not directed:
        assert table["modularity"].sum() == pytest.approx(
            overlapping_modularity(graph, model.communities_)
        )


def test_tables_attributes_and_plots_show_all_communities():
    graph, cliques = two_cliques()
    model, twin = fit(graph), igraph.Graph.from_networkx(graph)
    assert model.to_frame()["communities"][[0, 6, 12]].tolist() == [[0], [0, 1], [1]]
    assert model.annotate(graph).nodes[7]["communities"] == [0, 1]
    assert model.annotate(twin, "club").vs[7]["club_all"] == [0, 1]
    for labels in model, cliques:
        ax = plot.communities(graph, labels, ax=matplotlib.figure.Figure().subplots())
        *_, left, right = ax.collections
        assert len(left.get_offsets()) == len(right.get_offsets()) == 2
        assert (left.get_facecolors() != right.get_facecolors()).any()
