import itertools

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.datasets import make_moons
from sklearn.metrics import adjusted_mutual_info_score, normalized_mutual_info_score

from skcommunity import BlockModel, Leiden
from skcommunity._adapters import as_graph
from skcommunity._inference.block_model.tree import grow_tree
from skcommunity.metrics import misclustering_rate
from tests.helpers.real_graphs import (
    CHALLENGE,
    SUITE,
    load_challenge,
    load_suite,
    neighbour_graph,
)

pytestmark = pytest.mark.filterwarnings("error")


def fit(graph, n_clusters=None, **parameters):
    return BlockModel(n_clusters, random_state=0, **parameters).fit(graph)


def nested_blocks():
    """Return 3 groups of 3 blocks of 40 nodes."""
    rates = 0.002 + np.kron(np.eye(3), 0.06 + 0.4 * np.eye(3))
    return nx.stochastic_block_model([40] * 9, rates, seed=0)


def test_nested_blocks_have_both_levels():
    model = fit(nested_blocks())
    assert (len(model.levels_), model.level_) == (2, 0)
    for labels, size in zip(model.levels_, [40, 120], strict=True):
        assert misclustering_rate(np.arange(360) // size, labels) == 0


def test_attributes_describe_the_chosen_level():
    adjacency = nx.to_scipy_sparse_array(nested_blocks())
    model = fit(adjacency, level=-1)
    assert (model.level_, model.n_clusters_) == (1, 3)
    inside = 0.062 + 0.4 * 39 / 119
    members = np.eye(3)[model.labels_]
    pairs = members.T @ (1 - np.eye(len(members))) @ members
    assert_allclose(model.block_matrix_, members.T @ adjacency @ members / pairs, 0.01)
    assert_allclose(model.block_matrix_.diagonal(), inside, rtol=0.06)


def test_every_level_is_nested_and_can_be_chosen():
    adjacency, _ = load_suite("wine")
    levels = fit(adjacency).levels_
    assert len(levels) > 1
    for finer, coarser in itertools.pairwise(levels):
        assert len(set(zip(finer, coarser, strict=True))) == finer.max() + 1
        assert coarser.max() < finer.max()
    for level, labels in enumerate(levels):
        model = fit(adjacency, level=level)
        assert_array_equal(model.labels_, labels)
        assert_array_equal(model.membership_.argmax(axis=1), labels)
        assert_allclose(model.membership_.sum(axis=1), 1)
        assert model.block_matrix_.shape == (labels.max() + 1,) * 2


def test_levels_that_cannot_be_had():
    graph = nx.barbell_graph(6, 0)
    with pytest.warns(UserWarning, match="level=5 is beyond"):
        assert fit(graph, level=5).level_ == 0
    with pytest.raises(ValueError, match="n_clusters=2 and level=1"):
        fit(graph, 2, level=1)
    with pytest.raises(ValueError, match="'level'"):
        fit(graph, level="top")


@pytest.mark.parametrize("n_cliques", [200, 400])
def test_a_ring_of_cliques_has_no_resolution_limit(n_cliques):
    model = fit(nx.ring_of_cliques(n_cliques, 5))
    assert misclustering_rate(np.arange(5 * n_cliques) // 5, model.labels_) == 0
    assert_array_equal(model.membership_.argmax(axis=1), model.labels_)


def test_two_moons_that_touch_are_cut_where_they_touch():
    X, truth = make_moons(600, noise=0.05, random_state=0)
    adjacency = neighbour_graph(X).tolil()
    first, second = truth.argmin(), truth.argmax()
    adjacency[first, second] = adjacency[second, first] = 1
    assert misclustering_rate(truth, fit(adjacency, 2).labels_) == 0


@pytest.mark.parametrize("seed", range(5))
def test_tree_is_that_of_greedy_merging(seed):
    rng = np.random.default_rng(seed)
    weights = np.triu(rng.random((12, 12)) * (rng.random((12, 12)) < 0.5), 1)
    weights += weights.T
    tree = grow_tree(as_graph(weights, "weight"))
    groups = [[node] for node in range(12)]

    def density(pair):
        first, second = (weights[group] for group in pair)
        return first[:, pair[1]].sum() / first.sum() / second.sum()

    while len(groups) > 2:
        pair = max(itertools.combinations(groups, 2), key=density)
        groups = [group for group in groups if group not in pair] + [pair[0] + pair[1]]
        cut = tree.cut(len(groups))
        found = (np.flatnonzero(cut == owner).tolist() for owner in set(cut))
        assert sorted(found) == sorted(map(sorted, groups))


@pytest.mark.parametrize("name", SUITE)
def test_keeps_up_with_leiden_on_labelled_graphs(name):
    adjacency, truth = load_suite(name)
    labels = fit(adjacency).labels_
    peer = adjusted_mutual_info_score(
        truth, Leiden(random_state=0).fit_predict(adjacency)
    )
    assert adjusted_mutual_info_score(truth, labels) >= peer - 0.08
    leaves = np.flatnonzero(np.diff(adjacency.indptr) == 1)
    anchors = adjacency.indices[adjacency.indptr[leaves]]
    assert_array_equal(labels[leaves], labels[anchors])


def test_small_blocks_of_the_graph_challenge():
    scores = [
        normalized_mutual_info_score(truth, fit(arcs).labels_)
        for arcs, truth in map(load_challenge, CHALLENGE)
    ]
    assert np.mean(scores) >= 0.955


def test_one_progress_bar(capsys):
    fit(nx.les_miserables_graph(), verbose=True)
    shown = capsys.readouterr().err
    assert "BlockModel" in shown
    assert shown.count("\n") == 1


def test_levels_go_up_to_a_few_communities_in_real_steps():
    graph = nx.connected_watts_strogatz_graph(3000, 8, 0.03, seed=0)
    counts = [
        labels.max() + 1 for labels in BlockModel(random_state=0).fit(graph).levels_
    ]
    assert counts[0] > 20
    assert counts[-1] <= 4
    assert all(upper <= 0.75 * lower for lower, upper in itertools.pairwise(counts))
