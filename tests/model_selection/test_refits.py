from collections import Counter

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse, stats
from sklearn.cluster import KMeans

from skcommunity import (
    BlockModel,
    CommunityTree,
    IsingSwap,
    Leiden,
    Louvain,
    MultiplexModel,
    TemporalModel,
    from_biadjacency,
)
from skcommunity._adapters import as_graph
from skcommunity.datasets import make_sbm, make_temporal
from skcommunity.model_selection import significance, stability
from skcommunity.model_selection._perturbation import rewiring, thinning
from tests.helpers.block_models import lognormal, with_weights
from tests.helpers.estimators import ESTIMATORS, make
from tests.helpers.small_graphs import random_graph

CLEAR = make_sbm([40, 40], 0.5, 0.01, random_state=0)[0]


@pytest.mark.parametrize("directed", [False, True])
def test_rewiring_keeps_degrees_loops_and_weights(directed):
    graph = as_graph(random_graph(60, 0, directed))
    other = rewiring(graph)(np.random.default_rng(0))
    before, after = (g.to_scipy().sign() for g in (graph, other))
    for axis in 0, 1:
        assert_array_equal(after.sum(axis), before.sum(axis))
    assert_array_equal(other.loops, graph.loops)
    assert_array_equal(np.sort(other.edges()[2]), np.sort(graph.edges()[2]))
    assert (before * after).sum() < 0.5 * before.sum()


def test_rewiring_keeps_the_sides():
    graph = from_biadjacency(np.random.default_rng(0).random((20, 30)) < 0.2)
    sources, targets, _ = rewiring(graph)(np.random.default_rng(0)).edges()
    assert sources.max() < 20 <= targets.min()


def test_rewiring_reaches_every_graph_about_equally():
    draw, rng = rewiring(as_graph(nx.cycle_graph(6))), np.random.default_rng(0)
    counts = Counter(draw(rng).indices.tobytes() for _ in range(3500))
    assert len(counts) == 70  # 60 hexagons, and 10 pairs of triangles
    assert 20 < min(counts.values()) <= max(counts.values()) < 100


def test_thinning_keeps_four_fifths_of_whole_edges():
    graph = as_graph(with_weights(CLEAR, lognormal(1)))
    thin = thinning(graph)(np.random.default_rng(0)).to_scipy()
    assert (thin != thin.T).nnz == (thin != graph.to_scipy() * thin.sign()).nnz == 0
    assert thin.nnz / CLEAR.nnz == pytest.approx(0.8, abs=0.04)


@pytest.mark.parametrize("weighted", [False, True])
def test_p_values_are_uniform_on_noise(weighted):
    ranks = []
    for seed in range(100):
        noise = make_sbm([60], 0.1, 0, random_state=seed)[0]
        noise = with_weights(noise, lognormal(1), seed) if weighted else noise
        ranks.append(round(5 * significance(Louvain(), noise, 4, seed).pvalue))
    assert stats.chisquare(np.bincount(ranks, minlength=6)[1:]).pvalue > 0.01


def test_clear_blocks_are_stable_and_a_random_part_is_not():
    blocks, truth = make_sbm([50] * 4, 0.3, 0.005, random_state=0)
    graph = sparse.block_diag([blocks, make_sbm([600], 0.012, 0, random_state=0)[0]])
    model = Leiden(random_state=0).fit(graph)
    result = stability(model, graph, random_state=0)
    clear = result.communities.index.isin(model.labels_[: len(truth)])
    assert result.communities[clear].min() > 0.9
    assert result.communities[~clear].max() < 0.5
    assert result.nodes[:200].mean() > 0.95 > 0.6 > result.nodes[200:].mean()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("cls", ESTIMATORS)
def test_every_estimator(cls):
    model = make(cls, **({"max_size": 40} if cls is CommunityTree else {}))
    assert stability(model, CLEAR, 2, 0).communities.min() > 0.9
    result = significance(model, CLEAR, 3, 0)
    assert (result.pvalue, len(result.null_distribution)) == (0.25, 3)
    assert not hasattr(model, "labels_")


@pytest.mark.parametrize("cls", [MultiplexModel, TemporalModel])
def test_layers_and_slices(cls):
    slices, _ = make_temporal(
        [50] * 2, 10, 0.9, n_slices=3, switching=0, random_state=0
    )
    result = stability(cls(random_state=0), slices, 3, 0)
    assert result.communities.min() > 0.9 < result.nodes.mean()
    assert len(result.nodes) == 100
    assert significance(cls(random_state=0), slices, 3, 0).pvalue == 0.25


def test_blocks_that_link_to_each_other_are_significant():
    graph = make_sbm([100] * 2, 0.01, 0.15, random_state=0)[0]
    assert significance(BlockModel(), graph, 4, 0).pvalue == 0.2


def test_a_fitted_estimator_keeps_its_numbers_in_any_order_of_nodes():
    graph = nx.les_miserables_graph()
    tree = CommunityTree(random_state=0).fit(graph)
    turned = nx.Graph(list(graph.edges(data=True))[::-1])
    result = stability(tree, turned, 3, 0)
    assert set(result.communities.index) == set(tree.tree_.index)
    assert result.nodes.index.tolist() == list(turned)
    assert result.nodes.between(0, 1).all()


def test_attributes_that_parameters_name_reach_the_refits():
    graph = nx.barbell_graph(6, 0)
    nx.set_node_attributes(graph, 2, "load")
    nx.set_edge_attributes(graph, 3, "calls")
    model = IsingSwap(node_weight="load", weight="calls")
    assert stability(model, graph, 3, 0).communities.tolist() == [1, 1]


def test_threads_change_nothing_and_progress_shows(capsys):
    graph = nx.karate_club_graph()
    one, two = (stability(Leiden(), graph, 6, 0, n_jobs=n) for n in (1, 2))
    assert one.nodes.equals(two.nodes)
    one, two = (
        significance(Leiden(), graph, 6, 0, n_jobs=n, verbose=True) for n in (1, 2)
    )
    assert_array_equal(one.null_distribution, two.null_distribution)
    assert "Significance" in capsys.readouterr().err


def test_bad_arguments():
    with pytest.raises(TypeError, match="FunctionClusterer"):
        stability(KMeans(), CLEAR)
    with pytest.raises(ValueError, match="n_null"):
        significance(Leiden(), CLEAR, 0)
