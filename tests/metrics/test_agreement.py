import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment
from sklearn.exceptions import NotFittedError
from sklearn.metrics import adjusted_rand_score
from sklearn.metrics.cluster import contingency_matrix
from sklearn.pipeline import make_pipeline

from skcommunity import Louvain
from skcommunity.metrics import align_labels, misclustering_rate, modularity


@pytest.mark.parametrize("seed", range(40))
def test_matching_is_as_good_as_scipys(seed):
    rng = np.random.default_rng(seed)
    n_nodes = rng.integers(1, 400)
    first, second = (rng.integers(rng.integers(1, 30), size=n_nodes) for _ in "ab")
    second = np.where(rng.random(n_nodes) < seed / 60, first // 2, second)
    shared = contingency_matrix(first, second)
    best = shared[linear_sum_assignment(shared, maximize=True)].sum()

    assert misclustering_rate(first, second) == pytest.approx(1 - best / n_nodes)
    aligned = align_labels(first, second)
    assert np.count_nonzero(aligned == second) == best
    assert adjusted_rand_score(aligned, first) == 1


def test_a_hundred_thousand_communities():
    rng = np.random.default_rng(0)
    earlier = np.arange(500_000) // 5
    later = earlier.copy()
    later[::5] = rng.permutation(100_000)  # Each keeps four of its five nodes.
    assert np.array_equal(align_labels(rng.permutation(100_000)[later], earlier), later)


def test_aligns_by_node_and_never_reuses_a_number():
    earlier = pd.Series([4, 4, 9, 2], list("abxc"))
    later = pd.Series([0, 1, 1, 2], list("cabd"), name="community")
    expected = pd.Series([2, 4, 4, 10], later.index, name="community")
    pd.testing.assert_series_equal(align_labels(later, earlier), expected)
    assert align_labels([0, 1, 2], ["x", "y", "y"]).tolist() in (
        ["x", "y", 0],
        ["x", 0, "y"],
    )
    assert align_labels([], []).tolist() == []


def test_estimators_are_matched_by_node():
    graph = nx.ring_of_cliques(3, 4)
    backwards = nx.Graph()
    backwards.add_nodes_from([*range(2, 12), 0, 1])
    backwards.add_edges_from(graph.edges)
    first, second = (Louvain(random_state=0).fit(g) for g in (graph, backwards))
    assert misclustering_rate(first, second) == 0
    assert list(align_labels(second, first)) == [node // 4 for node in backwards]
    expected = nx.community.modularity(graph, first.communities_)
    assert modularity(backwards, first) == pytest.approx(expected)
    assert modularity(backwards, make_pipeline(first)) == pytest.approx(expected)
    with pytest.raises(NotFittedError):
        modularity(graph, Louvain())


def test_advice_for_a_column_name_works():
    graph = nx.karate_club_graph()
    with pytest.raises(TypeError, match=r"nx.get_node_attributes\(G, 'club'\)"):
        modularity(graph, "club")
    assert modularity(graph, nx.get_node_attributes(graph, "club")) > 0.35


def test_lengths_must_agree():
    with pytest.raises(ValueError, match="labels has 2 entries but reference 3"):
        align_labels([0, 1], [0, 1, 1])


@pytest.mark.parametrize("compare", [misclustering_rate, align_labels])
def test_the_name_of_a_column_gets_advice_that_works(compare):
    graph = nx.karate_club_graph()
    model = Louvain(random_state=0).fit(graph)
    with pytest.raises(TypeError, match=r"get_node_attributes\(G, 'club'\)"):
        compare(model, "club")
    compare(model, nx.get_node_attributes(graph, "club"))


def test_series_are_matched_by_node_where_both_name_the_nodes():
    true = pd.Series([0, 0, 1, 1], list("abcd"))
    mixed = true[list("acbd")]
    assert misclustering_rate(true, mixed) == 0
    assert misclustering_rate(true.to_dict(), mixed) == 0
    assert misclustering_rate(mixed, Louvain().fit(nx.Graph(["dc", "ab"]))) == 0
    with pytest.raises(ValueError, match="leaves out the node 'd'"):
        misclustering_rate(true, mixed.rename({"d": "e"}))
    # Row numbers beside other labels name no nodes.
    assert misclustering_rate(true, mixed.reset_index(drop=True)) == 0.5
    assert misclustering_rate(true.set_axis([7, 2, 9, 0]), pd.Series([5, 5, 6, 6])) == 0
